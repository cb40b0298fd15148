"""An A that is used only through its products, against the same A written down."""

import tracemalloc
from types import SimpleNamespace

import numpy as np
import pytest
import scipy.fft
import scipy.sparse
from numpy.testing import assert_allclose, assert_array_equal
from scipy.sparse.linalg import LinearOperator, aslinearoperator

import focuss_core as fc
from focuss_core.linear.products import ImplicitSystem, is_operator

KINDS = pytest.mark.parametrize("kind", [float, complex])


def noise(rng, kind, *shape):
    return rng.normal(size=shape) if kind is float else rng.normal(0, 0.5**0.5, (*shape, 2)) @ [1, 1j]


def sparse_vector(rng, kind, n, r, *snapshots):
    x = np.zeros((n, *snapshots), kind)
    values = noise(rng, kind, r, *snapshots)
    x[rng.choice(n, r, replace=False)] = values + 0.5 * np.sign(values)
    return x


def gaussian(kind=float, m=60, n=150, r=10, snapshots=()):
    """A matrix whose columns' lengths span 40 dB, and an x that gives each chosen column a like part in b."""
    rng = np.random.default_rng(0)
    lengths = 10 ** rng.uniform(-1, 1, n)
    return noise(rng, kind, m, n) * lengths, (sparse_vector(rng, kind, n, r, *snapshots).T / lengths).T


def partial_transform(kind, m, n, r):
    """Some rows of a DCT or a DFT, with random signs."""
    rng = np.random.default_rng(1)
    rows, signs = rng.choice(n, m, replace=False), rng.choice([-1.0, 1.0], n)
    there, back = (scipy.fft.dct, scipy.fft.idct) if kind is float else (scipy.fft.fft, scipy.fft.ifft)

    def adjoint(y):
        full = np.zeros(n, kind)
        full[rows] = y
        return signs * back(full, norm="ortho")

    A = LinearOperator((m, n), lambda x: there(signs * x, norm="ortho")[rows], adjoint, dtype=kind)
    return A, sparse_vector(rng, kind, n, r)


def assert_exact(result, x):
    assert result.status == "converged"
    assert_array_equal(result.support, np.flatnonzero(x.reshape(len(x), -1).any(axis=1)))
    assert_allclose(result.x, x, rtol=1e-6)


SOLVERS = {
    "focuss": fc.focuss,
    "recover": fc.recover,
    "select_subset": lambda A, b: fc.select_subset(A, b, fc.Discrepancy(0)),
}
EACH_SOLVER = pytest.mark.parametrize("solve", SOLVERS.values(), ids=SOLVERS)


@KINDS
@EACH_SOLVER
@pytest.mark.parametrize(("of_A", "of_x"), [(1, 1), (1e-150, 1e30), (1e150, 1e-30), (1e100, 1e100)])
def test_a_sparse_x_is_found_at_any_scale(kind, solve, of_A, of_x):
    A, x = gaussian(kind)
    assert_exact(solve(aslinearoperator(of_A * A), of_A * A @ (of_x * x)), of_x * x)


@KINDS
@pytest.mark.parametrize("p", [-2, 0, 0.5, 0.8, 1])
def test_each_p_finds_it_through_a_fast_transform(kind, p):
    A, x = partial_transform(kind, 600, 2048, 90)
    assert_exact(fc.focuss(A, A @ x, p), x)


@KINDS
@EACH_SOLVER
def test_snapshots_share_their_support(kind, solve):
    A, x = gaussian(kind, r=30, snapshots=(4,))
    assert_exact(solve(aslinearoperator(A), A @ x), x)


def test_a_blur_is_undone():
    kernel, x = np.exp(-0.5 * (np.arange(-12, 13) / 1.5) ** 2), np.zeros(600)
    x[20::40] = np.random.default_rng(0).uniform(1, 2, 15) * (-1) ** np.arange(15)
    A = LinearOperator((600, 600), *[lambda v: np.convolve(v, kernel, "same")] * 2)
    assert_exact(fc.focuss(A, A @ x), x)
    assert_exact(fc.recover(A, A @ x), x)


def test_recover_tells_apart_spikes_within_a_blur():
    kernel, x = np.exp(-0.5 * (np.arange(-20, 21) / 2) ** 2), np.zeros(300)
    x[[50, 120, 122, 200, 202, 260]] = [1, 1, 1, 1, -1, -1]
    A = LinearOperator((300, 300), *[lambda v: np.convolve(v, kernel, "same")] * 2)
    assert_exact(found := fc.recover(A, A @ x), x)
    assert found.passes[-1] == (found.found_by, 6)
    assert "under a" in found.found_by


@KINDS
@pytest.mark.parametrize(("p", "lam"), [(2, 0), (2, 3), (1.5, 0), (1.5, 3), (1, 3)])
@pytest.mark.parametrize("normalize", [True, False])
def test_a_convex_cost_has_the_minimum_that_the_matrix_gives(kind, p, lam, normalize):
    rng = np.random.default_rng(2)
    A = noise(rng, kind, 30, 70) * rng.uniform(0.5, 2, 70)
    b = A @ sparse_vector(rng, kind, 70, 5) + 0.1 * noise(rng, kind, 30)
    ours, dense = (fc.focuss(it, b, p, lam=lam, normalize=normalize) for it in (aslinearoperator(A), A))
    assert_allclose(ours.x, dense.x, atol=2e-3)
    assert ours.costs[-1] == pytest.approx(dense.costs[-1], rel=1e-5)


@KINDS
@pytest.mark.parametrize("p", [0, 0.5, 0.8])
def test_a_penalized_run_ends_where_the_cost_is_flat(kind, p):
    A, x = gaussian(kind)
    b, lam = A @ x + 0.1 * noise(np.random.default_rng(3), kind, 60), 0.5
    found = fc.focuss(aslinearoperator(A), b, p, lam=lam)
    assert found.status == "converged"
    assert_array_equal(found.support, np.flatnonzero(x))
    lengths = np.linalg.norm(A, axis=0)[found.support]
    z, pull = lengths * found.x[found.support], A[:, found.support].conj().T @ (b - A @ found.x) / lengths
    assert_allclose(pull, lam * np.abs(z) ** (p - 2) * z, rtol=1e-3)


def test_the_zeros_of_a_start_stay_zero_and_max_iter_is_kept():
    A, x = gaussian()
    banned = np.flatnonzero(x)[0]
    found = fc.focuss(aslinearoperator(A), A @ x, x0=np.arange(150) != banned)
    assert found.x[banned] == 0
    short = fc.focuss(aslinearoperator(A), A @ x, max_iter=3)
    assert (short.status, short.n_iter, len(short.iterates)) == ("max_iter", 3, 4)


def test_a_b_that_is_not_sparse_is_fitted_and_said_to_be_so():
    A, b = gaussian()[0], np.random.default_rng(4).normal(size=60)
    for result in (fc.focuss(aslinearoperator(A), b), recovery := fc.recover(aslinearoperator(A), b)):
        assert_allclose(A @ result.x, b, atol=1e-8)
        assert "No few columns" in result.message
    assert not recovery.convincing


@pytest.mark.parametrize("solve", [fc.focuss, fc.recover])
def test_a_tall_operator_gives_least_squares_for_a_b_outside_its_range(solve):
    A, b = gaussian(m=80, n=20)[0], np.random.default_rng(4).normal(size=80)
    result = solve(aslinearoperator(A), b)
    assert result.outside_range
    assert_allclose(result.x, np.linalg.lstsq(A, b)[0], atol=1e-6)


@EACH_SOLVER
def test_a_zero_b_or_a_zero_operator_gives_zero(solve):
    assert not solve(aslinearoperator(gaussian()[0]), np.zeros(60)).x.any()
    assert not solve(aslinearoperator(np.zeros((6, 9))), np.ones(6)).x.any()


@KINDS
@pytest.mark.parametrize("shape", [(100, 250), (250, 100)])
@pytest.mark.parametrize("snapshots", [(), (3,)])
def test_the_discrepancy_rule_refits_the_true_columns_and_an_intercept(kind, shape, snapshots):
    A, x = gaussian(kind, *shape, snapshots=snapshots)
    b = A @ x + 7 + 0.2 * noise(np.random.default_rng(5), kind, shape[0], *snapshots)
    found = fc.select_subset(aslinearoperator(A), b, fc.Discrepancy(0.2, factor=1.3), intercept=True)
    assert (found.status, found.steps) == ("converged", ())
    assert_array_equal(found.support, np.flatnonzero(x.reshape(len(x), -1).any(axis=1)))
    expected = np.linalg.lstsq(np.column_stack([A[:, found.support], np.ones(len(b))]), b)[0]
    assert_allclose(found.x[found.support], expected[:-1], atol=1e-5)
    assert_allclose(found.intercept, expected[-1], atol=1e-5)
    assert found.residual_norm == pytest.approx(np.linalg.norm(b - found.predict(A)))


def test_the_discrepancy_rule_says_when_the_noise_is_misjudged():
    A, x = gaussian(m=250, n=100)
    b = A @ x + np.random.default_rng(6).normal(size=250)
    assert fc.select_subset(aslinearoperator(A), b, fc.Discrepancy(0.2)).status == "unreachable"
    assert fc.select_subset(aslinearoperator(A), b, fc.Discrepancy(1e3)).status == "empty"


@KINDS
@EACH_SOLVER
def test_a_sparse_matrix_that_could_not_be_made_dense(kind, solve):
    rng, (m, n) = np.random.default_rng(7), (300_000, 4_000)
    entries = noise(rng, kind, 6 * n), rng.integers(1_500, size=6 * n), 6 * np.arange(n + 1)
    A, x = scipy.sparse.csc_array(entries, shape=(m, n)), sparse_vector(rng, kind, n, 20)
    assert_exact(solve(A, A @ x), x)


def test_a_sparse_matrix_that_is_cheap_when_dense_is_made_dense():
    assert not is_operator(scipy.sparse.eye_array(2**21, 9, format="csc"))
    assert is_operator(scipy.sparse.eye_array(2**12, 2**14, format="csc"))


def test_memory_follows_the_vectors_and_not_the_steps():
    A, x = partial_transform(float, 2**14, 2**16, 2_000)
    b = A @ x
    tracemalloc.start()
    found = fc.focuss(A, b)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert_exact(found, x)
    assert len(found.costs) == len(found.iterates) <= 5 < found.n_iter
    assert_array_equal(found.iterates[-1], found.x)
    assert peak < 50 * x.nbytes


@KINDS
def test_the_columns_lengths_are_exact_if_small_and_estimated_if_large(kind):
    for shape, tolerance in [((40, 900), 1e-12), ((900, 40), 1e-12), ((520, 600), 0.5)]:
        A = gaussian(kind, *shape)[0]
        lengths = ImplicitSystem.by_products(aslinearoperator(A), A[:, 0]).lengths
        assert_allclose(lengths, np.linalg.norm(A, axis=0), rtol=tolerance)
    A, x = partial_transform(kind, 1024, 4096, 1)
    assert_allclose(ImplicitSystem.by_products(A, A @ x).lengths, 0.5, rtol=0.02)


def test_an_operator_may_be_real_for_a_complex_b_or_take_real_x_to_complex_b():
    (real, x), (A, complex_x) = gaussian(float), gaussian(complex)
    assert_exact(fc.focuss(aslinearoperator(real), real @ complex_x), complex_x)
    # Twelve nonzeros from twenty equations would be too many, but each is two real ones.
    A, x = A[:20], gaussian(float, r=12)[1]
    to_complex = SimpleNamespace(shape=A.shape, matvec=A.dot, rmatvec=lambda y: (A.conj().T @ y).real)
    assert_exact(fc.recover(to_complex, A @ x), x)


def test_an_operator_in_single_precision():
    A, x = gaussian()
    single = A.astype(np.float32)
    operator = LinearOperator(
        A.shape, lambda v: single @ v.astype(np.float32), lambda y: single.T @ y.astype(np.float32)
    )
    found = fc.recover(operator, operator @ x)
    assert_array_equal(found.support, np.flatnonzero(x))
    assert_allclose(found.x, x, rtol=1e-4)


def test_pylops_operators():
    import pylops

    rng = np.random.default_rng(8)
    for kind, transform in [
        (float, pylops.signalprocessing.DCT(256)),
        (complex, pylops.signalprocessing.FFT(256)),
    ]:
        A = pylops.Restriction(256, rng.choice(256, 90, replace=False), dtype=kind) @ transform
        x = sparse_vector(rng, kind, 256, 12)
        assert_exact(fc.recover(A, A @ x), x)
    with pytest.raises(fc.InputError, match="no adjoint"):
        fc.focuss(pylops.FunctionOperator(lambda v: v[:5], 5, 9), np.ones(5))


A = gaussian(complex)[0]
FAULTS = [
    ("no adjoint", LinearOperator(A.shape, A.dot)),
    ("no adjoint", SimpleNamespace(shape=A.shape, matvec=A.dot)),
    ("adjoint is wrong", LinearOperator(A.shape, A.dot, A.T.dot)),
    ("adjoint is wrong", LinearOperator(A.shape, A.dot, np.linalg.pinv(A).dot)),
    ("adjoint is wrong", LinearOperator(A.shape, A.dot, (1.01 * A.conj().T).dot)),
    ("adjoint is wrong", LinearOperator(A.shape, A.dot, lambda y: np.zeros(150))),
    ("adjoint, rmatvec, failed", LinearOperator(A.shape, A.dot, lambda y: y)),
    ("not linear", LinearOperator(A.shape, lambda v: A @ v + 50, A.conj().T.dot)),
    ("NaN", aslinearoperator(A * np.nan)),
    ("b has 60 entries but A has 150 rows", aslinearoperator(A.T)),
]


@EACH_SOLVER
@pytest.mark.parametrize(("words", "operator"), FAULTS)
def test_a_faulty_operator_is_named(solve, words, operator):
    with pytest.raises(fc.InputError, match=words):
        solve(operator, np.ones(60))


@pytest.mark.parametrize(
    "call",
    [
        lambda A, b: fc.focuss(A, b, nonnegative=True),
        lambda A, b: fc.select_subset(A, b),
        lambda A, b: fc.select_subset(A, b, fc.Sparsity(3)),
        fc.omp,
    ],
)
def test_what_needs_a_matrix_says_so(call):
    with pytest.raises(fc.InputError, match=r"a matrix.*np\.eye"):
        call(aslinearoperator(A.real), np.ones(60))

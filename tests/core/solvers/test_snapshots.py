"""M-FOCUSS: many right-hand sides that share their support."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import focuss_core as fc

real_and_complex = pytest.mark.parametrize("imaginary", [0, 1j], ids=["real", "complex"])
RULES = [
    fc.InformationCriterion(),
    fc.CrossValidation(),
    fc.Discrepancy(0.01),
    fc.Sparsity(5),
    fc.ModifiedLCurve.from_noise(0.01),
]
SOLVERS = {
    "focuss": lambda A, b: fc.focuss(A, b, 0.8),
    "regularized": lambda A, b: fc.focuss(A, b, 0.5, lam=1e-3),
    "recover": fc.recover,
    "criterion": fc.select_subset,
    "discrepancy": lambda A, b: fc.select_subset(A, b, fc.Discrepancy(0.01)),
}
each_solver = pytest.mark.parametrize("solve", SOLVERS.values(), ids=SOLVERS)


def draw(r, L, imaginary=0, noise_std=0.0, seed=0, shape=(20, 30)):
    """Return A, B and an X whose first r rows are not zero."""
    rng, (m, n) = np.random.default_rng(seed), shape

    def normal(*size):
        return (rng.normal(size=size) + imaginary * rng.normal(size=size)) / abs(1 + imaginary)

    A, X = normal(m, n), normal(n, L) * (np.arange(n) < r)[:, None]
    A /= np.linalg.norm(A, axis=0)
    return A, A @ X + noise_std * normal(m, L), X


@real_and_complex
@pytest.mark.parametrize("lam", [0, 0.05])
@pytest.mark.parametrize("L", [3, 25])
def test_each_step_is_the_papers_and_lowers_the_cost(imaginary, lam, L):
    A, B, _ = draw(6, L, imaginary, 0.01)
    solution = fc.focuss(A, B, 0.8, lam=lam, max_iter=4)
    assert_allclose(solution.iterates[0], np.linalg.pinv(A) @ B, atol=1e-12)
    for X, following in zip(solution.iterates, solution.iterates[1:], strict=False):
        W = np.diag(np.mean(np.abs(X) ** 2, axis=1) ** (0.6 / 2))
        AW = A @ W
        step = W @ AW.conj().T @ np.linalg.solve(AW @ AW.conj().T + lam * np.eye(20), B)
        assert_allclose(following, step, atol=1e-9)
    diversity = (np.mean(np.abs(solution.iterates) ** 2, axis=2) ** 0.4).sum(axis=1)
    errors = np.linalg.norm(A @ solution.iterates - B, axis=(1, 2)) ** 2
    assert_allclose(solution.costs, errors + 2 * lam / 0.8 * L * diversity if lam else diversity)
    assert (np.diff(solution.costs) < 0).all()


@real_and_complex
@pytest.mark.parametrize(("r", "L"), [(10, 3), (14, 5), (19, 40)])
def test_snapshots_recover_what_one_cannot(imaginary, r, L):
    for seed in range(8):
        A, B, X = draw(r, L, imaginary, seed=seed)
        assert_allclose(fc.recover(A, B).x, X, atol=1e-8)


@real_and_complex
@pytest.mark.parametrize("shape", [(20, 30), (40, 12)])
@pytest.mark.parametrize("rule", RULES, ids=lambda rule: type(rule).__name__)
def test_every_rule_refits_the_shared_columns_with_an_intercept_each(imaginary, shape, rule):
    A, B, X = draw(5, 4, imaginary, 0.01, shape=shape)
    subset = fc.select_subset(A, B + np.arange(4), rule, intercept=True)
    assert_array_equal(subset.support, range(5))
    fit = np.linalg.lstsq(np.column_stack([A[:, :5], np.ones(len(A))]), B + np.arange(4))[0]
    assert_allclose(np.vstack([subset.x[:5], subset.intercept]), fit, atol=1e-9)
    assert subset.residual_norm == pytest.approx(np.linalg.norm(subset.predict(A) - B - np.arange(4)))
    assert subset.iterates.shape == (subset.n_iter, *X.shape)


def test_the_discrepancy_counts_every_entry_of_b():
    A, B, _ = draw(5, 50, noise_std=0.05)
    subset = fc.select_subset(A, B, fc.Discrepancy(0.05))
    assert np.linalg.norm(A @ subset.iterates[0] - B) == pytest.approx(0.05 * B.size**0.5)
    curve = subset.steps[0].l_curve(lams=subset.lams[:1])
    assert curve.residual_norm[0] * np.linalg.norm(B) == pytest.approx(0.05 * B.size**0.5)


@each_solver
def test_only_the_span_and_power_of_the_snapshots_matter(solve):
    A, B, _ = draw(6, 4, 1j, 0.01 * (solve is not fc.recover))
    mixing = np.fft.fft(np.eye(4)) / 2
    assert_allclose(solve(A, B @ mixing).x, solve(A, B).x @ mixing, atol=1e-7)


@each_solver
def test_a_repeated_snapshot_is_no_further_evidence(solve):
    A, B, _ = draw(4, 1, noise_std=0.01 * (solve is not fc.recover))
    assert_allclose(solve(A, np.tile(B, 3)).x, np.tile(solve(A, B[:, 0]).x[:, None], 3), atol=1e-6)


@each_solver
def test_a_single_column_is_still_a_vector_and_zeros_give_zeros(solve):
    A, B, _ = draw(4, 1)
    assert solve(A, B).x.shape == (30,)
    assert_array_equal(solve(A, np.zeros((20, 3))).x, np.zeros((30, 3)), strict=True)
    assert_array_equal(solve(0 * A, draw(4, 3)[1]).x, np.zeros((30, 3)), strict=True)


@pytest.mark.parametrize("scale", [1e-200, 1e200])
@pytest.mark.parametrize("solve", [fc.focuss, fc.recover, fc.select_subset])
def test_any_scale(solve, scale):
    A, B, X = draw(6, 3)
    assert_allclose(solve(A, scale * B).x / scale, X, atol=1e-7)


def test_a_start_keeps_its_zero_rows():
    A, B, X = draw(6, 3)
    solution = fc.focuss(A, B, x0=np.ones((30, 3)) * (np.arange(30) < 15)[:, None])
    assert not solution.iterates[:, 15:].any()
    assert_allclose(solution.x, X, atol=1e-8)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda A, B: fc.focuss(A, B.T), "transpose"),
        (lambda A, B: fc.focuss(A, B, nonnegative=True), "single b"),
        (lambda A, B: fc.focuss(A, B, x0=np.ones((30, 2))), "x0"),
        (lambda A, B: fc.recover(A, B[..., None] * [1, 1]), "a vector or a matrix"),
    ],
)
def test_bad_input_is_named(call, cause):
    with pytest.raises(fc.InputError, match=cause):
        call(*draw(4, 3)[:2])

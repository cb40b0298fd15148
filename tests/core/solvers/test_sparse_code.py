import tracemalloc
from itertools import islice

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from support.equations import focuss_step

import focuss_core as fc
from focuss_core import problems
from focuss_core.solvers.coding import survival_threshold


def signals(count, m=64, n=128, r=12):
    rng = np.random.default_rng(0)
    X = (rng.permuted(np.tile(np.arange(n) < r, (count, 1)), axis=1) * rng.standard_normal((count, n))).T
    A = problems.gaussian(m, n).A
    return A, X, A @ X


def test_noiseless_codes_have_exactly_the_true_support_whatever_the_workers():
    A, X, Y = signals(1500)
    codes = fc.sparse_code(A, Y, workers=1)
    assert np.mean(((codes != 0) == (X != 0)).all(axis=0) & np.isclose(codes, X).all(axis=0)) >= 0.995
    assert_array_equal(fc.sparse_code(A, Y, workers=3), codes)


@pytest.mark.parametrize("normalize", [True, False])
@pytest.mark.parametrize(("p", "lam"), [(0.5, 0), (1, 0), (0, 1e-2)])
def test_from_the_minimum_norm_each_column_is_focuss(p, lam, normalize):
    A, _, Y = signals(20, 20, 30, 7)
    A = A * np.linspace(1, 2, 30)
    codes = fc.sparse_code(A, Y, p, lam=lam, start="minimum-norm", normalize=normalize)
    assert_allclose(codes.T, [fc.focuss(A, y, p, lam=lam, normalize=normalize).x for y in Y.T], atol=1e-12)


@pytest.mark.parametrize("normalize", [True, False])
@pytest.mark.parametrize("p", [0, 0.5, 1])
def test_with_lam_each_greedy_code_is_a_fixed_point_of_focuss(p, normalize):
    A, X, Y = signals(10)
    A, Y = A * (1 if normalize else 3), 5 * Y + 0.05 * np.random.default_rng(1).standard_normal(Y.shape)
    codes = fc.sparse_code(A, Y, p, lam=0.2, normalize=normalize)
    assert (codes[np.abs(X) > 0.7] != 0).all()
    assert np.count_nonzero(codes) < 2 * np.count_nonzero(X)
    for y, x in zip(Y.T, codes.T, strict=True):
        assert_allclose(focuss_step(A, y, x, p, 0.2), x, atol=1e-5)


@pytest.mark.parametrize("p", [-1, 0, 0.5, 1])
def test_a_lone_coefficient_survives_exactly_above_the_threshold(p):
    y = survival_threshold(0.3, p) * np.array([0.95, 1.05])
    assert fc.focuss(np.eye(2), y, p, lam=0.3).support.tolist() == [1]


@pytest.mark.parametrize("start", ["greedy", "minimum-norm"])
@pytest.mark.parametrize("limit", [0, 5])
def test_a_code_keeps_to_its_limit_and_is_the_best_fit_on_its_atoms(start, limit):
    A, _, Y = signals(10)
    codes = fc.sparse_code(A, Y, n_nonzero=limit, start=start)
    assert_array_equal(np.count_nonzero(codes, axis=0), limit)
    assert_allclose((A.T @ (Y - A @ codes))[codes != 0], 0, atol=1e-10)


def test_a_wrong_atom_does_not_use_up_the_limit():
    A, X, Y = signals(300, r=15)
    assert np.isclose(fc.sparse_code(A, Y, n_nonzero=15), X).all(axis=0).mean() >= 0.99


def test_each_signal_has_its_own_scale():
    A, X, Y = signals(3)
    scales = np.array([1e-200, 0, 1e200])
    assert_allclose(fc.sparse_code(A, Y * scales), X * scales, rtol=1e-9)


def test_complex_signals_over_a_dictionary_too_wide_for_its_gram_matrix():
    rng = np.random.default_rng(0)
    A = rng.standard_normal((30, 5000)) + 1j * rng.standard_normal((30, 5000))
    X = np.zeros((5000, 2), complex)
    X[[3, 4000], 0], X[17, 1] = [1j, 2], 1 - 1j
    assert_allclose(fc.sparse_code(A, A @ X), X, atol=1e-12)
    assert_allclose(fc.sparse_code(A, A @ X, lam=1e-9), X, atol=1e-8)


def test_progress_reaches_one_and_can_cancel():
    A, _, Y = signals(1200)
    seen = []
    fc.sparse_code(A, Y, on_progress=lambda progress: seen.append(progress.fraction))
    assert len(seen) > 1
    assert seen == sorted(seen)
    assert seen[-1] == 1
    with pytest.raises(ZeroDivisionError):
        fc.sparse_code(A, Y, on_progress=lambda _: 1 / 0)


def test_bad_input_is_named():
    A, _, Y = signals(3)
    with pytest.raises(fc.InputError, match="transpose"):
        fc.sparse_code(A, Y.T)
    with pytest.raises(fc.InputError, match="a signal in each column"):
        fc.sparse_code(A, Y[:, :, None])
    with pytest.raises(fc.InputError, match="start must be one of"):
        fc.sparse_code(A, Y, start="random")
    with pytest.raises(fc.InputError, match="workers"):
        fc.sparse_code(A, Y, workers=0)


@pytest.mark.parametrize("dtype", [np.float64, np.float32])
def test_over_atoms_that_are_nearly_right_codes_are_as_good_as_over_the_true_ones(dtype):
    A, _, Y = signals(400, 20, 30, 5)
    nearly = A + 1e-4 * np.random.default_rng(1).standard_normal(A.shape)

    def wrong(atoms):
        codes = fc.sparse_code(atoms.astype(dtype), Y.astype(dtype), n_nonzero=5)
        return np.sum(np.linalg.norm(Y - atoms @ codes, axis=0) > 0.01 * np.linalg.norm(Y, axis=0))

    assert wrong(nearly) <= wrong(A) + 2 <= 12


def orthogonal_least_squares(A, y):
    """Yield the residual norm after 0, 1, 2… atoms, each the best by brute force."""
    chosen = []
    yield np.linalg.norm(y)
    while True:
        errors = [
            np.linalg.norm(y - B @ np.linalg.lstsq(B, y)[0])
            for B in (A[:, [*chosen, j]] for j in range(A.shape[1]))
        ]
        chosen.append(np.argmin(errors))
        yield min(errors)


def test_a_limited_code_is_never_worse_than_the_first_atoms_chosen():
    A, Y = problems.gaussian(12, 20).A, np.random.default_rng(0).standard_normal((12, 40))
    errors = np.linalg.norm(Y - A @ fc.sparse_code(A, Y, n_nonzero=4), axis=0)
    first = np.array([list(islice(orthogonal_least_squares(A, y), 5))[-1] for y in Y.T])
    assert (errors <= first + 1e-9).all()
    assert (errors < first - 1e-3).any()


@pytest.mark.parametrize("scale", [1e-200, 1, 1e200])
def test_tol_stops_at_the_first_atom_that_reaches_it(scale):
    A, Y = problems.gaussian(12, 20).A, np.random.default_rng(0).standard_normal((12, 8))
    tols = np.linspace(0.1, 5, 8)
    codes = fc.sparse_code(A, scale * Y, tol=scale * tols) / scale
    for y, x, tol in zip(Y.T, codes.T, tols, strict=True):
        count, error = next((k, e) for k, e in enumerate(orthogonal_least_squares(A, y)) if e <= tol)
        assert (np.count_nonzero(x), np.linalg.norm(y - A @ x)) == (count, pytest.approx(error))


def test_from_the_minimum_norm_tol_drops_the_entries_that_only_fit_noise():
    A, X, Y = signals(6, 20, 30, 3)
    X = np.sign(X)
    Y = A @ X + 1e-3 * np.random.default_rng(1).standard_normal(Y.shape)
    assert_array_equal(fc.sparse_code(A, Y, tol=0.01, start="minimum-norm") != 0, X != 0)
    assert not fc.sparse_code(A, Y, tol=1e300, start="minimum-norm").any()


@pytest.mark.parametrize("phase", [1, 1j])
@pytest.mark.parametrize(
    "options",
    [
        {},
        {"tol": 0.3},
        {"n_nonzero": 1},
        {"lam": 0.05},
        {"lam": 0.05, "normalize": False},
        {"start": "minimum-norm"},
    ],
    ids=str,
)
def test_a_mask_is_the_same_as_deleting_rows(options, phase):
    A, X, _ = signals(6, 20, 30, 2)
    A = A * np.linspace(1, 2, 30) * phase ** np.arange(20)[:, None]
    Y, mask = A @ X, np.random.default_rng(1).random((20, 6)) < 0.7
    expected = [fc.sparse_code(A[rows], y[rows], **options) for y, rows in zip(Y.T, mask.T, strict=True)]
    assert_allclose(fc.sparse_code(A, np.where(mask, Y, np.nan), mask=mask, **options).T, expected, atol=1e-7)


def test_a_mask_may_be_shared_or_empty():
    A, X, Y = signals(4)
    assert_allclose(fc.sparse_code(A, Y, mask=np.arange(64) >= 5), X, atol=1e-9)
    assert_allclose(fc.sparse_code(A, Y[:, 0], mask=[0] + [1] * 63), X[:, 0], atol=1e-9)
    for start in ("greedy", "minimum-norm"):
        assert not fc.sparse_code(A, Y, mask=np.zeros(64, bool), start=start).any()


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"tol": -1}, "at least 0"),
        ({"tol": [1, 2]}, "one for each of 3 signals"),
        ({"tol": 1, "lam": 1}, "not both"),
        ({"mask": np.ones((3, 64), bool)}, "Y's shape"),
        ({"mask": np.full(64, 0.5)}, "True and False"),
    ],
)
def test_a_bad_tol_or_mask_is_named(options, words):
    A, _, Y = signals(3)
    with pytest.raises(fc.InputError, match=words):
        fc.sparse_code(A, Y, **options)


def test_a_few_signals_over_many_atoms_make_no_gram_matrix():
    A = np.random.default_rng(0).standard_normal((16, 2000))
    fc.sparse_code(A, A[:, 0], n_nonzero=1)
    tracemalloc.start()
    try:
        codes = fc.sparse_code(A, 3 * A[:, :30], n_nonzero=1)
        assert tracemalloc.get_traced_memory()[1] < 5 * codes.nbytes
    finally:
        tracemalloc.stop()
    assert np.allclose(codes, 3 * np.eye(2000, 30))

from itertools import pairwise

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.optimize import nnls
from sklearn.linear_model import Lasso
from support.equations import focuss_step

import focuss_core as fc
from focuss_core import problems

P_VALUES = [-1, 0, 0.5, 1, 1.5]


def complex_problem(seed):
    rng = np.random.default_rng(seed)
    A = rng.standard_normal((20, 30)) + 1j * rng.standard_normal((20, 30))
    A /= np.linalg.norm(A, axis=0)
    x = problems.gaussian(r=5, seed=rng).x * np.exp(2j * np.pi * rng.random(30))
    return problems.Problem(A=A, b=A @ x, x=x)


@pytest.fixture(
    params=[lambda: problems.gaussian(seed=3), lambda: complex_problem(0)], ids=["real", "complex"]
)
def problem(request):
    return request.param()


@pytest.mark.parametrize("lam", [0, 1e-3])
@pytest.mark.parametrize("p", P_VALUES)
def test_every_step_is_the_plain_numpy_step(problem, p, lam):
    iterates = fc.focuss(problem.A, problem.b, p, lam=lam, max_iter=30).iterates
    assert_allclose(iterates[0], np.linalg.pinv(problem.A) @ problem.b, atol=1e-13)
    for before, after in pairwise(iterates):
        assert_allclose(after, focuss_step(problem.A, problem.b, before, p, lam), atol=1e-8)


@pytest.mark.parametrize("lam", [0, 1e-2])
@pytest.mark.parametrize("p", [0.25, 1, 1.5])
def test_the_cost_is_the_stated_one_and_never_rises(problem, p, lam):
    lengths, b = np.linspace(1, 3, 30), 7 * problem.b
    A = problem.A * lengths
    solution = fc.focuss(A, b, p, lam=lam)
    expected = np.sum(np.abs(lengths * solution.iterates) ** p, axis=1)
    if lam:
        expected = np.linalg.norm(solution.iterates @ A.T - b, axis=1) ** 2 + 2 * lam / p * expected
    assert_allclose(solution.costs, expected)
    assert np.diff(solution.costs).max() < 1e-9


@pytest.mark.parametrize(("p", "cost"), [(0, lambda a: np.log(a**2)), (-1, lambda a: -1 / a)])
def test_at_or_below_zero_the_cost_is_over_the_nonzero_entries(problem, p, cost):
    solution = fc.focuss(problem.A, problem.b, p)
    assert_allclose(solution.costs, [cost(np.abs(x[x != 0])).sum() for x in solution.iterates])


@pytest.mark.parametrize("p", [-5, -1, 0, 0.5, 0.9])
def test_the_limit_is_an_exact_basic_solution(p):
    for seed in range(40):
        problem = problems.gaussian(seed=seed)
        solution = fc.focuss(problem.A, problem.b, p)
        assert solution.status == "converged"
        assert len(solution.support) <= 20
        assert np.linalg.norm(problem.A @ solution.x - problem.b) < 1e-10


@pytest.mark.parametrize("p", P_VALUES)
@pytest.mark.parametrize("scale", [1e-200, 1e200])
def test_scaling_b_scales_the_solution(problem, p, scale):
    expected = fc.focuss(problem.A, problem.b, p).x
    assert_allclose(fc.focuss(problem.A, scale * problem.b, p).x / scale, expected, atol=1e-9)


@pytest.mark.parametrize("p", P_VALUES)
def test_scaling_b_needs_lam_times_the_scale_to_the_power_2_minus_p(problem, p):
    expected = fc.focuss(problem.A, problem.b, p, lam=1e-3).x
    scaled = fc.focuss(problem.A, 1e6 * problem.b, p, lam=1e-3 * 1e6 ** (2 - p)).x
    assert_allclose(scaled / 1e6, expected, atol=1e-8)


@pytest.mark.parametrize("lam", [0, 1e-2])
def test_without_normalize_the_columns_keep_their_lengths(problem, lam):
    A = problem.A * np.linspace(0.1, 30, 30)
    iterates = fc.focuss(A, problem.b, lam=lam, normalize=False, max_iter=1).iterates
    assert_allclose(iterates[0], np.linalg.pinv(A) @ problem.b, atol=1e-12)
    assert_allclose(iterates[1], focuss_step(A, problem.b, iterates[0], 0.5, lam), atol=1e-12)


def test_at_2_it_is_ridge_regression_even_where_least_squares_has_a_zero():
    A, b = np.array([[1, 0.6], [0, 0.8]]), np.array([1.0, 0])
    assert_allclose(fc.focuss(A, b, 2, lam=0.5).x, np.linalg.solve(A.T @ A + 0.5 * np.eye(2), A.T @ b))


def test_at_1_it_ends_on_a_vertex_which_is_nearly_always_the_linear_programs():
    gaps = []
    for seed in range(30):
        problem = problems.gaussian(r=9, seed=seed)
        solution = fc.focuss(problem.A, problem.b, 1)
        assert len(solution.support) <= 20
        gaps.append(solution.costs[-1] / fc.basis_pursuit(problem.A, problem.b).costs[-1] - 1)
    assert np.mean(np.abs(gaps) < 1e-9) >= 0.85
    assert max(gaps) < 0.01


@pytest.mark.parametrize("m", [20, 200])
def test_at_1_with_lam_it_is_the_lasso(m):
    problem = problems.gaussian(m, snr_db=20, seed=1)
    lasso = Lasso(0.05 / m, fit_intercept=False, tol=1e-14, max_iter=10**5).fit(problem.A, problem.b)
    solution = fc.focuss(problem.A, problem.b, 1, lam=0.05)
    assert_allclose(solution.x, lasso.coef_, atol=1e-7)
    assert_array_equal(solution.support, np.flatnonzero(lasso.coef_))


@pytest.mark.parametrize("p", [0, 0.5, 1])
def test_no_two_chosen_columns_are_parallel(problem, p):
    turned = problem.A * (1j if np.iscomplexobj(problem.A) else -2)
    solution = fc.focuss(np.hstack([problem.A, turned]), problem.b, p)
    assert len(set(solution.support % 30)) == len(solution.support)
    assert solution.residual_norm < 1e-10


def test_a_numerically_singular_blur_is_undone():
    drawn = [problems.blurred_spikes(seed=seed) for seed in range(30)]
    assert sum(problem.is_recovered_by(fc.focuss(problem.A, problem.b, 0).x) for problem in drawn) >= 27


def test_a_very_wide_matrix_needs_no_square_array():
    problem = problems.gaussian(20, 100_000, 1)
    for x in (
        fc.focuss(problem.A, problem.b, 0.9, history=False).x,
        fc.omp(problem.A, problem.b).x,
        fc.recover(problem.A, problem.b).x,
    ):
        assert problem.is_recovered_by(x)


def test_history_changes_what_is_kept_and_nothing_else(problem):
    full, short = (fc.focuss(problem.A, problem.b, 1.1, history=history) for history in (True, False))
    assert len(full.iterates) == full.n_iter + 1 > 25
    assert short.n_iter == full.n_iter
    assert_array_equal(short.iterates, full.iterates[[0, -1]])


@pytest.mark.parametrize("max_iter", [0, 3])
def test_max_iter_cuts_the_same_run_short(problem, max_iter):
    short = fc.focuss(problem.A, problem.b, max_iter=max_iter)
    assert (short.status, short.n_iter) == ("max_iter", max_iter)
    assert_array_equal(short.iterates, fc.focuss(problem.A, problem.b).iterates[: max_iter + 1])


def test_a_zero_of_the_start_never_regrows(problem):
    x0 = np.r_[np.zeros(25), np.ones(5)]
    solution = fc.focuss(3 * problem.A, problem.b, x0=x0)
    assert_allclose(solution.iterates[0], x0)
    assert_array_equal(solution.support, np.arange(25, 30))
    assert "do not fit" in solution.message
    assert not solution.outside_range


@pytest.mark.parametrize("p", [-1, 0.5, 1])
def test_nonnegative_iterates_stay_so_and_reach_the_best_fit(p):
    for seed in range(60):
        problem = problems.gaussian(snr_db=10 if seed % 2 else None, seed=seed)
        b = problem.A @ np.abs(problem.x) + problem.b - problem.clean_b
        solution, least = fc.focuss(problem.A, b, p, nonnegative=True), nnls(problem.A, b)[1]
        assert solution.iterates.min() >= 0
        assert solution.residual_norm == pytest.approx(least, abs=1e-8)
        assert ("No x ≥ 0" in solution.message) == (least > 1e-8)


def test_knowing_the_signs_recovers_more():
    plain = signed = 0
    for seed in range(40):
        problem = problems.gaussian(r=10, seed=seed)
        x = np.abs(problem.x)
        plain += np.allclose(fc.focuss(problem.A, problem.A @ x).x, x)
        signed += np.allclose(fc.focuss(problem.A, problem.A @ x, nonnegative=True).x, x)
    assert signed >= 38
    assert plain <= 25


def test_nonnegative_at_1_with_lam_is_the_positive_lasso():
    problem = problems.gaussian(snr_db=20, seed=2)
    lasso = Lasso(0.02 / 20, fit_intercept=False, positive=True, tol=1e-14, max_iter=10**5)
    x = fc.focuss(problem.A, problem.b, 1, lam=0.02, nonnegative=True).x
    assert_allclose(x, lasso.fit(problem.A, problem.b).coef_, atol=1e-6)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"p": 2.5}, "p must be at most 2"),
        ({"p": np.nan}, "p must be a finite"),
        ({"lam": -1}, "lam must be at least 0"),
        ({"max_iter": 1.5}, "whole number"),
        ({"x0": np.ones(3)}, "x0 has 3 entries"),
        ({"x0": np.full(30, 1j)}, "x0 is complex"),
        ({"x0": -np.ones(30), "nonnegative": True}, "negative entry"),
        ({"p": 1.5, "nonnegative": True}, "needs p ≤ 1"),
    ],
)
def test_bad_options_are_named(options, cause):
    problem = problems.gaussian()
    with pytest.raises(fc.InputError, match=cause):
        fc.focuss(problem.A, problem.b, **options)


def test_complex_data_cannot_be_nonnegative():
    with pytest.raises(fc.InputError, match="real A and b"):
        fc.focuss([[1j, 1]], [1], nonnegative=True)

"""`select_subset` when it is told nothing."""

import math
import pickle
from itertools import combinations

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import focuss_core as fc
from focuss_core import problems

PROBLEM = problems.gaussian(40, 80, 5, snr_db=25, signs=True, seed=1)
each_rule = pytest.mark.parametrize("rule", [fc.InformationCriterion(), fc.CrossValidation()], ids=repr)


def squared_error(A, b, columns):
    return np.linalg.norm(b - A[:, columns] @ np.linalg.lstsq(A[:, columns], b)[0]) ** 2


def nats(A, b, columns):
    """Hansen & Yu's gMDL, less that of no column, with the columns' price."""
    (m, n), k, total = A.shape, len(columns), b @ b
    S = squared_error(A, b, list(columns)) / (m - k)
    F = max((total - (m - k) * S) / (k * S), 1)
    price = math.log(math.comb(n, min(k, n // 2))) + k * F / (F + 200)
    return (m * math.log(S * m / total) + k * math.log(F) + math.log(k)) / 2 + price * m / (m + 5)


def test_it_is_the_default_and_estimates_the_noise():
    subset = fc.select_subset(PROBLEM.A, PROBLEM.b)
    assert_array_equal(subset.support, PROBLEM.support)
    assert_array_equal(subset.x, fc.select_subset(PROBLEM.A, PROBLEM.b, fc.InformationCriterion()).x)
    assert subset.residual_norm**2 == pytest.approx(squared_error(PROBLEM.A, PROBLEM.b, PROBLEM.support))
    assert f"near {subset.residual_norm / 35**0.5:.3g}." in subset.message
    assert subset.scores.rmse[5] == pytest.approx(subset.residual_norm / 40**0.5)


@pytest.mark.parametrize("seed", range(8))
def test_no_subset_of_a_small_problem_has_a_shorter_description(seed):
    problem = problems.gaussian(12, 9, 3, snr_db=15, seed=seed)
    A, b = problem.A, problem.b
    lengths = {columns: nats(A, b, columns) for k in range(1, 10) for columns in combinations(range(9), k)}
    best = min(lengths | {(): 0}, key=(lengths | {(): 0}).get)
    subset = fc.select_subset(A, b)
    assert tuple(subset.support) == best
    assert subset.scores.criterion.min() == pytest.approx(lengths.get(best, 0))


@pytest.mark.parametrize(
    "problem",
    [
        problems.gaussian(300, 20, 6, snr_db=15, signs=True),
        problems.gaussian(30, 30, 4, snr_db=25, signs=True),
        problems.gaussian(100, 400, 20, snr_db=30, signs=True),
        problems.gaussian(60, 120, 12, snr_db=40, signs=True),
        problems.blurred_spikes(snr_db=40, seed=1),
        problems.sensor_array(separation=20, snr_db=40),
    ],
    ids=["tall", "square", "equal entries", "twelve", "blur", "array"],
)
def test_it_finds_the_true_columns(problem):
    assert_array_equal(fc.select_subset(problem.A, problem.b).support, problem.support)


@pytest.mark.parametrize("noise_std", [0, 1e-5])
@pytest.mark.parametrize("shape", [(40, 80), (80, 40)])
def test_it_keeps_entries_that_span_sixty_decibels(shape, noise_std):
    rng = np.random.default_rng(0)
    A, x = rng.standard_normal(shape), np.append(np.geomspace(1, 1e-3, 7), np.zeros(shape[1] - 7))
    subset = fc.select_subset(A, A @ x + noise_std * rng.standard_normal(len(A)))
    assert_array_equal(subset.support, range(7))
    assert ("exact" in subset.message) == (noise_std == 0)


def test_rounding_to_single_precision_adds_no_column():
    A, b = PROBLEM.A.astype(np.float32), PROBLEM.clean_b.astype(np.float32)
    assert_array_equal(fc.select_subset(A, b).support, PROBLEM.support)


@pytest.mark.parametrize("shape", [(50, 200), (200, 30)])
def test_pure_noise_seldom_gets_a_column(shape):
    rng = np.random.default_rng(0)
    subsets = [fc.select_subset(rng.standard_normal(shape), rng.standard_normal(shape[0])) for _ in range(60)]
    assert sum(len(subset.support) for subset in subsets) <= 6
    assert all((subset.status == "empty") != subset.x.any() for subset in subsets)


def test_a_tall_system_may_need_every_column():
    problem = problems.gaussian(60, 20, 20, snr_db=25, signs=True)
    assert len(fc.select_subset(problem.A, problem.b).support) == 20


@pytest.mark.parametrize("scale", [1e-200, 1e200, 3j])
def test_units_and_offsets_do_not_matter(scale):
    gains = np.geomspace(1e-6, 1e6, 80)
    plain = fc.select_subset(PROBLEM.A, PROBLEM.b, intercept=True)
    moved = fc.select_subset((PROBLEM.A + 2) * gains, scale * (PROBLEM.b + 100), intercept=True)
    assert_allclose(moved.x * gains / scale, plain.x, atol=1e-9)
    assert moved.intercept / scale == pytest.approx(plain.intercept + 100 - 2 * plain.x.sum())


@each_rule
def test_repeated_zero_and_dependent_columns_do_no_harm(rule):
    A = np.column_stack([PROBLEM.A, -2 * PROBLEM.A, np.zeros(40), PROBLEM.A[:, :3].sum(axis=1)])
    assert_array_equal(fc.select_subset(A, PROBLEM.b, rule).support, PROBLEM.support)


@each_rule
@pytest.mark.parametrize(
    ("A", "b"), [(PROBLEM.A, np.zeros(40)), (0 * PROBLEM.A, PROBLEM.b), (np.eye(40, 3), np.eye(40)[9])]
)
def test_nothing_to_fit_is_reported(A, b, rule):
    subset = fc.select_subset(A, b, rule)
    assert (subset.status, subset.x.any(), subset.steps) == ("empty", False, ())
    assert subset.residual_norm == pytest.approx(np.linalg.norm(b))


@pytest.mark.parametrize("intercept", [False, True])
@pytest.mark.parametrize("n", [1, 2, 7])
@pytest.mark.parametrize("m", [1, 2, 3, 4])
def test_a_row_is_always_left_to_judge_the_noise_by(m, n, intercept):
    rng = np.random.default_rng(m + n)
    A, b = rng.standard_normal((m, n)), rng.standard_normal(m)
    subset = fc.select_subset(A, b, intercept=intercept)
    assert len(subset.support) <= max(m - 1 - intercept, 0)
    assert subset.residual_norm == pytest.approx(np.linalg.norm(subset.predict(A) - b), abs=1e-12)


def test_a_run_that_is_cut_short_says_so():
    subset = fc.select_subset(PROBLEM.A, PROBLEM.b, max_iter=2)
    assert (subset.status, subset.n_iter, len(subset.iterates)) == ("max_iter", 2, 2)


@pytest.mark.parametrize("p", [-10, 0, 1, 2])
def test_any_p_is_taken(p):
    assert_array_equal(fc.select_subset(PROBLEM.A, PROBLEM.b, p=p).support, PROBLEM.support)


def test_each_steps_curve_passes_through_its_iterate_even_after_pickling():
    subset = pickle.loads(pickle.dumps(fc.select_subset(PROBLEM.A, 5 * PROBLEM.b)))
    assert (np.diff(subset.lams) < 0).all()
    assert_allclose([step.lam for step in subset.steps], subset.lams)
    errors = np.linalg.norm(subset.iterates @ PROBLEM.A.T / 5 - PROBLEM.b, axis=1) / np.linalg.norm(PROBLEM.b)
    assert_allclose([step.l_curve(lams=[step.lam]).residual_norm[0] for step in subset.steps], errors)


@each_rule
def test_progress_never_falls(rule):
    shares = []
    fc.select_subset(
        PROBLEM.A, PROBLEM.b, rule, on_progress=lambda progress: shares.append(progress.fraction)
    )
    assert shares == sorted(shares)
    assert shares[-1] == 1

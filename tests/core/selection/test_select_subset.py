"""What `select_subset` promises."""

import itertools
from dataclasses import dataclass

import numpy as np
import pytest
import scipy.sparse
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import focuss_core as fc
from focuss_core import problems
from focuss_core.selection import Band, Rule

RULES = {
    "discrepancy": lambda noise_std, _: fc.Discrepancy(noise_std),
    "sparsity": lambda _, r: fc.Sparsity(r),
    "norm": lambda *_: fc.LCurve(),
    "squared": lambda *_: fc.LCurve("squared"),
    "log": lambda *_: fc.LCurve("log"),
    "chi-squared": lambda noise_std, _: fc.ModifiedLCurve.from_noise(noise_std),
    "range": lambda *_: fc.ModifiedLCurve.from_snr(15, 25),
}
each_rule = pytest.mark.parametrize("rule", RULES.values(), ids=RULES)
SMALL_A, SMALL_B = np.array([[1, 0, 0.6], [0, 1, 0.8]]), np.array([1.2, 1.6])
PROBLEM = problems.gaussian(snr_db=20, seed=3)
TALL = problems.gaussian(100, 20, 5, snr_db=20, signs=True, seed=3)


@each_rule
@pytest.mark.parametrize(
    ("A", "b", "x"),
    [
        (SMALL_A, SMALL_B, [0, 0, 2]),
        (SMALL_A * [1, 1, 10], SMALL_B, [0, 0, 0.2]),
        (SMALL_A * [1, 1, 0.1], SMALL_B, [0, 0, 20]),
        (SMALL_A[:, ::-1], SMALL_B, [2, 0, 0]),
        (SMALL_A[:, [0, 1, 2, 2]], SMALL_B, [0, 0, 2, 0]),
        (np.column_stack([SMALL_A, -3 * SMALL_A[:, 2]]), SMALL_B, [0, 0, 2, 0]),
        (np.column_stack([SMALL_A, [0, 0]]), SMALL_B, [0, 0, 2, 0]),
        (SMALL_A[[0, 1, 1]], SMALL_B[[0, 1, 1]], [0, 0, 2]),
        (np.uint8([[200, 0, 120], [0, 200, 160]]), np.uint8([120, 160]), [0, 0, 1]),
        (scipy.sparse.csr_array(SMALL_A), 1j * SMALL_B[:, None], [0, 0, 2j]),
        ([[2.0]], [3], [1.5]),
    ],
)
def test_small_cases(rule, A, b, x):
    subset = fc.select_subset(A, b, rule(0.01, 1))
    assert_array_equal(subset.support, np.flatnonzero(x))
    assert_allclose(subset.x, x)


@each_rule
@pytest.mark.parametrize("intercept", [False, True])
@pytest.mark.parametrize("scale", [1e-200, -3.0, 1e200])
def test_rescaling_b_and_the_columns_leaves_the_subset_unchanged(rule, intercept, scale):
    lengths = np.geomspace(1e-50, 1e50, 30) * np.resize([1, -1], 30)
    expected = fc.select_subset(PROBLEM.A, PROBLEM.b, rule(PROBLEM.noise_std, 7), intercept=intercept)
    scaled = rule(abs(scale) * PROBLEM.noise_std, 7)
    subset = fc.select_subset(PROBLEM.A * lengths, scale * PROBLEM.b, scaled, intercept=intercept)
    assert_array_equal(subset.support, expected.support)
    assert_allclose(subset.x * lengths / scale, expected.x, atol=1e-9)
    assert subset.status == expected.status


@each_rule
def test_turning_the_phases_of_complex_columns_leaves_the_subset_unchanged(rule):
    phases = np.exp(1j * np.arange(30))
    expected = fc.select_subset(PROBLEM.A + 0j, PROBLEM.b, rule(PROBLEM.noise_std, 7))
    subset = fc.select_subset(PROBLEM.A * phases, PROBLEM.b, rule(PROBLEM.noise_std, 7))
    assert_allclose(subset.x * phases, expected.x, atol=1e-9)


@given(
    shape=st.tuples(st.integers(1, 12), st.integers(1, 12)),
    name=st.sampled_from(list(RULES)),
    p=st.sampled_from([-10, -1, 0, 0.5, 1, 2]),
    intercept=st.booleans(),
    noise_std=st.sampled_from([0, 1e-3, 0.3, 1e300]),
    seed=st.integers(0, 999),
)
def test_the_result_is_the_least_squares_fit_on_its_columns(shape, name, p, intercept, noise_std, seed):
    # Small whole numbers give zero, constant, repeated and dependent columns.
    rng = np.random.default_rng(seed)
    A, b = rng.integers(-1, 2, shape).astype(float), rng.standard_normal(shape[0])
    A.flags.writeable = b.flags.writeable = False
    subset = fc.select_subset(A, b, RULES[name](noise_std, min(shape[1], 3)), p=p, intercept=intercept)
    used = np.column_stack([A[:, subset.support], np.full(len(b), float(intercept))])
    assert np.linalg.matrix_rank(used) == len(subset.support) + intercept
    assert_allclose(subset.predict(A), used @ np.linalg.lstsq(used, b)[0], atol=1e-9)
    assert subset.residual_norm == pytest.approx(np.linalg.norm(subset.predict(A) - b), abs=1e-9)


@pytest.mark.parametrize("size", [0, 1, 4, 7, 15, 20])
def test_sparsity_gives_exactly_that_many_columns(size):
    assert len(fc.select_subset(PROBLEM.A, PROBLEM.b, fc.Sparsity(size)).support) == size


def test_sparsity_finds_the_best_subset_more_often_than_omp():
    found = np.zeros(2)
    for seed in range(40):
        problem = problems.gaussian(6, 10, 3, snr_db=30, seed=seed)
        A, b = problem.A, problem.b
        best = min(itertools.combinations(range(10), 3), key=lambda S: np.linalg.lstsq(A[:, S], b)[1][0])
        found += [
            tuple(result.support) == best
            for result in (fc.select_subset(A, b, fc.Sparsity(3)), fc.omp(A, b, 3))
        ]
    assert found[0] > found[1]


@pytest.mark.parametrize("rule", [fc.Discrepancy, fc.ModifiedLCurve.from_noise])
def test_a_tall_problem_is_not_thrown_by_noise_that_happens_to_be_large(rule):
    trials = [problems.gaussian(100, 20, 5, snr_db=20, signs=True, seed=seed) for seed in range(40)]
    subsets = [fc.select_subset(t.A, t.b, rule(t.noise_std)) for t in trials]
    assert sum(np.array_equal(s.support, t.support) for s, t in zip(subsets, trials, strict=True)) >= 36


def test_a_singular_blur_never_amplifies_the_noise():
    for seed in range(20):
        problem = problems.blurred_spikes(snr_db=30, seed=seed)
        subset = fc.select_subset(problem.A, problem.b, fc.Discrepancy(problem.noise_std), p=0)
        assert subset.status == "converged"
        assert len(subset.support) <= 8
        assert np.linalg.norm(subset.x) < 3 * np.linalg.norm(problem.x)


def test_two_sources_closer_than_a_beam_are_resolved_where_omp_fails():
    problem = problems.sensor_array(snr_db=40, seed=1)
    subset = fc.select_subset(problem.A, problem.b, fc.Discrepancy(problem.noise_std), p=0)
    assert_array_equal(subset.support, problem.support)
    assert not np.array_equal(fc.omp(problem.A, problem.b, 2).support, problem.support)


@pytest.mark.parametrize("noise_std", [0, 1e-10])
def test_precise_data_keep_a_tiny_coefficient(noise_std):
    x = np.zeros(20)
    x[[3, 11, 15]] = 1, -0.5, 1e-7
    assert_allclose(fc.select_subset(TALL.A, TALL.A @ x, fc.Discrepancy(noise_std)).x, x, atol=1e-13)


def test_an_intercept_absorbs_offsets_and_constant_columns():
    A = np.column_stack([TALL.A + 1000 * np.arange(20), np.full(100, 0.1)])
    subset = fc.select_subset(A, TALL.b + 50, fc.Discrepancy(TALL.noise_std), intercept=True)
    assert_array_equal(subset.support, TALL.support)
    assert_allclose(subset.predict(A), TALL.clean_b + 50, atol=3 * TALL.noise_std)


def test_a_curve_with_no_corner_is_reported():
    # With orthonormal columns, the L-curve on norm axes is a straight line.
    subset = fc.select_subset(np.eye(4), [1, 1, 1, 1], fc.LCurve())
    assert subset.status == "no_corner"
    assert "no corner" in subset.message
    assert not subset.steps[0].l_curve().has_corner


@pytest.mark.parametrize(
    "rule", [fc.Discrepancy(1e-6), fc.ModifiedLCurve.from_noise(1e-6), fc.ModifiedLCurve.from_snr(60, 70)]
)
def test_an_unreachable_target_is_reported_with_the_closest_fit(rule):
    subset = fc.select_subset(TALL.A, TALL.b, rule)
    assert subset.status == "unreachable"
    assert_allclose(subset.x, np.linalg.lstsq(TALL.A, TALL.b)[0], atol=1e-9)
    assert float(subset.message.partition("near ")[2].split()[0][:-1]) == pytest.approx(
        TALL.noise_std, rel=0.2
    )


def test_a_target_missed_through_an_extreme_p_is_reported():
    x = np.zeros(20)
    x[[3, 11]] = 1, 1e-4
    subset = fc.select_subset(TALL.A, TALL.A @ x, fc.Discrepancy(1e-9), p=-10)
    assert (subset.status, subset.support.tolist()) == ("unreachable", [3])


@pytest.mark.parametrize("problem", [PROBLEM, TALL])
@pytest.mark.parametrize(
    "rule", [fc.Discrepancy(1), fc.ModifiedLCurve.from_noise(1), fc.ModifiedLCurve.from_snr(-10, 0)]
)
def test_a_target_so_loose_that_nothing_is_chosen_is_reported(problem, rule):
    subset = fc.select_subset(problem.A, problem.b, rule)
    assert (subset.status, subset.steps, subset.x.any()) == ("empty", (), False)
    assert "loose" in subset.message
    assert subset.residual_norm == pytest.approx(np.linalg.norm(problem.b))


@each_rule
@pytest.mark.parametrize(("A", "b"), [(SMALL_A, [0, 0]), (0 * SMALL_A, SMALL_B), ([[1], [0]], [0, 1])])
def test_nothing_to_fit_is_reported(rule, A, b):
    subset = fc.select_subset(A, b, rule(0.01, 1))
    assert (subset.status, subset.x.any()) == ("empty", False)


def test_columns_that_cannot_help_are_not_added():
    subset = fc.select_subset(PROBLEM.A, PROBLEM.b, fc.Sparsity(25))
    assert (subset.status, len(subset.support)) == ("too_few", 20)


def test_running_out_of_iterations_is_reported():
    subset = fc.select_subset(PROBLEM.A, PROBLEM.b, fc.Discrepancy(PROBLEM.noise_std), max_iter=3)
    assert (subset.status, subset.n_iter) == ("max_iter", 3)


def test_without_history_only_the_last_iterate_is_kept():
    # At p = 1 the run is long enough to take several calls of the kernel.
    whole, brief = (
        fc.select_subset(PROBLEM.A, PROBLEM.b, fc.Sparsity(7), p=1, history=history)
        for history in (True, False)
    )
    assert len(whole.iterates) == whole.n_iter > 100
    assert_array_equal(brief.iterates, whole.iterates[-1:])


@pytest.mark.parametrize("rule", [fc.Sparsity(7), fc.CrossValidation()])
def test_the_progress_callback_can_cancel(rule):
    def cancel(progress):
        raise TimeoutError

    with pytest.raises(TimeoutError):
        fc.select_subset(PROBLEM.A, PROBLEM.b, rule, on_progress=cancel)


def test_a_new_rule_needs_only_a_band():
    @dataclass
    class Tenth(Rule):
        def band(self, problem):
            return Band(low=0.01, high=0.01)

    last = fc.select_subset(PROBLEM.A, PROBLEM.b, Tenth()).iterates[-1]
    assert np.linalg.norm(PROBLEM.A @ last - PROBLEM.b) == pytest.approx(0.1 * np.linalg.norm(PROBLEM.b))


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (
            lambda: fc.select_subset(SMALL_A, SMALL_B, fc.Sparsity(4)),
            "4 columns were asked for, but A has only 3",
        ),
        (lambda: fc.select_subset(SMALL_A, SMALL_B, "discrepancy"), "rule must be"),
        (lambda: fc.select_subset(SMALL_A, SMALL_B, fc.LCurve), "rule must be"),
        (lambda: fc.select_subset(SMALL_A, SMALL_B, fc.LCurve(), p=3), "p must be at most 2"),
        (lambda: fc.select_subset(SMALL_A, SMALL_B, fc.LCurve(), intercept="no"), "intercept"),
        (lambda: fc.select_subset(SMALL_A, [1, np.nan], fc.LCurve()), "NaN"),
        (lambda: fc.select_subset(SMALL_A.T, SMALL_B, fc.LCurve()), "transpose"),
        (lambda: fc.select_subset(SMALL_A, SMALL_B, fc.CrossValidation()), "5 folds need at least 5 rows"),
        (lambda: fc.select_subset(SMALL_A, SMALL_B, fc.LCurve()).predict([[1, 2]]), "A has 2 columns"),
        (lambda: fc.select_subset(SMALL_A, SMALL_B, fc.LCurve()).steps[0].l_curve(lams=[0]), "above zero"),
        (lambda: fc.Discrepancy(-1), "noise_std"),
        (lambda: fc.Discrepancy(1, factor=0), "factor"),
        (lambda: fc.Sparsity(2.5), "whole number"),
        (lambda: fc.LCurve("linear"), "axes"),
        (lambda: fc.ModifiedLCurve.from_noise(np.inf), "noise_std"),
        (lambda: fc.ModifiedLCurve.from_snr(25, 15), "high_db must be at least 25"),
        (lambda: fc.CrossValidation(folds=1), "folds"),
    ],
)
def test_bad_input_names_its_cause(call, cause):
    with pytest.raises(fc.InputError, match=cause):
        call()

"""The comparison with OMP, and the paper's experiments."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest

import focuss_core as fc
from focuss_core.experiments.lasso import held_out_lasso
from focuss_core.experiments.subset_trials import Score, Setting, Tally, against_omp
from focuss_core.papers.subsets.method import cost_rises
from focuss_core.problems import Problem
from focuss_core.selection.path import lambda_path


def test_a_score_counts_columns_and_both_errors():
    problem = Problem(A=np.eye(3), b=np.array([1.0, 2.0, 0.5]), x=np.array([1.0, 2.0, 0.0]))
    assert Score.of(problem, np.array([0.0, 2.0, 0.5])) == pytest.approx((2, 1, 1.0, 1.25))


def test_a_summary_pairs_the_trials_and_leaves_ties_out():
    errors = [(1.0, 4.0), (3.0, 2.0), (5.0, 5.0 + 1e-12), (2.0, 4.0)]
    row = Tally([(Score(7, 6, 0, ours), Score(7, 5, 0, theirs)) for ours, theirs in errors]).summary()
    assert (row["clean_error_focuss_wins"], row["clean_error_omp_wins"]) == (50, 25)
    assert (row["right_gap"], row["right_gap_error"], row["clean_error_gap"]) == (1, 0, -1)
    assert row["clean_error_gap_error"] == pytest.approx(np.std([-3, 1, 0, -2], ddof=1) / 2, rel=1e-4)


def test_focuss_beats_omp_at_equal_size_on_the_standard_problem():
    tally = against_omp(Setting(), 200)
    assert (tally.focuss("size") == tally.omp("size")).all()
    assert tally.gap("right").low > 0
    assert tally.gap("clean_error").high < 0


def test_the_papers_snr_range_gives_its_size_and_snr():
    tally = against_omp(Setting(p=0, rule="modified", snr_range=(15, 25)), 200)
    assert tally.focuss("size").mean() == pytest.approx(5.5, abs=0.4)
    assert -10 * np.log10(tally.focuss("noisy_error").mean()) == pytest.approx(16.8, abs=0.5)


def test_trials_are_the_same_on_an_executor():
    with ThreadPoolExecutor(2) as pool:
        assert against_omp(Setting(p=0), 30, executor=pool).trials == against_omp(Setting(p=0), 30).trials


def test_a_rise_in_the_cost_would_be_counted():
    problem = Setting().problem(0)
    solution = fc.focuss(problem.A, problem.b, 0.5, lam=0.01, max_iter=4)
    assert cost_rises(replace(solution, costs=solution.costs[::-1]), 0.5) == 4


def test_the_path_runs_from_interpolation_to_nothing():
    problem = Setting().problem(0)
    path = lambda_path(problem.A, problem.b, [0, 1e6])
    assert path.sizes.tolist() == [20, 0]
    assert path.residual_norms == pytest.approx([0, np.linalg.norm(problem.b)], abs=1e-9)


def test_the_lasso_meets_the_same_problems_and_takes_more_wrong_columns():
    setting = Setting(rule="criterion")
    tally = setting.against_lasso(6)
    assert [ours for ours, _ in tally.trials] == [ours for ours, _ in against_omp(setting, 6).trials]
    assert tally.summary()["wrong_lasso"] > tally.summary()["wrong_focuss"] + 3


def test_the_held_out_lasso_has_no_units_and_never_sees_the_row_that_it_predicts():
    problem = fc.problems.gaussian(20, 4, 2, snr_db=20)
    expected = held_out_lasso(problem.A, problem.b, intercept=True).predictions
    scaled = held_out_lasso(problem.A * [1e200, 1, 1e-200, 5], 1e-100 * problem.b, intercept=True).predictions
    assert 1e100 * scaled == pytest.approx(expected)
    spoiled = held_out_lasso(problem.A, problem.b + 100 * np.eye(20)[0], intercept=True).predictions
    assert spoiled[0] == pytest.approx(expected[0])

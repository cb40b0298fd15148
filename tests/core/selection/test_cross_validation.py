"""Choosing a size, and scoring a rule, on held-out rows."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import focuss_core as fc
from focuss_core import problems
from focuss_core.selection.held_out import held_out

PROBLEM = problems.gaussian(50, 30, 4, snr_db=15, signs=True, seed=2)


@pytest.mark.parametrize("shape", [(60, 15), (50, 70)])
@pytest.mark.parametrize("scale", [1e-200, 1j])
def test_it_finds_the_true_size_without_the_noise_level(shape, scale):
    problem = problems.gaussian(*shape, 4, snr_db=20, signs=True, seed=1)
    subset = fc.select_subset(problem.A, scale * (problem.b + 3), fc.CrossValidation(), intercept=True)
    assert_array_equal(subset.support, problem.support)
    assert subset.scores.chosen == 4
    assert subset.intercept / scale == pytest.approx(3, abs=0.02)


def test_it_stops_at_the_true_size_of_an_exact_b():
    assert_array_equal(
        fc.select_subset(PROBLEM.A, PROBLEM.clean_b, fc.CrossValidation()).support, PROBLEM.support
    )


def test_it_chooses_nothing_from_pure_noise():
    rng = np.random.default_rng(0)
    subset = fc.select_subset(rng.standard_normal((40, 20)), rng.standard_normal(40), fc.CrossValidation())
    assert (subset.status, subset.x.any()) == ("empty", False)


def test_its_scores_are_the_errors_of_least_squares_on_held_out_rows():
    rule, ones = fc.CrossValidation(4, seed=7), np.ones((50, 1))
    scores = fc.select_subset(PROBLEM.A, PROBLEM.b, rule, intercept=True).scores
    for size, columns in ((0, ones), (4, np.hstack([ones, PROBLEM.A[:, PROBLEM.support]]))):
        misses = [
            columns[held] @ np.linalg.lstsq(columns[fitted], PROBLEM.b[fitted])[0] - PROBLEM.b[held]
            for fitted, held in rule.split(50)
        ]
        assert scores.rmse[size] == pytest.approx(np.sqrt(np.mean(np.concatenate(misses) ** 2)))


@pytest.mark.parametrize("seed", range(6))
def test_it_sees_past_the_sizes_at_which_equal_entries_do_not_yet_help(seed):
    problem = problems.gaussian(100, 400, 20, snr_db=30, signs=True, seed=seed)
    subset = fc.select_subset(problem.A, problem.b, fc.CrossValidation())
    assert set(problem.support) <= set(subset.support)
    assert len(subset.support) <= 22


def test_it_does_not_fit_a_blur_by_neighbours_that_cancel():
    for seed in range(12):
        problem = problems.blurred_spikes(snr_db=30, seed=seed)
        x = fc.select_subset(problem.A, problem.b, fc.CrossValidation()).x
        assert np.linalg.norm(x) < 1.5 * np.linalg.norm(problem.x)


def test_a_rows_own_value_never_reaches_its_prediction():
    changed = PROBLEM.b + 100 * (np.arange(50) == 9)
    before, after = (
        held_out(PROBLEM.A, b, fc.CrossValidation(3), intercept=True, folds=2) for b in (PROBLEM.b, changed)
    )
    assert (after.focuss[9], after.omp[9]) == (before.focuss[9], before.omp[9])


def test_the_rival_is_scikit_learns_omp_on_standardized_columns():
    from sklearn.linear_model import OrthogonalMatchingPursuit

    A = PROBLEM.A * np.arange(1, 31) + 5
    scored = held_out(A, PROBLEM.b, fc.Sparsity(6), intercept=True)
    for fitted, held in fc.CrossValidation().split(50):
        scaled = A / A[fitted].std(axis=0)
        model = OrthogonalMatchingPursuit(n_nonzero_coefs=6).fit(scaled[fitted], PROBLEM.b[fitted])
        assert_allclose(scored.omp[held], model.predict(scaled[held]), atol=1e-10)


def test_an_exact_fit_is_found_where_a_fold_has_few_rows():
    for seed in range(20):
        problem = fc.problems.gaussian(r=4, seed=seed)
        subset = fc.select_subset(problem.A, problem.b, fc.CrossValidation())
        assert subset.status == "converged"
        assert problem.is_recovered_by(subset.x)

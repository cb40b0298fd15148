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


def test_its_scores_are_the_held_out_errors_of_the_sparsity_rule():
    scores = fc.select_subset(PROBLEM.A, PROBLEM.b, fc.CrossValidation(4, seed=7), intercept=True).scores
    scored = held_out(PROBLEM.A, PROBLEM.b, fc.Sparsity(3), intercept=True, folds=4, seed=7)
    assert scores.rmse[3] == pytest.approx(np.sqrt(np.mean((scored.focuss - PROBLEM.b) ** 2)))
    assert scores.rmse[3] == pytest.approx(scored.rmse(scored.focuss))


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


def test_an_exact_fit_with_fewer_columns_than_the_folds_needed_is_no_failure():
    fewer = 0
    for seed in range(20):
        problem = fc.problems.gaussian(r=4, seed=seed)
        subset = fc.select_subset(problem.A, problem.b, fc.CrossValidation())
        if len(subset.support) < subset.scores.chosen:
            fewer += 1
            assert subset.status == "converged"
            assert "asked for" not in subset.message
            assert problem.is_recovered_by(subset.x)
    assert fewer

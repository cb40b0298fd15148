from itertools import pairwise

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.optimize import linprog
from sklearn.linear_model import orthogonal_mp

import focuss_core as fc
from focuss_core import problems, solvers


@pytest.mark.parametrize("seed", range(10))
def test_omp_takes_the_path_of_scikit_learns(seed):
    problem = problems.gaussian(snr_db=10, seed=seed)
    solution = fc.omp(problem.A, problem.b, 12)
    path = orthogonal_mp(problem.A, problem.b, n_nonzero_coefs=12, return_path=True).T
    assert_allclose(solution.iterates[1:], path, atol=1e-11)
    assert_allclose(solution.costs, np.linalg.norm(solution.iterates @ problem.A.T - problem.b, axis=1) ** 2)


def test_complex_omp_adds_the_most_correlated_column_and_refits():
    problem = problems.sensor_array(snr_db=10)
    A, b, support = problem.A, problem.b, []
    iterates = fc.omp(A, b, 5).iterates
    for before, after in pairwise(iterates):
        support.append(np.abs(A.conj().T @ (b - A @ before)).argmax())
        assert_allclose(after[support], np.linalg.lstsq(A[:, support], b)[0], atol=1e-10)


def test_omp_drops_the_columns_that_an_exact_fit_does_not_need():
    problem = problems.gaussian(r=3)
    wrong = np.setdiff1d(np.arange(30), problem.support)[:2]
    solution = fc.omp(problem.A, problem.b, start=wrong)
    assert_array_equal(np.flatnonzero(solution.iterates[2]), wrong)
    assert solution.n_iter == 5
    assert_array_equal(solution.support, problem.support)


@pytest.mark.parametrize("start", [[30], [-1], [0.5], [[1]], 3])
def test_omp_refuses_a_start_that_lists_no_columns(start):
    problem = problems.gaussian()
    with pytest.raises(fc.InputError, match="indices of A's columns"):
        fc.omp(problem.A, problem.b, start=start)


@pytest.mark.parametrize("normalize", [True, False])
def test_basis_pursuit_solves_the_linear_program(normalize):
    problem, lengths = problems.gaussian(r=12), np.linspace(0.5, 5, 30)
    A, prices = problem.A * lengths, lengths if normalize else np.ones(30)
    expected = linprog(np.tile(prices, 2), A_eq=np.hstack([A, -A]), b_eq=problem.b)
    solution = fc.basis_pursuit(A, 1e9 * problem.b, normalize=normalize)
    assert_allclose(solution.x / 1e9, expected.x[:30] - expected.x[30:], atol=1e-7)
    assert solution.costs[-1] == pytest.approx(1e9 * expected.fun)


def test_complex_basis_pursuit_agrees_with_the_linear_program_on_turned_real_data():
    problem = problems.gaussian(r=12)
    phases = np.exp(1j * np.arange(30))
    expected = fc.basis_pursuit(problem.A, problem.b).x
    assert_allclose(fc.basis_pursuit(problem.A * phases, problem.b).x * phases, expected, atol=1e-7)


def test_complex_basis_pursuit_has_a_dual_certificate():
    rng = np.random.default_rng(0)
    A = rng.standard_normal((6, 15)) + 1j * rng.standard_normal((6, 15))
    solution = fc.basis_pursuit(A, np.ones(6), normalize=False)
    chosen, signs = A[:, solution.support].conj().T, np.sign(solution.x[solution.support])
    dual = np.linalg.lstsq(chosen, signs)[0]
    assert 6 <= len(solution.support) <= 12
    assert_allclose(A @ solution.x, 1, atol=1e-10)
    assert_allclose(chosen @ dual, signs, atol=1e-6)
    assert np.abs(A.conj().T @ dual).max() <= 1 + 1e-6


def test_the_minimum_norm_solution_is_the_pseudoinverses():
    problem = problems.sensor_array()
    assert_allclose(solvers.minimum_norm(problem.A, problem.b).x, np.linalg.pinv(problem.A) @ problem.b)

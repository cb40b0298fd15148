"""Small cases that trip other tools, on every solver that they fit."""

from functools import partial

import numpy as np
import pytest
import scipy.sparse
from numpy.testing import assert_allclose, assert_array_equal

import focuss_core as fc
from focuss_core import solvers

A = np.array([[1, 0, 0.6], [0, 1, 0.8]])
B = np.array([1.2, 1.6])


def x_of(solver, *arguments, **options):
    return lambda A, b: solver(A, b, *arguments, **options).x


WITH_SOLUTIONS = {
    "focuss": fc.focuss,
    "focuss at 1": partial(fc.focuss, p=1),
    "focuss at 0": partial(fc.focuss, p=0),
    "focuss at -1": partial(fc.focuss, p=-1),
    "nonnegative": partial(fc.focuss, nonnegative=True),
    "omp": fc.omp,
    "recover": fc.recover,
    "basis_pursuit": fc.basis_pursuit,
    "anneal": solvers.anneal,
    "restarts": lambda A, b: solvers.restarts(A, b, starts=1)[0],
    "minimize_diversity": lambda A, b: fc.minimize_diversity(A, b, fc.diversity_measure("lp", p=0.5)),
}
SPARSE = {name: x_of(solver) for name, solver in WITH_SOLUTIONS.items()} | {
    "sparse_code": fc.sparse_code,
    "sparse_code from minimum norm": partial(fc.sparse_code, start="minimum-norm"),
    "select_subset by size": x_of(fc.select_subset, fc.Sparsity(1)),
    "select_subset by noise": x_of(fc.select_subset, fc.Discrepancy(1e-3)),
}
DENSE = {"minimum_norm": solvers.minimum_norm, "minimize_entropy": solvers.minimize_entropy}

every_sparse_solver = pytest.mark.parametrize("solve", SPARSE.values(), ids=list(SPARSE))
every_solution = pytest.mark.parametrize(
    "solver", (WITH_SOLUTIONS | DENSE).values(), ids=list(WITH_SOLUTIONS | DENSE)
)


@every_sparse_solver
def test_the_one_column_is_found_in_any_units_order_and_dtype(solve):
    for matrix, b, expected in [
        (A, B, [0, 0, 2]),
        (A * [1, 1, 10], B, [0, 0, 0.2]),
        (A * [1, 1, 0.1], B, [0, 0, 20]),
        (A * [1e-200, 1, 1e200], B, [0, 0, 2e-200]),
        (A[:, ::-1], B, [2, 0, 0]),
        (np.uint8([[200, 0, 120], [0, 200, 160]]), np.uint8([120, 160]), [0, 0, 1]),
        (scipy.sparse.csr_array(A), B.tolist(), [0, 0, 2]),
    ]:
        assert_allclose(solve(matrix, b), expected, rtol=1e-9, atol=0)


@every_sparse_solver
@pytest.mark.filterwarnings("error")
def test_repeated_and_zero_columns_and_rows_leave_one_nonzero(solve):
    for matrix, b in [
        (np.c_[A, A[:, 2]], B),
        (np.c_[A, [0, 0]], B),
        (np.r_[A, A[:1]], np.r_[B, B[0]]),
        (np.r_[A, [[0, 0, 0]]], np.r_[B, 0]),
    ]:
        x = solve(matrix, b)
        assert np.count_nonzero(x) == 1
        assert_allclose(matrix @ x, b, atol=1e-9)


@every_sparse_solver
def test_zero_data_give_zero(solve):
    assert_array_equal(solve(A, 0 * B), 0)
    assert_array_equal(solve(0 * A, B), 0)


@every_sparse_solver
def test_the_arguments_are_only_read(solve):
    matrix, b = A.copy(), B.copy()
    matrix.flags.writeable = b.flags.writeable = False
    assert_allclose(solve(matrix, b), [0, 0, 2])


@every_sparse_solver
def test_bad_input_is_named(solve):
    for matrix, b, cause in [
        (A * [1, np.nan, 1], B, "NaN"),
        (A, [1, np.inf], "infinity"),
        (np.empty((0, 3)), [], "empty"),
        (A, [1, 2, 3], "has 3"),
    ]:
        with pytest.raises(fc.InputError, match=cause):
            solve(matrix, b)


@pytest.mark.parametrize("p", [-1, 0, 0.5, 1])
def test_a_huge_lam_gives_exactly_zero(p):
    solution = fc.focuss(A, B, p, lam=1e6)
    assert_array_equal(solution.x, 0)
    assert solution.status == "converged"
    assert np.isfinite(solution.costs).all()
    for start in ("greedy", "minimum-norm"):
        assert_array_equal(fc.sparse_code(A, B, p, lam=1e6, start=start), 0)


@every_solution
def test_a_b_outside_the_range_gets_its_least_squares_fit_and_is_reported(solver):
    matrix = np.r_[A, A[:1]]
    solution = solver(matrix, [1.0, 1.6, 1.4])
    assert_allclose(matrix @ solution.x, [1.2, 1.6, 1.2], atol=1e-8)
    assert solution.residual_norm == pytest.approx(np.hypot(0.2, 0.2))
    assert solution.outside_range
    assert "least-squares" in solution.message
    assert not solver(matrix, [1.2, 1.6, 1.2]).outside_range


@every_solution
def test_a_solution_is_consistent_with_itself(solver):
    problem = fc.problems.gaussian(r=4, seed=1)
    matrix, b = problem.A * np.arange(1, 31), 5 * problem.A @ np.abs(problem.x)
    solution = solver(matrix, b)
    assert_array_equal(solution.iterates[-1], solution.x)
    assert_array_equal(solution.support, np.flatnonzero(solution.x))
    assert solution.costs.shape == (len(solution.iterates),) == (solution.n_iter + 1,)
    assert np.linalg.norm(matrix @ solution.x - b) < 1e-9
    assert solution.residual_norm < 1e-9

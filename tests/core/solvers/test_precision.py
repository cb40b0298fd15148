"""Rounding, of the data or within a solver, neither adds entries to a solution nor loses any."""

from functools import partial

import numpy as np
import pytest
import scipy.sparse
from numpy.testing import assert_allclose, assert_array_equal

import focuss_core as fc
from focuss_core import solvers

SOLVERS = {
    "focuss": fc.focuss,
    "focuss at 1": partial(fc.focuss, p=1),
    "recover": fc.recover,
    "omp": fc.omp,
    "basis_pursuit": fc.basis_pursuit,
    "anneal": solvers.anneal,
    "sweep_p": lambda A, b: solvers.sweep_p(A, b, [0.5])[0],
    "minimize_diversity": lambda A, b: fc.minimize_diversity(A, b, fc.diversity_measure("lp")),
}
CODERS = {name: lambda A, b, solver=solver: solver(A, b).x for name, solver in SOLVERS.items()} | {
    "sparse_code": fc.sparse_code,
    "sparse_code with a limit": partial(fc.sparse_code, n_nonzero=4),
    "sparse_code from minimum norm": partial(fc.sparse_code, start="minimum-norm"),
}
VANDERMONDE = np.vander(np.linspace(0, 1, 50), 10)


@pytest.mark.parametrize("solve", CODERS.values(), ids=list(CODERS))
@pytest.mark.parametrize("dtypes", [("f4", "f4"), ("f4", "f8"), ("f8", "f4"), ("f2", "f2"), ("c8", "c8")])
def test_coarse_data_give_the_generating_support(solve, dtypes):
    problem = fc.problems.gaussian(r=4, seed=0)
    phase = np.exp(1j) if dtypes[1] == "c8" else 1
    x = solve(problem.A.astype(dtypes[0]), (phase * problem.b).astype(dtypes[1]))
    assert_array_equal(np.flatnonzero(x), problem.support)
    assert_allclose(x, phase * problem.x, atol=5 * max(np.finfo(dtype).eps for dtype in dtypes))


@pytest.mark.parametrize("solver", SOLVERS.values(), ids=list(SOLVERS))
def test_a_tall_float32_system_is_outside_the_range_only_if_it_is_inconsistent(solver):
    problem = fc.problems.gaussian(50, 10, 3)
    A, b = scipy.sparse.csr_array(problem.A.astype("f4")), problem.b.astype("f4")
    solution = solver(A, b)
    assert not solution.outside_range
    assert_array_equal(solution.support, problem.support)
    b[0] += 1e-4
    assert solver(A, b).outside_range


@pytest.mark.parametrize("solve", CODERS.values(), ids=list(CODERS))
def test_a_small_entry_above_the_rounding_is_kept(solve):
    assert_allclose(solve(np.eye(3, dtype="f4"), np.float32([1, 1e-5, 0])), [1, 1e-5, 0], rtol=1e-6)
    assert_allclose(solve(np.eye(3), [1, 1e-7, 0]), [1, 1e-7, 0], rtol=1e-6)


@pytest.mark.parametrize("solve", CODERS.values(), ids=list(CODERS))
def test_rounding_that_an_ill_conditioned_matrix_magnifies_is_dropped_too(solve):
    x = solve(VANDERMONDE.astype("f4"), VANDERMONDE[:, [1, 3, 9]].sum(axis=1).astype("f4"))
    assert_array_equal(np.flatnonzero(x), [1, 3, 9])


def test_a_minimum_that_is_dense_stays_dense_in_float32():
    problem = fc.problems.gaussian(r=4)
    A, b = problem.A.astype("f4"), problem.b.astype("f4")
    assert fc.focuss(A, b, p=1.5).x.all()
    assert fc.minimize_diversity(A, b, fc.diversity_measure("lp", p=2)).x.all()


def test_sparse_code_drops_the_atoms_that_it_chose_by_mistake_in_float32():
    rng = np.random.default_rng(0)
    A = fc.problems.gaussian(20, 30).A
    X = rng.permuted(np.tile(np.r_[rng.uniform(1, 2, 6), np.zeros(24)], (200, 1)), axis=1).T
    codes = fc.sparse_code(A.astype("f4"), (A @ X).astype("f4"))
    found = np.isclose(codes, X, atol=1e-2).all(axis=0)
    assert found.sum() > 150
    assert_array_equal(codes[:, found] != 0, X[:, found] != 0)


@pytest.mark.parametrize("n_nonzero", [None, 4])
def test_sparse_code_is_exact_on_an_ill_conditioned_matrix(n_nonzero):
    X = np.zeros((10, 3))
    X[[1, 3, 9], 0], X[9, 2] = 1, 5
    codes = fc.sparse_code(VANDERMONDE, VANDERMONDE @ X, n_nonzero=n_nonzero)
    assert_allclose(codes, X, rtol=1e-10, atol=0)


def test_a_refitted_code_keeps_to_its_limit():
    codes = fc.sparse_code(VANDERMONDE, np.random.default_rng(0).standard_normal((50, 5)), n_nonzero=4)
    assert_array_equal(np.count_nonzero(codes, axis=0), 4)


@pytest.mark.parametrize("phase", [1, 1j])
@pytest.mark.parametrize("small", [1e-7, 1e-8])
def test_basis_pursuit_keeps_an_entry_below_its_inner_tolerance(small, phase):
    problem = fc.problems.gaussian(r=4)
    x = phase * problem.x
    x[problem.support[0]] = small
    assert_allclose(fc.basis_pursuit(problem.A, problem.A @ x).x, x, rtol=1e-6, atol=0)

import math

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import focuss_core as fc
from focuss_core import problems
from focuss_core.linear.structure import distinct_atoms
from focuss_core.solvers import describe_matrix, diagnose, sweep_p


def runs(p, lam=0.0):
    for seed in range(20):
        problem = problems.gaussian(seed=seed)
        A, b = problem.A * np.linspace(1, 9, 30), 3 * problem.b
        solution = fc.focuss(A, b, p, lam=lam)
        yield solution, diagnose(A, b, solution, p, lam=lam)


@pytest.mark.parametrize("p", [1, 0.5, 0, -0.5])
def test_the_order_of_convergence_is_2_minus_p(p):
    assert np.median([seen.order for _, seen in runs(p) if seen.order]) == pytest.approx(2 - p, rel=0.06)


def test_at_0_q_tends_to_one_on_the_support_and_to_zero_off_it():
    for solution, seen in runs(0):
        assert_allclose(np.abs(seen.q[-1]), solution.x != 0, atol=1e-5)
        assert seen.pruned.sum() == 30 - len(solution.support)


@pytest.mark.parametrize("lam", [0, 0.01])
@pytest.mark.parametrize("p", [-1, 0, 0.5])
def test_each_step_shows_a_fall_which_without_pruning_is_the_costs(p, lam):
    for solution, seen in runs(p, lam):
        assert seen.decreases.min() > -1e-7 * max(abs(solution.costs[-1]), 1)
        whole = (seen.pruned == 0) | (p > 0)
        assert_allclose(seen.decreases[whole], -np.diff(solution.costs)[whole], rtol=1e-6, atol=1e-7)


def test_diagnosis_needs_the_history():
    problem = problems.gaussian()
    with pytest.raises(fc.InputError, match="history=True"):
        diagnose(problem.A, problem.b, fc.focuss(problem.A, problem.b, history=False), 0.5)


def test_a_relative_lam_serves_b_in_any_units_at_every_p():
    problem, p_values = problems.gaussian(snr_db=20), [1.5, 0.5, -1]
    unit = problem.b / np.linalg.norm(problem.b)
    for p, solution in zip(
        p_values, sweep_p(problem.A, 1e5 * unit, p_values, relative_lam=1e-3), strict=True
    ):
        assert_allclose(solution.x / 1e5, fc.focuss(problem.A, unit, p, lam=1e-3).x, atol=1e-8)


def test_the_report_on_spikes_and_hadamard():
    report = describe_matrix(problems.spikes_and_hadamard(16).A * np.arange(1, 33))
    assert (report.shape, report.rank, report.certified_size) == ((16, 32), 16, 2)
    assert (report.condition, report.coherence) == pytest.approx((1, 0.25))


def test_a_size_that_only_meets_the_coherence_bound_is_not_certified():
    # A regular simplex: μ = 1/3, and two columns add up to minus the other two.
    report = describe_matrix(np.eye(4) - 0.25)
    assert (report.rank, report.condition, report.certified_size) == (3, math.inf, 1)


def test_only_an_exact_and_sparse_enough_solution_is_certified():
    for r, n_nonzero, certified in [(2, None, True), (3, None, False), (3, 2, False)]:
        problem = problems.spikes_and_hadamard(16, r)
        solution = fc.omp(problem.A, problem.b, n_nonzero)
        assert describe_matrix(problem.A).certifies(solution, problem.b) == certified


def test_the_coherence_of_a_wide_matrix_is_found_in_blocks_or_declined():
    A = problems.gaussian(5, 2000, 1).A
    assert describe_matrix(A).coherence == pytest.approx(np.abs(np.triu(A.T @ A, 1)).max())
    assert describe_matrix(np.ones((1, 10**6))).coherence is None


def test_distinct_atoms_are_the_first_of_each_direction():
    atoms = np.array([[0, 0], [1, 2], [3, 1], [-2, -4], [3j, 1j], [1, 2.001]])
    assert_array_equal(distinct_atoms(atoms), [1, 2, 5])

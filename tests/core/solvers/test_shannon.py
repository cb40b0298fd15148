import numpy as np
import pytest
from numpy.testing import assert_allclose

from focuss_core import InputError, problems
from focuss_core.solvers import minimize_entropy


def entropy_and_pi(x):
    shares = np.abs(x) ** 2 / np.sum(np.abs(x) ** 2)
    entropy = -shares @ np.log(shares)
    return entropy, -(entropy + np.log(shares))


def test_the_first_step_is_the_papers_equation_18_on_both_of_its_branches():
    reflections = 0
    for seed in range(150):
        problem = problems.gaussian(seed=seed)
        A, solution = problem.A, minimize_entropy(problem.A, problem.b, max_iter=1)
        x, after = solution.iterates
        pi = entropy_and_pi(x)[1]
        stationary = A.T @ np.linalg.solve((A / pi) @ A.T, problem.b) / pi
        reflected = stationary @ (pi * stationary) > 0
        assert_allclose(after, 2 * x - stationary if reflected else stationary, atol=1e-8)
        assert solution.reflections == reflected
        reflections += reflected
    assert reflections > 0


@pytest.mark.parametrize("phases", [1, np.exp(1j * np.arange(30))], ids=["real", "complex"])
def test_it_descends_to_a_stationary_point_that_is_concentrated_but_not_sparse(phases):
    problem = problems.gaussian(seed=1)
    A = problem.A * phases
    solution = minimize_entropy(A, problem.b)
    entropy, pi = entropy_and_pi(solution.x)
    assert solution.status == "converged"
    assert solution.costs[-1] == pytest.approx(entropy)
    assert np.diff(solution.costs).max() < 1e-12
    assert_allclose((np.eye(30) - np.linalg.pinv(A) @ A) @ (pi * solution.x), 0, atol=1e-6)
    energies = np.sort(np.abs(solution.x) ** 2)
    assert energies[0] > 0
    assert energies[-7:].sum() > 0.9 * energies.sum()


def test_a_runaway_is_reported_and_still_solves_the_system():
    # Here the minimum-norm solution makes the step's equations singular.
    solution = minimize_entropy([[1, 0, 0.6], [0, 1, 0.8]], [1.2, 1.6], x0=[0.6, 0.8 + 1e-13, 1])
    assert solution.status == "runaway"
    assert solution.residual_norm < 1e-9


def test_a_start_is_moved_to_the_nearest_solution():
    problem, x0 = problems.gaussian(), np.ones(30)
    start = minimize_entropy(problem.A, problem.b, x0=x0, max_iter=0).x
    assert_allclose(start, x0 + np.linalg.pinv(problem.A) @ (problem.b - problem.A @ x0))


def test_a_matrix_too_wide_for_its_null_space_is_refused():
    with pytest.raises(InputError, match="100,000 columns"):
        minimize_entropy(np.ones((1, 100_000)), [1])

"""The papers' iteration with nothing added, and what it takes for a run to bear out a claim of descent."""

import numpy as np

from ..arrays import Vector
from ..linear.system import System
from ..problems import Problem
from ..solvers import Solution
from ..solvers.descent import Descent
from ..solvers.focuss_lp import MAX_ITER, as_solution, follow_twin

# A step that moves no entry by more than this share of the largest is rounding error. For p < 1 the cost is so
# steep near zero that such a step can change it far more than its own rounding does.
_STILL = 1e-9
# A change in a cost below this share of it is rounding error.
_ROUNDING = 1e-8


def iterate(
    problem: Problem, p: float, *, lam: float = 0.0, max_iter: int = MAX_ITER, history: bool = True
) -> Solution:
    """Run FOCUSS's steps alone. `focuss` also slides to independent columns, which would make any step sparse."""
    system = System.of(problem.A, problem.b, True)
    small, fit, _ = system.reduced()
    run = Descent(fit.copy(), max_iter, history)
    follow_twin(small, run, p, system.scaled_lam(lam, p))
    return as_solution(system, run, p, lam, outside_range=False)


def descends(solution: Solution, decreases: Vector) -> bool:
    """Whether the first step lowered the cost, and no step that moved x raised it."""
    x, rounding = solution.iterates, _ROUNDING * np.maximum(np.abs(solution.costs[1:]), 1)
    moved = np.abs(np.diff(x, axis=0)).max(axis=1) > _STILL * np.abs(x[1:]).max(axis=1)
    return bool(solution.n_iter and decreases[0] > rounding[0] and not (decreases < -rounding)[moved].any())


def solves(problem: Problem, x: Vector) -> bool:
    """Whether Ax = b, but for rounding. Without that, x = 0 would be the best answer to every claim."""
    return bool(np.linalg.norm(problem.A @ x - problem.b) <= 1e-6 * np.linalg.norm(problem.b))

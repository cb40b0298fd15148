"""FOCUSS from many starts, each in its own basin of attraction (Rao & Kreutz-Delgado 1999, experiment 2)."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..arrays import ArrayLike, Seed, Vector
from ..linear.solution import Solution
from ..linear.system import System
from ..validation import as_count, as_generator, as_number
from .focuss_lp import as_solution, descend


def restarts(
    A: ArrayLike,
    b: ArrayLike,
    p: float = 0.0,
    *,
    starts: int = 10,
    until: Callable[[Solution], bool] | None = None,
    seed: Seed = 0,
    history: bool = True,
    normalize: bool = True,
) -> list[Solution]:
    """Return a FOCUSS run from the minimum-norm solution, then runs from random solutions of Ax = b.

    There are `starts` runs in all, or fewer if one satisfies `until`.

    >>> from focuss_core.solvers import restarts
    >>> A, b = [[1, 0, 0.6], [0, 1, 0.8]], [1.2, 1.6]
    >>> runs = restarts(A, b, starts=4)
    >>> len(runs), min(len(run.support) for run in runs)
    (4, 1)
    """
    system, rng = System.of(A, b, normalize), as_generator(seed)
    p, starts = as_number("p", p, at_most=2), as_count("starts", starts)
    small, fit, outside_range = system.reduced()
    runs: list[Solution] = []
    while len(runs) < starts and not (runs and until and until(runs[-1])):
        run = descend(small, random_start(small, fit, rng) if runs else fit, p, history=history)
        runs.append(as_solution(system, run, p, 0.0, outside_range))
    return runs


def random_start(system: System, fit: Vector, rng: np.random.Generator) -> Vector:
    """Return the minimum-norm solution `fit` plus a random null vector of the same length, if there is one."""
    g = rng.standard_normal(fit.view(float).shape).view(fit.dtype)
    null = g - replace(system, b=system.A @ g).least_squares()
    length = np.linalg.norm(null)
    return fit + np.linalg.norm(fit) / length * null if length > 1e-6 else fit

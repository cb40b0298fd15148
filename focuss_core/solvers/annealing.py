"""Annealed FOCUSS: smooth weights that sharpen slowly avoid most of the traps of a small p."""

from itertools import islice

import numpy as np

from ..arrays import ArrayLike
from ..linear.solution import Solution
from ..linear.system import System
from ..validation import as_count, counted
from .focuss_lp import descend, objective
from .loop import reweight
from .weights import annealed


def anneal(A: ArrayLike, b: ArrayLike, *, steps: int = 40, normalize: bool = True) -> Solution:
    """Run p = 0 FOCUSS with w² = |z|²/max|z|² + ε for `steps` steps, and then without ε until it settles.

    ε follows `weights.smoothing_schedule`, after an idea of Chartrand & Yin. The cost is FOCUSS's, Σ ln|zᵢ|², which
    the smoothed steps need not lower.

    >>> from focuss_core.solvers import anneal
    >>> A, b = [[1, 0, 0.6], [0, 1, 0.8]], [1.2, 1.6]
    >>> anneal(A, b).x.round(6).tolist()
    [0.0, 0.0, 2.0]
    """
    system, steps = System.of(A, b, normalize), as_count("steps", steps)
    small, fit, outside_range = system.reduced()
    path = [fit, *islice(reweight(small.A, small.b, fit, annealed(steps)), steps)]
    run = descend(small, path[-1], 0.0, history=True)
    iterates = np.vstack([*path, run.iterates[1:]])
    size = counted(np.count_nonzero(iterates[-1]), "nonzero")
    return system.solution(
        iterates,
        objective(system, iterates, 0.0, 0.0),
        run.status,
        f"Reached {size} in {steps} smoothed and {counted(run.n_iter, 'plain step')}.",
        outside_range=outside_range,
    )

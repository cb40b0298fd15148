"""Annealed FOCUSS: smooth weights that sharpen slowly avoid most of the traps of a small p."""

from itertools import chain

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
    smoothed = chain([fit], reweight(small.A, small.b, fit, annealed(steps)))
    iterates = np.fromiter(smoothed, (fit.dtype, fit.shape), steps + 1)
    run = descend(small, iterates[-1], 0.0, history=True)
    plain, status = run.iterates[1:], run.status
    # The history can be large, so no part of it is held more than twice.
    del run, smoothed
    iterates.resize((steps + 1 + len(plain), len(fit)), refcheck=False)
    iterates[steps + 1 :] = plain
    size = counted(np.count_nonzero(iterates[-1]), "nonzero")
    return system.solution(
        iterates,
        objective(system, iterates, 0.0, 0.0),
        status,
        f"Reached {size} in {steps} smoothed and {counted(len(plain), 'plain step')}.",
        outside_range=outside_range,
        overwrite=True,
    )

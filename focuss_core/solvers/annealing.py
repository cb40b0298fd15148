"""Annealed FOCUSS: smooth weights that sharpen slowly avoid most of the traps of a small p."""

from collections.abc import Iterator

import numpy as np

from ..arrays import ArrayLike, Vector
from ..kernels.weighted import solve_weighted
from ..linear.solution import Solution
from ..linear.system import System
from ..validation import as_count, counted
from .descent import descend, objective


def anneal(A: ArrayLike, b: ArrayLike, *, steps: int = 40, normalize: bool = True) -> Solution:
    """Run p = 0 FOCUSS with w² = |z|²/max|z|² + ε for `steps` steps, and then without ε until it settles.

    ε follows `smoothing_schedule`, after an idea of Chartrand & Yin. The cost is FOCUSS's, Σ ln|zᵢ|², which
    the smoothed steps need not lower.
    """
    system = System.of(A, b, normalize)
    small = system.squared_up()
    start = small.least_squares()
    path = [start, *smoothed_steps(small, start, as_count("steps", steps))]
    run = descend(small, path[-1], 0.0, history=True)
    iterates = np.vstack([*path, run.iterates[1:]])
    size = counted(np.count_nonzero(iterates[-1]), "nonzero")
    return system.solution(
        iterates,
        objective(system, iterates, 0.0, 0.0),
        "converged" if run.converged else "max_iter",
        f"Reached {size} in {steps} smoothed and {counted(run.n_iter, 'plain step')}.",
        outside_range=not system.fits(start),
    )


def smoothing_schedule(steps: int) -> Vector:
    """Return ε for each step: from 0.1 down to 1e-4, geometrically."""
    return 0.1 * 1e-3 ** (np.arange(steps) / max(steps - 1, 1))


def smoothed_steps(
    system: System, z: Vector, steps: int, shake: np.random.Generator | None = None
) -> Iterator[Vector]:
    """Yield the annealed iterates after z. With `shake`, each weight gets a new random factor each step."""
    everything = np.arange(len(z))
    for smoothing in smoothing_schedule(steps):
        magnitudes = np.abs(z)
        variances = (magnitudes / (magnitudes.max() or 1.0)) ** 2 + smoothing
        if shake is not None:
            variances *= shake.lognormal(sigma=0.8, size=len(z))
        z = np.empty_like(z)
        solve_weighted(system.atoms, system.b, everything, variances, 0.0, z)
        yield z

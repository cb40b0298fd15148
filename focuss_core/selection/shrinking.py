"""Regularized FOCUSS whose coefficients are left shrunk: along a path of λ, or at one until it settles."""

import numpy as np

from ..arrays import Matrix, Vector
from ..kernels.focuss import DRIFT, Steps, active_set, advance, prune
from ..lengths import row_sizes, support_of
from ..linear.system import System
from ..solvers.coding import survival_threshold
from ..solvers.focuss_lp import descend

# The steps at each λ of a path, whose neighbours are so close that each z starts near its limit.
_PATH_STEPS = 4
# The steps between two looks at whether z has settled.
_ROUND = 15
# An entry below this share of the surviving correlation is dropped, since at p = 1 it would only creep to zero.
_FADED = 1e-3
# z has settled once a round moves no entry by more than this share of the largest, or by `DRIFT` of itself.
_SETTLED = 1e-6


def path(system: System, z: Vector, p: float, lams: Vector) -> Matrix:
    """Return z after a few steps at each λ, each from the last. They rise, since a zero never regrows."""
    (n, m), zs = system.atoms.shape, np.zeros((len(lams), *z.shape))
    if z.ndim == 2:
        for row, lam in enumerate(lams):
            z = zs[row] = _without_faded(descend(system, z, p, lam, _PATH_STEPS).last, _floor(p, lam))
        return zs
    # The Gram form is the less accurate, which will do to rank the λs.
    gram = system.atoms @ system.A if n <= m else None
    atoms, target = (system.atoms, system.b) if gram is None else (None, system.atoms @ system.b)
    support = np.arange(n) if p == 2 else z.nonzero()[0]
    active, size = active_set(support, z[support], 0 if gram is None else len(support)), len(support)
    for row, lam in enumerate(lams):
        if not size:
            break
        size = advance(atoms, gram, target, active, size, Steps(p, lam, _PATH_STEPS, zs[:0]))[0]
        size = prune(support, active.values, size, _floor(p, lam))
        zs[row, support[:size]] = active.values[:size]
    return zs


def settle(system: System, z: Vector, p: float, lam: float, max_iter: int) -> tuple[Vector, int, bool]:
    """Return the stationary point below z, the number of steps, and whether they were enough."""
    n_iter, floor = 0, _floor(p, lam)
    while left := max_iter - n_iter:
        if z.any():
            run = descend(system, z, p, lam, min(_ROUND, left))
            before, z, n_iter = z, _without_faded(run.last, floor), n_iter + run.n_iter
            sizes = row_sizes(z)
            if (row_sizes(z - before) > np.minimum(_SETTLED * sizes.max(), DRIFT * sizes)).any():
                continue
        if p != 1 or not lam or not (missing := _missing_from_lasso(system, z, lam)).any():
            return z, n_iter, True
        # The floor is lowered, so that what regrows is not dropped again.
        z, floor = z + missing, min(floor, _FADED * row_sizes(missing[support_of(missing)]).min())
    return z, n_iter, False


def _floor(p: float, lam: float) -> float:
    return float(_FADED * survival_threshold(lam, p)) if p <= 1 else 0.0


def _without_faded(z: Vector, floor: float) -> Vector:
    return np.where(row_sizes(z) > floor, z.T, 0).T


def _missing_from_lasso(system: System, z: Vector, lam: float) -> Vector:
    """Return a start for each zero that the lasso would not leave: its correlation, soft-thresholded."""
    pulls = system.atoms @ (system.b - system.A @ z)
    wanted = (row_sizes(z) == 0) & (row_sizes(pulls) > lam * (1 + 1e-4) + 1e-10)
    return (pulls.T * wanted * (1 - lam / np.maximum(row_sizes(pulls), lam))).T

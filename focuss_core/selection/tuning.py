"""Regularized FOCUSS for prediction: one λ, given or cross-validated."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from ..arrays import Indices, Matrix, Vector
from ..lengths import row_sizes
from ..linear.system import System
from ..solvers.coding import survival_threshold
from . import shrinking
from .choosing import Settings
from .cooling import Cooling
from .regression import Regression
from .subset import in_units

MAX_ITER = 10_000
# The correlations with b that a lone column needs to survive each λ, as shares of the greatest.
_SHARES = np.append(np.geomspace(1e-8, 1e-5, 4), np.geomspace(1e-4, 1.5, 45))


class Shrunk(NamedTuple):
    """A stationary point of ‖Ax + intercept − b‖² + (2λ/p) Σ|zᵢ|ᵖ, in the caller's units."""

    x: Vector
    intercept: Any
    lam: float
    n_iter: int
    converged: bool


def with_lam(A: Matrix, b: Vector, lam: float, settings: Settings) -> Shrunk:
    """Run FOCUSS with the caller's λ, from the minimum-norm solution."""
    problem = _prepared(A, b, settings)
    start = problem.system.zeros() if _is_hopeless(problem) else problem.system.least_squares()
    return _settled(problem, start, problem.system.scaled_lam(lam, settings.p), settings)._replace(lam=lam)


def tune(A: Matrix, b: Vector, splits: Iterable[tuple[Indices, Indices]], settings: Settings) -> Shrunk:
    """Run FOCUSS with the λ, and from the start, that predict the held-out rows best."""
    whole, p = _prepared(A, b, settings), settings.p
    if _is_hopeless(whole):
        return _settled(whole, whole.system.zeros(), 0.0, settings)
    lams, starts = _lams(whole.system, p), (_minimum_norm, _criterions_fit)[: 1 + (p < 1)]
    errors = np.zeros((len(lams), len(starts)))
    for fitted, held in splits:
        problem = _prepared(A[fitted], b[fitted], settings)
        if _is_hopeless(problem):
            continue
        rows, wanted = A[held] - problem.column_means, b[held] - problem.b_mean
        for column, start in enumerate(starts):
            xs = problem.to_caller(shrinking.path(problem.system, start(problem, p), p, lams))
            misses = ((xs @ rows.T if b.ndim == 1 else rows @ xs) - wanted) / whole.b_norm
            errors[:, column] += (misses.reshape(len(lams), -1) ** 2).sum(axis=1)
    # Of choices that differ only by rounding, the last has the fewest columns.
    row, column = np.argwhere(errors <= errors.min() * (1 + 1e-9))[-1]
    z = shrinking.path(whole.system, starts[column](whole, p), p, lams[: row + 1])[-1]
    return _settled(whole, z, lams[row], settings)


def _prepared(A: Matrix, b: Vector, settings: Settings) -> Regression:
    # Above p = 1 the cost is least when parallel columns share their coefficient.
    return Regression.of(A, b, settings.intercept, by_svd=False, distinct=settings.p <= 1)


def _is_hopeless(problem: Regression) -> bool:
    return problem.is_blank or not (problem.system.atoms @ problem.system.b).any()


def _lams(system: System, p: float) -> Vector:
    """Return rising values of λ, from next to none up to one that leaves next to nothing of x."""
    peak = row_sizes(system.atoms @ system.b).max()
    if p > 1:
        return np.geomspace(1e-9, 1.5 * 1000 ** (p - 1), len(_SHARES)) * peak ** (2 - p)
    return (_SHARES * peak / survival_threshold(1.0, p)) ** (2 - p)


def _minimum_norm(problem: Regression, p: float) -> Vector:
    """The start for a b that many columns explain a little."""
    return problem.system.least_squares()


def _criterions_fit(problem: Regression, p: float) -> Vector:
    """The start for a truly sparse x: annealing avoids most of the traps that lie below the minimum norm."""
    cooling = Cooling(problem, Settings(p=p, intercept=False))
    return problem.refit(cooling.closest(cooling.shortlist.best))[0]


def _settled(problem: Regression, z: Vector, lam: float, settings: Settings) -> Shrunk:
    n_iter, converged = 0, True
    if not _is_hopeless(problem):
        z, n_iter, converged = shrinking.settle(problem.system, z, settings.p, lam, settings.max_iter)
    x = problem.to_caller(z)
    lam = float(in_units(np.array(lam), problem.lam_unit(settings.p)))
    return Shrunk(x, problem.intercept_for(x), lam, n_iter, converged)

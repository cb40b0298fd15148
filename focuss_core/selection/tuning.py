"""Regularized FOCUSS for prediction: one λ, given or cross-validated, and coefficients that it leaves shrunk."""

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np

from ..arrays import Indices, Matrix, Vector
from ..lengths import row_sizes
from ..linear.system import System
from ..solvers.coding import survival_threshold
from ..solvers.focuss_lp import descend
from .choosing import Settings
from .cooling import Cooling
from .regression import Regression
from .subset import in_units

MAX_ITER = 10_000
# The correlations with b that a lone column needs to survive each λ, as shares of the greatest.
_SHARES = np.append(np.geomspace(1e-8, 1e-5, 4), np.geomspace(1e-4, 1.5, 45))
# The steps taken at each λ of a path, and between two looks at the entries.
_ROUND = 15
# An entry below this share of the surviving correlation is dropped, since at p = 1 it would only creep to zero.
_FADED = 1e-3
# x has settled once a round moves no entry by more than this share of the largest.
_SETTLED = 1e-6


class Shrunk(NamedTuple):
    """A stationary point of ‖Ax + intercept − b‖² + (2λ/p) Σ|zᵢ|ᵖ, in the caller's units."""

    x: Vector
    intercept: Any
    lam: float
    n_iter: int
    converged: bool


def with_lam(A: Matrix, b: Vector, lam: float, settings: Settings) -> Shrunk:
    """Run FOCUSS with the caller's λ, from the minimum-norm solution."""
    problem = Regression.of(A, b, settings.intercept, by_svd=False)
    start = problem.system.zeros() if _is_hopeless(problem) else problem.system.least_squares()
    return _settle(problem, start, problem.system.scaled_lam(lam, settings.p), settings)._replace(lam=lam)


def tune(A: Matrix, b: Vector, splits: Iterable[tuple[Indices, Indices]], settings: Settings) -> Shrunk:
    """Run FOCUSS with the λ, and from the start, that predict the held-out rows best."""
    whole, p = Regression.of(A, b, settings.intercept, by_svd=False), settings.p
    if _is_hopeless(whole):
        return _settle(whole, whole.system.zeros(), 0.0, settings)
    lams, starts = _lams(whole.system, p), (_minimum_norm, _criterions_fit)[: 1 + (p <= 1)]
    errors = np.zeros((len(lams), len(starts)))
    for fitted, held in splits:
        problem = Regression.of(A[fitted], b[fitted], settings.intercept, by_svd=False)
        if _is_hopeless(problem):
            continue
        rows, wanted = A[held] - problem.column_means, b[held] - problem.b_mean
        for column, start in enumerate(starts):
            for row, z in enumerate(_path(problem.system, start(problem, p), lams, p)):
                errors[row, column] += np.sum(((rows @ problem.to_caller(z) - wanted) / whole.b_norm) ** 2)
    # Of choices that differ only by rounding, the last has the fewest columns.
    row, column = np.argwhere(errors <= errors.min() * (1 + 1e-9))[-1]
    *_, z = _path(whole.system, starts[column](whole, p), lams[: row + 1], p)
    return _settle(whole, z, lams[row], settings)


def _is_hopeless(problem: Regression) -> bool:
    return problem.is_blank or not (problem.system.atoms @ problem.system.b).any()


def _lams(system: System, p: float) -> Vector:
    """Return rising values of λ, from next to none up to one that leaves next to nothing of x."""
    peak = row_sizes(system.atoms @ system.b).max()
    if p > 1:
        return _SHARES * peak ** (2 - p) * 1000 ** (p - 1)
    return (_SHARES * peak / survival_threshold(1.0, p)) ** (2 - p)


def _minimum_norm(problem: Regression, p: float) -> Vector:
    """The start for a b that many columns explain a little."""
    return problem.system.least_squares()


def _criterions_fit(problem: Regression, p: float) -> Vector:
    """The start for a truly sparse x: annealing avoids most of the traps that lie below the minimum norm."""
    cooling = Cooling(problem, Settings(p=p, intercept=False))
    return problem.refit(cooling.closest(cooling.shortlist.best))[0]


def _path(system: System, z: Vector, lams: Vector, p: float) -> Iterator[Vector]:
    """Yield z for each λ, each from the last. They rise, since a zero never regrows."""
    for lam in lams:
        yield (z := _round(system, z, p, lam)[0])


def _round(system: System, z: Vector, p: float, lam: float, steps: int = _ROUND) -> tuple[Vector, int]:
    """Return z after a few steps, without its faded entries, and the number of steps."""
    if not z.any():
        return z, 0
    run = descend(system, z, p, lam, steps)
    floor = _FADED * survival_threshold(lam, p) if p <= 1 else 0
    return np.where(row_sizes(run.last) > floor, run.last.T, 0).T, run.n_iter


def _settle(problem: Regression, z: Vector, lam: float, settings: Settings) -> Shrunk:
    n_iter, converged = 0, not z.any()
    while not converged and (left := settings.max_iter - n_iter):
        before, (z, steps) = z, _round(problem.system, z, settings.p, lam, min(_ROUND, left))
        n_iter += steps
        converged = row_sizes(z - before).max() <= _SETTLED * row_sizes(z).max()
    x = problem.to_caller(z)
    lam = float(in_units(lam, problem.lam_unit(settings.p)))
    return Shrunk(x, problem.intercept_for(x), lam, n_iter, bool(converged))

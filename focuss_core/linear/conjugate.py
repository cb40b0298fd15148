"""The loop's solve by products alone: conjugate gradients on (AᴴA + λΠ) x = Aᴴb, where Π⁻¹ is `variances`."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from typing import Any, Self

import numpy as np

from ..arrays import Matrix, Vector
from .operators import Operator
from .system import norm

MOST_STEPS = 300
"""One solve takes no more steps than this."""


@dataclass
class Iterate:
    """An x with its two products, so that neither is taken twice."""

    x: Matrix
    residual: Matrix
    """b − Ax"""
    gradient: Matrix
    """Aᴴ(b − Ax)"""

    @classmethod
    def at(cls, A: Operator, b: Matrix, x: Matrix) -> Self:
        residual = b - A.forward(x) if x.any() else b.copy()
        return cls(x.copy(), residual, A.adjoint(residual))


def conjugate_gradients(
    A: Operator, point: Iterate, preconditioner: Vector, ridges: Vector | None = None
) -> Iterator[float]:
    """Move `point`, in place, towards the least ‖Ax − b‖² + Σ ridgesᵢ|xᵢ|², for two products a step.

    Before each step it yields the length of the slope, in the preconditioner's metric. An entry whose
    preconditioner is zero stays as it is.
    """
    if point.x.ndim == 2:
        preconditioner, ridges = preconditioner[:, None], None if ridges is None else ridges[:, None]
    direction, before = None, 0.0
    while True:
        slope = point.gradient if ridges is None else point.gradient - ridges * point.x
        downhill = preconditioner * slope
        energy = np.vdot(slope, downhill).real
        yield energy**0.5
        if direction is not None:
            direction *= energy / before
            downhill += direction
        direction, before = downhill, energy
        image = A.forward(direction)
        curvature = norm(image) ** 2 + (0 if ridges is None else np.vdot(direction, ridges * direction).real)
        if not (energy > 0 and curvature > 0):
            return
        point.x += energy / curvature * direction
        point.residual -= energy / curvature * image
        point.gradient = A.adjoint(point.residual)


def fit(A: Operator, point: Iterate, variances: Vector, steps: int = MOST_STEPS, flat: float = 1e-8) -> bool:
    """Move `point` to the least-squares fit that is nearest in the metric Π, and return whether it got there.

    It is there when the residual is rounding error, or the slope is only the share `flat` of the residual.
    """
    exact = max(1e-13, A.rounding / 10) * norm(point.x)
    flat = max(flat, A.rounding)
    for slope in islice(conjugate_gradients(A, point, variances / (variances.max() or 1)), steps + 1):
        error = norm(point.residual)
        exact = exact or max(1e-13, A.rounding / 10) * error
        if error <= exact or slope <= flat * error:
            return True
    return False


def ridge_terms(variances: Vector, lam: float, energies: Vector) -> tuple[Vector, Vector]:
    """Return the inverse of the diagonal of AᴴA + λΠ, given that of AᴴA as `energies`, and that of λΠ."""
    with np.errstate(divide="ignore", over="ignore"):
        ridges = lam / variances
    preconditioner = 1 / (ridges + energies)
    return preconditioner, np.minimum(ridges, 1e300, out=ridges)


def fit_with_ridge(A: Operator, point: Iterate, lam: float) -> bool:
    """Move `point` from zero to the least ‖Ax − b‖² + λ‖x‖², and return whether it got there."""
    ones, steps = np.ones(len(point.x)), 10 * MOST_STEPS
    if lam == 0:
        return fit(A, point, ones, steps, flat=1e-10)
    slopes = conjugate_gradients(A, point, ones, lam * ones)
    enough = max(1e-11, A.rounding) * next(slopes)
    return not enough or any(slope <= enough for slope in islice(slopes, steps))


class Tracking:
    """The solve for weights that change little from step to step: a few steps from a good guess.

    The guess carries on the last move, by `momentum`. With `memory`, that share of the residuals so far is
    added back to b, as in the method of multipliers. Then x fits b as under a λ that is smaller by the factor
    1 − `memory`, while the equations stay as well conditioned as the larger λ makes them.
    """

    def __init__(self, start: Iterate, energies: Vector, momentum: float, steps: int) -> None:
        self.point, self.energies, self.momentum, self.steps = start, energies, momentum, steps
        self.memory = 0.0
        self._before = start
        self._owed, self._owed_gradient = np.zeros_like(start.residual), np.zeros_like(start.gradient)

    def __call__(self, A: Any, b: Matrix, variances: Vector, lam: float, x: Matrix) -> Matrix:
        now, before = self.point, self._before
        point = Iterate(
            self._onward(now.x, before.x),
            self._onward(now.residual, before.residual),
            self._onward(now.gradient, before.gradient),
        )
        self._before = now
        self._owed *= self.memory
        self._owed_gradient *= self.memory
        point.residual += self._owed
        point.gradient += self._owed_gradient
        for _ in islice(
            conjugate_gradients(A, point, *ridge_terms(variances, lam, self.energies)), self.steps + 1
        ):
            pass
        self.point = Iterate(point.x, point.residual - self._owed, point.gradient - self._owed_gradient)
        self._owed, self._owed_gradient = point.residual, point.gradient
        return point.x

    def _onward(self, now: Matrix, before: Matrix) -> Matrix:
        guess = now - before
        guess *= self.momentum
        guess += now
        return guess

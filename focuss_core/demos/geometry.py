"""One equation aᵀx = 1 in two or three unknowns, where FOCUSS can be drawn. Throughout, p > 0."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Indices, Matrix, Vector
from ..solvers import focuss


def cost(points: Matrix, p: float) -> Matrix:
    """Return Σ|xᵢ|ᵖ for each point, whose coordinates are the last axis."""
    return np.sum(np.abs(points) ** p, axis=-1)


def path(a: Vector, p: float, start: Vector | None = None) -> Matrix:
    """Return FOCUSS's iterates, one a row, until they stop moving to the eye."""
    iterates = focuss([a], [1.0], p, x0=start, max_iter=40, normalize=False).iterates
    moving = np.flatnonzero(np.abs(np.diff(iterates, axis=0)).max(axis=1) > 1e-4)
    return iterates[: moving[-1] + 2 if len(moving) else 1]


def upper_bound(points: Matrix, x: Vector, p: float) -> Matrix:
    """Return the quadratic that lies above the cost and touches it at x, which one step minimizes."""
    size = np.maximum(np.abs(x), 1e-12)
    return np.sum(size**p + p / 2 * size ** (p - 2) * (points**2 - size**2), axis=-1)


@dataclass(frozen=True)
class Line:
    """The solutions of x₁ cos θ + x₂ sin θ = 1."""

    degrees: float

    @property
    def a(self) -> Vector:
        angle = np.radians(self.degrees)
        return np.round([np.cos(angle), np.sin(angle)], 14)

    def at(self, t: Vector) -> Matrix:
        """Return the points at distances t along the line from its minimum-norm point."""
        return self.a + np.multiply.outer(t, self._direction)

    def position(self, points: Matrix) -> Vector:
        """The inverse of `at`."""
        return points @ self._direction

    @property
    def crossings(self) -> Matrix:
        """The sparse solutions: where the line meets an axis."""
        return np.eye(2)[self.a != 0] / self.a[self.a != 0, None]

    def cheapest(self, p: float) -> Vector:
        """Return the point of least cost: by Hölder's equality above p = 1, and otherwise a crossing."""
        if p <= 1:
            return self.crossings[np.argmin(cost(self.crossings, p))]
        x = np.sign(self.a) * np.abs(self.a) ** (1 / (p - 1))
        return x / (self.a @ x)

    @property
    def _direction(self) -> Vector:
        return np.array([self.a[1], -self.a[0]])


def ball_through(x: Vector, p: float) -> Matrix:
    """Return the outline of the ℓp ball that passes through x."""
    return cost(x, p) ** (1 / p) * np.sign(_CIRCLE) * np.abs(_CIRCLE) ** (2 / p)


def ellipse_through(x: Vector, previous: Vector, p: float) -> Matrix:
    """Return the outline of the ellipse through x whose axes are the weights |previous|^(1 − p/2)."""
    weights = np.maximum(np.abs(previous), 1e-12) ** (1 - p / 2)
    return np.linalg.norm(x / weights) * weights * _CIRCLE


_ANGLES = np.linspace(0, 2 * np.pi, 161)
# Rounded, so that the four points on the axes are exactly on them.
_CIRCLE = np.round(np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES)]), 14)


@dataclass(frozen=True)
class Plane:
    """The solutions of aᵀx = 1 in three unknowns, with x₁ and x₂ as coordinates."""

    a: tuple[float, float, float] = (1.0, 0.8, 0.65)

    def at(self, x1: Matrix | float, x2: Matrix | float) -> Matrix:
        """Return the solutions with these first two entries."""
        x3 = (1 - self.a[0] * np.asarray(x1) - self.a[1] * np.asarray(x2)) / self.a[2]
        return np.stack(np.broadcast_arrays(x1, x2, x3), axis=-1)

    @property
    def corners(self) -> Matrix:
        """The three solutions with one nonzero."""
        return np.diag(1 / np.array(self.a))

    def basins(self, starts: Matrix, p: float) -> Indices:
        """Return the corner at which FOCUSS ends from each start, for p < 1.

        Up to a common factor, a step raises each |xᵢ| |aᵢ|^(1/(1 − p)) to the power 2 − p: the largest wins.
        """
        return np.argmax(np.abs(starts) * np.abs(self.a) ** (1 / (1 - p)), axis=-1)

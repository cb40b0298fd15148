"""A measure's shape in two and three dimensions: over the simplex, along a chord, and as a unit ball."""

from itertools import permutations

import numpy as np

from ..arrays import Matrix, Vector
from .measure import Measure

# How far inside the simplex a measure is read if it is infinite on the boundary.
_INSET = 0.01


def simplex_grid(divisions: int) -> Matrix:
    """Return the points (i, j, k) / divisions with i + j + k = divisions, in order of i and then j."""
    counts = [(i, j, divisions - i - j) for i in range(divisions + 1) for j in range(divisions + 1 - i)]
    return np.array(counts) / divisions


def heights(measure: Measure, points: Matrix) -> Vector:
    """Return the measure at points of the simplex, rescaled to run from 0 to 1; ½ if it is constant."""
    values = measure.values(points)
    if not np.isfinite(values).all():
        values = measure.values(_INSET + (1 - 3 * _INSET) * points)
    finite = values[np.isfinite(values)] / 2
    if not finite.size or np.ptp(finite) <= 1e-9 * np.abs(finite).max() + 1e-14:
        return np.full(values.shape, 0.5)
    return np.clip((values / 2 - finite.min()) / np.ptp(finite), 0, 1)


def majorized_set(point: Vector) -> Matrix:
    """Return the corners, in order, of the set that a point of the simplex majorizes: its permutations."""
    return np.array(list(permutations(np.sort(point))))[[0, 1, 3, 5, 4, 2]]


def share_below(measure: Measure, point: Vector) -> float:
    """Return the share of the majorized set in which the measure is lower than at the point itself."""
    corners, level = majorized_set(point), measure(point)
    # The set is a fan of six triangles about its centre.
    weights, areas, below = (24 * simplex_grid(24) + 1 / 3) / 25, [], []
    for corner, following in zip(corners, np.roll(corners, 1, axis=0), strict=True):
        triangle = np.array([corner, following, corners.mean(axis=0)])
        areas.append(abs(np.linalg.det(triangle)))
        below.append(np.mean(measure.values(weights @ triangle) < level - 1e-9 * (abs(level) + 1e-3)))
    return float(np.average(below, weights=areas)) if sum(areas) > 1e-12 else 0.0


@np.errstate(all="ignore")
def unit_ball(measure: Measure) -> Matrix | None:
    """Return the closed outline of {x in the plane: d(x) ≤ d(1, 0)}, or None unless d grows along each ray."""
    # Rays crowd near the axes, where a ball with p < 1 has its spikes.
    angles = np.pi / 4 * np.linspace(0, 1, 24) ** 3
    rays = np.column_stack([np.cos(angles), np.sin(angles)])
    radii = np.geomspace(1e-4, 2, 400)
    values, level = measure.values(radii[:, None, None] * rays), measure([1, 0])
    if not np.isfinite(values).all() or np.any(np.diff(values, axis=0) < 0):
        return None
    if np.any(values[-1] <= level + 1e-9 * (abs(level) + 1e-3)):
        return None
    eighth = rays * np.array([np.interp(level, column, radii) for column in values.T])[:, None]
    quarter = np.vstack([eighth, eighth[::-1, ::-1]])
    half = np.vstack([quarter, quarter[::-1] * [-1, 1]])
    return np.vstack([half, -half])


@np.errstate(all="ignore")
def change_along(
    measure: Measure, start: Vector, end: Vector, steps: Vector, *, squared: bool = False
) -> Vector:
    """Return how far the measure has moved at these fractions of the way, on a line in |x| or in x²."""
    power = 2 if squared else 1
    values = measure.values((np.outer(1 - steps, start**power) + np.outer(steps, end**power)) ** (1 / power))
    change = values - measure(start)
    return np.where(np.abs(change) < 1e-13 * np.abs(values), 0.0, change)

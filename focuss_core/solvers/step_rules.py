"""The ways in which affine scaling steps: a solve for its target, and the steps to try in that direction.

The steps get z, the direction, and the slopes ∂d/∂|zᵢ| = α πᵢ |zᵢ|, all without z's zeros. They grow ever
shorter, and the solver takes the first that lowers the measure. The numbered equations are those of
Kreutz-Delgado & Rao 1997.
"""

from collections.abc import Callable, Iterator

import numpy as np

from ..arrays import Vector
from ..linear.solves import downhill_point, stationary_point
from .loop import Solve

Trials = Callable[[Vector, Vector, Vector], Iterator[Vector]]

_HALVINGS = 0.5 ** np.arange(40)
# The share of the way to the first sign change that the orthant rule goes.
_JUST_SHORT = 0.99


def _halving(z: Vector, direction: Vector, slopes: Vector) -> Iterator[Vector]:
    return (mu * direction for mu in _HALVINGS)


def _within_orthant(z: Vector, direction: Vector, slopes: Vector) -> Iterator[Vector]:
    """Rule (34): go along ±(xʳ − x), whichever is downhill, and stop just short of a sign change."""
    growth = (np.sign(z).conj() * direction).real
    if slopes @ growth > 0:
        direction, growth = -direction, -growth
    fastest_fall = np.max(-growth / np.abs(z))
    return _halving(z, direction * (_JUST_SHORT / fastest_fall if fastest_fall > 0 else 1.0), slopes)


def _alternating(z: Vector, direction: Vector, slopes: Vector) -> Iterator[Vector]:
    """Rule (39): try μ = 1, −1, −½, ½, ¼, −¼, … until the measure's tangent in |x| falls."""
    for index, size in enumerate(_HALVINGS):
        for mu in (-size, size) if index % 2 else (size, -size):
            if slopes @ (np.abs(z + mu * direction) - np.abs(z)) < 0:
                yield mu * direction


RULES: dict[str, tuple[Solve, Trials]] = {
    "safe": (downhill_point, _halving),
    "orthant": (stationary_point, _within_orthant),
    "alternating": (stationary_point, _alternating),
}

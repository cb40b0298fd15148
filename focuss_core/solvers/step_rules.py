"""Where affine scaling tries to go next, from a feasible z without zeros.

A rule gets the active columns, z, and the slopes ∂d/∂|zᵢ| = α πᵢ |zᵢ| up to a positive factor. It yields
ever shorter steps in the null space, of which the solver takes the first that lowers the measure.
The numbered equations are those of Kreutz-Delgado & Rao 1997.
"""

from collections.abc import Callable, Iterator

import numpy as np

from ..arrays import Matrix, Vector
from ..linear.kkt import kkt_step, weighted_solution

_HALVINGS = 0.5 ** np.arange(40)
# The share of the way to the first sign change that the orthant rule goes.
_JUST_SHORT = 0.99


def safe(A: Matrix, z: Vector, slopes: Vector) -> Iterator[Vector]:
    """Step downhill in a positive metric M: Π itself if it is positive, which makes this FOCUSS."""
    a = np.abs(z)
    pi = slopes / a
    metric = pi if pi.min() > 0 else np.abs(pi) + np.abs(pi) @ a**2 / (a @ a)
    t = pi / metric * z
    direction = weighted_solution(A, A @ t, metric.min() / metric) - t
    return (mu * direction for mu in _HALVINGS)


def orthant(A: Matrix, z: Vector, slopes: Vector) -> Iterator[Vector]:
    """Rule (34): go along ±(xʳ − x), whichever is downhill, and stop just short of a sign change."""
    a = np.abs(z)
    direction = kkt_step(A, z, slopes / a)
    growth = (np.sign(z).conj() * direction).real
    if slopes @ growth > 0:
        direction, growth = -direction, -growth
    fastest_fall = np.max(-growth / a)
    reach = _JUST_SHORT / fastest_fall if fastest_fall > 0 else 1.0
    return (reach * mu * direction for mu in _HALVINGS)


def alternating(A: Matrix, z: Vector, slopes: Vector) -> Iterator[Vector]:
    """Rule (39): try μ = 1, −1, −½, ½, ¼, −¼, … until the measure's tangent in |x| falls."""
    a = np.abs(z)
    direction = kkt_step(A, z, slopes / a)
    for index, size in enumerate(_HALVINGS):
        for mu in (-size, size) if index % 2 else (size, -size):
            if slopes @ (np.abs(z + mu * direction) - a) < 0:
                yield mu * direction


Rule = Callable[[Matrix, Vector, Vector], Iterator[Vector]]
RULES: dict[str, Rule] = {"safe": safe, "orthant": orthant, "alternating": alternating}

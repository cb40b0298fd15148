"""Telling a real difference between a function's values from its rounding error."""

from math import comb

import numpy as np

from ..arrays import Matrix, Vector
from .measure import Measure

# No gap below this share of the values is believed, however smooth the function looks.
RELATIVE_FLOOR = 1e-11
_MARGIN = 100
_ORDER, _SAMPLES, _SPACING = 6, 32, 1.5e-4
_GOLDEN = (1 + 5**0.5) / 2


def absolute_floor(measure: Measure, n: int) -> float:
    """Return the least gap to believe, judged from the function's size and noise at ordinary vectors.

    A far smaller value may be what a cancellation left, as in 1 − exp(−x) for a tiny x.
    """
    points = np.array([np.resize(levels, n) for levels in ([0.57, 0.83, 1.41], [0.171, 0.113, 0.137])])
    noises = [_MARGIN * _noise(measure, point) for point in points]
    floors = np.append(RELATIVE_FLOOR * np.abs(measure.values(points)), noises)
    return float(floors[np.isfinite(floors)].max(initial=0.0))


def exceeds_rounding(measure: Measure, gap: float, points: Matrix) -> bool:
    """Whether `gap` is far above the noise in the function's values near each of the points."""
    return all(gap > _MARGIN * _noise(measure, point) for point in points)


def _noise(measure: Measure, a: Vector) -> float:
    """Measure the rounding error near a, whatever the function's precision or cancellation.

    High differences along a short line remove a smooth function and leave its noise (the idea of Moré &
    Wild, "Estimating computational noise", 2011). The line starts beside a, which may lie on a kink.
    """
    direction = 0.5 + (_GOLDEN * np.arange(1, len(a) + 1)) % 1
    values = measure.values(a * (1 + _SPACING * np.outer(np.arange(1, _SAMPLES + 1), direction)))
    if not np.isfinite(values).all():
        return np.inf
    with np.errstate(all="ignore"):
        return float(np.abs(np.diff(values, _ORDER)).max() / comb(2 * _ORDER, _ORDER) ** 0.5)

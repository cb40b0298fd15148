"""A quick forecast of the bits that each patch will take at any step, from the sizes of its DCT."""

import numpy as np

from ...arrays import Vector
from ..patches import bands, cut, dct_atoms
from .format.container import COARSEST_STEP, FINEST_STEP
from .format.planes import Plane
from .format.prediction import GREY, STEP_UNIT

_BINS_AN_OCTAVE = 8
_SIZES = (2 ** ((np.arange(256) + 0.5) / _BINS_AN_OCTAVE) - 1) * STEP_UNIT / GREY
_STEPS = np.geomspace(FINEST_STEP, COARSEST_STEP, 60)


class Forecast:
    """It is right to within a factor that depends on the image, and that a trial run measures."""

    def __init__(self, planes: list[Plane], gains: list[float]) -> None:
        """`gains` are the luma's step over each plane's."""
        dct, self._bins, counts = dct_atoms().astype(np.float32), [], np.zeros(256)
        for plane, gain in zip(planes, gains, strict=True):
            for rows in bands(plane.shape, 8):
                coefficients = cut(plane[rows]).astype(np.float32) @ (np.float32(gain) * dct)
                coefficients[:, 0] = np.diff(coefficients[:, 0], prepend=8 * 128 * GREY * gain) / 2
                self._bins.append((_BINS_AN_OCTAVE * np.log2(1 + np.abs(coefficients))).astype(np.uint8))
                counts += np.bincount(self._bins[-1].ravel(), minlength=256)
        self._totals = _bits(_STEPS[:, None]) @ counts

    def by_patch(self, step: float) -> Vector:
        table = _bits(step).astype(np.float32)
        return np.concatenate([table.take(bins).sum(axis=1) for bins in self._bins]).astype(float)

    def step_for(self, bits: float) -> float:
        """Return the step, within the format's range, for which the forecast is `bits` in all."""
        return float(np.exp(np.interp(-np.log(max(bits, 1e-9)), -np.log(self._totals), np.log(_STEPS))))


def _bits(step: float | Vector) -> Vector:
    """A curve fitted to the codec: nothing for a coefficient well below the step, then more at each doubling."""
    return 0.2 * np.log2(1 + (3.5 * _SIZES / step) ** 8) + 1e-5

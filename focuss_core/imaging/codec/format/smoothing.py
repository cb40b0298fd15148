"""The decoder's filter, which removes the edges of patches and the ripple of quantization.

It looks at the plane through several shifted grids of 8×8 windows. In each window a small network scales
the transform's coefficients, much as a threshold would, and the windows' corrections are added up.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .planes import Plane
from .prediction import GREY, STEP_UNIT

SHIFTS = tuple((y, (3 * y + 1) % 8) for y in range(8))
"""How far each grid lies above and to the left of the patches' own."""
HIDDEN = 48
BAND = 64
"""Rows that are filtered at a time: few, so that the work stays in the cache."""
SMOOTHER_UNIT = 4096

Floats = NDArray[np.floating]


class Smoother(NamedTuple):
    analysis: Floats
    synthesis: Floats
    sensing: Floats
    gating: Floats
    offsets: Floats
    """For each shift, the hidden units' offsets."""
    rests: Floats
    """For each shift, the gates' offsets."""


SHAPES = ((64, 64), (64, 64), (64, HIDDEN), (HIDDEN, 64), (len(SHIFTS), HIDDEN), (len(SHIFTS), 64))


class Activations(NamedTuple):
    """What the network computes for a grid's windows, each a row. Training needs all of it."""

    centred: Floats
    coefficients: Floats
    sizes: Floats
    hidden: Floats
    gates: Floats
    corrections: Floats


def unflatten(numbers: Floats) -> Smoother:
    parts = np.split(numbers, np.cumsum([rows * columns for rows, columns in SHAPES])[:-1])
    return Smoother(*(part.reshape(shape) for part, shape in zip(parts, SHAPES, strict=True)))


def grids(padded: Floats) -> Iterator[Floats]:
    """Yield each shift's windows as a view, rows × columns × 8 × 8, of a plane with 8 more pixels all round."""
    rows, columns = (side // 8 - 1 for side in padded.shape)
    for y, x in SHIFTS:
        yield padded[8 - y :, 8 - x :][: 8 * rows, : 8 * columns].reshape(rows, 8, columns, 8).swapaxes(1, 2)


def trace(net: Smoother, shift: int, windows: Floats) -> Activations:
    """Run the network on windows whose pixels are in units of the step."""
    centred = windows.reshape(-1, 64)
    centred = centred - centred @ np.full((64, 1), 1 / 64, np.float32)
    coefficients = centred @ net.analysis
    sizes = np.log(1 + 4 * np.abs(coefficients))
    hidden = np.maximum(sizes @ net.sensing + net.offsets[shift], 0)
    gates = 0.5 + 0.5 * np.tanh(hidden @ net.gating + net.rests[shift] - sizes)
    return Activations(centred, coefficients, sizes, hidden, gates, (gates * coefficients) @ net.synthesis)


def smooth(
    plane: Plane, step: int, table: NDArray[np.int16], strength: float
) -> Iterator[tuple[int, Floats]]:
    """Yield the filtered plane in bands, each with its first row. The plane's sides are multiples of 8."""
    net, unit = unflatten(table.astype(np.float32) / SMOOTHER_UNIT), step * GREY / STEP_UNIT
    mirrored = np.pad(plane, 8, mode="symmetric")
    for top in range(0, len(plane), BAND):
        band = mirrored[top : top + BAND + 16] / np.float32(unit)
        change = np.zeros_like(band)
        for shift, (windows, changes) in enumerate(zip(grids(band), grids(change), strict=True)):
            changes += trace(net, shift, windows).corrections.reshape(windows.shape)
        yield top, np.rint((band + strength * change)[8:-8, 8:-8] * unit).clip(-8192, 8191)

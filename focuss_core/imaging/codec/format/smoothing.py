"""The decoder's filter, which removes the edges of patches and the ripple of quantization.

It looks at the plane through several shifted grids of 8×8 windows. In each window a small network scales
the transform's coefficients, much as a threshold would, and the windows' corrections are added up.
"""

from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ....progress import OnProgress, report
from .planes import Plane
from .prediction import GREY, STEP_UNIT

SHIFTS = tuple((y, (3 * y + 1) % 8) for y in range(8))
"""How far each grid lies above and to the left of the patches' own."""
HIDDEN = 48
BAND, STRETCH = 64, 16384
"""The rows and the columns that are filtered at a time, which bounds the memory in floating point."""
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
    # In place, since fresh arrays would take as long as the arithmetic.
    sizes = np.abs(coefficients)
    sizes *= 4
    sizes += 1
    np.log(sizes, out=sizes)
    hidden = sizes @ net.sensing
    hidden += net.offsets[shift]
    np.maximum(hidden, 0, out=hidden)
    gates = hidden @ net.gating
    gates += net.rests[shift]
    gates -= sizes
    np.tanh(gates, out=gates)
    gates *= 0.5
    gates += 0.5
    return Activations(centred, coefficients, sizes, hidden, gates, (gates * coefficients) @ net.synthesis)


def smoothed(
    plane: Plane, step: int, table: NDArray[np.int16], strength: float, on_progress: OnProgress = None
) -> Plane:
    """Return the filtered plane, whose sides are multiples of 8."""
    if not strength:
        return plane
    net, unit = unflatten(table.astype(np.float32) / SMOOTHER_UNIT), step * GREY / STEP_UNIT
    result, done = np.empty_like(plane), 0
    for top, left in product(range(0, len(plane), BAND), range(0, plane.shape[1], STRETCH)):
        report(on_progress, done / plane.size)
        tile = _with_margin(plane, top, left) / np.float32(unit)
        change = np.zeros_like(tile)
        for shift, (windows, changes) in enumerate(zip(grids(tile), grids(change), strict=True)):
            changes += trace(net, shift, windows).corrections.reshape(windows.shape)
        inner = np.rint((tile + strength * change)[8:-8, 8:-8] * unit).clip(-8192, 8191)
        result[top : top + BAND, left : left + STRETCH] = inner
        done += inner.size
    return result


def _with_margin(plane: Plane, top: int, left: int) -> Plane:
    """Return a tile with 8 more pixels all round. Beyond the plane's edges they are its mirror image."""
    bottom, right = top + BAND, left + STRETCH
    edges = np.array([(top == 0, bottom >= len(plane)), (left == 0, right >= plane.shape[1])])
    tile = plane[max(top - 8, 0) : bottom + 8, max(left - 8, 0) : right + 8]
    return np.pad(tile, 8 * edges, mode="symmetric")

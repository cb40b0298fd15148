"""A patch is a guess from its decoded border, plus atoms. Both are formed in integers."""

import numpy as np
from numpy.typing import NDArray

from ....compiled import kernel

GREY = 16
"""A plane counts sixteenths of a grey level."""
WHITE = 255 * GREY
STEP_UNIT = 32
"""A step counts 32nds of a grey level."""
ATOM_UNIT = 4096
WEIGHT_UNIT = 1024

# The border: four rows above the patch, from 4 pixels to its left to 8 past its right, and four columns.
BORDER = np.array([(y, x) for y in range(-4, 8) for x in range(-4, 16) if y < 0 or x < 0])
LAYERS = (len(BORDER), 96, 64, 64)
"""The widths of the predictor's input, its two hidden layers and its output."""
_INPUT, _FIRST, _SECOND, _OUTPUT = LAYERS
HINTS, HINT_COUNT = _INPUT + _FIRST, _SECOND
"""Where the last hidden layer lies among the units. The probability model reads it."""


@kernel(integer=True, allocates=False)
def _layer(
    weights: NDArray[np.int16], units: NDArray[np.int32], start: int, inputs: int, outputs: int
) -> None:
    """Fill the `outputs` units that follow the `inputs` units at `start` with their weighted sums."""
    sums = units[start + inputs : start + inputs + outputs]
    for j in range(outputs):
        sums[j] = 0
    for i in range(start, start + inputs):
        unit = units[i]
        if unit:
            for j in range(outputs):
                sums[j] += weights[i, j] * unit
    if start != HINTS:
        for j in range(outputs):
            sums[j] = min(max(sums[j] >> 10, 0), 4095)


@kernel(integer=True, allocates=False)
def predict(
    plane: NDArray[np.int16],
    top: int,
    left: int,
    step: int,
    weights: NDArray[np.int16],
    units: NDArray[np.int32],
) -> int:
    """Write the guess for the patch at (top, left) into the plane, and return its border's contrast."""
    total = 0
    for i in range(_INPUT):
        y, x = top + BORDER[i, 0], min(left + BORDER[i, 1], plane.shape[1] - 1)
        if top == 0:
            y, x = max(y, 0), min(x, left - 1)
        elif left == 0:
            y, x = min(y, top - 1), max(x, 0)
        units[i] = plane[y, x] if top + left else 128 * GREY
        total += units[i]
    mean = (total + _INPUT // 2) // _INPUT
    total = 0
    for i in range(_INPUT):
        total += abs(units[i] - mean)
    contrast = total // _INPUT
    scale = contrast + step // 8 + 1
    inverse = (1 << 24) // scale
    for i in range(_INPUT):
        units[i] = ((units[i] - mean) * inverse + (1 << 15)) >> 16
    start = 0
    for layer in range(3):
        _layer(weights, units, start, LAYERS[layer], LAYERS[layer + 1])
        start += LAYERS[layer]
    for i in range(_OUTPUT):
        guess = mean + ((units[start + i] * scale + (1 << 17)) >> 18)
        plane[top + (i >> 3), left + (i & 7)] = min(max(guess, 0), WHITE)
    return contrast


@kernel(integer=True, allocates=False)
def add_atoms(
    plane: NDArray[np.int16],
    top: int,
    left: int,
    step: int,
    atoms: NDArray[np.int16],
    levels: NDArray[np.int16],
    sums: NDArray[np.int32],
) -> None:
    """Add step × Σ levels[j] · atoms[j] to the patch at (top, left)."""
    for i in range(len(sums)):
        sums[i] = 0
    for j in range(len(levels)):
        level = levels[j]
        if level:
            for i in range(len(sums)):
                sums[i] += atoms[j, i] * level
    for i in range(64):
        y, x = top + (i >> 3), left + (i & 7)
        plane[y, x] = min(max(plane[y, x] + ((sums[i] * step + (1 << 12)) >> 13), 0), WHITE)

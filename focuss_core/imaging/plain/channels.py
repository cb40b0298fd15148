"""Colour as brightness, red against blue, and green against both. The turn keeps squared errors and white noise."""

import numpy as np

from ...arrays import Matrix
from ...lengths import unit_columns

AXES = unit_columns(np.array([[1.0, 1, -1], [1, 0, 2], [1, -1, -1]]))
"""Column c is channel c's colour, in red, green and blue."""


def to_channels(pixels: Matrix) -> Matrix:
    """Return floats whose last axis, of one entry or three, has turned from colours to channels."""
    return pixels @ AXES if pixels.shape[-1] == 3 else pixels.astype(float)


def from_channels(channels: Matrix) -> Matrix:
    return channels @ AXES.T if channels.shape[-1] == 3 else channels

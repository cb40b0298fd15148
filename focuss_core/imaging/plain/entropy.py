"""How many bits a plain code would take, by the entropy of each atom's coefficient."""

import math

import numpy as np
from scipy.sparse import csr_array

from ...arrays import Indices, Matrix, Vector

ROUNDING_SHARE = 0.05
"""Rounding may add this share to the squared error, which is 0.2 dB: near the best trade of bits for error."""


def rounding_step(squared_error: float, numbers: int) -> float:
    """Return the step, of at least one grey level. Each number's rounding adds step²/12 to the error."""
    return max(math.sqrt(12 * ROUNDING_SHARE * squared_error / numbers), 1.0)


def entropy_bits(codes: csr_array, means: Matrix, step: float) -> float:
    """Return the bits for the rounded codes and means, a row a patch, if each column has its own histogram.

    Zeros count, so an atom pays for being named. A mean is the flat atom's coefficient, less the last patch's.
    """
    count, channels = means.shape
    changes = np.diff(np.rint(8 * means / step), axis=0, prepend=0)
    for_atoms = _bits(codes.indices, np.rint(codes.data / step), count)
    return for_atoms + _bits(np.tile(np.arange(channels), count), changes.ravel(), count)


def _bits(sources: Indices, levels: Vector, count: int) -> float:
    """Each source gives `count` levels, of which those that are not listed are zero."""
    sources, levels = sources[levels != 0], levels[levels != 0].astype(np.int64)
    _, repeats = np.unique(levels * (sources.max(initial=0) + 1) + sources, return_counts=True)
    repeats = np.r_[repeats, count - np.bincount(sources)]
    return float(repeats @ np.log2(count / np.maximum(repeats, 1)))

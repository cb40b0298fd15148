"""Lengths and unit columns, at any scale: no square overflows or vanishes."""

import math

import numpy as np

from .arrays import ArrayLike, Indices, Matrix, Vector
from .compiled import kernel


def length(vector: ArrayLike) -> float:
    """Return ‖vector‖."""
    return float(np.hypot.reduce(np.abs(np.ravel(vector)), dtype=float))


def root_mean_square(x: Matrix) -> Vector:
    """Return that of each row, or along the last axis."""
    return np.hypot.reduce(np.abs(x), axis=-1) / x.shape[-1] ** 0.5


def row_sizes(x: Matrix) -> Vector:
    """Return |x| for a vector, and the root mean square of each row for snapshots, in a solver's units."""
    return np.abs(x) if x.ndim == 1 else np.sqrt(np.vecdot(x, x).real / x.shape[-1])


def support_of(x: Matrix) -> Indices:
    """Return the nonzero entries of a vector, or the nonzero rows of snapshots."""
    return np.nonzero(x if x.ndim == 1 else x.any(axis=1))[0]


def unit_columns(A: Matrix) -> Matrix:
    """Return a matrix of floats with columns of length 1. A zero column stays zero."""
    return unit_atoms(A)[0].T.copy()


def unit_atoms(A: Matrix, normalize: bool = True) -> tuple[Matrix, Vector]:
    """Return Aᵀ with each row divided by a length, and the lengths: each row's own, or else the greatest."""
    atoms = np.array(A.T, order="C")
    return atoms, _scale_rows(atoms.view(float), bool(normalize))


@kernel(reorder=True)
def _scale_rows(rows: Matrix, each: bool) -> Vector:
    lengths, greatest = np.empty(len(rows)), 0.0
    for j in range(len(rows)):
        energy = 0.0
        for i in range(rows.shape[1]):
            energy += rows[j, i] * rows[j, i]
        length = math.sqrt(energy)
        if not 1e-140 < length < 1e140:
            # The squares have overflowed or underflowed.
            length = 0.0
            for i in range(rows.shape[1]):
                length = math.hypot(length, rows[j, i])
        lengths[j], greatest = length, max(greatest, length)
    for j in range(len(rows)):
        length = lengths[j] if each else greatest
        length = lengths[j] = length if length > 0 else 1.0
        for i in range(rows.shape[1]):
            rows[j, i] /= length
    return lengths

"""Backward elimination: drop the atom whose loss raises the squared error least, again and again."""

import math

import numpy as np

from ..arrays import Indices, Matrix, Vector
from ..compiled import kernel


@kernel(reorder=True)
def eliminate(inverse: Matrix, coordinates: Matrix, order: Indices) -> Vector:
    """Sort `order` so that its last atom is the first to go. Return what the loss of each adds to the error.

    `inverse` is L⁻¹, where LLᴴ is the atoms' Gram matrix, and `coordinates` is L⁻¹Aᴴb, a column a snapshot.
    Both are overwritten. Atom j costs |xⱼ|² / Hⱼⱼ, with H = L⁻ᴴL⁻¹. Rotations downdate the factor and not
    H itself, so the costs stay positive, and accurate after a nearly dependent atom has gone.
    """
    values = np.dot(coordinates.T.copy(), inverse.conj())
    costs, spreads, energies = np.empty(len(order)), np.empty(len(order)), np.empty(len(order))
    for last in range(len(order) - 1, -1, -1):
        _column_energies(inverse, last + 1, last + 1, 1, spreads)
        _column_energies(values, len(values), last + 1, last + 1, energies)
        weakest = last
        for j in range(last):
            if energies[j] * spreads[weakest] < energies[weakest] * spreads[j]:
                weakest = j
        # Gather its column into the last row, which then holds all that goes with it.
        for i in range(weakest, last):
            upper, lower = inverse[i, weakest], inverse[i + 1, weakest]
            scale = 1 / math.hypot(abs(upper), abs(lower))
            _rotate(inverse[i], inverse[i + 1], i + 2, lower * scale, upper * scale)
            _rotate(coordinates[i], coordinates[i + 1], len(values), lower * scale, upper * scale)
            _close_gap(inverse[i], weakest, i + 1)
        costs[last] = 0.0
        for k in range(len(values)):
            costs[last] += abs(coordinates[last, k]) ** 2
            for j in range(last + 1):
                values[k, j] -= inverse[last, j].conjugate() * coordinates[last, k]
            _close_gap(values[k], weakest, last)
        atom = order[weakest]
        for j in range(weakest, last):
            order[j] = order[j + 1]
        order[last] = atom
    return costs


@kernel(reorder=True, inline=True, allocates=False)
def _column_energies(matrix: Matrix, rows: int, columns: int, first: int, out: Vector) -> None:
    """Sum the squares down each column. The top row has `first` entries, and each next one has one more."""
    for j in range(columns):
        out[j] = 0.0
    for i in range(rows):
        row = matrix[i]
        for j in range(min(first + i, columns)):
            out[j] += (row[j] * row[j].conjugate()).real


@kernel(reorder=True, inline=True, allocates=False)
def _rotate(u: Vector, v: Vector, size: int, cosine: complex, sine: complex) -> None:
    for j in range(size):
        u[j], v[j] = cosine * u[j] - sine * v[j], sine.conjugate() * u[j] + cosine.conjugate() * v[j]


@kernel(inline=True, allocates=False)
def _close_gap(row: Vector, gap: int, last: int) -> None:
    for j in range(gap, last):
        row[j] = row[j + 1]
    row[last] = 0

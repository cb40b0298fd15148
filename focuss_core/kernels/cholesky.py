"""Cholesky's method on the leading block of a caller's array, for systems too small to repay LAPACK."""

import math

from ..arrays import Matrix, Vector
from ..compiled import kernel
from .vectors import inner


@kernel(reorder=True, allocates=False)
def factorize(matrix: Matrix, size: int, least_pivot: float) -> bool:
    """Overwrite the lower triangle of a Hermitian `matrix` with L, where matrix = L Lᴴ.

    Returns whether every pivot kept more than `least_pivot` of its diagonal entry. An unknown whose pivot
    did not gets an infinite one, so that the substitutions leave it at zero.
    """
    definite = True
    for j in range(size):
        row, diagonal = matrix[j][:j], matrix[j, j].real
        pivot = diagonal - inner(row, row).real
        if not pivot > least_pivot * diagonal:
            definite, pivot = False, math.inf
        root = math.sqrt(pivot)
        matrix[j, j], inverse = root, 1 / root
        for i in range(j + 1, size):
            matrix[i, j] = (matrix[i, j] - inner(row, matrix[i])) * inverse
    return definite


@kernel(reorder=True, allocates=False)
def substitute(factor: Matrix, vector: Vector, size: int) -> None:
    """Overwrite `vector` with (L Lᴴ)⁻¹ vector."""
    for i in range(size):
        entry = vector[i]
        for k in range(i):
            entry -= factor[i, k] * vector[k]
        vector[i] = entry * (1 / factor[i, i].real)
    back_substitute(factor, vector, size)


@kernel(reorder=True, allocates=False)
def back_substitute(factor: Matrix, vector: Vector, size: int) -> None:
    """Overwrite `vector` with L⁻ᴴ vector."""
    for i in range(size - 1, -1, -1):
        entry = vector[i] = vector[i] * (1 / factor[i, i].real)
        for k in range(i):
            vector[k] -= factor[i, k].conjugate() * entry

"""The greedy kernel: orthogonal matching pursuit and orthogonal least squares.

Kernels take the dictionary in one of two forms, and None for the other: `atoms`, which is Aᵀ, or `gram`,
whose row j is Aᴴaⱼ. The Gram matrix is much the faster for many signals, but has n² entries.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from ..arrays import Indices, Matrix, Vector
from ..compiled import kernel
from .cholesky import back_substitute

# An atom with less than this share of its energy outside the chosen atoms' span is lost in rounding.
_DEPENDENT = 1e-12
# A gain below this share of the signal's energy is rounding error.
NEGLIGIBLE_GAIN = 1e-22


class Workspace(NamedTuple):
    """One thread's arrays for `greedy`, which leaves its result in the leading entries of the first four."""

    support: Indices
    """The chosen atoms, in order."""
    values: Vector
    """Their least-squares coefficients."""
    factor: Matrix
    """The lower triangle L, for which L Lᴴ is their Gram matrix."""
    coordinates: Vector
    """Lᴴ values: the signal in the orthonormal basis q that the chosen atoms span, in order."""
    scratch: Matrix
    """Room for `focuss_step`."""
    overlaps: Matrix
    """Row k is Aᴴqₖ."""
    correlations: Vector
    """Aᴴ times the residual."""
    energies: Matrix
    """Each atom's energy outside the span, and in a second row the least that counts."""


def workspace(n: int, capacity: int, dtype: Any = np.float64) -> Workspace:
    """Return the arrays for choosing up to `capacity` of n atoms."""
    return Workspace(
        support=np.zeros(capacity, np.intp),
        values=np.zeros(capacity, dtype),
        factor=np.zeros((capacity, capacity), dtype),
        coordinates=np.zeros(capacity, dtype),
        scratch=np.zeros((capacity, capacity), dtype),
        overlaps=np.empty((capacity, n), dtype),
        correlations=np.empty(n, dtype),
        energies=np.empty((2, n)),
    )


@kernel(reorder=True)
def greedy(
    atoms: Matrix | None,
    gram: Matrix | None,
    correlations: Vector,
    energy: float,
    given: int,
    max_size: int,
    max_error: float,
    min_gain: float,
    prices: Vector,
    least_squares: bool,
    work: Workspace,
) -> tuple[int, float]:
    """Choose atoms one at a time for a signal y, given `correlations` Aᴴy and `energy` ‖y‖².

    The first `given` entries of `work.support` come first, but for any that depend on earlier ones. After
    them comes the atom whose score, less its price, is the highest. With `least_squares` the score is the
    squared error that the atom saves; otherwise it is OMP's |aᴴr|². The search ends at `max_size` atoms,
    at a squared error of `max_error`, or when the error saved, less the price, is at most `min_gain`.

    Returns the number of atoms and the squared error, which is accurate to about 1e-15 ‖y‖².
    """
    support, values, factor, coordinates, _, overlaps, left, energies = work
    n = len(correlations)
    for j in range(n):
        left[j] = correlations[j]
        own = 0.0
        if gram is not None:
            own = gram[j, j].real
        if atoms is not None:
            for i in range(atoms.shape[1]):
                own += (atoms[j, i] * atoms[j, i].conjugate()).real
        energies[0, j], energies[1, j] = own, _DEPENDENT * own

    index_bits = 1
    while index_bits < n:
        index_bits = 2 * index_bits + 1
    size, taken, error = 0, 0, energy
    while size < min(max_size, len(support)):
        if taken < given:
            new = support[taken]
            taken += 1
            if energies[0, new] <= energies[1, new]:
                continue
        else:
            if error <= max_error:
                break
            # Positive floats order as their bits do. With the index in the lowest bits, one vectorized
            # integer maximum finds the best atom, and the first of any that tie.
            best = 0
            for j in range(n):
                score = (left[j] * left[j].conjugate()).real / (energies[0, j] if least_squares else 1.0)
                bits: Any = np.float64(score - prices[j]).view(np.int64)
                best = max(best, (bits | index_bits) - j if energies[0, j] > energies[1, j] else 0)
            if best <= index_bits:
                break
            new = index_bits - (best & index_bits)
            gain = (left[new] * left[new].conjugate()).real / energies[0, new]
            if gain - prices[new] <= min_gain or gain <= NEGLIGIBLE_GAIN * energy:
                break

        if gram is not None:
            for j in range(n):
                overlaps[size, j] = gram[new, j]
        if atoms is not None:
            for j in range(n):
                product = 0 * left[0]
                for i in range(atoms.shape[1]):
                    product += atoms[j, i].conjugate() * atoms[new, i]
                overlaps[size, j] = product
        for k in range(size):
            factor[size, k] = overlaps[k, new]
        # Four rows at a time, since the loop is bound by its loads and stores.
        for k in range(0, size - 3, 4):
            a, b = factor[size, k].conjugate(), factor[size, k + 1].conjugate()
            c, d = factor[size, k + 2].conjugate(), factor[size, k + 3].conjugate()
            for j in range(n):
                overlaps[size, j] -= (
                    a * overlaps[k, j]
                    + b * overlaps[k + 1, j]
                    + c * overlaps[k + 2, j]
                    + d * overlaps[k + 3, j]
                )
        for k in range(size - size % 4, size):
            a = factor[size, k].conjugate()
            for j in range(n):
                overlaps[size, j] -= a * overlaps[k, j]
        length = math.sqrt(energies[0, new])
        inverse = 1 / length
        coordinate = left[new] * inverse
        for j in range(n):
            overlap = overlaps[size, j] = overlaps[size, j] * inverse
            left[j] -= coordinate * overlap
            energies[0, j] -= (overlap * overlap.conjugate()).real
        energies[0, new] = 0.0
        support[size], factor[size, size], coordinates[size] = new, length, coordinate
        error -= (coordinate * coordinate.conjugate()).real
        size += 1

    for k in range(size):
        values[k] = coordinates[k]
    back_substitute(factor, values, size)
    return size, max(error, 0.0)

"""The greedy kernel: orthogonal matching pursuit and orthogonal least squares.

It takes the dictionary as `atoms` or as `gram`: see `kernels.focuss`.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from ..arrays import ArrayLike, Matrix, Vector
from ..compiled import kernel
from .cholesky import back_substitute
from .focuss import ActiveSet, active_set
from .vectors import inner, subtract

# An atom with less than this share of its energy outside the chosen atoms' span is lost in rounding.
_DEPENDENT = 1e-12
# A gain below this share of the signal's energy is rounding error.
NEGLIGIBLE_GAIN = 1e-22


class Pursuit(NamedTuple):
    """How to choose atoms, and when to stop."""

    least_squares: bool
    """Score an atom by the squared error that it saves, and not by OMP's |aᴴr|²."""
    given: int
    """So many atoms of the workspace's support come first, but for any that depend on earlier ones."""
    max_error: float
    """Stop at this squared error."""
    min_gain: float
    """Stop when the error saved, less the atom's price, is at most this."""


class Workspace(NamedTuple):
    """One thread's arrays for `choose_atoms`, which leaves its result in the leading parts of the first three."""

    active: ActiveSet
    """The chosen atoms, in order, and their least-squares coefficients."""
    factor: Matrix
    """The lower triangle L, for which L Lᴴ is their Gram matrix."""
    coordinates: Vector
    """Lᴴ values: the signal in the orthonormal basis q that the chosen atoms span, in order."""
    prices: Vector
    """What each atom costs, as a squared error. Zeros, unless the caller sets them."""
    overlaps: Matrix
    """Row k is Aᴴqₖ."""
    left: Vector
    """Aᴴ times the residual."""
    energies: Vector
    """Each atom's energy outside the span."""
    floors: Vector
    """The least such energy that counts."""


def new_workspace(n: int, capacity: int, dtype: Any = np.float64, *, given: ArrayLike = ()) -> Workspace:
    """Return the arrays for choosing up to `capacity` of n atoms, which begin with those `given`."""
    support = np.zeros(max(capacity, len(given)), np.intp)
    if len(given):
        support[: len(given)] = given
    return Workspace(
        active=active_set(support, np.empty(capacity, dtype), capacity),
        factor=np.zeros((capacity, capacity), dtype),
        coordinates=np.empty(capacity, dtype),
        prices=np.zeros(n),
        overlaps=np.empty((capacity, n), dtype),
        left=np.empty(n, dtype),
        energies=np.empty(n),
        floors=np.empty(n),
    )


@kernel(inline=True, allocates=False)
def fit_first(work: Workspace, size: int) -> int:
    """Leave the least-squares coefficients of the first `size` atoms chosen, and return that number."""
    for k in range(size):
        work.active.values[k] = work.coordinates[k]
    back_substitute(work.factor, work.active.values, size)
    return size


@kernel(reorder=True, allocates=False)
def choose_atoms(
    atoms: Matrix | None,
    gram: Matrix | None,
    correlations: Vector,
    energy: float,
    pursuit: Pursuit,
    work: Workspace,
) -> tuple[int, float]:
    """Choose atoms for a signal y, given `correlations` Aᴴy and `energy` ‖y‖², while the workspace has room.

    The next atom is the one whose score, less its price, is the highest. Returns the number of atoms and the
    squared error, which is accurate to about 1e-15 ‖y‖².
    """
    active, factor, coordinates, prices, overlaps, left, energies, floors = work
    support, (least_squares, given, max_error, min_gain) = active.support, pursuit
    n = len(correlations)
    for j in range(n):
        left[j] = correlations[j]
        own = 0.0
        if gram is not None:
            own = gram[j, j].real
        if atoms is not None:
            own = inner(atoms[j], atoms[j]).real
        energies[j], floors[j] = own, _DEPENDENT * own

    index_bits = 1
    while index_bits < n:
        index_bits = 2 * index_bits + 1
    size, taken, error = 0, 0, energy
    while size < len(coordinates):
        if taken < given:
            new = support[taken]
            taken += 1
            if energies[new] <= floors[new]:
                continue
        else:
            if error <= max_error:
                break
            # Positive floats order as their bits do. With the index in the lowest bits, one vectorized
            # integer maximum finds the best atom, and the first of any that tie.
            best = 0
            for j in range(n):
                score = (left[j] * left[j].conjugate()).real / (energies[j] if least_squares else 1.0)
                bits: Any = np.float64(score - prices[j]).view(np.int64)
                best = max(best, (bits | index_bits) - j if energies[j] > floors[j] else 0)
            if best <= index_bits:
                break
            new = index_bits - (best & index_bits)
            gain = (left[new] * left[new].conjugate()).real / energies[new]
            if gain - prices[new] <= min_gain or gain <= NEGLIGIBLE_GAIN * energy:
                break

        for j in range(n):
            if gram is not None:
                overlaps[size, j] = gram[new, j]
            if atoms is not None:
                overlaps[size, j] = inner(atoms[j], atoms[new])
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
            subtract(overlaps[size], factor[size, k].conjugate(), overlaps[k])
        length = math.sqrt(energies[new])
        inverse = 1 / length
        coordinate = left[new] * inverse
        for j in range(n):
            overlap = overlaps[size, j] = overlaps[size, j] * inverse
            left[j] -= coordinate * overlap
            energies[j] -= (overlap * overlap.conjugate()).real
        energies[new] = 0.0
        support[size], factor[size, size], coordinates[size] = new, length, coordinate
        error -= (coordinate * coordinate.conjugate()).real
        size += 1
    return fit_first(work, size), max(error, 0.0)

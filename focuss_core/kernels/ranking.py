"""Each signal's atoms, ranked from the most needed to the least. Here signals and rankings are rows."""

from typing import NamedTuple

import numpy as np

from ..arrays import Indices, Matrix, Vector
from ..compiled import kernel
from .cholesky import factorize
from .coding import gather
from .focuss import ActiveSet, room_for, solve_on_gram, weigh
from .greedy import Pursuit, Workspace, choose_atoms
from .vectors import inner

# An atom with less than this share of its energy outside the earlier atoms' span would need a huge coefficient.
_DEPENDENT = 1e-9


class Ranks(NamedTuple):
    """A row for each signal, zero at first. A row ends at its first saving of zero."""

    order: Indices
    savings: Matrix
    """The squared error that each atom saves, once those before it are fitted by least squares."""


class Rise(NamedTuple):
    """FOCUSS under a λ that grows at every step."""

    p: float
    first_lam: float
    growth: float
    vanished: float
    """An entry is dropped once its W² is below this share of λ."""


@kernel
def rank_by_focuss(gram: Matrix, correlations: Matrix, starts: Matrix, rise: Rise, ranks: Ranks) -> None:
    """The twin of `solvers.ranking.rising_iterates`. The longer an atom survives, the higher it ranks."""
    active = room_for(len(gram))
    support, values = active.support, active.values
    for s in range(len(starts)):
        begun = gather(starts[s], 0.0, support, values)
        size, lam = begun, rise.first_lam
        while size > 1:
            # The dropped entries stay behind the others, so the support ends up as the ranking.
            _sort_by_size(support, values, size)
            ridge = lam / weigh(active, size, rise.p)
            while size and active.variances[size - 1] < rise.vanished * ridge:
                size -= 1
            solve_on_gram(gram, correlations[s], active, size, ridge)
            lam *= rise.growth
        _note_savings(gram, correlations[s], active, begun, ranks.order[s], ranks.savings[s])


@kernel(allocates=False)
def rank_greedily(
    gram: Matrix, correlations: Matrix, energies: Vector, least: float, work: Workspace, ranks: Ranks
) -> None:
    """Rank atoms as orthogonal least squares chooses them, while they save more than `least`."""
    for s in range(len(correlations)):
        size, _ = choose_atoms(None, gram, correlations[s], energies[s], Pursuit(True, 0, 0.0, least), work)
        for k in range(size):
            ranks.order[s, k], ranks.savings[s, k] = work.active.support[k], work.coordinates[k] ** 2


@kernel(allocates=False)
def pool_savings(savings: Matrix) -> None:
    """Make each row fall, by averaging any run that rises: its later atoms cannot be had without its first."""
    for s in range(len(savings)):
        row, first = savings[s], 0
        while first < len(row) and row[first] > 0:
            best, total, stop = 0.0, 0.0, first
            for k in range(first, len(row)):
                if row[k] == 0:
                    break
                total += row[k]
                if total > best * (k + 1 - first):
                    best, stop = total / (k + 1 - first), k + 1
            for k in range(first, stop):
                row[k] = best
            first = stop


@kernel
def fit_supports(gram: Matrix, bounds: Indices, atoms: Indices, entries: Vector) -> None:
    """Turn the entries of Aᵀy into least-squares coefficients. Signal s has `bounds[s]:bounds[s + 1]`."""
    active, correlations = room_for(len(gram)), np.empty(len(gram))
    for s in range(len(bounds) - 1):
        first, size = bounds[s], bounds[s + 1] - bounds[s]
        for k in range(size):
            active.support[k], active.variances[k] = atoms[first + k], 1.0
            correlations[atoms[first + k]] = entries[first + k]
        solve_on_gram(gram, correlations, active, size, 0.0)
        for k in range(size):
            entries[first + k] = active.values[k]


@kernel(allocates=False)
def _sort_by_size(support: Indices, values: Vector, size: int) -> None:
    """By insertion, since a step hardly changes the order."""
    for i in range(1, size):
        atom, value, k = support[i], values[i], i
        while k and abs(values[k - 1]) < abs(value):
            support[k], values[k] = support[k - 1], values[k - 1]
            k -= 1
        support[k], values[k] = atom, value


@kernel(reorder=True, allocates=False)
def _note_savings(
    gram: Matrix, correlations: Vector, active: ActiveSet, size: int, order: Indices, savings: Vector
) -> None:
    """With L Lᵀ the atoms' Gram matrix, the savings are the squares of L⁻¹Aᵀy. Dependent atoms are left out."""
    support, coordinates, factor = active.support, active.values, active.normal
    for k in range(size):
        for j in range(k + 1):
            factor[k, j] = gram[support[k], support[j]]
    factorize(factor, size, _DEPENDENT)
    kept = 0
    for k in range(size):
        coordinates[k] = (correlations[support[k]] - inner(factor[k][:k], coordinates)) / factor[k, k]
        if coordinates[k] ** 2 > 0 and kept < len(order):
            order[kept], savings[kept] = support[k], coordinates[k] ** 2
            kept += 1

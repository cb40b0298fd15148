"""Choosing, moving and retiring atoms. Here signals, atoms and codes are rows."""

import numpy as np

from ..arrays import Indices, Matrix, Vector
from ..compiled import kernel
from ..linear.system import unit_atoms
from .coding import gather


def seed_atoms(signals: Matrix, n: int, rng: np.random.Generator) -> Matrix:
    """Return n unit atoms: the first signals, with a random direction for each that is missing or repeated."""
    atoms = np.zeros((n, signals.shape[1]))
    atoms[: len(signals)] = unit_atoms(signals[:n].T)[0]
    useless = ~atoms.any(axis=1) | (np.tril(np.abs(atoms @ atoms.T), -1) > 1 - 1e-9).any(axis=1)
    drawn = rng.standard_normal((useless.sum(), signals.shape[1]))
    atoms[useless] = drawn / np.linalg.norm(drawn, axis=1, keepdims=True)
    return atoms


def retire_weakest(atoms: Matrix, usage: Vector, n: int) -> Indices:
    """Return an order that puts the n most useful atoms first, moving as few of them as it can.

    An atom is worth the energy that it carries, less what its nearest neighbour could take over. So of two
    near-duplicates only one goes, since the other then inherits its load.
    """
    likeness = (atoms @ atoms.T) ** 2
    np.fill_diagonal(likeness, 0)
    usage, retired = usage.copy(), np.zeros(len(atoms), dtype=bool)
    for _ in range(len(atoms) - n):
        worth = np.where(retired, np.inf, usage * np.maximum(1 - likeness.max(axis=1), 0))
        # Of equals the last goes, so that an unused spare does not displace an unused atom.
        weakest = len(atoms) - 1 - worth[::-1].argmin()
        heir = likeness[weakest].argmax()
        usage[heir] += usage[weakest] * likeness[weakest, heir]
        likeness[:, weakest], retired[weakest] = 0, True
    order = np.arange(len(atoms))
    losers, winners = np.flatnonzero(retired[:n]), n + np.flatnonzero(~retired[n:])
    order[losers], order[winners] = winners, losers
    return order


@kernel(reorder=True)
def outer_sums(codes: Matrix, signals: Matrix, weights: Vector) -> tuple[Matrix, Matrix]:
    """Return the weighted sums of x xᵀ and of x yᵀ, for sparse codes."""
    n, m = codes.shape[1], signals.shape[1]
    xx, xy, support, values = np.zeros((n, n)), np.zeros((n, m)), np.empty(n, np.intp), np.empty(n)
    for k in range(len(codes)):
        size, signal = gather(codes[k], 0.0, support, values), signals[k]
        for i in range(size):
            share, by_code, by_signal = weights[k] * values[i], xx[support[i]], xy[support[i]]
            for j in range(size):
                by_code[support[j]] += share * values[j]
            for t in range(m):
                by_signal[t] += share * signal[t]
    return xx, xy


@kernel(reorder=True)
def update_atoms(atoms: Matrix, xx: Matrix, xy: Matrix) -> None:
    """Give each atom in turn the unit vector that minimizes the error, with the others and the codes fixed."""
    n, m = atoms.shape
    pull = np.empty(m)
    for j in range(n):
        for t in range(m):
            pull[t] = xy[j, t]
        for i in range(n):
            share = xx[j, i]
            if i != j and share != 0:
                for t in range(m):
                    pull[t] -= share * atoms[i, t]
        energy = 0.0
        for t in range(m):
            energy += pull[t] * pull[t]
        # An unused atom stays as it is.
        if energy > 1e-200:
            for t in range(m):
                atoms[j, t] = pull[t] / np.sqrt(energy)

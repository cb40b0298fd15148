"""Choosing and retiring atoms. Here signals, atoms and codes are rows."""

import numpy as np

from ..arrays import Indices, Matrix, Vector
from ..lengths import unit_atoms


def seed_atoms(signals: Matrix, n: int, rng: np.random.Generator) -> Matrix:
    """Return n unit atoms: the first signals, with a random direction for each that is missing or repeated."""
    atoms = np.zeros((n, signals.shape[1]))
    atoms[: len(signals)] = unit_atoms(signals[:n].T)[0]
    useless = ~atoms.any(axis=1) | (np.tril(np.abs(atoms @ atoms.T), -1) > 1 - 1e-9).any(axis=1)
    atoms[useless] = unit_atoms(rng.standard_normal((useless.sum(), signals.shape[1])).T)[0]
    return atoms


def retire_weakest(atoms: Matrix, usage: Vector, n: int) -> Indices:
    """Return an order that puts the n most useful atoms first, moving as few of them as it can.

    An atom is worth the energy that it carries, less what its nearest neighbour could take over. So of two
    near-duplicates only one goes, since the other then inherits its load.
    """
    likeness = (atoms @ atoms.T) ** 2
    np.fill_diagonal(likeness, 0)
    usage, retired = usage.copy(), np.zeros(len(atoms), dtype=bool)
    nearest = likeness.max(axis=1)
    for _ in range(len(atoms) - n):
        worth = np.where(retired, np.inf, usage * np.maximum(1 - nearest, 0))
        # Of equals the last goes, so that an unused spare does not displace an unused atom.
        weakest = len(atoms) - 1 - worth[::-1].argmin()
        heir = likeness[weakest].argmax()
        usage[heir] += usage[weakest] * likeness[weakest, heir]
        bereft = likeness[:, weakest] == nearest
        likeness[:, weakest], retired[weakest] = 0, True
        nearest[bereft] = likeness[bereft].max(axis=1)
    order = np.arange(len(atoms))
    losers, winners = np.flatnonzero(retired[:n]), n + np.flatnonzero(~retired[n:])
    order[losers], order[winners] = winners, losers
    return order

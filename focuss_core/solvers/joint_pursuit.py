"""Greedy choice of the atoms that many snapshots share."""

import numpy as np

from ..arrays import ArrayLike, Indices, Matrix
from ..linear.system import System, norm

# An atom with less than this share of its energy outside the chosen atoms' span is lost in rounding.
_DEPENDENT = 1e-12


def pursue_jointly(
    system: System, max_size: int, *, rank_aware: bool = False, given: ArrayLike = ()
) -> Indices:
    """Return atoms in the order chosen by simultaneous OMP (Tropp, Gilbert & Strauss 2006), after those given.

    `rank_aware` suits a b without noise. It takes the atom nearest in angle to the span of the residuals, so
    that it cannot err once they span what is left to find (Davies & Eldar 2012).
    """
    atoms, residual, waiting = system.atoms.copy(), system.b.copy(), list(given)
    floors = _DEPENDENT * np.vecdot(atoms, atoms).real
    negligible = max(system.rounding, 1e-11) * norm(residual)
    chosen: list[int] = []
    while len(chosen) < max_size:
        energies = np.vecdot(atoms, atoms).real
        free = energies > floors
        if waiting:
            new = waiting.pop(0)
        else:
            overlaps = atoms @ (_span(residual, negligible) if rank_aware else residual).conj()
            scores = free * np.vecdot(overlaps, overlaps).real
            new = int(np.argmax(scores / np.where(free & rank_aware, energies, 1)))
            if not free[new] or norm(atoms[new].conj() @ residual) <= negligible * energies[new] ** 0.5:
                break
        if free[new]:
            direction = atoms[new] / energies[new] ** 0.5
            atoms -= np.outer(atoms @ direction.conj(), direction)
            residual -= np.outer(direction, direction.conj() @ residual)
            chosen.append(new)
    return np.array(chosen, np.intp)


def _span(columns: Matrix, negligible: float) -> Matrix:
    U, sigma, _ = np.linalg.svd(columns, full_matrices=False)
    return U[:, sigma > negligible]

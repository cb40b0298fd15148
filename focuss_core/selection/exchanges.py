"""Improving the leading subsets by small changes, which matter where neighbouring columns are alike."""

from collections.abc import Iterator

import numpy as np

from ..arrays import Indices, Matrix, Vector
from ..linear.snapshots import as_columns
from ..linear.system import norm
from ..progress import OnProgress, report
from .elimination import DEPENDENT
from .regression import ROUNDING, Regression
from .shortlist import Shortlist

# Two atoms whose cosine is above this are neighbours.
_ALIKE = 0.95

_Change = tuple[Indices, float]


def exchange(problem: Regression, shortlist: Shortlist, on_progress: OnProgress = None) -> None:
    """Add, drop or swap a column, or move two at once, until the best size and the two beside it are stable."""
    seen: set[frozenset[int]] = set()
    paired: set[frozenset[int]] = set()

    def is_new(subset: Indices, among: set[frozenset[int]]) -> bool:
        before = len(among)
        among.add(frozenset(subset.tolist()))
        return len(among) > before

    while shortlist.errors[best := shortlist.best] > ROUNDING:
        report(on_progress, 1.0, "Exchanging columns")
        near = [
            shortlist.subsets[size] for size in (best, best + 1, best - 1) if 0 <= size <= shortlist.largest
        ]
        if (subset := next((subset for subset in near if is_new(subset, seen)), None)) is not None:
            changes = Fit(problem, subset).changes()
        elif (subset := next((subset for subset in near if is_new(subset, paired)), None)) is not None:
            changes = _pair_moves(problem, subset)
        else:
            return
        for changed, estimate in changes:
            if shortlist.improves(len(changed), estimate):
                shortlist.offer(changed, Fit(problem, changed).error)


class Fit:
    """The least-squares fit on some atoms, and what a change of one would do to its squared error."""

    def __init__(self, problem: Regression, subset: Indices) -> None:
        self.subset, self._atoms, b = subset, problem.system.atoms, as_columns(problem.system.b)
        self._basis, self._triangle = np.linalg.qr(self._atoms[subset].T)
        self._coordinates = self._basis.conj().T @ b
        self._residual = b - self._basis @ self._coordinates
        independent = (np.abs(self._triangle.diagonal()) ** 2 > DEPENDENT).all()
        self.error = problem.outside + norm(self._residual) ** 2 if independent else np.inf

    def changes(self, kept: int = 0) -> Iterator[_Change]:
        """Yield the best addition, removal and swap, each with its error. The first `kept` atoms stay."""
        if self.error == np.inf:
            return
        along, left = self._atoms @ self._basis.conj(), self._atoms @ self._residual.conj()
        outside, pulls = 1 - _energies(along), _energies(left)
        outside[self.subset] = -np.inf
        gains = _gains(pulls, outside)
        yield np.append(self.subset, gains.argmax()), self.error - gains.max()
        if len(self.subset) <= kept:
            return
        # Row i is the direction, within the span, that only atom i supplies.
        own = np.linalg.inv(self._triangle)[kept:]
        own /= np.sqrt(_energies(own))[:, None]
        lost, shares = own @ self._coordinates, along @ own.T
        losses, energies = _energies(lost), np.abs(shares) ** 2
        yield np.delete(self.subset, kept + losses.argmin()), self.error + losses.min()
        pulls = pulls[:, None] + 2 * (shares.conj() * (left @ lost.T)).real + energies * losses
        errors = losses - _gains(pulls, outside[:, None] + energies)
        new, old = np.unravel_index(errors.argmin(), errors.shape)
        swapped = self.subset.copy()
        swapped[kept + old] = new
        yield swapped, self.error + errors[new, old]


def _pair_moves(problem: Regression, subset: Indices) -> Iterator[_Change]:
    """Move an atom to one of its two nearest neighbours, for better or worse, and then make the best change."""
    atoms = problem.system.atoms
    cosines = np.abs(atoms[subset].conj() @ atoms.T)
    cosines[:, subset] = 0
    for place, row in enumerate(cosines):
        (alike,) = (row > _ALIKE).nonzero()
        for neighbour in alike[np.argsort(-row[alike])[:2]]:
            yield from Fit(problem, np.append(neighbour, np.delete(subset, place))).changes(kept=1)


def _energies(rows: Matrix) -> Vector:
    return np.vecdot(rows, rows).real


def _gains(pulls: Matrix, energies: Matrix) -> Matrix:
    """Return what atoms would take off the error, from their squared pull on the residual and free energy."""
    return np.where(energies > DEPENDENT, pulls / np.maximum(energies, DEPENDENT), -np.inf)

"""Many runs of FOCUSS on one problem, each with what its steps did, in little time and memory."""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from ..arrays import ArrayLike, Indices, Matrix, Vector
from ..kernels.falls import stray_shares
from ..lengths import row_sizes, support_of
from ..linear.solution import Status
from ..linear.system import System
from .descent import Descent
from .diagnostics import cost_decreases, order_of
from .focuss_lp import MAX_ITER, carry_on


class FocussRun(NamedTuple):
    """The ending that `focuss` would give, and `diagnose`'s account of the first steps."""

    x: Vector
    support: Indices
    residual_norm: float
    n_iter: int
    status: Status
    outside_range: bool
    decreases: Vector
    """In the units of the scaled problem."""
    pruned: Indices


class _Opening(Descent):
    """A run that keeps the iterates of its first steps, in one array, and then only the last."""

    def __init__(self, start: Vector, max_iter: int, steps: int) -> None:
        super().__init__(start, max_iter, history=True)
        self._kept = np.empty((min(steps, max_iter) + 1, *start.shape), start.dtype)

    @property
    def iterates(self) -> Matrix:
        # Between steps, the last iterate may have been moved.
        self._kept[self.n_iter : self.n_iter + 1] = self.last
        return self._kept[: self.n_iter + 1]

    def _keep(self, rows: Matrix) -> None:
        room = self._kept[len(self.iterates) :]
        room[: len(rows)] = rows[: len(room)]
        self.history = len(rows) < len(room)


@dataclass(frozen=True, eq=False)
class Runs:
    """A matrix and a b that have been checked and scaled, and the start that all their runs share."""

    system: System
    small: System
    start: Vector
    outside_range: bool

    @classmethod
    def of(cls, A: ArrayLike, b: ArrayLike, x0: ArrayLike | None = None) -> Self:
        system = System.of(A, b, snapshots=True)
        system = system.condensed() if x0 is None else system
        small, fit, outside_range = system.reduced()
        return cls(system, small, fit if x0 is None else system.from_caller("x0", x0), outside_range)

    def run(self, p: float, lam: float, max_iter: int | None, steps: int) -> FocussRun:
        """Run `focuss(A, b, p, lam=lam, x0=x0, max_iter=max_iter)`, and account for its first `steps`."""
        return self._run(p, lam, max_iter, steps)[0]

    def replay(self, p: float, max_iter: int, steps: int) -> tuple[FocussRun, Matrix, float | None]:
        """Run it without λ. Return too the iterates of its first `steps`, and its order of convergence."""
        run, iterates = self._run(p, 0.0, max_iter, max_iter)
        order = order_of(stray_shares(_real_rows(iterates)))
        return run, self.system.to_caller(iterates[: steps + 1], overwrite=True), order

    def _run(self, p: float, lam: float, max_iter: int | None, steps: int) -> tuple[FocussRun, Matrix]:
        system, small, p, lam = self.system, self.small, float(p), self.system.scaled_lam(lam, p)
        descent = _Opening(self.start.copy(), MAX_ITER if max_iter is None else max_iter, steps)
        carry_on(small, descent, p, lam, to_the_end=max_iter is None)
        z, iterates = descent.last, descent.iterates
        misfits = (small.errors(iterates) ** 2 / small.width) if lam else None
        decreases, pruned = cost_decreases(_real_rows(iterates), p, lam, misfits, b_peak=1.0)
        x, residual_norm = system.to_caller(z), system.error_scale * system.residual_norm(z)
        outside_range = self.outside_range and lam == 0
        ending = x, support_of(x), residual_norm, descent.n_iter, descent.status, outside_range
        return FocussRun(*ending, decreases, pruned), iterates


def _real_rows(iterates: Matrix) -> Matrix:
    """Return one real number for each entry or row of each iterate, and no copy if they are that already."""
    if iterates.ndim == 3:
        return row_sizes(iterates)
    return np.abs(iterates) if iterates.dtype == complex else iterates

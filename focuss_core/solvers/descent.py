"""Following a solver's iterates: keeping them, counting them, and telling how the run ended."""

import math
from collections.abc import Callable, Iterator

import numpy as np

from ..arrays import Matrix, Vector
from ..lengths import support_of
from ..linear.solution import Solution, Status
from ..linear.system import System, norm
from ..progress import OnProgress, report
from ..validation import counted

RUNAWAY = 1e4
"""A measure that is still falling once x has grown so many times over has no minimum that way."""
_MESSAGES = {
    "converged": "Converged to {size} in {steps}.",
    "max_iter": "Stopped with {size} at the limit of {steps}.",
    "runaway": "Ran away: x grew 10,000-fold in {steps}, and the measure was still falling.",
}


class Descent:
    """One run, in a system's units. Without `history` it keeps only the start and the last iterate.

    Its status is "max_iter" until it converges, or runs away to an iterate longer than `far`. If the history
    outgrows its `room`, in iterates, every other one is dropped.
    """

    def __init__(
        self,
        start: Vector,
        max_iter: int,
        history: bool,
        on_progress: OnProgress = None,
        far: float | None = None,
        room: float = math.inf,
    ) -> None:
        self.max_iter, self.history, self.on_progress, self.far = max_iter, history, on_progress, far
        self.last, self.n_iter, self._blocks = start, 0, [start[None]]
        self._room, self._stride = max(room, 2), 1
        self.status: Status = "max_iter"

    @property
    def converged(self) -> bool:
        return self.status == "converged"

    @property
    def steps_left(self) -> int:
        return self.max_iter - self.n_iter if self.status == "max_iter" else 0

    @property
    def iterates(self) -> Matrix:
        if not self.history:
            return np.array([self._blocks[0][0], self.last])
        kept = np.concatenate(self._blocks)
        if self._stride == 1:
            return kept
        return np.concatenate([kept[: math.ceil(self.n_iter / self._stride)], self.last[None]])

    def add(self, rows: Matrix, steps: int = 1, settled: bool = False) -> None:
        """Record some steps, whose last iterates are `rows`."""
        if self.history:
            self._keep(rows)
        self.last, self.n_iter = rows[-1], self.n_iter + steps
        self.status = "converged" if settled else "max_iter"
        if self.far is not None and norm(self.last) > self.far:
            self.status = "runaway"
        if self.on_progress:
            report(self.on_progress, self.n_iter / self.max_iter, f"Step {self.n_iter}")

    def _keep(self, rows: Matrix) -> None:
        due = rows[-(self.n_iter + 1) % self._stride :: self._stride]
        self._blocks.append(due if self._stride == 1 else due.copy())
        while (self.n_iter + len(rows)) // self._stride >= self._room:
            self._blocks, self._stride = [np.concatenate(self._blocks)[::2].copy()], 2 * self._stride

    def follow(self, iterates: Iterator[Vector], settled: Callable[[Vector, Vector], bool]) -> None:
        """Record iterates until they end, or `settled(before, after)` holds."""
        while self.steps_left:
            if (z := next(iterates, None)) is None:
                self.status = "converged"
            else:
                self.add(z[None], settled=settled(self.last, z))

    def solution(self, system: System, costs: Vector, outside_range: bool, note: str = "") -> Solution:
        """Return the result in the caller's units."""
        size, steps = counted(len(support_of(self.last)), "nonzero"), counted(self.n_iter, "step")
        message = _MESSAGES[self.status].format(size=size, steps=steps) + note
        return system.solution(
            self.iterates, costs, self.status, message, n_iter=self.n_iter, outside_range=outside_range
        )


def room_for_history(system: System) -> float:
    """Return how many iterates to keep: all for one b, and for snapshots as many as fit in 2²⁴ entries."""
    return math.inf if system.snapshots == 1 else 2**24 // max(len(system.atoms) * system.snapshots, 1)


def barely_moved(tolerance: float) -> Callable[[Vector, Vector], bool]:
    """Return the test that no entry has moved by more than this share of the largest."""
    return lambda before, z: bool(np.abs(z - before).max() <= tolerance * np.abs(before).max())

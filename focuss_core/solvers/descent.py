"""Following a solver's iterates: keeping them, counting them, and telling how the run ended."""

from collections.abc import Callable, Iterator

import numpy as np

from ..arrays import Matrix, Vector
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

    Its status is "max_iter" until it converges, or runs away to an iterate longer than `far`.
    """

    def __init__(
        self,
        start: Vector,
        max_iter: int,
        history: bool,
        on_progress: OnProgress = None,
        far: float | None = None,
    ) -> None:
        self.max_iter, self.history, self.on_progress, self.far = max_iter, history, on_progress, far
        self.last, self.n_iter, self._blocks = start, 0, [start[None]]
        self.status: Status = "max_iter"

    @property
    def converged(self) -> bool:
        return self.status == "converged"

    @property
    def steps_left(self) -> int:
        return self.max_iter - self.n_iter if self.status == "max_iter" else 0

    @property
    def iterates(self) -> Matrix:
        return np.concatenate(self._blocks) if self.history else np.array([self._blocks[0][0], self.last])

    def add(self, rows: Matrix, steps: int = 1, settled: bool = False) -> None:
        """Record some steps, whose last iterates are `rows`."""
        if self.history:
            self._blocks.append(rows)
        self.last, self.n_iter = rows[-1], self.n_iter + steps
        self.status = "converged" if settled else "max_iter"
        if self.far is not None and norm(self.last) > self.far:
            self.status = "runaway"
        if self.on_progress:
            report(self.on_progress, self.n_iter / self.max_iter, f"Step {self.n_iter}")

    def follow(self, iterates: Iterator[Vector], settled: Callable[[Vector, Vector], bool]) -> None:
        """Record iterates until they end, or `settled(before, after)` holds."""
        while self.steps_left:
            if (z := next(iterates, None)) is None:
                self.status = "converged"
            else:
                self.add(z[None], settled=settled(self.last, z))

    def solution(self, system: System, costs: Vector, outside_range: bool, note: str = "") -> Solution:
        """Return the result in the caller's units."""
        size, steps = counted(np.count_nonzero(self.last), "nonzero"), counted(self.n_iter, "step")
        message = _MESSAGES[self.status].format(size=size, steps=steps) + note
        return system.solution(
            self.iterates, costs, self.status, message, n_iter=self.n_iter, outside_range=outside_range
        )


def barely_moved(tolerance: float) -> Callable[[Vector, Vector], bool]:
    """Return the test that no entry has moved by more than this share of the largest."""
    return lambda before, z: bool(np.abs(z - before).max() <= tolerance * np.abs(before).max())

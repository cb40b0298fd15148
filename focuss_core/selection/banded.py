"""Regularized FOCUSS with λ chosen afresh at each iteration: the choice of parts that every rule runs."""

import math
from dataclasses import dataclass

import numpy as np

from ..arrays import Matrix, Vector
from ..kernels.band import CHOICE, Banded, Choices, advance_in_band, choose_lam, lam_in_band, negligible
from ..kernels.focuss import active_set
from ..lengths import row_sizes
from ..linear.snapshots import as_columns
from ..linear.system import norm
from ..solvers.descent import Descent
from ..solvers.loop import reweight
from ..solvers.weights import power

# Between two reports of progress a run does about this many operations, and at most this many steps.
_WORK, _MOST_STEPS = 2e8, 100
# The twin writes a block's iterates into one array, of about this many entries at most.
_BLOCK_ENTRIES = 2**19


@dataclass(frozen=True, kw_only=True)
class Band:
    """What every rule comes down to: take the L-curve's corner, but keep the error within limits.

    The limits are on ‖Ax − b‖² / ‖b‖². Equal limits fix λ by themselves, and no corner is sought.

    >>> from focuss_core.selection import Band
    >>> Band(low=0.01, high=0.05)  # Leave 1% to 5% of b's energy.
    Band(low=0.01, high=0.05, axes='norm')
    """

    low: float = 0.0
    high: float = math.inf
    axes: str = "norm"


def blank_choices(atoms: Matrix, steps: int) -> Choices:
    return Choices(np.zeros(steps, CHOICE), np.zeros((steps, 2, min(atoms.shape))))


def record_spectrum(
    atoms: Matrix, b: Matrix, outside: float, variances: Vector, choices: Choices, step: int
) -> None:
    """Record what a step's L-curve follows from. Unlike the kernel `spectrum`, this takes snapshots."""
    (support,), b = variances.nonzero(), as_columns(b)
    U, sigma, _ = np.linalg.svd(atoms[support].T * np.sqrt(variances[support]), full_matrices=False)
    along, record = U.conj().T @ b, choices.records[step]
    choices.spectra[step, :, : len(sigma)] = sigma**2, np.vecdot(along, along).real
    record["outside"], record["n_active"] = outside + norm(b - U @ along) ** 2, len(support)


class BandedLoop:
    """The parts of one run. Each step's λ and error decide which entries still matter."""

    def __init__(self, problem: Banded, p: float) -> None:
        self.problem, self.p, self.lam, self.error = problem, p, 0.0, 0.0
        self._width = as_columns(problem.b).shape[1]
        self._blocks: list[Choices] = []

    @property
    def choices(self) -> Choices:
        first, *rest = self._blocks or [blank_choices(self.problem.atoms, 0)]
        return Choices(*map(np.concatenate, zip(first, *rest, strict=True))) if rest else first

    def negligible(self, z: Vector) -> float:
        return negligible(row_sizes(z).max(initial=0), self.error / self._width)

    def follow(self, run: Descent) -> None:
        """Run the plain loop or, where its Python would take longer than its arithmetic, the compiled twin."""
        n, m = self.problem.atoms.shape
        block = min(int(_WORK / (m * n * min(m, n))), _MOST_STEPS, _BLOCK_ENTRIES // n + 1)
        if block and self._width == 1:
            self.follow_twin(run, block)
        else:
            self.follow_plain(run)

    def follow_plain(self, run: Descent) -> None:
        A, b = self.problem.atoms.T, self.problem.b
        run.follow(reweight(A, b, run.last, self._weigh, self._choose_lam), self._settled)

    def follow_twin(self, run: Descent, block: int) -> None:
        n = size = len(run.last)
        active = active_set(np.arange(n), run.last.copy())
        while count := min(block, run.steps_left):
            choices, rows = blank_choices(self.problem.atoms, count), np.zeros((count, n), run.last.dtype)
            size, steps, settled = advance_in_band(self.problem, self.p, active, size, choices, rows)
            self._keep(choices, steps)
            run.add(rows[:steps], steps, settled)

    def _weigh(self, z: Vector) -> Vector:
        a = row_sizes(z)
        # A step multiplies an entry by at most |z|^(1 − p) ‖residual‖ / λ, so these cannot regrow.
        with np.errstate(all="ignore"):
            doomed = (a < self.negligible(z)) & (a ** (1 - self.p) * math.sqrt(self.error) < self.lam)
        return np.where(doomed | (a <= 1e-15 * a.max()), 0, power(self.p)(a))

    def _choose_lam(self, variances: Vector) -> float:
        problem, choices, (support,) = self.problem, blank_choices(self.problem.atoms, 1), variances.nonzero()
        if self._width == 1:
            choose_lam(problem, support, variances[support], choices, 0)
        else:
            record_spectrum(problem.atoms, problem.b, problem.outside, variances, choices, 0)
            lam_in_band(problem.low, problem.high, problem.axes, choices, 0)
        self._keep(choices, 1)
        return self.lam

    def _settled(self, before: Vector, z: Vector) -> bool:
        sizes = row_sizes(z)
        allowed = np.maximum(1e-4 * sizes, 1e-2 * self.negligible(z))
        return bool(np.all(row_sizes(z - before) <= allowed, where=sizes != 0))

    def _keep(self, choices: Choices, steps: int) -> None:
        self._blocks.append(Choices(choices.records[:steps], choices.spectra[:steps]))
        self.lam, self.error = (float(choices.records[name][steps - 1]) for name in ("lam", "error"))

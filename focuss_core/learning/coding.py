"""Sparse codes for a dictionary that is still being learned. Here signals, atoms and codes are rows."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Matrix, Vector
from ..kernels.coding import CodingPlan, code_rows, cut_rows, new_batch, refit_rows
from ..kernels.greedy import new_workspace
from ..kernels.learning import step_rows
from ..solvers.coding import survival_threshold


@dataclass(frozen=True, kw_only=True)
class Coder:
    """A greedy start, FOCUSS steps on the atoms that it chose, and a cut to `n_nonzero` entries."""

    n_nonzero: int
    threshold: float
    """The greedy pass takes an atom only if that removes more than this much of the signal."""
    extra: int = 0
    """How far the greedy pass may overshoot `n_nonzero`. Later atoms undo early wrong choices."""
    focuss_steps: int = 0
    """With none, the codes are least-squares fits. FOCUSS's are shrunk."""
    p: float = 1.0

    @property
    def lam(self) -> float:
        """The λ at which a lone coefficient survives FOCUSS exactly if it exceeds the threshold."""
        return (self.threshold / survival_threshold(1.0, self.p)) ** (2 - self.p)

    def __call__(self, atoms: Matrix, gram: Matrix, signals: Matrix, codes: Matrix) -> Vector:
        """Fill in the codes, and return each signal's squared error. The atoms have unit norm."""
        (n, m), each = atoms.shape, np.ones(len(signals))
        lam, floor = (self.lam, 0.0) if self.focuss_steps else (0.0, self.threshold)
        batch = new_batch(atoms, signals, lam * each, self.threshold**2 * each, codes)
        plan = CodingPlan(self.n_nonzero, False, floor, self.p, self.focuss_steps, rounding=0.0)
        code_rows(None, gram, batch, plan, new_workspace(n, min(self.n_nonzero + self.extra, m, n)))
        return batch.errors


def reweight_codes(atoms: Matrix, residuals: Matrix, codes: Matrix, variances: Matrix, lams: Vector) -> None:
    """Give each code one step of the reweighting loop (equation 4.1), in place. `residuals` holds y − Ax."""
    step_rows(atoms @ atoms.T, residuals @ atoms.T, codes, variances, lams)


def dense_start_codes(atoms: Matrix, signals: Matrix, n_nonzero: int, threshold: float) -> Matrix:
    """Code unit signals by FOCUSS from the minimum-norm solution: slow, but not misled as a greedy pass is."""
    codes = signals @ np.linalg.pinv(atoms, rcond=1e-8)
    for lam in np.geomspace(1e-2, 1e-4, 16):
        reweight_codes(atoms, signals - codes @ atoms, codes, np.abs(codes), np.full(len(codes), lam))
    # On any independent atoms that include the true ones, least squares gives the others zero.
    codes = refit(atoms, signals, keep_largest(codes, max(min(atoms.shape) - 2, n_nonzero)))
    return refit(atoms, signals, keep_largest(codes * (np.abs(codes) > threshold), n_nonzero))


def keep_largest(codes: Matrix, count: int) -> Matrix:
    """Return a copy of the codes with all but the `count` largest entries of each set to zero."""
    kept = np.array(codes, order="C")
    # Most entries of a FOCUSS code are next to nothing. Counting them as zero leaves few to rank.
    cut_rows(kept, 1e-5 * np.sqrt(np.vecdot(kept, kept)), count)
    return kept


def refit(atoms: Matrix, signals: Matrix, codes: Matrix) -> Matrix:
    """Return the least-squares codes on the same supports, which undoes FOCUSS's shrinkage."""
    fitted = np.array(codes, order="C")
    refit_rows(atoms @ atoms.T, signals @ atoms.T, fitted)
    return fitted

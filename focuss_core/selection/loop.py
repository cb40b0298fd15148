"""Regularized FOCUSS with λ chosen afresh at each iteration: the one loop that every rule runs."""

import math
from dataclasses import dataclass

import numpy as np

from ..arrays import Matrix, Vector
from ..compiled import kernel
from ..kernels.ridge import AXES, find_corner, lambda_for_error
from ..progress import OnProgress, report
from .svd import thin_svd

# What each iteration records beside its spectrum.
STEP = np.dtype(
    [(name, np.float64) for name in ("lam", "lam_low", "lam_high", "outside")]
    + [("has_corner", np.bool_), ("n_active", np.intp)],
    align=True,
)
# Between two reports of progress the loop does about this many operations, and at most this many steps.
_WORK, _MOST_STEPS = 2e8, 100


@dataclass(frozen=True, kw_only=True)
class Band:
    """What every rule comes down to: take the L-curve's corner, but keep the error within limits.

    The limits are on ‖Ax − b‖² / ‖b‖². Equal limits fix λ by themselves, and no corner is sought.
    """

    low: float = 0.0
    high: float = math.inf
    axes: str = "norm"


@dataclass(frozen=True, kw_only=True, eq=False)
class Trace:
    """The iterations of one run, for unit columns and ‖b‖ = 1."""

    z: Vector
    """The last iterate, without its negligible entries."""
    converged: bool
    steps: Vector
    """A `STEP` for each iteration."""
    spectra: Matrix
    """Iterations × 2 × singular values: σᵢ² and |uᵢᴴb|², padded with zeros."""
    iterates: Matrix
    """The result of each iteration, or without history only of the last."""

    @classmethod
    def empty(cls, n: int) -> "Trace":
        """The trace of a run that had nothing to do."""
        steps, spectra = np.zeros(0, STEP), np.zeros((0, 2, 0))
        return cls(z=np.zeros(n), converged=True, steps=steps, spectra=spectra, iterates=np.zeros((0, n)))


def run_loop(
    atoms: Matrix,
    b: Vector,
    band: Band,
    p: float,
    *,
    outside: float,
    max_iter: int,
    history: bool,
    on_progress: OnProgress,
) -> Trace:
    """Iterate from equal weights, so that the first step is ridge regression. `atoms` is Aᵀ."""
    n, m = atoms.shape
    z = np.ones(n, dtype=atoms.dtype)
    steps, spectra = [], []
    iterates: list[Matrix] = []
    done, negligible, converged = 0, 0.0, False
    while not converged and done < max_iter:
        report(on_progress, done / max_iter, f"Iteration {done + 1}")
        active = np.count_nonzero(z)
        count = min(int(_WORK / (m * active * min(m, active) + n)) + 1, _MOST_STEPS, max_iter - done)
        records = np.zeros(count, STEP), np.zeros((count, 2, min(m, n))), np.zeros((count, n), z.dtype)
        count, negligible, converged = _iterate(
            atoms, b, outside, z, p, band.low, band.high, AXES.index(band.axes), *records
        )
        steps.append(records[0][:count])
        spectra.append(records[1][:count])
        iterates = [*iterates, records[2][:count]] if history else [records[2][count - 1 : count]]
        done += count
    return Trace(
        z=np.where(np.abs(z) > negligible, z, 0),
        converged=converged,
        steps=np.concatenate(steps),
        spectra=np.concatenate(spectra),
        iterates=np.concatenate(iterates),
    )


@kernel
def _iterate(
    atoms: Matrix,
    b: Vector,
    outside: float,
    z: Vector,
    p: float,
    low: float,
    high: float,
    axes: int,
    steps: Vector,
    spectra: Matrix,
    iterates: Matrix,
) -> tuple[int, float, bool]:
    """Update z in place, once for each row of the records.

    Return the number of steps taken, the size under which an entry is negligible, and whether z settled.
    """
    n, m = atoms.shape
    active, weights, changes = np.empty(n, np.intp), np.empty(n), np.empty(n)
    beta, residual = np.empty(m, b.dtype), np.empty(m, b.dtype)
    negligible = 0.0
    for t in range(len(steps)):
        size = 0
        for j in range(n):
            if z[j] != 0:
                active[size], weights[size] = j, abs(z[j]) ** (1 - p / 2)
                size += 1
        weighted = np.empty((size, m), b.dtype)
        for k in range(size):
            for i in range(m):
                weighted[k, i] = weights[k] * atoms[active[k], i]
        # This is the SVD of (AW)ᵀ, so AW = U Σ Vᴴ with Uᵀ = `left` and V = conj(`right`).
        right, sigma, left = thin_svd(weighted)

        rank = len(sigma)
        power, energy = spectra[t, 0, :rank], spectra[t, 1, :rank]
        for i in range(m):
            residual[i] = b[i]
        for r in range(rank):
            beta[r] = 0
            for i in range(m):
                beta[r] += left[r, i].conjugate() * b[i]
            for i in range(m):
                residual[i] -= beta[r] * left[r, i]
            power[r], energy[r] = sigma[r] ** 2, abs(beta[r]) ** 2
        step = steps[t]
        step["n_active"], step["outside"] = size, outside
        for i in range(m):
            step["outside"] += abs(residual[i]) ** 2

        lam = step["lam_low"] = step["lam_high"] = lambda_for_error(power, energy, step["outside"], low)
        if low < high:
            step["lam_high"] = lambda_for_error(power, energy, step["outside"], high)
            peak, step["has_corner"] = find_corner(power, energy, step["outside"], axes)
            lam = min(max(peak, lam), step["lam_high"])
        step["lam"] = lam

        error, largest = step["outside"], 0.0
        for r in range(rank):
            error += energy[r] / (1 + power[r] / lam) ** 2
            beta[r] *= sigma[r] / (power[r] + lam)
        for k in range(size):
            q = 0 * beta[0]
            for r in range(rank):
                q += right[k, r].conjugate() * beta[r]
            j = active[k]
            changes[k] = abs(weights[k] * q - z[j])
            z[j] = iterates[t, j] = weights[k] * q
            largest = max(largest, abs(z[j]))

        if largest < 1e-10:  # λ has shrunk everything away
            return t + 1, math.inf, True
        # Negligible is small beside the largest entry and beside the error: precise data keep more.
        negligible = max(min(1e-4 * largest, 1e-2 * math.sqrt(error)), 1e-11 * largest)
        settled = True
        for k in range(size):
            # A step multiplies an entry by at most |z|^(1 − p) ‖residual‖ / λ, so these cannot regrow.
            magnitude = abs(z[active[k]])
            doomed = magnitude < negligible and magnitude ** (1 - p) * math.sqrt(error) < lam
            if doomed or magnitude < 1e-15 * largest:
                z[active[k]] = 0
            settled &= changes[k] <= max(1e-4 * magnitude, 1e-2 * negligible)
        if settled:
            return t + 1, negligible, True
    return len(steps), negligible, False

"""Sparse codes for a dictionary that is still being learned. Here signals, atoms and codes are rows."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Indices, Matrix, Vector
from ..compiled import kernel
from ..kernels.focuss import focuss_step, prune
from ..kernels.greedy import Workspace, greedy, workspace

# An entry for which |x|^(2−p) ‖a‖² / λ is below this hardly affects the others: see `step_codes`.
WEAK_COUPLING = 0.05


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
        if self.p == 1:
            return self.threshold
        return (self.threshold * (1 - self.p) / (2 - self.p)) ** (2 - self.p) / (1 - self.p)

    def __call__(self, atoms: Matrix, gram: Matrix, signals: Matrix) -> tuple[Matrix, Vector]:
        """Return the codes and each signal's squared error. The atoms have unit norm."""
        n, m = atoms.shape
        codes = signals @ atoms.T
        errors = np.einsum("ij,ij->i", signals, signals)
        size = min(self.n_nonzero + self.extra, m, n)
        settings = (size, self.n_nonzero, self.threshold, self.focuss_steps, self.p, self.lam)
        _code_rows(gram, codes, errors, *settings, workspace(n, size, np.float64))
        return codes, errors


def step_codes(atoms: Matrix, residuals: Matrix, codes: Matrix, p: float, lams: Vector) -> None:
    """Give each code one regularized FOCUSS step (equation 4.1), in place. `residuals` holds y − Ax.

    The step solves (AᵀA + λ diag|x|^(p−2)) x = Aᵀy. Most entries are soon so small that their rows are
    nearly diagonal, so only the others are solved for together, and each small one then from its own row.
    That has the exact step's fixed points and, unlike pruning, lets a small entry grow back.
    """
    variances = np.abs(codes) if p == 1 else np.abs(codes) ** (2 - p)
    _step_rows(atoms @ atoms.T, residuals @ atoms.T, codes, variances, p, lams)


def dense_start_codes(atoms: Matrix, signals: Matrix, n_nonzero: int, threshold: float) -> Matrix:
    """Code unit signals by FOCUSS from the minimum-norm solution: slow, but not misled as a greedy pass is."""
    codes = signals @ np.linalg.pinv(atoms, rcond=1e-8)
    for lam in np.geomspace(1e-2, 1e-4, 16):
        step_codes(atoms, signals - codes @ atoms, codes, 1.0, np.full(len(codes), lam))
    # On any independent atoms that include the true ones, least squares gives the others zero.
    codes = refit(atoms, signals, keep_largest(codes, max(min(atoms.shape) - 2, n_nonzero)))
    return refit(atoms, signals, keep_largest(codes * (np.abs(codes) > threshold), n_nonzero))


def keep_largest(codes: Matrix, count: int) -> Matrix:
    """Return a copy of the codes with all but the `count` largest entries of each set to zero."""
    kept = np.array(codes, order="C")
    # Most entries of a FOCUSS code are next to nothing. Counting them as zero leaves few to rank.
    _cut_rows(kept, 1e-5 * np.sqrt(np.einsum("ij,ij->i", kept, kept)), count)
    return kept


def refit(atoms: Matrix, signals: Matrix, codes: Matrix) -> Matrix:
    """Return the least-squares codes on the same supports, which undoes FOCUSS's shrinkage."""
    n = len(atoms)
    fitted = np.array(codes, order="C")
    _refit_rows(atoms @ atoms.T, signals @ atoms.T, fitted, workspace(n, n, np.float64))
    return fitted


@kernel(reorder=True)
def _code_rows(
    gram: Matrix,
    rows: Matrix,
    errors: Vector,
    max_size: int,
    n_nonzero: int,
    threshold: float,
    steps: int,
    p: float,
    lam: float,
    work: Workspace,
) -> None:
    """Turn each row of correlations Aᵀy into its code, and each ‖y‖² into the squared error."""
    support, values, prices = work.support, work.values, np.zeros(len(gram))
    gain = threshold * threshold
    for k in range(len(rows)):
        row = rows[k]
        chosen, error = greedy(None, gram, row, errors[k], 0, max_size, 0.0, gain, prices, True, work)
        for _ in range(steps):
            focuss_step(None, gram, row, support, values, chosen, p, lam, work.scratch)
        size = prune(support, values, chosen, 0.0 if steps else threshold)
        size = _drop_smallest(support, values, size, n_nonzero)
        if size < chosen and not steps:
            _least_squares(gram, row, size, work)
        if size < chosen or steps:
            error = errors[k]
            for i in range(size):
                fitted = 0.0
                for j in range(size):
                    fitted += gram[support[i], support[j]] * values[j]
                error += values[i] * (fitted - 2 * row[support[i]])
        errors[k] = max(error, 0.0)
        _scatter(support, values, size, row)


@kernel(reorder=True)
def _step_rows(gram: Matrix, pulls: Matrix, codes: Matrix, variances: Matrix, p: float, lams: Vector) -> None:
    """`pulls` holds Aᵀ(y − Ax) for each signal, and is spent. `variances` holds |x|^(2−p)."""
    n = len(gram)
    support, values, target, scratch = np.empty(n, np.intp), np.empty(n), np.empty(n), np.empty((n, n))
    energies = np.empty(n)
    for j in range(n):
        energies[j] = gram[j, j]
    for k in range(len(codes)):
        code, pull, variance, lam = codes[k], pulls[k], variances[k], lams[k]
        size = 0
        for j in range(n):
            support[size], values[size] = j, code[j]
            size += variance[j] * energies[j] > WEAK_COUPLING * lam
        for i in range(size):
            total, row = pull[support[i]], gram[support[i]]
            for j in range(size):
                total += row[np.uintp(support[j])] * values[j]
            target[support[i]] = total
        focuss_step(None, gram, target, support, values, size, p, lam, scratch)
        for i in range(size):
            change, row = values[i] - code[support[i]], gram[support[i]]
            for j in range(n):
                pull[j] -= change * row[j]
        for j in range(n):
            entry = variance[j] * (pull[j] + energies[j] * code[j]) / (lam + variance[j] * energies[j])
            # Denormal numbers are slow.
            code[j] = entry if abs(entry) > 1e-100 else 0.0
        for i in range(size):
            code[support[i]] = values[i]


@kernel
def _cut_rows(codes: Matrix, floors: Vector, count: int) -> None:
    support, values = np.empty(codes.shape[1], np.intp), np.empty(codes.shape[1])
    for k in range(len(codes)):
        size = gather(codes[k], floors[k], support, values)
        _scatter(support, values, _drop_smallest(support, values, size, count), codes[k])


@kernel
def _refit_rows(gram: Matrix, correlations: Matrix, codes: Matrix, work: Workspace) -> None:
    for k in range(len(codes)):
        size = gather(codes[k], 0.0, work.support, work.values)
        _least_squares(gram, correlations[k], size, work)
        _scatter(work.support, work.values, size, codes[k])


@kernel
def gather(code: Vector, floor: float, support: Indices, values: Vector) -> int:
    """List the entries that exceed `floor` in magnitude, and return their number."""
    size = 0
    for j in range(len(code)):
        support[size], values[size] = j, code[j]
        size += abs(code[j]) > floor
    return size


@kernel
def _scatter(support: Indices, values: Vector, size: int, code: Vector) -> None:
    for j in range(len(code)):
        code[j] = 0.0
    for i in range(size):
        code[support[i]] = values[i]


@kernel
def _drop_smallest(support: Indices, values: Vector, size: int, count: int) -> int:
    while size > count:
        smallest, least = 0, np.inf
        for i in range(size):
            if abs(values[i]) < least:
                smallest, least = i, abs(values[i])
        size -= 1
        support[smallest], values[smallest] = support[size], values[size]
    return size


@kernel
def _least_squares(gram: Matrix, correlations: Vector, size: int, work: Workspace) -> None:
    # At p = 2 a FOCUSS step is ridge regression; this ridge only guards against dependent atoms.
    focuss_step(None, gram, correlations, work.support, work.values, size, 2.0, 1e-13, work.scratch)

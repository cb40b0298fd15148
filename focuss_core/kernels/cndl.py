"""The twin of `learning.sweeps.plain_sweep` for CNDL at p = 1. Here signals, atoms and codes are rows."""

import math

import numpy as np

from ..arrays import Indices, Matrix
from ..compiled import kernel
from .coding import cut_rows
from .learning import step_rows
from .vectors import inner, subtract

_TINY = np.finfo(float).tiny


@kernel(reorder=True)
def sweep_cndl(
    atoms: Matrix, signals: Matrix, codes: Matrix, edges: Indices, r: int, lam_max: float, gamma: float
) -> float:
    """Step the codes and the atoms in place, for each block between two edges. Return the squared error met."""
    n, total = len(atoms), 0.0
    for block in range(len(edges) - 1):
        Y, X = signals[edges[block] : edges[block + 1]], codes[edges[block] : edges[block + 1]]
        residuals, lams = _residuals(atoms, Y, X), np.empty(len(Y))
        for k in range(len(Y)):
            error = inner(residuals[k], residuals[k])
            total += error
            lams[k] = lam_max * max(1 - math.sqrt(error / max(inner(Y[k], Y[k]), _TINY)), 1e-3)
        step_rows(atoms @ atoms.T, residuals @ atoms.T, X, np.abs(X), lams)

        kept, floors = X.copy(), np.empty(len(Y))
        for k in range(len(Y)):
            floors[k] = 1e-5 * math.sqrt(inner(X[k], X[k]))
        cut_rows(kept, floors, r)

        pulls = kept.T @ _residuals(atoms, Y, kept)
        step = min(gamma / len(Y), 1.5 / _greatest_eigenvalue(kept))
        for j in range(n):
            atom, pull = atoms[j], pulls[j]
            subtract(pull, n * inner(atom, pull), atom)
            subtract(atom, -step, pull)
            length = math.sqrt(n * inner(atom, atom))
            for i in range(len(atom)):
                atom[i] /= length
    return total


@kernel
def _residuals(atoms: Matrix, signals: Matrix, codes: Matrix) -> Matrix:
    residuals = codes @ atoms
    for k in range(len(signals)):
        for i in range(signals.shape[1]):
            residuals[k, i] = signals[k, i] - residuals[k, i]
    return residuals


@kernel(reorder=True)
def _greatest_eigenvalue(codes: Matrix) -> float:
    """Estimate that of Σ x xᵀ by two steps of the power method, as `stable_gamma` does."""
    probe = np.zeros(codes.shape[1])
    for k in range(len(codes)):
        subtract(probe, -1.0, codes[k])
    for _ in range(2):
        before, probe = probe, np.zeros(len(probe))
        length = math.sqrt(inner(before, before)) or 1.0
        for k in range(len(codes)):
            subtract(probe, -inner(codes[k], before) / length, codes[k])
    return math.sqrt(inner(probe, probe)) or 1e-100

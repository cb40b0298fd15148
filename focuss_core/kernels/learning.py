"""The dictionary learners' inner loops. Here signals, atoms and codes are rows."""

import numpy as np

from ..arrays import Matrix, Vector
from ..compiled import kernel
from .coding import gather
from .focuss import room_for, solve_on_gram
from .vectors import inner, subtract

# An entry for which W² ‖a‖² / λ is below this hardly affects the others: see `step_rows`.
WEAK_COUPLING = 0.05


@kernel(reorder=True)
def step_rows(gram: Matrix, pulls: Matrix, codes: Matrix, variances: Matrix, lams: Vector) -> None:
    """One step of the reweighting loop for each code, nearly. `pulls` holds Aᵀ(y − Ax), and is spent.

    The step solves (AᵀA + λW⁻²) x = Aᵀy. Most entries are soon so small that their rows are nearly diagonal,
    so only the others are solved for together, and each small one then from its own row. That has the exact
    step's fixed points and, unlike pruning, lets a small entry grow back.
    """
    n, active = len(gram), room_for(len(gram))
    support, values, target, energies = active.support, active.values, np.empty(n), np.empty(n)
    for j in range(n):
        energies[j] = gram[j, j]
    for k in range(len(codes)):
        code, pull, variance, lam = codes[k], pulls[k], variances[k], lams[k]
        size = 0
        for j in range(n):
            support[size], values[size], active.variances[size] = j, code[j], variance[j]
            size += variance[j] * energies[j] > WEAK_COUPLING * lam
        for i in range(size):
            total, row = pull[support[i]], gram[support[i]]
            for j in range(size):
                total += row[np.uintp(support[j])] * values[j]
            target[support[i]] = total
        solve_on_gram(gram, target, active, size, lam)
        for i in range(size):
            subtract(pull, values[i] - code[support[i]], gram[support[i]])
        for j in range(n):
            entry = variance[j] * (pull[j] + energies[j] * code[j]) / (lam + variance[j] * energies[j])
            # Denormal numbers are slow.
            code[j] = entry if abs(entry) > 1e-100 else 0.0
        for i in range(size):
            code[support[i]] = values[i]


@kernel(reorder=True)
def outer_sums(codes: Matrix, signals: Matrix, weights: Vector) -> tuple[Matrix, Matrix]:
    """Return the weighted sums of x xᵀ and of x yᵀ, for sparse codes."""
    n, m = codes.shape[1], signals.shape[1]
    xx, xy, support, values = np.zeros((n, n)), np.zeros((n, m)), np.empty(n, np.intp), np.empty(n)
    for k in range(len(codes)):
        size, signal = gather(codes[k], 0.0, support, values), signals[k]
        for i in range(size):
            share, by_code = weights[k] * values[i], xx[support[i]]
            for j in range(size):
                by_code[support[j]] += share * values[j]
            subtract(xy[support[i]], -share, signal)
    return xx, xy


@kernel(reorder=True)
def update_atoms(atoms: Matrix, xx: Matrix, xy: Matrix) -> None:
    """Give each atom in turn the unit vector that minimizes the error, with the others and the codes fixed."""
    for j in range(len(atoms)):
        pull = xy[j].copy()
        for i in range(len(atoms)):
            if i != j and xx[j, i] != 0:
                subtract(pull, xx[j, i], atoms[i])
        length = np.sqrt(inner(pull, pull))
        # An unused atom stays as it is.
        if length > 1e-100:
            for t in range(len(pull)):
                atoms[j, t] = pull[t] / length

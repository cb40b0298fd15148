"""The twin of `linear.solves.by_pseudoinverse`: the weighted least-squares problem that each step solves."""

import math

import numpy as np

from ..arrays import Indices, Matrix, Vector
from ..compiled import kernel
from .cholesky import factorize, substitute
from .vectors import inner, subtract

# Bounds on a squared weight, beside the largest, and on the ridge, which keep their ratio finite.
LEAST_VARIANCE, GREATEST_RIDGE = 1e-200, 1e100
# Squared shares of a vector's length: of an atom that depends on others, and of a b that is fitted.
_DEPENDENT = 1e-26
_FITTED = 1e-29


@kernel(allocates=False)
def solve_weighted(
    atoms: Matrix, b: Vector, support: Indices, variances: Vector, ridge: float, out: Vector
) -> None:
    """Write W²Aᴴ (A W² Aᴴ + ridge I)⁺ b to `out`, where W² = diag(`variances`) > 0.

    A's columns are the rows `support[:len(variances)]` of `atoms`. Cholesky's method is several times the
    faster, and its answer is used whenever that is accurate.
    """
    if not solve_by_cholesky(atoms, b, support, variances, ridge, out):
        _solve_by_qr(atoms, b, support, variances, ridge, out)


@kernel(reorder=True)
def solve_by_cholesky(
    atoms: Matrix, b: Vector, support: Indices, variances: Vector, ridge: float, out: Vector
) -> bool:
    """Solve the smaller of the two normal equations, with refinement. Returns whether that was accurate."""
    size, m = len(variances), len(b)
    wide = size > m
    order = min(size, m)
    weighted, conjugate = np.empty((size, m), b.dtype), np.empty((size, m), b.dtype)
    for k in range(size):
        atom, scale = support[k], variances[k] if wide else 1.0
        out[k] = 0
        for i in range(m):
            weighted[k, i], conjugate[k, i] = scale * atoms[atom, i], atoms[atom, i].conjugate()
    normal = np.dot(weighted.T, conjugate) if wide else np.dot(conjugate, weighted.T)
    for k in range(order):
        normal[k, k] += ridge if wide else ridge / variances[k]
    if not factorize(normal, order, 1e-14 if wide else 1e-6):
        return False

    residual, change, dual = b.copy(), np.empty(order, b.dtype), np.zeros(m, b.dtype)
    for _ in range(2):
        for k in range(order):
            change[k] = residual[k] if wide else inner(weighted[k], residual) - ridge / variances[k] * out[k]
        substitute(normal, change, order)
        for i in range(m):
            dual[i] += change[i] if wide else 0
            residual[i] = b[i] - ridge * dual[i]
        for k in range(size):
            out[k] += inner(weighted[k], change) if wide else change[k]
            subtract(residual, out[k], atoms[support[k]])
        # This x is the exact answer for b less the residual, however ill-conditioned the system is.
        if wide and inner(residual, residual).real <= 1e-28 * inner(b, b).real:
            return True
    return not wide


@kernel(reorder=True)
def _solve_by_qr(
    atoms: Matrix, b: Vector, support: Indices, variances: Vector, ridge: float, out: Vector
) -> None:
    """Solve by a complete orthogonal decomposition, after Hough & Vavasis.

    The weights choose the pivots, but Gram–Schmidt runs on the unweighted atoms. Whether an atom depends
    on others is then plain whatever the weights' range. A ridge is m more atoms, the identity's columns.
    """
    size, m = len(variances), len(b)
    count = size + m if ridge > 0 else size
    rows, weights = np.zeros((count + 1, m), b.dtype), np.empty(count)
    energies, floors = np.empty(count + 1), np.empty(count + 1)
    for k in range(count + 1):
        if k < size:
            weights[k] = math.sqrt(variances[k])
        elif k < count:
            weights[k], rows[k, k - size] = math.sqrt(ridge), 1.0
        if k < size or k == count:
            subtract(rows[k], -1.0, atoms[support[k]] if k < size else b)
        energies[k] = inner(rows[k], rows[k]).real
        floors[k] = energies[k] * (_DEPENDENT if k < count else _FITTED)

    # Row j of `upper` is R's, over its diagonal entry. The last column comes from b.
    upper, pivots = np.zeros((min(count, m), count + 1), b.dtype), np.empty(m, np.intp)
    rank = 0
    while rank < len(upper):
        pivot, best = -1, 0.0
        for k in range(count):
            if energies[k] > floors[k] and weights[k] * math.sqrt(energies[k]) > best:
                pivot, best = k, weights[k] * math.sqrt(energies[k])
        if pivot < 0:
            break
        inverse = 1 / energies[pivot]
        pivots[rank], upper[rank, pivot], energies[pivot] = pivot, 1.0, 0.0
        for k in range(count + 1):
            if energies[k] > floors[k]:
                upper[rank, k] = inner(rows[pivot], rows[k]) * inverse
                subtract(rows[k], upper[rank, k], rows[pivot])
                energies[k] = inner(rows[k], rows[k]).real
        rank += 1

    # With the weights, each row over its pivot's, no entry exceeds 1 and the normal equations are safe.
    x = np.zeros(count, b.dtype)
    if 0 < rank < count:
        scaled, conjugate = np.empty((rank, count), b.dtype), np.empty((rank, count), b.dtype)
        dual = np.empty(rank, b.dtype)
        for j in range(rank):
            inverse = 1 / weights[pivots[j]]
            dual[j] = upper[j, count] * inverse
            for k in range(count):
                entry = scaled[j, k] = upper[j, k] * (weights[k] * inverse)
                conjugate[j, k] = entry.conjugate()
        normal = np.dot(scaled, conjugate.T)
        factorize(normal, rank, 0.0)
        substitute(normal, dual, rank)
        for j in range(rank):
            for k in range(count):
                x[k] += weights[k] * (conjugate[j, k] * dual[j])
    # The pivots' entries come from the equations themselves, which keeps the residual at rounding level.
    for j in range(rank - 1, -1, -1):
        x[pivots[j]] = 0
        entry = upper[j, count]
        for k in range(count):
            entry -= upper[j, k] * x[k]
        x[pivots[j]] = entry
    for k in range(size):
        out[k] = x[k]

"""Moves that keep Ax = b, for the algorithms whose scaling matrix Π may be indefinite."""

import numpy as np

from ..arrays import Matrix, Vector
from ..kernels.weighted import solve_weighted

# `kkt_step` works in a basis of A's null space, which takes n² numbers and n³ operations.
MOST_COLUMNS = 2000


def kkt_step(A: Matrix, x: Vector, pi: Vector) -> Vector:
    """Return xʳ − x for a feasible x, where [Π Aᴴ; A 0] [xʳ; μ] = [0; Ax] and Π = diag(pi).

    xʳ is the stationary point of yᴴΠy on Ay = Ax: equation (30) of Kreutz-Delgado & Rao 1997. It is
    sought in the null space of A, so the step keeps the constraint however close Π is to singular.
    """
    from scipy.linalg import null_space

    sizes = np.sort(np.abs(pi[pi != 0]))
    if not len(sizes):
        return np.zeros_like(x)
    # Π spans many decades near a sparse x. These weights bring its large entries to ±1.
    weights = 1 / np.sqrt(np.maximum(np.abs(pi), sizes[len(sizes) // 4]))
    basis = weights[:, None] * null_space(A * weights, check_finite=False)
    projected = basis.conj().T * pi
    return -basis @ np.linalg.lstsq(projected @ basis, projected @ x)[0]


def restore(A: Matrix, b: Vector, x: Vector) -> Vector:
    """Return x moved back to Ax = b. Small entries move least, and zeros stay zero."""
    return x + weighted_solution(A, b - A @ x, np.abs(x))


def weighted_solution(A: Matrix, b: Vector, variances: Vector) -> Vector:
    """Return W (AW)⁺ b for W² = diag(variances) ≥ 0."""
    x, support = np.zeros(len(variances), A.dtype), np.flatnonzero(variances)
    if len(support):
        values, scaled = np.empty(len(support), A.dtype), variances[support] / variances.max()
        solve_weighted(np.ascontiguousarray(A.T), b, support, scaled, 0.0, values)
        x[support] = values
    return x

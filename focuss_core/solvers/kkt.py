"""Moves that keep Ax = b, for the algorithms whose scaling matrix Π may be indefinite."""

import numpy as np

from ..arrays import Matrix, Vector


def kkt_step(A: Matrix, x: Vector, pi: Vector) -> Vector:
    """Return xʳ − x for a feasible x, where [Π Aᴴ; A 0] [xʳ; μ] = [0; Ax] and Π = diag(pi).

    xʳ is the stationary point of yᴴΠy on Ay = Ax: equation (30) of Kreutz-Delgado & Rao 1997. It is
    sought in the null space of A, so the step keeps the constraint however close Π is to singular.
    """
    from scipy.linalg import null_space

    size = np.abs(pi)
    if not size.any():
        return np.zeros_like(x)
    # Π spans many decades near a sparse x. These weights bring its large entries to ±1.
    weights = 1 / np.sqrt(np.maximum(size, np.quantile(size[size > 0], 0.25)))
    basis = weights[:, None] * null_space(A * weights)
    projected = basis.conj().T * pi
    return -basis @ least_squares(projected @ basis, projected @ x)


def restore(A: Matrix, b: Vector, x: Vector) -> Vector:
    """Return x moved back to Ax = b. Small entries move least, and zeros stay zero."""
    weights = np.sqrt(np.abs(x))
    return x + weights * least_squares(A * weights, b - A @ x)


def least_squares(A: Matrix, b: Vector) -> Vector:
    """Return A⁺b, by pivoted QR."""
    from scipy.linalg import lstsq

    if not A.size:
        return np.zeros(A.shape[1], dtype=A.dtype)
    cutoff = max(A.shape) * np.finfo(float).eps
    return lstsq(A, b, cond=cutoff, lapack_driver="gelsy", check_finite=False)[0]

"""Many snapshots, B = AX, of which only BBᴴ matters to the weights (Cotter, Rao, Engan & Kreutz-Delgado 2005)."""

import math

import numpy as np

from ..arrays import Indices, Matrix, Vector
from ..kernels.weighted import solve_weighted

# A direction this far below the strongest is rounding error.
_LOST = 1e-14


def condensed(B: Matrix) -> tuple[Matrix, Matrix]:
    """Return as few snapshots b as B's rank, and the mixing for which B = b @ mixing.

    They are orthogonal, and scaled so that each row of z has the same root mean square as that of z @ mixing.
    A single one is a vector.
    """
    U, sigma, Vh = np.linalg.svd(B, full_matrices=False)
    rank = max(int(np.count_nonzero(sigma > _LOST * sigma[0])), 1)
    gain = math.sqrt(B.shape[1] / rank)
    b = U[:, :rank] * (sigma[:rank] / gain)
    return (b if rank > 1 else b[:, 0]), gain * Vh[:rank]


def as_columns(b: Matrix) -> Matrix:
    """Return a view of snapshots, or of a vector, as a matrix."""
    return b[:, None] if b.ndim == 1 else b


def solve_together(
    atoms: Matrix, B: Matrix, support: Indices, variances: Vector, ridge: float, out: Matrix
) -> None:
    """`solve_weighted` for each column of B: from one factorization if that is accurate, or else one by one."""
    if not _solve_by_cholesky(atoms[support].T, B, variances, ridge, out):
        values = np.empty(len(out), out.dtype)
        for k, b in enumerate(np.ascontiguousarray(B.T)):
            solve_weighted(atoms, b, support, variances, ridge, values)
            out[:, k] = values


def _solve_by_cholesky(A: Matrix, B: Matrix, variances: Vector, ridge: float, out: Matrix) -> bool:
    """As the kernel of this name: the smaller normal equations, refined once, and whether that was accurate."""
    from scipy.linalg import get_lapack_funcs

    factorize, substitute = get_lapack_funcs(("potrf", "potrs"), (A,))
    wide, adjoint = A.shape[1] > len(A), A.conj().T
    if wide:
        adjoint = adjoint * variances[:, None]
    normal, ridges = (A @ adjoint, ridge) if wide else (adjoint @ A, ridge / variances)
    normal.flat[:: len(normal) + 1] += ridges
    factor, failed = factorize(normal)
    if failed or (factor.diagonal().real ** 2 <= (1e-14 if wide else 1e-6) * normal.diagonal().real).any():
        return False
    if not wide:
        out[:] = substitute(factor, adjoint @ B)[0]
        out += substitute(factor, adjoint @ (B - A @ out) - (ridges * out.T).T)[0]
        return True
    dual = substitute(factor, B)[0]
    out[:] = adjoint @ dual
    change = substitute(factor, B - A @ out - ridge * dual)[0]
    out += adjoint @ change
    return bool(np.linalg.norm(B - A @ out - ridge * (dual + change)) <= 1e-14 * np.linalg.norm(B))

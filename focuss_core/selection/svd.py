"""The SVD that each iteration takes."""

import math

import numpy as np

from ..arrays import Matrix, Vector
from ..compiled import kernel

# The Gram matrix squares the condition number. Up to this square, half of the digits are still right.
_WORST_CONDITION = 1e8


@kernel
def thin_svd(X: Matrix) -> tuple[Matrix, Vector, Matrix]:
    """Return U, σ and Vᴴ with X = U diag(σ) Vᴴ.

    The eigenvectors of the smaller Gram matrix give them in half the time of LAPACK's SVD, and in far less
    if X is long and thin. That SVD is kept for an ill-conditioned X.
    """
    rows, columns = X.shape
    adjoint = np.empty((columns, rows), X.dtype)
    for i in range(rows):
        for j in range(columns):
            adjoint[j, i] = X[i, j].conjugate()
    short, long = (X, adjoint) if rows <= columns else (adjoint, X)
    powers, vectors = np.linalg.eigh(np.dot(short, long))
    if not powers[0] * _WORST_CONDITION > powers[-1]:
        return np.linalg.svd(X, False)

    # Now short = vectors diag(σ) imagesᴴ, once the images have unit length. Eigenvalues come smallest first.
    images, rank = np.dot(long, vectors), len(powers)
    U, sigma, Vh = np.empty((rank, rows), X.dtype).T, np.empty(rank), np.empty((columns, rank), X.dtype).T
    for r in range(rank):
        source = rank - 1 - r
        sigma[r] = math.sqrt(powers[source])
        for i in range(rows):
            U[i, r] = vectors[i, source] if rows <= columns else images[i, source] / sigma[r]
        for j in range(columns):
            Vh[r, j] = (images[j, source] / sigma[r] if rows <= columns else vectors[j, source]).conjugate()
    return U, sigma, Vh

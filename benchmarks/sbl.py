"""Sparse Bayesian learning for many snapshots (M-SBL; Wipf & Rao 2007), as a peer. Real or complex."""

import numpy as np
from scipy.linalg import cho_factor, cho_solve

from focuss_core.arrays import Matrix

# Without noise, this share of b's power keeps the covariance invertible.
_LEAST_NOISE = 1e-12
# A variance this far below the largest is dropped for good.
_PRUNE = 1e-10


def sbl(A: Matrix, b: Matrix, noise_std: float = 0.0, *, max_iter: int = 2000, tol: float = 1e-6) -> Matrix:
    """Return the posterior mean of x, under the variances γ of its rows that make b likeliest.

    b is a vector or m × L, and `noise_std` is the root of E|e|² for one of its entries. With
    Σ = A diag(γ) Aᴴ + σ²I, the update is MacKay's, γᵢ ← γᵢ mean|aᵢᴴΣ⁻¹b|² / aᵢᴴΣ⁻¹aᵢ, which has the fixed
    points of EM and reaches them in far fewer steps.
    """
    B = b.reshape(len(b), -1)
    (m, n), snapshots = A.shape, B.shape[1]
    # Only BBᴴ matters to γ, and this factor of it has at most m columns.
    factor = np.conj(np.linalg.qr(B.conj().T, mode="r")).T / np.sqrt(snapshots)
    power = np.linalg.norm(factor) ** 2
    noise = max(noise_std**2, _LEAST_NOISE * power / m) * np.eye(m)
    kept, atoms, gamma = np.arange(n), A, power / n / np.linalg.norm(A, axis=0) ** 2

    def filters() -> Matrix:
        """AᴴΣ⁻¹, for the columns that are left."""
        covariance = cho_factor((atoms * gamma) @ atoms.conj().T + noise, check_finite=False)
        return cho_solve(covariance, atoms, check_finite=False).conj().T

    for _ in range(max_iter):
        rows = filters()
        updated = gamma * np.sum(np.abs(rows @ factor) ** 2, axis=1) / np.sum(rows * atoms.T, axis=1).real
        change, alive = np.abs(updated - gamma).max(), updated >= _PRUNE * updated.max()
        kept, atoms, gamma = kept[alive], atoms[:, alive], updated[alive]
        if change <= tol * gamma.max():
            break
    X = np.zeros((n, snapshots), np.result_type(A, B))
    X[kept] = gamma[:, None] * (filters() @ B)
    return X.reshape(n, *b.shape[1:])

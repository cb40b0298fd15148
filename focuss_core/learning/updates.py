"""The dictionary updates of Kreutz-Delgado et al. (2003), and the λ that each method gives FOCUSS.

An update takes the dictionary A, a block of signals Y and their sparsified codes X, all as columns.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..arrays import Matrix, Vector
from ..lengths import unit_atoms, unit_columns


def _gradient(A: Matrix, Y: Matrix, X: Matrix) -> Matrix:
    """δA, the block's mean of (Ax − y)xᵀ (equation 3.21)."""
    return (A @ X - Y) @ X.T / Y.shape[1]


def batch_update(A: Matrix, Y: Matrix, X: Matrix, gamma: float) -> Matrix:
    """Σ_yx Σ_xx⁻¹ (equation 3.9), as the least change to A, so that an unused atom stays as it is."""
    return A - _gradient(A, Y, X) @ np.linalg.pinv(X @ X.T / Y.shape[1], rcond=1e-12, hermitian=True)


def gradient_update(A: Matrix, Y: Matrix, X: Matrix, gamma: float) -> Matrix:
    """A − γ δA (equation 3.11)."""
    return A - gamma * _gradient(A, Y, X)


def frobenius_update(A: Matrix, Y: Matrix, X: Matrix, gamma: float) -> Matrix:
    """A − γ (δA − tr(AᵀδA) A), scaled to ‖A‖_F = 1 (equation 4.2)."""
    delta = _gradient(A, Y, X)
    atoms, lengths = unit_atoms(A - gamma * (delta - np.sum(A * delta) * A))
    # An unused column shrinks geometrically, and would lose its direction to underflow.
    return atoms.T * (np.maximum(lengths, 1e-30) / np.linalg.norm(lengths))


def column_update(A: Matrix, Y: Matrix, X: Matrix, gamma: float) -> Matrix:
    """aᵢ − γ (I − âᵢâᵢᵀ) δaᵢ, scaled to ‖aᵢ‖² = 1/n (equations 4.4 and 4.5)."""
    n, delta = A.shape[1], _gradient(A, Y, X)
    return unit_columns(A - gamma * (delta - n * np.einsum("ij,ij->j", A, delta) * A)) / np.sqrt(n)


def stable_gamma(X: Matrix, gamma: float) -> float:
    """Return γ, lowered if it is near 2/‖Σ_xx‖, beyond which a gradient step makes the error grow.

    This catches a start that would collapse. The first n of some sparse signals are often nearly dependent,
    so the first codes, A⁺y, are huge, and at the paper's γ the atoms never recover.
    """
    probe = X.sum(axis=1)
    for _ in range(2):
        probe = X @ (probe @ X) / (np.sqrt(probe @ probe) or 1.0)
    return min(gamma, 1.5 * X.shape[1] / (np.sqrt(probe @ probe) or 1e-100))


def rising_share(blocks: int, misfit: Vector) -> Vector:
    """λ / λmax = (tanh(10⁻³ (iter − 1500)) + 1) / 2 (equation 4.3), where iter counts the blocks so far.

    The printed equation has lost a bracket. Section 5.3 calls λmax the upper limit of λ, hence the half.
    """
    return np.full(len(misfit), (np.tanh(1e-3 * (blocks - 1500)) + 1) / 2)


def fitted_share(blocks: int, misfit: Vector) -> Vector:
    """λ / λmax = 1 − ‖y − Ax‖ / ‖y‖ for each signal (equation 4.6), kept above zero."""
    return np.maximum(1 - misfit, 1e-3)


@dataclass(frozen=True, kw_only=True)
class Method:
    """What tells one of the paper's methods from another."""

    update: Callable[[Matrix, Matrix, Matrix, float], Matrix]
    lam_share: Callable[[int, Vector], Vector] = rising_share
    whole_sweeps: bool = False
    """Whether the dictionary is updated once a sweep, from all signals, and not after each block."""
    restart_every: int = 0
    """The number of sweeps between restarts of the codes that are too dense, or 0 for none."""


PAPER_METHODS = {
    "cndl": Method(update=column_update, lam_share=fitted_share, restart_every=175),
    "fdl": Method(update=frobenius_update),
    "aml-batch": Method(update=batch_update, whole_sweeps=True),
    "aml-gradient": Method(update=gradient_update),
}

"""FOCUSS in plain NumPy: the text to read, and the oracle for the compiled iteration."""

import numpy as np

from ..arrays import Matrix, Vector


def focuss_step(A: Matrix, b: Vector, x: Vector, p: float) -> Vector:
    """Return W (A W)⁺ b with W = diag(|x|^(1 − p/2)) (Rao & Kreutz-Delgado 1999)."""
    weights = np.abs(x) ** (1 - p / 2)
    q = np.linalg.lstsq(A * weights, b)[0]
    return weights * q


def regularized_step(A: Matrix, b: Vector, x: Vector, p: float, lam: float) -> Vector:
    """Return W (AW)ᴴ (AW (AW)ᴴ + λI)⁻¹ b (Rao, Engan, Cotter, Palmer & Kreutz-Delgado 2003)."""
    weights = np.abs(x) ** (1 - p / 2)
    AW = A * weights
    q = AW.conj().T @ np.linalg.solve(AW @ AW.conj().T + lam * np.eye(len(b)), b)
    return weights * q

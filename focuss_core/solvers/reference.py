"""FOCUSS in plain NumPy: the text to read, and the oracle for the compiled iteration."""

import numpy as np

from ..arrays import Matrix, Vector


def focuss_step(A: Matrix, b: Vector, x: Vector, p: float, lam: float = 0.0) -> Vector:
    """Return W (AW)⁺ b with W = diag(|x|^(1 − p/2)); with λ > 0, a ridge regression replaces (AW)⁺."""
    weights = np.abs(x) ** (1 - p / 2)
    AW = A * weights
    if lam == 0:
        q = np.linalg.lstsq(AW, b)[0]
    else:
        q = AW.conj().T @ np.linalg.solve(AW @ AW.conj().T + lam * np.eye(len(b)), b)
    return weights * q

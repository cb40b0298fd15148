"""The papers' equations, written out apart from the engine, for the tests to hold it to."""

import numpy as np


def focuss_step(A, b, x, p, lam=0.0):
    """W (AW)⁺ b, with a ridge if λ > 0: (12) of the short paper, and (14) of the subset paper."""
    W = np.abs(x) ** (1 - p / 2)
    AW = A * W
    if lam == 0:
        return W * np.linalg.lstsq(AW, b)[0]
    return W * (AW.conj().T @ np.linalg.solve(AW @ AW.conj().T + lam * np.eye(len(b)), b))

"""The solves of the reweighting loop: each finds where xᴴΠx is stationary, given W² = Π⁻¹ as `variances`.

All take the same arguments, so that the loop can run on any of them. `x` is the last iterate.
`stationary_point` is for λ = 0 alone, and only the first two take snapshots.
"""

import numpy as np

from ..arrays import Matrix, Vector
from ..kernels.weighted import GREATEST_RIDGE, LEAST_VARIANCE, solve_weighted
from .snapshots import solve_together

# `kkt_step` works in a basis of A's null space, which takes n² numbers and n³ operations.
MOST_COLUMNS = 2000


def by_pseudoinverse(A: Matrix, b: Vector, variances: Vector, lam: float, x: Vector) -> Vector:
    """Return W (AW)⁺ b. With λ > 0, a ridge regression replaces (AW)⁺."""
    W = np.sqrt(variances)
    AW = A * W
    if lam == 0:
        return (W * np.linalg.lstsq(AW, b)[0].T).T
    return (AW * W).conj().T @ np.linalg.solve(AW @ AW.conj().T + lam * np.eye(len(b)), b)


def weighted_solution(
    A: Matrix, b: Vector, variances: Vector, lam: float = 0.0, x: Vector | None = None
) -> Vector:
    """The twin of `by_pseudoinverse`: faster, and accurate however many decades the variances span."""
    solution, (support,) = np.zeros((len(variances), *b.shape[1:]), A.dtype), variances.nonzero()
    if len(support):
        values = np.empty((len(support), *b.shape[1:]), A.dtype)
        top = float(variances[variances.argmax()])
        shares = np.maximum(variances[support] / top, LEAST_VARIANCE)
        solve = solve_weighted if b.ndim == 1 else solve_together
        solve(np.ascontiguousarray(A.T), b, support, shares, min(lam / top, GREATEST_RIDGE), values)
        solution[support] = values
    return solution


def stationary_point(A: Matrix, b: Vector, variances: Vector, lam: float, x: Vector) -> Vector:
    """Return xʳ on Ax = b for a Π of any signs, from an x that satisfies it."""
    free, target = variances != 0, x.copy()
    target[free] += kkt_step(A[:, free], x[free], 1 / variances[free])
    return target


def downhill_point(A: Matrix, b: Vector, variances: Vector, lam: float, x: Vector) -> Vector:
    """Return a point that lies downhill from x for a Π of any signs. For Π > 0 it is `weighted_solution`."""
    variances, centre = convex_model(variances, x)
    return centre + weighted_solution(A, b - A @ centre, variances, lam)


def convex_model(variances: Matrix, x: Matrix) -> tuple[Matrix, Matrix]:
    """Return M⁻¹ and the centre c of a quadratic (y − c)ᴴM(y − c), M > 0, with the slope of yᴴΠy at x.

    M is Π if that is positive, and otherwise |Π| + Σ|πⱼ||xⱼ|²/‖x‖². Each row is a vector of its own.
    """
    free = variances != 0
    pi = np.divide(1, variances, out=np.zeros_like(variances), where=free)
    convex = ((pi > 0) == free).all(axis=-1, keepdims=True)
    if convex.all():
        return variances, np.where(free, 0, x)
    energies = np.abs(x) ** 2
    mean = np.vecdot(np.abs(pi), energies) / np.maximum(energies.sum(axis=-1), np.finfo(float).tiny)
    metric = np.abs(pi) + np.where(convex, 0, mean[..., None])
    # Where the measure is flat, nothing holds an entry back.
    inverse = free / np.maximum(metric, 1e-280)
    return inverse, x - pi * inverse * x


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

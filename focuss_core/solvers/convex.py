"""Basis pursuit: the solution of least ℓ₁ norm."""

from dataclasses import replace

import numpy as np

from ..arrays import ArrayLike, Matrix, Vector
from ..linear.solution import Solution
from ..linear.system import System, l1_norm
from ..validation import counted
from .focuss_lp import descend, objective
from .matching_pursuit import pursue, refit

# Equations weaker than this, beside the strongest, are mostly rounding error once they are scaled up.
_WEAKEST = 1e-9
# An A with so many entries or columns, that is this many times wider than it is tall, is given to HiGHS a part at
# a time. For any other, that would be slower.
_SIFT_ENTRIES, _SIFT_COLUMNS, _SIFT_RATIO = 1_500_000, 20_000, 50


def basis_pursuit(A: ArrayLike, b: ArrayLike, *, normalize: bool = True) -> Solution:
    """Minimize Σ|zᵢ| on Ax = b, where zᵢ = ‖aᵢ‖xᵢ, or xᵢ itself without `normalize`.

    For real data this is a linear program, which HiGHS solves. For complex data it is a cone program, solved
    by a barrier method. The iterates are the minimum-norm solution and x, as one step.

    >>> import focuss_core as fc
    >>> A, b = [[1, 0, 0.6], [0, 1, 0.8]], [1.2, 1.6]
    >>> fc.basis_pursuit(A, b).x.round(6).tolist()
    [0.0, 0.0, 2.0]
    """
    system = System.of(A, b, normalize)
    small, fit, outside_range = system.reduced()
    z, steps, solved = fit, 0, True
    if fit.any():
        rows = _orthonormal_rows(small.A)
        target = rows @ fit
        scale = np.linalg.norm(target)
        # Either method leaves errors far above rounding, which a refit on its support removes.
        if np.iscomplexobj(fit):
            z, steps, solved = _barrier(rows, target / scale)
            z = descend(small, scale * z, 1.0).last
        else:
            z, steps, solved = _simplex(rows, target / scale)
            z = refit(small, np.flatnonzero(z), l1_norm)
        z = _completed(replace(small, b=fit @ small.atoms), z)
    iterates = np.array([fit, z])
    message = "Reached the least ℓ₁ norm" if solved else "Stopped short of the least ℓ₁ norm"
    note = "" if outside_range else system.misfit_note(z)
    size = counted(np.count_nonzero(z), "nonzero")
    return system.solution(
        iterates,
        objective(system, iterates, 1.0, 0.0),
        "converged" if solved else "max_iter",
        f"{message}, with {size}, in {counted(steps, 'inner step')}.{note}",
        outside_range=outside_range,
    )


def _completed(system: System, z: Vector) -> Vector:
    """Return z with any entries that Ax = b needs, but that were too small for either method to see."""
    if system.fits(z):
        return z
    support, _ = pursue(system, len(system.b), least_squares=True, given=np.flatnonzero(z))
    completed = refit(system, support, l1_norm)
    # Nearly dependent atoms would buy the last digits of the fit with a far larger norm.
    return completed if l1_norm(completed) <= (1 + 1e-4) * l1_norm(z) else z


def _orthonormal_rows(A: Matrix) -> Matrix:
    """Return orthonormal equations with the same solutions, whatever the units of A's rows."""
    lengths = np.linalg.norm(A, axis=1)
    kept = lengths > 1e-13 * lengths.max()
    _, sigma, rows = np.linalg.svd(A[kept] / lengths[kept, None], full_matrices=False)
    return rows[sigma > _WEAKEST * sigma[0]]


def _is_sifted(m: int, n: int) -> bool:
    return (m * n > _SIFT_ENTRIES or n > _SIFT_COLUMNS) and n > _SIFT_RATIO * m


def program_bytes(m: int, n: int) -> int:
    """Estimate the memory that HiGHS takes for a real A of this shape."""
    return 280 * (min(m, n) + 4) * (_SIFT_RATIO * m if _is_sifted(m, n) else n)


def _simplex(A: Matrix, b: Vector) -> tuple[Vector, int, bool]:
    """Solve for the positive and negative parts of x.

    A wide A is sifted: the program is solved on some columns, and those that would lower its cost are added.
    """
    from scipy.linalg import qr
    from scipy.optimize import linprog

    (m, n), steps = A.shape, 0
    # Independent columns come first among the pivots, so these can fit b.
    columns = qr(A, mode="r", pivoting=True)[1][:m] if _is_sifted(m, n) else np.arange(n)
    while True:
        some, size = A[:, columns], len(columns)
        result = linprog(
            np.ones(2 * size), A_eq=np.hstack([some, -some]), b_eq=b, options={"presolve": False}
        )
        steps += int(result.nit)
        if result.x is None:
            return A.T @ b, steps, False
        x = np.zeros(n)
        x[columns] = result.x[:size] - result.x[size:]
        if size == n or not result.success:
            return x, steps, bool(result.success)
        gains = np.abs(result.eqlin.marginals @ A) - 1
        gains[columns] = 0
        (better,) = (gains > 1e-9).nonzero()
        if not len(better):
            return x, steps, True
        columns = np.append(columns, better[np.argsort(-gains[better])[: 10 * m]])


def _barrier(A: Matrix, b: Vector) -> tuple[Vector, int, bool]:
    """Maximize t Re(bᴴy) + Σ ln(1 − |cᵢ|²), c = Aᴴy, by Newton's method for ever larger t.

    This is the dual problem. At each maximum x = 2c / (t (1 − |c|²)) solves Ax = b, within n/t of the best.
    """
    m, n = A.shape
    c, steps, solved = np.zeros(n, complex), 0, True
    for t in np.geomspace(1, 1e11, 12):
        for _ in range(100):
            steps += 1
            slack = 1 - np.abs(c) ** 2
            gradient = t * b - A @ (2 * c / slack)
            # Over real and imaginary parts, the Hessian is a multiple of AAᴴ plus one outer product an atom.
            isotropic, radial = (A * (2 / slack)) @ A.conj().T, A * (2 * c / slack)
            radial = np.vstack([radial.real, radial.imag])
            hessian = np.block([[isotropic.real, -isotropic.imag], [isotropic.imag, isotropic.real]])
            step = np.linalg.lstsq(hessian + radial @ radial.T, np.r_[gradient.real, gradient.imag], 1e-18)[0]
            move = step[:m] + 1j * step[m:]
            decrement = np.sqrt(abs(np.vdot(gradient, move).real))
            # The barrier is self-concordant, so this damping keeps |c| < 1 with no line search.
            moved = c + A.conj().T @ move / (1 + decrement)
            if np.abs(moved).max() >= 1:
                break
            c = moved
            if decrement < 0.01:
                break
        else:
            solved = solved and t > 1e8
    x = 2 * c / (t * (1 - np.abs(c) ** 2))
    x[np.abs(x) < 1e-7 * np.abs(x).max()] = 0
    return x, steps, solved

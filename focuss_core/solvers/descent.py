"""FOCUSS as the papers give it, and the minimum-norm solution from which it starts."""

import math
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from ..arrays import ArrayLike, Matrix, Vector
from ..errors import InputError
from ..kernels.focuss import advance
from ..linear.solution import Solution
from ..linear.system import FITS, System, l1_norm
from ..linear.vertex import slide_to_vertex
from ..validation import as_count, as_number, counted

MAX_ITER = 1000
# Iterates are stored in blocks, so that memory follows the steps taken and not the steps allowed.
_BLOCK = 24


class Descent(NamedTuple):
    """A run of FOCUSS in a system's units."""

    iterates: Matrix
    n_iter: int
    converged: bool


def focuss(
    A: ArrayLike,
    b: ArrayLike,
    p: float = 0.5,
    *,
    lam: float = 0.0,
    x0: ArrayLike | None = None,
    max_iter: int | None = None,
    history: bool = True,
    nonnegative: bool = False,
    normalize: bool = True,
) -> Solution:
    """Seek a sparse solution of Ax = b by repeating x ← W (AW)⁺ b, with W = diag(|x|^(1 − p/2)).

    This descends sgn(p) Σ|zᵢ|ᵖ on Ax = b (Σ ln|zᵢ|² at p = 0), where zᵢ = ‖aᵢ‖xᵢ, or xᵢ itself without
    `normalize`. With `lam` > 0 it descends ‖Ax − b‖² + (2λ/p) Σ|zᵢ|ᵖ instead, which suits a noisy b.

    Args:
        p: At most 2. The result is sparse for p ≤ 1. A smaller p is faster, and more often trapped.
        x0: The start; by default the minimum-norm solution. For p < 2 its zeros stay zero.
        max_iter: Stop after this many steps, wherever x is. By default 1,000 steps are allowed, and for
            p ≤ 1 an x that has not settled by then is taken downhill to independent columns.
        history: Keep every iterate, and not only the first and the last.
        nonnegative: Keep x ≥ 0, by shortening any step that would cross zero. For real data and p ≤ 1.
            The default start is then the nonnegative least-squares fit, raised above zero.
    """
    system = System.of(A, b, normalize)
    p, lam = as_number("p", p, at_most=2), as_number("lam", lam, at_least=0)
    if max_iter is not None:
        max_iter = as_count("max_iter", max_iter, at_least=0, at_most=1e18)
    start = None if x0 is None else system.from_caller("x0", x0)
    small = system.squared_up()
    fit = small.least_squares()
    outside_range = lam == 0 and not system.fits(fit)
    run_from = partial(descend, p=p, lam=system.scaled_lam(lam, p), max_iter=max_iter, history=history)
    if not nonnegative:
        return as_solution(system, run_from(small, fit if start is None else start), p, lam, outside_range)

    cone, vertex, inside = _within_cone(small, start, p, lam)
    run = run_from(cone, inside if start is None else start, nonnegative=True)
    if lam == 0 and start is None and max_iter is None and not cone.fits(run.iterates[-1]):
        # Rarely, the shortened steps jam against x ≥ 0 before they reach Ax = b.
        run = run_from(cone, vertex, nonnegative=True)
    unreachable = lam == 0 and not outside_range and not small.fits(vertex)
    note = " No x ≥ 0 satisfies Ax = b: this is the closest fit with x ≥ 0." if unreachable else ""
    return as_solution(system, run, p, lam, outside_range, note)


def minimum_norm(A: ArrayLike, b: ArrayLike, *, normalize: bool = True) -> Solution:
    """Return A⁺b, the solution of least Σ|zᵢ|², which spreads b over every column."""
    system = System.of(A, b, normalize)
    z = system.squared_up().least_squares()[None]
    costs = objective(system, z, 2.0, 0.0)
    return system.solution(z, costs, "converged", "Solved directly.", outside_range=not system.fits(z[0]))


def descend(
    system: System,
    start: Vector,
    p: float,
    lam: float = 0.0,
    max_iter: int | None = None,
    history: bool = False,
    nonnegative: bool = False,
) -> Descent:
    """Run FOCUSS on a system, with `start` and `lam` in its units."""
    n, dtype = len(start), start.dtype
    limit = MAX_ITER if max_iter is None else max_iter
    blocks, n_iter, converged = [start[None]], 0, False
    scratch, before = np.empty((0, 0), dtype), np.empty(n, dtype)
    while not converged and n_iter < limit:
        z = blocks[-1][-1]
        # At p = 2 every weight is 1, a zero's too.
        support = np.arange(n) if p == 2 else z.nonzero()[0]
        values = np.ones(n, dtype) if p == 2 else z[support]
        allowed = min(_BLOCK, limit - n_iter) if history else limit - n_iter
        block = np.zeros((allowed if history else 1, n), dtype)
        size, steps, converged = advance(
            system.atoms, None, system.b, support, values, len(support), p, lam, nonnegative,
            scratch, before, block if history else block[:0], allowed,
        )  # fmt: skip
        block = block[:steps]
        block[-1, support[:size]] = values[:size]
        blocks.append(block)
        n_iter += steps
        if p <= 1 and (converged or (n_iter == limit and max_iter is None)):
            vertex = slide_to_vertex(system.atoms, block[-1], p, nonnegative)
            if np.count_nonzero(vertex) < size:
                block[-1], converged = vertex, False
    if system.rounding and lam == 0 and p <= 1 and (converged or max_iter is None):
        fewer = system.without_rounding(blocks[-1][-1], l1_norm if p == 1 else None)
        if not (nonnegative and (fewer < 0).any()):
            blocks[-1][-1] = fewer
    iterates = np.concatenate(blocks) if history else np.array([start, blocks[-1][-1]])
    return Descent(iterates, n_iter, converged)


def entry_costs(magnitudes: Vector, p: float) -> Vector:
    """Return the term in the cost for each positive magnitude: sgn(p)|z|ᵖ, or ln|z|² at p = 0."""
    return math.copysign(1, p) * magnitudes**p if p else 2 * np.log(magnitudes)


def objective(system: System, iterates: Matrix, p: float, lam: float) -> Vector:
    """Return the cost of each iterate of z, in the caller's units, as `lam` is."""
    rows, columns = iterates.nonzero()
    with np.errstate(all="ignore"):
        terms = entry_costs(system.cost_scale * np.abs(iterates[rows, columns]), p)
        diversity = np.bincount(rows, terms, len(iterates)).astype(float, copy=False)
        if lam == 0:
            return diversity
        misfit = system.b_scale * np.linalg.norm(iterates @ system.atoms - system.b, axis=1)
        return misfit**2 + (2 * lam / abs(p) if p else lam) * diversity


def as_solution(
    system: System, run: Descent, p: float, lam: float, outside_range: bool, note: str = ""
) -> Solution:
    """Return the `Solution` for a run with this p and, in the caller's units, this λ."""
    size, steps = counted(np.count_nonzero(run.iterates[-1]), "nonzero"), counted(run.n_iter, "step")
    message = (
        f"Converged to {size} in {steps}."
        if run.converged
        else f"Stopped with {size} at the limit of {steps}."
    )
    if lam == 0 and not (note or outside_range or system.fits(run.iterates[-1])):
        note = " Those columns do not fit b exactly."
    return system.solution(
        run.iterates,
        objective(system, run.iterates, p, lam),
        "converged" if run.converged else "max_iter",
        message + note,
        n_iter=run.n_iter,
        outside_range=outside_range,
    )


def _within_cone(system: System, x0: Vector | None, p: float, lam: float) -> tuple[System, Vector, Vector]:
    """Return the system, at λ = 0 with the nearest b that some x ≥ 0 reaches; that x; and a start."""
    from scipy.optimize import nnls

    if np.iscomplexobj(system.b):
        raise InputError("nonnegative=True needs a real A and b.")
    if p > 1:
        raise InputError(
            f"nonnegative=True needs p ≤ 1, not {p:g}: above 1 the minimum needs zeros to regrow."
        )
    if x0 is not None and (x0 < 0).any():
        raise InputError("x0 has a negative entry, which nonnegative=True does not allow.")
    z = nnls(system.atoms.T, system.b, maxiter=50 * len(system.atoms))[0]
    # A zero never regrows, so every atom that could serve starts above it.
    start = z + 0.1 * z.max()
    if lam > 0:
        return system, z, start
    reached = z @ system.atoms
    start[(z == 0) & (system.atoms @ (system.b - reached) < -FITS)] = 0
    return replace(system, b=reached), z, start

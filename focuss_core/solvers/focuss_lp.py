"""FOCUSS as the papers give it, and the minimum-norm solution from which it starts."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from ..arrays import ArrayLike, Matrix, Vector
from ..errors import InputError
from ..kernels.focuss import DRIFT, PRUNE_BELOW, TOLERANCE, Steps, active_set, advance
from ..lengths import row_sizes, support_of
from ..linear.products import ImplicitSystem, is_operator
from ..linear.solution import Solution
from ..linear.system import BLOCK_ENTRIES, FITS, System, in_blocks, l1_norm
from ..linear.vertex import slide_to_vertex
from ..measures.forms import Power
from ..validation import as_count, as_number
from .descent import Descent, room_for_history
from .loop import reweight
from .matrix_free import descend_by_products
from .weights import power, shared

MAX_ITER = 1000
# Iterates are stored in blocks, so that memory follows the steps taken and not the steps allowed.
_BLOCK = 24
# How much of the way to zero an entry may go in one step, when it must stay positive.
_DAMPING = 0.9


def focuss_iterates(
    system: System, z: Vector, p: float, lam: float, nonnegative: bool = False
) -> Iterator[Vector]:
    """FOCUSS as a choice of parts: W² = |z|^(2 − p), a fixed λ, and a move that prunes what has vanished.

    For snapshots it is M-FOCUSS, where |z| is the root mean square of each row.
    """

    def move(z: Vector, target: Vector, variances: Vector) -> Vector:
        if nonnegative:
            # The quadratic that lies above the cost is convex, so part of a step descends too.
            crossing = target < -PRUNE_BELOW
            share = np.min(_DAMPING * z[crossing] / (z - target)[crossing], initial=1)
            target = np.maximum(z + share * (target - z), 0)
        return pruned(target, beside_b=lam > 0 and p <= 1)

    return reweight(system.A, system.b, z, shared(power(p)), lambda variances: lam, move=move)


def pruned(z: Vector, beside_b: bool) -> Vector:
    """Return z without its vanished entries. A large λ shrinks them all, so they may be compared with b too."""
    sizes = row_sizes(z)
    return np.where(sizes > PRUNE_BELOW * sizes.max(initial=float(beside_b)), z.T, 0).T


def has_settled(before: Vector, z: Vector) -> bool:
    """Whether each entry's last move was small beside the largest entry, and beside itself."""
    allowed = np.minimum(TOLERANCE * row_sizes(z).max(), DRIFT * row_sizes(before))
    return not z.any() or bool(np.all(row_sizes(z - before) <= allowed))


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
        A: A matrix, or an operator with `matvec` and `rmatvec`. For an operator, or a large sparse matrix, the
            weights are smoothed, so the steps are not the papers', and the history is thinned.
        b: A vector, or m × L for L snapshots that share their support. Then x is n × L, |xᵢ| is the root
            mean square of its row i, and the penalty counts L times (M-FOCUSS).
        p: At most 2. The result is sparse for p ≤ 1. A smaller p is faster, and more often trapped.
        x0: The start; by default the minimum-norm solution. For p < 2 its zeros stay zero.
        max_iter: Stop after this many steps, wherever x is. By default 1,000 steps are allowed, and for
            p ≤ 1 an x that has not settled by then is taken downhill to independent columns.
        history: Keep every iterate, and not only the first and the last.
        nonnegative: Keep x ≥ 0, by shortening any step that would cross zero. For real data and p ≤ 1.
            The default start is then the nonnegative least-squares fit, raised above zero.

    >>> import focuss_core as fc
    >>> A, b = [[1, 0, 0.6], [0, 1, 0.8]], [1.2, 1.6]
    >>> fc.focuss(A, b).x.round(6).tolist()
    [0.0, 0.0, 2.0]
    >>> fc.focuss(A, b, p=1, lam=0.5).x.round(6).tolist()
    [0.0, 0.0, 1.5]
    """
    if nonnegative and hasattr(A, "matvec"):
        raise InputError("nonnegative=True needs A as a matrix. If it is small, pass operator @ np.eye(n).")
    if is_operator(A) and not nonnegative:
        system: System = ImplicitSystem.by_products(A, b, normalize)
    else:
        system = System.of(A, b, normalize, snapshots=True)
    p, lam = as_number("p", p, at_most=2), as_number("lam", lam, at_least=0)
    if max_iter is not None:
        max_iter = as_count("max_iter", max_iter, at_least=0, at_most=1e18)
    if nonnegative and system.snapshots > 1:
        raise InputError("nonnegative=True needs a single b. Solve for each snapshot apart.")
    system, start = (system.condensed(), None) if x0 is None else (system, system.from_caller("x0", x0))
    if isinstance(system, ImplicitSystem):
        run, outside_range, note = descend_by_products(
            system, start, p, system.scaled_lam(lam, p), max_iter, history
        )
        return as_solution(system, run, p, lam, outside_range, note)
    small, fit, outside_range = system.reduced()
    outside_range &= lam == 0
    run_from = partial(descend, p=p, lam=system.scaled_lam(lam, p), max_iter=max_iter, history=history)
    if not nonnegative:
        return as_solution(system, run_from(small, fit if start is None else start), p, lam, outside_range)

    cone, vertex, inside = _within_cone(small, start, p, lam)
    run = run_from(cone, inside if start is None else start, nonnegative=True)
    if lam == 0 and start is None and max_iter is None and not cone.fits(run.last):
        # Rarely, the shortened steps jam against x ≥ 0 before they reach Ax = b.
        run = run_from(cone, vertex, nonnegative=True)
    unreachable = lam == 0 and not outside_range and not small.fits(vertex)
    note = " No x ≥ 0 satisfies Ax = b: this is the closest fit with x ≥ 0." if unreachable else ""
    return as_solution(system, run, p, lam, outside_range, note)


def minimum_norm(A: ArrayLike, b: ArrayLike, *, normalize: bool = True) -> Solution:
    """Return A⁺b, the solution of least Σ|zᵢ|², which spreads b over every column.

    >>> from focuss_core.solvers import minimum_norm
    >>> A, b = [[1, 0, 0.6], [0, 1, 0.8]], [1.2, 1.6]
    >>> minimum_norm(A, b).x.round(6).tolist()
    [0.6, 0.8, 1.0]
    """
    system = System.of(A, b, normalize)
    _, fit, outside_range = system.reduced()
    costs = objective(system, fit[None], 2.0, 0.0)
    return system.solution(fit[None], costs, "converged", "Solved directly.", outside_range=outside_range)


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
    run = Descent(
        start.copy(), MAX_ITER if max_iter is None else max_iter, history, room=room_for_history(system)
    )
    carry_on(system, run, p, lam, to_the_end=max_iter is None, nonnegative=nonnegative)
    return run


def carry_on(
    system: System, run: Descent, p: float, lam: float, to_the_end: bool, nonnegative: bool = False
) -> None:
    """Take a run's steps. If it is to go `to_the_end`, one that has not settled is finished as if it had."""
    while run.steps_left:
        if nonnegative or run.last.ndim == 2:
            run.follow(focuss_iterates(system, run.last, p, lam, nonnegative), has_settled)
        else:
            follow_twin(system, run, p, lam)
        if p <= 1 and (run.converged or to_the_end):
            vertex = slide_to_vertex(system.atoms, run.last, p, nonnegative)
            if vertex is not run.last and len(support_of(vertex)) < len(support_of(run.last)):
                run.last[:], run.status = vertex, "max_iter"
    if system.rounding and lam == 0 and p <= 1 and (run.converged or to_the_end):
        fewer = system.without_rounding(run.last, l1_norm if p == 1 else None)
        if not (nonnegative and (fewer < 0).any()):
            run.last[:] = fewer


def follow_twin(system: System, run: Descent, p: float, lam: float) -> None:
    """Go on with a run as `focuss_iterates` and `has_settled` would, but compiled."""
    # At p = 2 every weight is 1, a zero's too.
    support = np.arange(len(run.last)) if p == 2 else run.last.nonzero()[0]
    active, size = active_set(support, run.last[support]), len(support)
    block = min(_BLOCK, BLOCK_ENTRIES // (len(run.last) + 1) + 1)
    while most := min(block, run.steps_left) if run.history else run.steps_left:
        rows = np.zeros((most if run.history else 1, len(run.last)), run.last.dtype)
        steps = Steps(p, lam, most, rows if run.history else rows[:0])
        size, taken, settled = advance(system.atoms, None, system.b, active, size, steps)
        if not run.history:
            rows[0, support[:size]] = active.values[:size]
        run.add(rows[:taken], taken, settled)


def objective(system: System, iterates: Matrix, p: float, lam: float) -> Vector:
    """Return the cost of each iterate of z, in the caller's units, as `lam` is."""

    def diversity_of(block: Matrix) -> Vector:
        sizes = system.sizes(block)
        rows, columns = sizes.nonzero()
        terms = Power(p).value(system.cost_scale * sizes[rows, columns])
        return np.bincount(rows, terms, len(block)).astype(float, copy=False)

    with np.errstate(all="ignore"):
        diversity = in_blocks(diversity_of, iterates, iterates[0].size)
        if lam == 0:
            return diversity
        return (
            system.squared_errors(iterates) + (2 * lam / abs(p) if p else lam) * system.snapshots * diversity
        )


def as_solution(
    system: System, run: Descent, p: float, lam: float, outside_range: bool, note: str = ""
) -> Solution:
    """Return the `Solution` for a run with this p and, in the caller's units, this λ."""
    if lam == 0 and not (note or outside_range):
        note = system.misfit_note(run.last)
    return run.solution(system, objective(system, run.iterates, p, lam), outside_range, note)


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
    z = nnls(system.A, system.b, maxiter=50 * len(system.atoms))[0]
    # A zero never regrows, so every atom that could serve starts above it.
    start = z + 0.1 * z.max()
    if lam > 0:
        return system, z, start
    reached = z @ system.atoms
    start[(z == 0) & (system.atoms @ (system.b - reached) < -FITS)] = 0
    return replace(system, b=reached), z, start

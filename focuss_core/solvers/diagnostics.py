"""Looking inside FOCUSS: the quantities of one run, and the solution as p varies."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from ..arrays import ArrayLike, Indices, Matrix, Vector
from ..display import Result
from ..errors import InputError
from ..kernels.falls import diversity_falls, stray_shares
from ..labels import columns_like
from ..lengths import length, root_mean_square, unit_atoms
from ..linear.solution import Solution
from ..progress import OnProgress, report
from ..validation import as_number, as_system
from .focuss_lp import focuss

_ROUNDING = 1e-13


@dataclass(frozen=True, kw_only=True, eq=False)
class Diagnostics(Result):
    """What happened in a run of `focuss`, in terms of zᵢ = ‖aᵢ‖xᵢ. Step k leads from iterate k to k + 1.

    >>> from focuss_core.solvers import diagnose, focuss
    >>> A, b = [[1, 0, 0.6], [0, 1, 0.8]], [1.2, 1.6]
    >>> inside = diagnose(A, b, focuss(A, b, p=0), p=0)
    >>> abs(inside.q[-1]).round(3).tolist(), int(inside.pruned.sum())
    ([0.0, 0.0, 1.0], 2)
    """

    weights: Matrix
    """|z|^(1 − p/2) at each iterate."""
    q: Matrix
    """The next iterate over the weights, for each step. At p = 0 each |q| tends to 0 or 1."""
    decreases: Vector
    """The fall in the cost at each step. For p ≤ 0 the cost diverges as an entry vanishes, so an entry that
    the step prunes counts as falling only to the pruning threshold. Leaving it out would show false rises.
    A change within the rounding of the cost is 0."""
    pruned: Indices
    """How many entries each step set to zero."""
    errors: Vector
    """At each iterate, the greatest entry off the final support over the greatest of all."""
    order: float | None
    """ln(e₃/e₂) / ln(e₂/e₁) for the last three errors above rounding: in theory 2 − p, for p ≤ 1."""


def diagnose(
    A: ArrayLike, b: ArrayLike, solution: Solution, p: float, *, lam: float = 0.0, normalize: bool = True
) -> Diagnostics:
    """Return the diagnostics of a solution that `focuss` gave, with its history, for these arguments.

    For snapshots, z is the root mean square of each row.

    >>> from focuss_core.solvers import diagnose, focuss
    >>> A, b = [[1, 0, 0.6], [0, 1, 0.8]], [1.2, 1.6]
    >>> round(diagnose(A, b, focuss(A, b, p=0.5), p=0.5).order, 1)
    1.5
    """
    A, b = as_system(columns_like("A", A, solution.columns), b, snapshots=True)
    p, lam = as_number("p", p, at_most=2), as_number("lam", lam, at_least=0)
    if solution.iterates.shape != (solution.n_iter + 1, A.shape[1], *b.shape[1:]):
        raise InputError("The solution must be one for this A, with every iterate: use history=True.")
    x, snapshots = solution.iterates, b.size // len(b)
    rows = x if b.ndim == 1 else root_mean_square(x)
    z = rows * (unit_atoms(A)[1] if normalize else 1.0)
    magnitudes, misfits = np.abs(z), None
    if lam:
        residuals = (x @ A.T if b.ndim == 1 else A @ x) - b
        with np.errstate(over="ignore"):
            misfits = np.linalg.norm(residuals.reshape(len(x), -1), axis=1) ** 2 / snapshots
    decreases, pruned = cost_decreases(magnitudes, p, lam, misfits, float(np.abs(b).max()))
    weights, q = weights_and_q(z, p)
    errors = stray_shares(magnitudes)
    return Diagnostics(
        weights=weights, q=q, decreases=decreases, pruned=pruned, errors=errors, order=order_of(errors)
    )


def cost_decreases(
    z: Matrix, p: float, lam: float, misfits: Vector | None, b_peak: float
) -> tuple[Vector, Indices]:
    """Return `Diagnostics.decreases` and `pruned` for real iterates, whose squared errors matter if λ > 0."""
    decreases, sizes, pruned = diversity_falls(z, float(p), b_peak if lam else 0.0)
    if misfits is not None:
        price = 2 * lam / abs(p) if p else lam
        with np.errstate(all="ignore"):
            decreases, sizes = price * decreases - np.diff(misfits), price * sizes + misfits[:-1]
    decreases[np.abs(decreases) < _ROUNDING * sizes] = 0
    return decreases, pruned


def weights_and_q(z: Matrix, p: float) -> tuple[Matrix, Matrix]:
    """Return `Diagnostics.weights` and `q` for these iterates, or for some of their columns."""
    with np.errstate(all="ignore"):
        weights = np.abs(z) ** (1 - p / 2)
        return weights, np.divide(z[1:], weights[:-1], out=np.zeros_like(z[1:]), where=weights[:-1] > 0)


def sweep_p(
    A: ArrayLike,
    b: ArrayLike,
    p_values: Iterable[float],
    *,
    relative_lam: float = 0.0,
    max_iter: int | None = None,
    history: bool = True,
    nonnegative: bool = False,
    on_progress: OnProgress = None,
) -> list[Solution]:
    """Return `focuss` for each p, each from the same start, with λ = `absolute_lam(relative_lam, b, p)`.

    >>> from focuss_core.solvers import sweep_p
    >>> A, b = [[1, 0, 0.6], [0, 1, 0.8]], [1.2, 1.6]
    >>> [len(solution.support) for solution in sweep_p(A, b, [2, 0.5])]
    [3, 1]
    """
    _, checked_b = as_system(A, b)
    p_values, solutions = list(p_values), []
    for p in p_values:
        lam = absolute_lam(relative_lam, checked_b, p)
        solutions.append(
            focuss(A, b, p, lam=lam, max_iter=max_iter, history=history, nonnegative=nonnegative)
        )
        report(on_progress, len(solutions) / len(p_values), f"p = {p:g}")
    return solutions


def absolute_lam(relative_lam: float, b: Vector, p: float) -> float:
    """Return `relative_lam` · ‖b‖^(2 − p): the λ that does to b what `relative_lam` does to a unit b."""
    if as_number("relative_lam", relative_lam, at_least=0) == 0:
        return 0.0
    with np.errstate(over="ignore"):
        lam = float(relative_lam * np.float64(length(b)) ** (2 - as_number("p", p, at_most=2)))
    if np.isinf(lam) or (lam == 0 and np.any(b)):
        raise InputError(f"b is too large or too small for a λ at p = {p:g}. Change its units.")
    return lam


def order_of(errors: Vector) -> float | None:
    """Return `Diagnostics.order` for a run's `errors`."""
    falls = np.diff(np.log(errors[errors > 1e-13][-3:]))
    return float(falls[1] / falls[0]) if len(falls) == 2 and (falls < 0).all() else None

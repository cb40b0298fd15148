"""Orthogonal matching pursuit."""

import numpy as np

from ..arrays import ArrayLike, Indices, Matrix, Vector
from ..errors import InputError
from ..kernels.coding import SPURIOUS
from ..kernels.greedy import Pursuit, Workspace, choose_atoms, new_workspace
from ..lengths import row_sizes
from ..linear.solution import Solution
from ..linear.system import Cost, System
from ..validation import as_count, counted


def omp(
    A: ArrayLike,
    b: ArrayLike,
    n_nonzero: int | None = None,
    *,
    start: ArrayLike = (),
    history: bool = True,
    normalize: bool = True,
) -> Solution:
    """Add the column most correlated with the residual, refit, and repeat. The cost is ‖Ax − b‖².

    Args:
        n_nonzero: Stop at this many columns. In any case the search stops once no column lowers the cost.
        start: Indices of columns to take first.
        history: Keep every iterate, and not only the first and the last.

    >>> import focuss_core as fc
    >>> fc.omp([[1, 0, 0], [0, 1, 0], [0, 0, 1]], [3, 1, -2], n_nonzero=2).x.round(6).tolist()
    [3.0, 0.0, -2.0]
    """
    system = System.of(A, b, normalize)
    n, m = system.atoms.shape
    limit = min(m, n) if n_nonzero is None else min(m, n, as_count("n_nonzero", n_nonzero, at_least=0))
    support, work = pursue(system, limit, given=_as_columns(start, n))
    size = len(support)
    iterates = _fits_on_the_way(work, size, n) if history else np.zeros((2, n), system.b.dtype)
    iterates[-1] = z = refit(system, support)

    exact, stopped_early = system.fits(z), size == limit < min(m, n)
    outside_range = not (exact or stopped_early) and system.reduced()[2]
    message = f"Chose {counted(size, 'column')}, and kept a nonzero coefficient for {np.count_nonzero(z)}."
    if not (exact or stopped_early or outside_range):
        message += " The rest are too nearly dependent on those to add, so a small residual remains."
    costs = system.squared_errors(iterates)
    return system.solution(iterates, costs, "converged", message, n_iter=size, outside_range=outside_range)


def pursue(
    system: System, max_size: int, *, least_squares: bool = False, given: ArrayLike = ()
) -> tuple[Indices, Workspace]:
    """Run the greedy kernel on one system, without a Gram matrix. Return the atoms in the order chosen."""
    atoms, b = system.atoms, system.b
    work = new_workspace(len(atoms), max_size, b.dtype, given=given)
    energy = float(np.vdot(b, b).real)
    pursuit = Pursuit(least_squares, len(given), system.rounding**2 * energy or -np.inf, min_gain=0.0)
    size, _ = choose_atoms(atoms, None, atoms.dot(b.conj()).conj(), energy, pursuit, work)
    return work.active.support[:size], work


def refit(system: System, support: Indices, cost: Cost | None = None) -> Vector:
    """Return the least-squares z on a support, less the atoms that it turns out not to need."""
    z = system.without_rounding(system.least_squares(support), cost)
    sizes = row_sizes(z)
    needed = np.flatnonzero(sizes > SPURIOUS * sizes.max())
    return system.least_squares(needed) if len(needed) < np.count_nonzero(sizes) else z


def _fits_on_the_way(work: Workspace, size: int, n: int) -> Matrix:
    """Return the fit on the first k atoms, for k = 0 … size. A leading block of L is their factor."""
    iterates = np.zeros((size + 1, n), work.factor.dtype)
    inverse = np.linalg.inv(work.factor[:size, :size]).conj()
    iterates[1:, work.active.support[:size]] = np.cumsum(
        np.tril(inverse) * work.coordinates[:size, None], axis=0
    )
    return iterates


def _as_columns(start: ArrayLike, n: int) -> Indices:
    columns = np.asarray(start)
    valid = columns.dtype.kind in "iu" and ((columns >= 0) & (columns < n)).all()
    if columns.ndim != 1 or (columns.size and not valid):
        raise InputError(f"start must list indices of A's columns, from 0 to {n - 1}.")
    return columns.astype(np.intp)

"""Released functions that the engine no longer uses, in terms of those that it does. `moved` leads here."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from .arrays import Indices, Matrix, Vector
from .compiled import kernel
from .files.choices import apply_choices
from .files.contents import Options, Table
from .files.grids import Grid
from .files.layout import draft_table
from .imaging.codec.format import smoothing
from .kernels.focuss import ActiveSet, solve_on_gram, weigh
from .kernels.greedy import Pursuit, Workspace, choose_atoms, new_workspace
from .kernels.weighted import GREATEST_RIDGE, solve_weighted
from .learning.coding import reweight_codes
from .linear.solves import by_pseudoinverse
from .solvers.weights import power


class FlatWorkspace(NamedTuple):
    """One thread's arrays for `greedy`, which leaves its result in the leading entries of the first four."""

    support: Indices
    values: Vector
    factor: Matrix
    coordinates: Vector
    scratch: Matrix
    overlaps: Matrix
    correlations: Vector
    energies: Matrix


def workspace(n: int, capacity: int, dtype: Any = np.float64) -> FlatWorkspace:
    """Return the arrays for choosing up to `capacity` of n atoms."""
    active, factor, coordinates, _, overlaps, left, _, _ = new_workspace(n, capacity, dtype)
    return FlatWorkspace(
        active.support, active.values, factor, coordinates, active.normal, overlaps, left, np.empty((2, n))
    )


@kernel(allocates=False)
def greedy(
    atoms: Matrix | None, gram: Matrix | None, correlations: Vector, energy: float, given: int, max_size: int,
    max_error: float, min_gain: float, prices: Vector, least_squares: bool, work: FlatWorkspace,
) -> tuple[int, float]:  # fmt: skip
    """`kernels.greedy.choose_atoms`, for at most `max_size` atoms."""
    support, values, factor, coordinates, scratch, overlaps, left, energies = work
    active = ActiveSet(support, values, values, energies[0], scratch)
    room = Workspace(active, factor, coordinates[:max_size], prices, overlaps, left, energies[0], energies[1])
    return choose_atoms(
        atoms, gram, correlations, energy, Pursuit(least_squares, given, max_error, min_gain), room
    )


@kernel
def focuss_step(
    atoms: Matrix | None, gram: Matrix | None, target: Vector, support: Indices, values: Vector, size: int,
    p: float, lam: float, scratch: Matrix,
) -> None:  # fmt: skip
    """One step of `kernels.focuss.advance`, without the pruning."""
    if not np.any(values[:size]):
        return
    active = ActiveSet(support, values, np.empty_like(values), np.empty(size), scratch)
    ridge = min(lam / weigh(active, size, p), GREATEST_RIDGE)
    if gram is not None:
        solve_on_gram(gram, target, active, size, ridge)
    if atoms is not None:
        solve_weighted(atoms, target, support, active.variances, ridge, values)


def reference_step(A: Matrix, b: Vector, x: Vector, p: float, lam: float = 0.0) -> Vector:
    """One step of `solvers.loop.reweight`, in plain NumPy."""
    return by_pseudoinverse(A, b, power(p)(x), lam, x)


def step_codes(atoms: Matrix, residuals: Matrix, codes: Matrix, p: float, lams: Vector) -> None:
    """`learning.coding.reweight_codes`, with FOCUSS's weights."""
    reweight_codes(atoms, residuals, codes, power(p)(codes), lams)


def thin_svd(X: Matrix) -> tuple[Matrix, Vector, Matrix]:
    return np.linalg.svd(X, full_matrices=False)


def extract_table(grid: Grid, options: Options, notes: list[str], comment: str | None = None) -> Table:
    """Return the table in a grid, as the options choose it from its draft."""
    return apply_choices(draft_table(grid, options, notes, comment), options).table


def smooth(plane: Matrix, step: int, table: Matrix, strength: float) -> Iterator[tuple[int, Matrix]]:
    """Yield the filtered plane in bands, each with its first row."""
    whole = smoothing.smoothed(plane, step, table, strength)
    for top in range(0, len(whole), smoothing.BAND):
        yield top, whole[top : top + smoothing.BAND].astype(np.float32)

"""Codes for many signals over one dictionary. Here signals and codes are rows."""

from typing import NamedTuple

import numpy as np

from ..arrays import ArrayLike, Indices, Matrix, Vector
from ..compiled import kernel
from .focuss import ActiveSet, Steps, advance, largest, prune, room_for, solve_on_gram
from .greedy import Pursuit, Workspace, choose_atoms, fit_first
from .vectors import inner

SPURIOUS = 1e-10
"""In an exact fit, a coefficient below this share of the largest belongs to an atom chosen by mistake."""
# Coefficients from the Gram matrix may be wrong by this share of the largest, over the least squared pivot.
_GRAM_ERROR = 1e-13
# Coefficients that may be wrong by more than this share are always in doubt.
_GREATEST_ERROR = 1e-7


class Batch(NamedTuple):
    """Some signals, with a row or an entry of each array for each."""

    signals: Matrix
    lams: Vector
    """Zero for a least-squares code."""
    min_gains: Vector
    """An atom is chosen only if it saves more squared error than this."""
    max_errors: Vector
    """The search stops at this squared error."""
    codes: Matrix
    """Aᴴy, which becomes the code."""
    errors: Vector
    """‖y‖², which in the Gram form becomes the squared error."""
    doubted: Vector
    """Becomes true for a least-squares code whose small entries may be only rounding error."""


def new_batch(
    atoms: Matrix, signals: Matrix, lams: Vector, min_gains: Vector, codes: Matrix, tols: ArrayLike = 0.0
) -> Batch:
    """Return a batch whose codes will go into `codes`. `tols` are the residual norms that will do."""
    np.matmul(signals, atoms.conj().T, out=codes)
    energies = np.vecdot(signals, signals).real.copy()
    max_errors = np.zeros(len(signals)) + np.square(tols)
    return Batch(signals, lams, min_gains, max_errors, codes, energies, np.zeros(len(signals), bool))


class CodingPlan(NamedTuple):
    """What happens to each code after its greedy start, which may fill the workspace."""

    n_nonzero: int
    exact: bool
    """Whether an exact fit is sought. A code that needs too many atoms then keeps its first, if they fit best."""
    floor: float
    """Unless `exact`, entries up to this size are dropped."""
    p: float
    focuss_steps: int
    rounding: float
    """The share of ‖y‖ that need not be fitted."""


@kernel(reorder=True, allocates=False)
def code_rows(
    atoms: Matrix | None, gram: Matrix | None, batch: Batch, plan: CodingPlan, work: Workspace
) -> None:
    """Code each signal: orthogonal least squares, FOCUSS on the atoms so chosen, and a cut to `n_nonzero`."""
    active, no_history = work.active, batch.codes[:0]
    support, values = active.support, active.values
    for s in range(len(batch.codes)):
        row, lam, energy = batch.codes[s], batch.lams[s], batch.errors[s]
        enough = max(plan.rounding**2 * energy, batch.max_errors[s]) or -np.inf
        pursuit = Pursuit(least_squares=True, given=0, max_error=enough, min_gain=batch.min_gains[s])
        chosen, error = choose_atoms(atoms, gram, row, energy, pursuit, work)
        size, floor = chosen, plan.floor
        if plan.exact:
            needed, batch.doubted[s] = _inspect(values, work.factor, chosen, plan.rounding)
            if needed > plan.n_nonzero:
                size = _first_or_largest(atoms, gram, row, energy, work, chosen, plan.n_nonzero)
            floor = SPURIOUS * largest(values, size)
        size = prune(support, values, size, floor)
        if lam > 0:
            steps = Steps(plan.p, lam, plan.focuss_steps, no_history)
            size = advance(atoms, gram, batch.signals[s] if gram is None else row, active, size, steps)[0]
        size = _drop_smallest(support, values, size, plan.n_nonzero)
        if gram is not None and (size < chosen or lam > 0):
            if lam == 0 and not plan.exact:
                _least_squares(gram, row, active, size)
            error = energy
            for i in range(size):
                fitted = -2 * row[support[i]]
                for j in range(size):
                    fitted += gram[support[j], support[i]] * values[j]
                error += (values[i].conjugate() * fitted).real
        batch.errors[s] = max(error, 0.0)
        _scatter(support, values, size, row)


@kernel(reorder=True)
def code_masked_rows(
    atoms: Matrix, masks: Matrix, normalize: bool, batch: Batch, plan: CodingPlan, work: Workspace
) -> None:
    """Code each signal over the atoms' entries that its mask keeps. Its own other entries are zero."""
    kept, lengths = np.empty_like(atoms), np.ones(len(atoms))
    for s in range(len(masks)):
        for j in range(len(atoms)):
            for i in range(atoms.shape[1]):
                kept[j, i] = atoms[j, i] * masks[s, i]
            if normalize:
                lengths[j] = np.sqrt(inner(kept[j], kept[j]).real) or 1.0
                for i in range(atoms.shape[1]):
                    kept[j, i] /= lengths[j]
            batch.codes[s, j] /= lengths[j]
        signals, lams, min_gains, max_errors, codes, errors, doubted = batch
        at = slice(s, s + 1)
        one = Batch(signals[at], lams[at], min_gains[at], max_errors[at], codes[at], errors[at], doubted[at])
        code_rows(kept, None, one, plan, work)
        for j in range(len(atoms)):
            codes[s, j] /= lengths[j]


@kernel
def cut_rows(codes: Matrix, floors: Vector, count: int) -> None:
    """Keep at most the `count` largest entries of each code, and none as small as its floor."""
    support, values = np.empty(codes.shape[1], np.intp), np.empty(codes.shape[1])
    for s in range(len(codes)):
        size = gather(codes[s], floors[s], support, values)
        _scatter(support, values, _drop_smallest(support, values, size, count), codes[s])


@kernel
def refit_rows(gram: Matrix, correlations: Matrix, codes: Matrix) -> None:
    """Replace each code by the least-squares one on its support."""
    active = room_for(len(gram))
    for s in range(len(codes)):
        size = gather(codes[s], 0.0, active.support, active.values)
        _least_squares(gram, correlations[s], active, size)
        _scatter(active.support, active.values, size, codes[s])


@kernel(allocates=False)
def gather(code: Vector, floor: float, support: Indices, values: Vector) -> int:
    """List the entries that exceed `floor` in magnitude, and return their number."""
    size = 0
    for j in range(len(code)):
        support[size], values[size] = j, code[j]
        size += abs(code[j]) > floor
    return size


@kernel(allocates=False)
def _scatter(support: Indices, values: Vector, size: int, code: Vector) -> None:
    for j in range(len(code)):
        code[j] = 0.0
    for i in range(size):
        code[support[i]] = values[i]


@kernel(allocates=False)
def _inspect(values: Vector, factor: Matrix, size: int, rounding: float) -> tuple[int, bool]:
    """Return how many of a greedy fit's entries are not spurious, and whether the least of those is in doubt."""
    peak = largest(values, size)
    needed, least, pivot = 0, peak, 1.0
    for k in range(size):
        pivot = min(pivot, factor[k, k].real)
        if abs(values[k]) > SPURIOUS * peak:
            needed, least = needed + 1, min(least, abs(values[k]))
    error = _GRAM_ERROR / (pivot * pivot)
    # The data's own rounding is magnified too, by about one over the least pivot. 30 is a margin.
    return needed, error > _GREATEST_ERROR or least < max(error, 30 * rounding / pivot) * peak


@kernel(allocates=False)
def _first_or_largest(
    atoms: Matrix | None,
    gram: Matrix | None,
    correlations: Vector,
    energy: float,
    work: Workspace,
    chosen: int,
    count: int,
) -> int:
    """Refit on the first `count` of the atoms chosen, or on the largest if that fits better. Returns the size.

    Where the atoms are nearly right, a wrong early choice has shrunk to nearly nothing, and the largest win.
    """
    first_error = energy
    for k in range(count):
        first_error -= abs(work.coordinates[k]) ** 2
    _drop_smallest(work.active.support, work.active.values, chosen, count)
    size, error = choose_atoms(atoms, gram, correlations, energy, Pursuit(True, count, np.inf, 0.0), work)
    if error > first_error:
        again = Pursuit(True, 0, first_error - _GRAM_ERROR * energy, 0.0)
        size = fit_first(work, min(choose_atoms(atoms, gram, correlations, energy, again, work)[0], count))
    return size


@kernel(allocates=False)
def _drop_smallest(support: Indices, values: Vector, size: int, count: int) -> int:
    while size > count:
        smallest, least = 0, np.inf
        for i in range(size):
            if abs(values[i]) < least:
                smallest, least = i, abs(values[i])
        size -= 1
        support[smallest], values[smallest] = support[size], values[size]
    return size


@kernel(allocates=False)
def _least_squares(gram: Matrix, correlations: Vector, active: ActiveSet, size: int) -> None:
    for k in range(size):
        active.variances[k] = 1.0
    # So small a ridge only guards against dependent atoms.
    solve_on_gram(gram, correlations, active, size, 1e-13)

"""Sparse codes for many signals over one dictionary."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..arrays import ArrayLike, Indices, Matrix, Vector
from ..compiled import kernel
from ..errors import InputError
from ..kernels.cholesky import back_substitute
from ..kernels.focuss import advance, largest, prune
from ..kernels.greedy import Workspace, greedy, workspace
from ..linear.system import System, scale_lam, unit_atoms
from ..parallel import map_chunks
from ..progress import OnProgress, report
from ..validation import as_array, as_choice, as_count, as_matrix, as_number, counted, rounding_of
from .descent import MAX_ITER, descend
from .matching_pursuit import SPURIOUS, refit

# The Gram matrix of more atoms than this would take over 128 MB.
_GRAM_LIMIT = 4096
# With a limit on the atoms, the search looks this much further for an exact fit that keeps to the limit.
_SPARE_ATOMS = 6
# Coefficients from the Gram matrix may be wrong by this share of the largest, over the least squared pivot.
_GRAM_ERROR = 1e-13
# A signal whose coefficients may be wrong by more than this share is always refitted against A.
_GREATEST_ERROR = 1e-7


def sparse_code(
    A: ArrayLike,
    Y: ArrayLike,
    p: float = 0.5,
    *,
    lam: float = 0.0,
    start: str = "greedy",
    n_nonzero: int | None = None,
    normalize: bool = True,
    workers: int | None = None,
    on_progress: OnProgress = None,
) -> Matrix:
    """Return the n × N matrix X of sparse codes with AX ≈ Y. A vector Y gets a vector.

    Args:
        start: "minimum-norm" runs `focuss` on each column. "greedy" is far faster: orthogonal least squares
            chooses the atoms, and FOCUSS runs on those alone, so that p matters only when `lam` > 0.
        n_nonzero: The most atoms that a code may use.
        workers: The number of threads; by default one for each core. It does not change the result.
    """
    A, Y, rounding = as_matrix("A", A), as_array("Y", Y), rounding_of(A, Y)
    p, lam = as_number("p", p, at_most=2), as_number("lam", lam, at_least=0)
    start = as_choice("start", start, ("greedy", "minimum-norm"))
    m, n = A.shape
    if Y.ndim not in (1, 2):
        raise InputError(f"Y must be a matrix with a signal in each column, but its shape is {Y.shape}.")
    if len(Y) != m:
        hint = " If Y's signals are its rows, transpose it." if Y.shape[-1] == m else ""
        raise InputError(f"Y has {counted(len(Y), 'row')} but A has {m}.{hint}")
    limit = n if n_nonzero is None else as_count("n_nonzero", n_nonzero, at_least=0)
    signals = Y.reshape(m, -1).T
    codes = np.zeros((len(signals), n), np.result_type(A, Y))
    atoms, lengths = unit_atoms(A.astype(codes.dtype, copy=False), normalize)

    if start == "greedy":
        code = _greedy_coder(atoms, lengths, len(signals), p, lam, limit, normalize, rounding)
        size = 2**16 // n + 1
    else:
        code, size = _focuss_coder(atoms, lengths, p, lam, limit, normalize, rounding), 16

    def work(chunk: slice) -> int:
        code(signals[chunk].astype(codes.dtype, copy=False), codes[chunk])
        return chunk.stop

    for done in map_chunks(work, len(signals), size, workers):
        report(on_progress, done / len(signals), f"{done} of {counted(len(signals), 'signal')}")
    return codes.T if Y.ndim == 2 else codes[0]


def survival_threshold(lam: ArrayLike, p: float) -> ArrayLike:
    """Return the least correlation with a lone unit atom at which FOCUSS keeps its coefficient (p ≤ 1)."""
    return lam if p == 1 else (2 - p) / (1 - p) * ((1 - p) * lam) ** (1 / (2 - p))


def _focuss_coder(
    atoms: Matrix, lengths: Vector, p: float, lam: float, limit: int, normalize: bool, rounding: float
) -> Callable[[Matrix, Matrix], None]:
    def code(signals: Matrix, codes: Matrix) -> None:
        for y, x in zip(signals, codes, strict=True):
            system = System.from_atoms(atoms, lengths, y, normalize, rounding).squared_up()
            scaled_lam = system.scaled_lam(lam, p)
            z = descend(system, system.least_squares(), p, scaled_lam).iterates[-1]
            if np.count_nonzero(z) > limit:
                kept, dropped = np.split(np.argsort(-np.abs(z), kind="stable"), [limit])
                fewer = replace(system, atoms=system.atoms[kept])
                z[kept], z[dropped] = descend(fewer, z[kept], p, scaled_lam).iterates[-1], 0
            x[:] = system.to_caller(z)

    return code


def _greedy_coder(
    atoms: Matrix,
    lengths: Vector,
    count: int,
    p: float,
    lam: float,
    limit: int,
    normalize: bool,
    rounding: float,
) -> Callable[[Matrix, Matrix], None]:
    n, m = atoms.shape
    conjugate = atoms.conj().T
    # A row of the Gram matrix, made when it is needed, costs as much as dozens made by one product.
    gram = atoms @ conjugate if n <= min(_GRAM_LIMIT, 200 * count) else None
    capacity = min(m, n, limit if lam else limit + _SPARE_ATOMS)
    inverse_lengths = 1 / lengths

    def code(signals: Matrix, codes: Matrix) -> None:
        scales = np.abs(signals).max(axis=1)
        scales[scales == 0] = 1.0
        signals = np.divide(signals, scales[:, None], order="C")
        lams = scale_lam(lam, p, scales, scales if normalize else scales / lengths[0])
        # An atom is a candidate at half the threshold, since its gain can grow as others shrink.
        min_gains = (survival_threshold(lams, p) / 2) ** 2 if p <= 1 else np.zeros(len(signals))
        doubted, chosen = np.zeros(len(signals), np.intp), np.empty((len(signals), capacity), np.intp)
        _code_greedily(
            atoms if gram is None else None, gram, signals, signals @ conjugate, p, lams, min_gains, limit,
            0.0 if lam else rounding, workspace(n, capacity, codes.dtype), scales, inverse_lengths, codes,
            doubted, chosen,
        )  # fmt: skip
        for s in np.flatnonzero(doubted):
            # Nearly dependent atoms magnify even float64's rounding into entries.
            system = System.from_atoms(atoms, lengths, signals[s], normalize, max(rounding, 1e-14))
            support = chosen[s, : doubted[s]]
            z = refit(system, support)
            if np.count_nonzero(z) > limit:
                z = refit(system, support[:limit])
            codes[s] = scales[s] * system.to_caller(z)

    return code


@kernel
def _code_greedily(
    atoms: Matrix | None,
    gram: Matrix | None,
    signals: Matrix,
    correlations: Matrix,
    p: float,
    lams: Vector,
    min_gains: Vector,
    limit: int,
    rounding: float,
    work: Workspace,
    scales: Vector,
    inverse_lengths: Vector,
    codes: Matrix,
    doubted: Indices,
    chosen: Indices,
) -> None:
    """Fill in `codes`, but for signals to refit against A: their `doubted[s]` atoms go into `chosen[s]`."""
    support, values, capacity = work.support, work.values, len(work.support)
    free, before = np.zeros(codes.shape[1]), np.empty(capacity, codes.dtype)
    no_history = np.empty((0, 0), codes.dtype)
    for s in range(len(signals)):
        energy = 0.0
        for i in range(signals.shape[1]):
            energy += (signals[s, i] * signals[s, i].conjugate()).real
        max_error = rounding * rounding * energy if rounding else -np.inf
        size, _ = greedy(
            atoms, gram, correlations[s], energy, 0, capacity, max_error, min_gains[s], free,
            True, work,
        )  # fmt: skip
        peak = largest(values, size)
        floor, needed, least, pivot = SPURIOUS * peak, 0, peak, 1.0
        for k in range(size):
            pivot = min(pivot, work.factor[k, k].real)
            if abs(values[k]) > floor:
                needed, least = needed + 1, min(least, abs(values[k]))
        error = _GRAM_ERROR / (pivot * pivot)
        if lams[s] == 0 and (error > _GREATEST_ERROR or least < max(error, 30 * rounding / pivot) * peak):
            doubted[s] = size
            for k in range(size):
                chosen[s, k] = support[k]
            continue
        if needed > limit:
            size = limit
            for k in range(size):
                values[k] = work.coordinates[k]
            back_substitute(work.factor, values, size)
            floor = SPURIOUS * largest(values, size)
        size = prune(support, values, size, floor)
        if lams[s] > 0:
            size, _, _ = advance(
                atoms, gram, signals[s] if gram is None else correlations[s], support, values, size, p,
                lams[s], False, work.scratch, before, no_history, MAX_ITER,
            )  # fmt: skip
        for k in range(size):
            codes[s, support[k]] = values[k] * (scales[s] * inverse_lengths[support[k]])

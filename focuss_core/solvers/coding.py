"""Sparse codes for many signals over one dictionary."""

from dataclasses import replace

import numpy as np

from ..arrays import ArrayLike, Indices, Matrix, Vector
from ..errors import InputError
from ..kernels.coding import CodingPlan, code_masked_rows, code_rows, new_batch
from ..kernels.greedy import new_workspace
from ..labels import by_column, check_paired, column_labels, columns_like
from ..lengths import unit_atoms
from ..linear.system import System, norm, scale_lam
from ..parallel import map_chunks
from ..progress import OnProgress, report
from ..validation import as_array, as_choice, as_count, as_mask, as_matrix, as_number, counted, rounding_of
from .focuss_lp import MAX_ITER, descend
from .matching_pursuit import pursue, refit

# The Gram matrix of more atoms than this would take over 128 MB.
_GRAM_LIMIT = 4096
# That of so many takes only 2 MB.
_SMALL_GRAM = 512
# With a limit on the atoms, the search looks this much further for an exact fit that keeps to the limit.
_SPARE_ATOMS = 6


def sparse_code(
    A: ArrayLike,
    Y: ArrayLike,
    p: float = 0.5,
    *,
    lam: float = 0.0,
    start: str = "greedy",
    n_nonzero: int | None = None,
    tol: ArrayLike | None = None,
    mask: ArrayLike | None = None,
    normalize: bool = True,
    workers: int | None = None,
    on_progress: OnProgress = None,
) -> Matrix:
    """Return the n × N matrix X of sparse codes with AX ≈ Y. A vector Y gets a vector.

    Args:
        start: "minimum-norm" runs `focuss` on each column. "greedy" is far faster: orthogonal least squares
            chooses and fits the atoms. Only when `lam` > 0 does FOCUSS then run, on those atoms alone.
        n_nonzero: The most atoms that a code may use.
        tol: Use only as many atoms as bring ‖Ax − y‖ down to this: a number, or one for each signal.
        mask: True for the entries of Y to use, in Y's shape or one for each row. The rest may even be NaN.
        workers: The number of threads; by default one for each core. It does not change the result.

    >>> import focuss_core as fc
    >>> A, Y = [[1, 0, 0.6], [0, 1, 0.8]], [[1.2, 3], [1.6, 0]]
    >>> fc.sparse_code(A, Y).round(6).tolist()
    [[0.0, 3.0], [0.0, 0.0], [2.0, 0.0]]
    """
    check_paired("Y", Y, "A", A)
    check_paired("mask", mask, "Y", Y)
    tol, mask = by_column("tol", tol, column_labels(Y)), columns_like("mask", mask, column_labels(Y))
    A, Y, rounding = as_matrix("A", A), as_array("Y", Y, finite=mask is None), rounding_of(A, Y)
    p, lam = as_number("p", p, at_most=2), as_number("lam", lam, at_least=0)
    start = as_choice("start", start, ("greedy", "minimum-norm"))
    m, n = A.shape
    if Y.ndim not in (1, 2):
        raise InputError(f"Y must be a matrix with a signal in each column, but its shape is {Y.shape}.")
    if len(Y) != m:
        hint = " If Y's signals are its rows, transpose it." if Y.shape[-1] == m else ""
        raise InputError(f"Y has {counted(len(Y), 'row')} but A has {m}.{hint}")
    limit = n if n_nonzero is None else as_count("n_nonzero", n_nonzero, at_least=0)
    masks = None
    if mask is not None:
        mask = _as_mask_of(Y, mask)
        Y, masks = as_array("Y", np.where(mask, Y, 0)), mask.reshape(m, -1).T
    signals = Y.reshape(m, -1).T
    tols = _as_tolerances(tol, len(signals), lam)
    codes = np.zeros((len(signals), n), np.result_type(A, Y))
    atoms, lengths = unit_atoms(A.astype(codes.dtype, copy=False), normalize)

    greedy = start == "greedy"
    capacity = min(m, n, limit if lam else limit + _SPARE_ATOMS)
    # Without the Gram matrix, each atom that a code takes has its row made then. A large matrix is made only if
    # the codes may need a good share of its rows: one product makes them faster, the more so for long atoms.
    repaid = len(signals) * (200 if n <= _SMALL_GRAM else min(max(2, m // 64) * capacity, 200))
    shares_gram = greedy and masks is None and n <= min(_GRAM_LIMIT, repaid)
    gram = atoms @ atoms.conj().T if shares_gram else None
    plan = CodingPlan(
        limit, exact=True, floor=0.0, p=p, focuss_steps=MAX_ITER, rounding=0.0 if lam else rounding
    )

    def code_together(chunk: slice) -> Indices:
        """Fill in the codes from a greedy start, and return which of them to make again, one by one."""
        scales = np.abs(signals[chunk]).max(axis=1)
        scales[scales == 0] = 1.0
        ys, xs = np.divide(signals[chunk], scales[:, None], order="C", dtype=codes.dtype), codes[chunk]
        lams = scale_lam(lam, p, scales, scales if normalize else scales / lengths[0])
        # An atom is a candidate at half the threshold, since its gain can grow as others shrink.
        min_gains = (survival_threshold(lams, p) / 2) ** 2 if p <= 1 else np.zeros(len(ys))
        # No scaled signal is longer than m, and a tolerance far beyond that would overflow.
        enough = m * (np.minimum(tols[chunk] / m, scales) / scales)
        batch = new_batch(atoms, ys, lams, min_gains, xs, enough)
        work = new_workspace(n, capacity, codes.dtype)
        if masks is None:
            code_rows(atoms if gram is None else None, gram, batch, plan, work)
        else:
            code_masked_rows(atoms, masks[chunk].copy(), bool(normalize), batch, plan, work)
        xs *= scales[:, None]
        xs *= 1 / lengths
        return chunk.start + np.flatnonzero(batch.doubted & (lams == 0))

    def code_alone(s: int) -> Vector:
        own = (atoms, lengths) if masks is None else unit_atoms(A * masks[s, :, None], normalize)
        y = signals[s].astype(codes.dtype)
        system = System.from_atoms(own[0].astype(y.dtype, copy=False), own[1], y, normalize, rounding)
        enough = float(tols[s]) / system.b_scale
        if greedy:
            return system.to_caller(_refitted(system, capacity, limit, enough))
        return system.to_caller(_from_minimum_norm(system, p, lam, limit, enough))

    def code(chunk: slice) -> int:
        for s in code_together(chunk) if greedy else range(chunk.start, chunk.stop):
            codes[s] = code_alone(s)
        return chunk.stop

    for done in map_chunks(code, len(signals), 2**16 // n + 1 if greedy else 16, workers):
        report(on_progress, done / len(signals), f"{done} of {counted(len(signals), 'signal')}")
    return codes.T if Y.ndim == 2 else codes[0]


def survival_threshold(lam: ArrayLike, p: float) -> ArrayLike:
    """Return the least correlation with a lone unit atom at which FOCUSS keeps its coefficient (p ≤ 1)."""
    return lam if p == 1 else (2 - p) / (1 - p) * ((1 - p) * lam) ** (1 / (2 - p))


def _as_mask_of(Y: Matrix, mask: ArrayLike) -> Matrix:
    """Return the mask in Y's shape."""
    mask = as_mask("mask", mask)
    if mask.shape not in (Y.shape, Y.shape[:1]):
        raise InputError(
            f"mask must have Y's shape, {Y.shape}, or an entry for each row, but has {mask.shape}."
        )
    return np.broadcast_to(mask.T, Y.T.shape).T


def _as_tolerances(tol: ArrayLike | None, count: int, lam: float) -> Vector:
    if tol is None:
        return np.zeros(count)
    if lam:
        raise InputError("Give tol or lam, not both: each sets how closely a signal is fitted.")
    tols = as_array("tol", tol, real=True)
    if tols.shape not in ((), (count,)):
        raise InputError(f"tol must be a number, or one for each of {counted(count, 'signal')}.")
    as_number("tol", tols.min(), at_least=0)
    return np.broadcast_to(tols, count)


def _refitted(system: System, capacity: int, limit: int, enough: float) -> Vector:
    """Return a greedy code fitted against A, since nearly dependent atoms magnify even float64's rounding."""
    share = min(enough / (norm(system.b) or 1.0), 1.0)
    support, _ = pursue(replace(system, rounding=max(system.rounding, share)), capacity, least_squares=True)
    system = replace(system, rounding=max(system.rounding, 1e-14))
    z = refit(system, support)
    if np.count_nonzero(z) <= limit:
        return z
    first_and_largest = support[:limit], np.argsort(-np.abs(z), kind="stable")[:limit]
    return min((refit(system, kept) for kept in first_and_largest), key=system.residual_norm)


def _from_minimum_norm(system: System, p: float, lam: float, limit: int, enough: float) -> Vector:
    small, lam = system.squared_up(), system.scaled_lam(lam, p)
    z = descend(small, small.least_squares(), p, lam).last
    if np.count_nonzero(z) > limit:
        kept, dropped = np.split(np.argsort(-np.abs(z), kind="stable"), [limit])
        z[kept], z[dropped] = descend(replace(small, atoms=small.atoms[kept]), z[kept], p, lam).last, 0
    if enough and z.any():
        spare = max(min(enough, 2 * norm(system.b)) ** 2 - system.residual_norm(z) ** 2, 0)
        z = replace(system, rounding=np.sqrt(spare) / norm(system.b)).without_rounding(z)
    return z

"""Sparse codes for many signals over one dictionary."""

from dataclasses import replace

import numpy as np

from ..arrays import ArrayLike, Indices, Matrix, Vector
from ..errors import InputError
from ..kernels.coding import CodingPlan, code_rows, new_batch
from ..kernels.greedy import new_workspace
from ..lengths import unit_atoms
from ..linear.system import System, scale_lam
from ..parallel import map_chunks
from ..progress import OnProgress, report
from ..validation import as_array, as_choice, as_count, as_matrix, as_number, counted, rounding_of
from .focuss_lp import MAX_ITER, descend
from .matching_pursuit import pursue, refit

# The Gram matrix of more atoms than this would take over 128 MB.
_GRAM_LIMIT = 4096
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

    greedy = start == "greedy"
    # A row of the Gram matrix, made when it is needed, costs as much as dozens made by one product.
    gram = atoms @ atoms.conj().T if greedy and n <= min(_GRAM_LIMIT, 200 * len(signals)) else None
    capacity = min(m, n, limit if lam else limit + _SPARE_ATOMS)
    plan = CodingPlan(
        limit, exact=True, floor=0.0, p=p, focuss_steps=MAX_ITER, rounding=0.0 if lam else rounding
    )

    def code_together(signals: Matrix, codes: Matrix) -> Indices:
        """Fill in the codes from a greedy start, and return which of them to make again, one by one."""
        scales = np.abs(signals).max(axis=1)
        scales[scales == 0] = 1.0
        signals = np.divide(signals, scales[:, None], order="C", dtype=codes.dtype)
        lams = scale_lam(lam, p, scales, scales if normalize else scales / lengths[0])
        # An atom is a candidate at half the threshold, since its gain can grow as others shrink.
        min_gains = (survival_threshold(lams, p) / 2) ** 2 if p <= 1 else np.zeros(len(signals))
        batch = new_batch(atoms, signals, lams, min_gains, codes)
        code_rows(atoms if gram is None else None, gram, batch, plan, new_workspace(n, capacity, codes.dtype))
        codes *= scales[:, None]
        codes *= 1 / lengths
        return np.flatnonzero(batch.doubted & (lams == 0))

    def code(chunk: slice) -> int:
        ys, xs = signals[chunk], codes[chunk]
        for s in code_together(ys, xs) if greedy else range(len(ys)):
            system = System.from_atoms(atoms, lengths, ys[s].astype(codes.dtype), normalize, rounding)
            z = _refitted(system, capacity, limit) if greedy else _from_minimum_norm(system, p, lam, limit)
            xs[s] = system.to_caller(z)
        return chunk.stop

    for done in map_chunks(code, len(signals), 2**16 // n + 1 if greedy else 16, workers):
        report(on_progress, done / len(signals), f"{done} of {counted(len(signals), 'signal')}")
    return codes.T if Y.ndim == 2 else codes[0]


def survival_threshold(lam: ArrayLike, p: float) -> ArrayLike:
    """Return the least correlation with a lone unit atom at which FOCUSS keeps its coefficient (p ≤ 1)."""
    return lam if p == 1 else (2 - p) / (1 - p) * ((1 - p) * lam) ** (1 / (2 - p))


def _refitted(system: System, capacity: int, limit: int) -> Vector:
    """Return a greedy code fitted against A, since nearly dependent atoms magnify even float64's rounding."""
    support, _ = pursue(system, capacity, least_squares=True)
    system = replace(system, rounding=max(system.rounding, 1e-14))
    z = refit(system, support)
    return z if np.count_nonzero(z) <= limit else refit(system, support[:limit])


def _from_minimum_norm(system: System, p: float, lam: float, limit: int) -> Vector:
    small, lam = system.squared_up(), system.scaled_lam(lam, p)
    z = descend(small, small.least_squares(), p, lam).last
    if np.count_nonzero(z) > limit:
        kept, dropped = np.split(np.argsort(-np.abs(z), kind="stable"), [limit])
        z[kept], z[dropped] = descend(replace(small, atoms=small.atoms[kept]), z[kept], p, lam).last, 0
    return z

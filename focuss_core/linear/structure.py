"""What a matrix allows: its rank, conditioning and coherence, and its repeated columns."""

import math
from dataclasses import dataclass

import numpy as np

from ..arrays import ArrayLike, Indices, Matrix
from ..display import Result
from ..kernels.cholesky import factorize
from ..lengths import length, unit_atoms
from ..validation import as_matrix
from .solution import Solution

# The coherence compares every pair of columns. Past this many multiplications it is not computed.
_COHERENCE_WORK = 3e10


@dataclass(frozen=True, kw_only=True)
class MatrixReport(Result):
    """Facts about A, with its columns scaled to unit length.

    >>> from focuss_core.solvers import describe_matrix, focuss
    >>> A, b = [[1, 0, 0.6], [0, 1, 0.8]], [1.2, 1.6]
    >>> describe_matrix(A).certifies(focuss(A, b), b)
    True
    """

    shape: tuple[int, int]
    rank: int
    condition: float
    """The greatest singular value over the least; infinite if A lacks full rank."""
    coherence: float | None
    """μ, the greatest |cosine| between two columns; None if there are too many pairs."""

    @property
    def certified_size(self) -> int:
        """An exact solution with at most this many nonzeros, r < (1 + 1/μ)/2, is the only one so sparse."""
        if self.coherence is None:
            return 0
        # The margin keeps rounding from certifying an r that only meets the bound.
        bound = (1 + 1 / max(self.coherence, 1e-12)) / 2 * (1 - 1e-9)
        return min(math.ceil(bound) - 1, self.rank)

    def certifies(self, solution: Solution, b: ArrayLike) -> bool:
        """Whether the coherence proves `solution` the sparsest solution of Ax = b."""
        exact = solution.residual_norm <= 1e-9 * length(b)
        return bool(exact) and len(solution.support) <= self.certified_size


def describe_matrix(A: ArrayLike) -> MatrixReport:
    """Return A's rank, condition number and coherence. Zero columns have no direction, and no coherence.

    >>> from focuss_core.solvers import describe_matrix
    >>> report = describe_matrix([[1, 0, 0.6], [0, 1, 0.8]])
    >>> report.rank, round(report.coherence, 6)
    (2, 0.8)
    """
    atoms, _ = unit_atoms(as_matrix("A", A))
    n, m = atoms.shape
    sigma = np.linalg.svd(atoms, compute_uv=False)
    rank = int(np.count_nonzero(sigma > max(m, n) * np.finfo(float).eps * sigma[0]))
    return MatrixReport(
        shape=(m, n),
        rank=rank,
        condition=float(sigma[0] / sigma[-1]) if rank == len(sigma) else math.inf,
        coherence=_coherence(atoms) if n * n * m / 2 <= _COHERENCE_WORK else None,
    )


def distinct_atoms(atoms: Matrix) -> Indices:
    """Return the first of each set of parallel nonzero atoms, which would share a coefficient for ever."""
    nonzero = np.flatnonzero(atoms.any(axis=1))
    if len(nonzero) < 2:
        return nonzero
    units = unit_atoms(atoms[nonzero].T)[0]
    # Parallel atoms have equal shadows on any direction, so sorting by shadow brings them together.
    order = np.argsort(np.abs(units @ np.sin(np.arange(1.0, atoms.shape[1] + 1) ** 2)))
    units = units[order]
    cosines = np.abs(np.einsum("ij,ij->i", units[1:].conj(), units[:-1]))
    firsts = np.flatnonzero(np.append(True, cosines < 1 - 1e-14))
    return nonzero[np.sort(np.minimum.reduceat(order, firsts))]


def clearly_independent(atoms: Matrix) -> bool:
    """Whether each atom is at an angle of over 1e-4 to those before it. A quick test for the usual case."""
    return len(atoms) <= atoms.shape[1] and factorize(atoms.dot(atoms.conj().T), len(atoms), 1e-8)


def clear_rank(atoms: Matrix, enough: int) -> int:
    """Return the number of directions that unit atoms span to better than about 1e-6.

    If the first `enough` atoms are independent, that number comes back instead, far more cheaply.
    """
    if 0 < enough <= len(atoms) and clearly_independent(atoms[:enough]):
        return enough
    from scipy.linalg import get_lapack_funcs

    conjugate = atoms.conj()
    gram = atoms.T @ conjugate if len(atoms) > atoms.shape[1] else conjugate @ atoms.T
    pivoted = get_lapack_funcs("pstrf", (gram,))
    return int(pivoted(gram.T, tol=1e-12 * gram.diagonal().real.max(), overwrite_a=True)[2])


def _coherence(atoms: Matrix) -> float:
    greatest, rows = 0.0, max(1, 2**21 // len(atoms))
    for first in range(0, len(atoms), rows):
        cosines = np.abs(atoms[first : first + rows].conj() @ atoms[first:].T)
        np.fill_diagonal(cosines, 0)
        greatest = max(greatest, float(cosines.max()))
    return min(greatest, 1.0)

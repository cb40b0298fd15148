"""Ax = b in the solvers' units, for an A that is used only through its products."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice
from typing import Any, NamedTuple, Self

import numpy as np

from ..arrays import ArrayLike, Matrix, Vector
from ..errors import InputError
from ..lengths import length, row_sizes
from ..validation import MOST_DENSE_ENTRIES, as_array, as_right_side, rounding_of
from . import column_norms
from .conjugate import Iterate, conjugate_gradients, fit
from .operators import Operator, centred, from_methods, from_sparse, stack
from .system import System, norm

# A sparse matrix is not made dense if a step would then take more multiplications than this.
_MOST_WORK = 1e11


def is_operator(A: ArrayLike) -> bool:
    """Whether A is to be used through its products: an operator, or a large sparse matrix."""
    if hasattr(A, "matvec"):
        return hasattr(A, "shape")
    if not hasattr(A, "tocsr") or len(A.shape) != 2:
        return False
    entries = math.prod(A.shape)
    return entries > MOST_DENSE_ENTRIES or entries * min(A.shape) > _MOST_WORK


class Spectrum(NamedTuple):
    rank: float
    """About how many directions A passes well."""
    is_spread: bool
    """Whether many more are passed weakly, as by a blur."""


@dataclass(frozen=True, kw_only=True, eq=False)
class ImplicitSystem(System):
    """A `System` whose `atoms` hold no entries, and whose columns have length 1, or 1 on average."""

    operator: Operator
    energies: Vector
    """The squared length of each scaled column."""
    intercept_for: Callable[[Matrix], Any]
    """Takes the caller's x, and returns a number, or one for each snapshot."""

    @classmethod
    def by_products(cls, A: Any, b: ArrayLike, normalize: bool = True, *, centre: bool = False) -> Self:
        """Check and scale a caller's A and b. `centre` takes the mean from b and from each column."""
        if len(A.shape) != 2 or 0 in A.shape:
            raise InputError(f"A must have rows and columns, but its shape is {A.shape}.")
        given = as_right_side(b, A.shape, snapshots=True)
        uncentred, norms = _measured(A, np.iscomplexobj(given), centre)
        operator, vector = (uncentred.centred(), centred(given - given[0])) if centre else (uncentred, given)

        def intercept_for(x: Matrix) -> Any:
            means = (
                (given - uncentred.forward(x.copy())).mean(axis=0) if centre else np.zeros(given.shape[1:])
            )
            return means if means.ndim else means.item()

        vector = (
            stack(vector) if operator.stacked else vector.astype(complex if operator.is_complex else float)
        )
        typical = length(norms) / math.sqrt(len(norms)) or 1.0
        lengths = np.where(norms > 0, norms, typical) if normalize else np.full(len(norms), typical)
        scaled = System.from_atoms(np.empty((len(norms), 0)), lengths, vector, normalize)
        rounding = max(operator.rounding, rounding_of(b, np.empty(0, getattr(A, "dtype", None))))
        return cls(
            **vars(replace(scaled, rounding=rounding)),
            operator=operator.scaled((norms > 0) / lengths),
            energies=(norms / lengths) ** 2,
            intercept_for=intercept_for,
        )

    @property
    def A(self) -> Any:
        return self.operator

    @cached_property
    def spectrum(self) -> Spectrum:
        """What six conjugate gradients learn of A, from the share of random noise that they explain."""
        m, n = self.operator.shape
        noise = self.operator.noise(np.random.default_rng(1), m)
        point, share, gain = Iterate.at(self.operator, noise, np.zeros(n, noise.dtype)), 0.0, 0.0
        for _ in islice(conjugate_gradients(self.operator, point, self.equalizer), 1, 7):
            gain = 1 - (norm(point.residual) / norm(noise)) ** 2 - share
            share += gain
            if gain < 1e-3 * share:
                break
        return Spectrum(float(np.clip(m * share, 1, min(m, n))), is_spread=gain > 0.02 * share)

    @property
    def equations(self) -> float:
        """About how many independent equations there are, however weak."""
        m, n = self.operator.shape
        return min(m, n) if self.spectrum.is_spread else min(1.1 * self.spectrum.rank, m, n)

    @property
    def most_nonzeros(self) -> int:
        """With more columns than this, an exact fit says little."""
        return max(int(0.85 * self.equations), 1)

    @cached_property
    def equalizer(self) -> Vector:
        """The variances under which every column counts as having one length."""
        return np.divide(1, self.energies, out=np.zeros(len(self.energies)), where=self.energies > 0)

    def point(self, z: Matrix) -> Iterate:
        return Iterate.at(self.operator, self.b, z)

    def refit(self, z: Matrix, chosen: Vector, flat: float = 1e-8) -> Iterate:
        """Return the least-squares fit on the columns that this mask chooses, sought from z."""
        point = self.point((z.T * chosen).T)
        fit(self.operator, point, self.equalizer * chosen, flat=flat)
        return point

    def exact_fit(self, z: Matrix, chosen: Vector, additions: int = 0) -> Matrix | None:
        """Return a sparse z that fits b exactly with these columns, or after so many rounds of adding more."""
        for _ in range(additions + 1):
            if np.count_nonzero(chosen) > self.most_nonzeros:
                break
            point = self.refit(z, chosen, flat=1e-2)
            z, sizes = point.x, row_sizes(point.x)
            if self.fits(z):
                # Columns that were not needed are left with dust.
                for dust in (1e-6, 1e-10):
                    needed = sizes > max(dust, 3 * self.rounding) * sizes.max()
                    if needed.sum() < chosen.sum() and self.fits(tidy := self.refit(z, needed, flat=1e-2).x):
                        return tidy
                return z
            pull = row_sizes(point.gradient) * ~chosen
            chosen = chosen | (pull > 0.5 * pull.max())
        return None

    def residual_norm(self, z: Vector) -> float:
        return norm(self.operator.forward(z) - self.b)

    def squared_errors(self, iterates: Matrix) -> Vector:
        with np.errstate(over="ignore"):
            return (self.error_scale * np.array([self.residual_norm(z) for z in iterates])) ** 2


def _measured(A: Any, complex_b: bool, centre: bool) -> tuple[Operator, Vector]:
    """Return A's products, and the lengths of its columns. The probes are the same at each call."""
    if hasattr(A, "matvec"):
        rng = np.random.default_rng(0)
        operator = from_methods(A, complex_b, rng)
        if centre and operator.stacked:
            raise InputError("intercept=True is not supported for an operator from real x to complex b.")
        return operator, column_norms.of_operator(operator.centred() if centre else operator, rng)
    from scipy.sparse import csr_array

    matrix = csr_array(A, dtype=np.result_type(A.dtype, float), copy=True)
    matrix.sum_duplicates()
    if matrix.nnz:
        as_array("The list of A's nonzero entries", matrix.data)
    operator = from_sparse(matrix)
    operator = replace(operator, is_complex=operator.is_complex or complex_b)
    return operator, column_norms.of_sparse(matrix, centre)

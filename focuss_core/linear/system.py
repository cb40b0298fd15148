"""Ax = b in the units in which the solvers work, and the way back to the caller's."""

import math
from bisect import bisect_left
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from ..arrays import ArrayLike, Indices, Matrix, Vector
from ..errors import InputError
from ..kernels.weighted import solve_weighted
from ..labels import Labels, by_column, column_labels
from ..lengths import row_sizes, support_of, unit_atoms
from ..validation import as_snapshots, as_system, as_vector, counted, rounding_of
from .snapshots import condensed
from .solution import Solution, Status
from .solves import weighted_solution

FITS = 1e-9
"""A residual below this share of ‖b‖ counts as none, even in float64."""
BLOCK_ENTRIES = 2**20
"""A long history is worked on in blocks of about this many entries."""

Cost = Callable[[Vector], float]


def l1_norm(vector: Vector) -> float:
    return float(row_sizes(vector).sum())


def norm(vector: Vector) -> float:
    """Return ‖vector‖ at a third of the overhead of NumPy's function, which small problems notice."""
    return math.sqrt(np.vdot(vector, vector).real)


def in_blocks(function: Callable[[Matrix], Vector], iterates: Matrix, entries: int) -> Vector:
    """Return a number for each iterate, from a function that needs room for so many entries for each."""
    step = max(BLOCK_ENTRIES // max(entries, 1), 1)
    if len(iterates) <= step:
        return function(iterates)
    return np.concatenate([function(iterates[k : k + step]) for k in range(0, len(iterates), step)])


def scale_lam(lam: float, p: float, b_scale: ArrayLike, cost_scale: ArrayLike) -> Vector:
    """Return λ for a b and a penalized vector that were divided by these scales, short of overflow."""
    with np.errstate(divide="ignore"):
        return np.exp(np.minimum(np.log(lam) + p * np.log(cost_scale) - 2 * np.log(b_scale), 300.0))


@dataclass(frozen=True, kw_only=True, eq=False)
class System:
    """Ax = b with columns of length 1 (at most 1 without `normalize`) and max|b| = 1. Its unknown is z."""

    atoms: Matrix
    """The scaled Aᵀ: an atom is a row."""
    b: Vector
    """Or snapshots, one in each column. Then z has as many columns."""
    lengths: Vector
    b_scale: float
    cost_scale: float
    """Costs are of z times this: of ‖aᵢ‖xᵢ, or without `normalize` of x."""
    rounding: float = 0.0
    """The share of ‖b‖ that may be the rounding of data that came in less than float64."""
    mixing: Matrix | None = None
    """If the caller's snapshots were `condensed`, they are b @ mixing."""
    columns: Labels | None = None
    """The names of the caller's columns."""

    @classmethod
    def of(cls, A: ArrayLike, b: ArrayLike, normalize: bool = True, *, snapshots: bool = False) -> Self:
        """Check and scale a caller's A and b, which may be m × L if `snapshots` allows it."""
        matrix, vector = as_system(A, b, snapshots=snapshots)
        atoms, lengths = unit_atoms(matrix, normalize)
        return cls.from_atoms(atoms, lengths, vector, normalize, rounding_of(A, b), column_labels(A))

    @classmethod
    def from_atoms(
        cls,
        atoms: Matrix,
        lengths: Vector,
        b: Vector,
        normalize: bool,
        rounding: float = 0.0,
        columns: Labels | None = None,
    ) -> Self:
        """Join the result of `unit_atoms` to a b that has been checked."""
        # On a short vector, argmax takes a fraction of the time of max.
        b_scale = float(abs(b.item(np.abs(b).argmax()))) or 1.0
        cost_scale = b_scale if normalize else b_scale / float(lengths[0])
        return cls(
            atoms=atoms,
            b=b / b_scale,
            lengths=lengths,
            b_scale=b_scale,
            cost_scale=cost_scale,
            rounding=rounding,
            columns=columns,
        )

    @property
    def A(self) -> Matrix:
        return self.atoms.T

    @property
    def width(self) -> int:
        """The number of b's columns."""
        return self.b.shape[1] if self.b.ndim == 2 else 1

    @property
    def snapshots(self) -> int:
        """The number of the caller's."""
        return self.width if self.mixing is None else self.mixing.shape[1]

    @property
    def error_scale(self) -> float:
        """The length, in the caller's units, of a residual whose length here is 1."""
        return self.b_scale * math.sqrt(self.snapshots / self.width)

    def condensed(self) -> Self:
        """Return the system with no more snapshots than b's rank."""
        if self.b.ndim == 1:
            return self
        b, mixing = condensed(self.b)
        return replace(self, b=b, mixing=mixing)

    def zeros(self) -> Vector:
        return np.zeros((len(self.atoms), *self.b.shape[1:]), self.b.dtype)

    def sizes(self, iterates: Matrix) -> Matrix:
        """Return each atom's magnitude in each iterate: for snapshots, the root mean square of its row."""
        return np.abs(iterates) if self.b.ndim == 1 else row_sizes(iterates)

    def to_caller(self, z: Matrix, overwrite: bool = False) -> Matrix:
        """Return x for z, or for each of a stack of them. With `overwrite` it may take z's place."""
        if self.mixing is not None:
            z, overwrite = (z[..., None] if self.b.ndim == 1 else z) @ self.mixing, True
        x = np.multiply(z, self.b_scale, out=z) if overwrite else z * self.b_scale
        x /= self.lengths if self.snapshots == 1 else self.lengths[:, None]
        return x

    def from_caller(self, name: str, x: ArrayLike) -> Vector:
        """Check a caller's coefficients, and return their z. For snapshots, one vector can stand for all."""
        x = by_column(name, x, self.columns)
        x = as_vector(name, x) if self.b.ndim == 1 else as_snapshots(name, x, len(self.atoms))
        if x.ndim == 2 and x.shape[1] != self.width:
            raise InputError(f"{name} has {x.shape[1]} columns but b has {self.width}.")
        if len(x) != len(self.atoms):
            entries, columns = counted(len(x), "entry", "entries"), counted(len(self.atoms), "column")
            raise InputError(f"{name} has {entries} but A has {columns}.")
        if np.iscomplexobj(x) and not np.iscomplexobj(self.b):
            raise InputError(f"{name} is complex but A and b are real.")
        z = self.zeros()
        z.T[:] = x.T * (self.lengths / self.b_scale)
        return z

    def scaled_lam(self, lam: float, p: float) -> float:
        """Return the λ that does to z what `lam` does in the caller's units."""
        return float(scale_lam(lam, p, self.b_scale, self.cost_scale)) if lam else 0.0

    def lam_unit(self, p: float) -> float:
        """Return the caller's λ for a λ of 1 here, if the columns are normalized."""
        with np.errstate(over="ignore"):
            return float(np.float64(self.b_scale) ** (2 - p))

    def squared_up(self) -> Self:
        """Return a system with the same least-squares solutions and no more equations than unknowns."""
        return self.triangular()[0]

    def triangular(self) -> tuple[Self, float]:
        """Return the system `squared_up`, and the squared error that is left out of it."""
        n, m = self.atoms.shape
        if m <= n:
            return self, 0.0
        R: Any = np.linalg.qr(np.vstack([self.atoms, self.b.T]).T, mode="r")
        b = R[:n, n:].reshape(n, *self.b.shape[1:]).copy()
        return replace(self, atoms=R[:n, :n].T.copy(), b=b), norm(R[n:, n:]) ** 2

    def reduced(self) -> tuple[Self, Vector, bool]:
        """Return the system `squared_up`, its minimum-norm fit, and whether b is outside the range of A."""
        small = self.squared_up()
        fit = small.least_squares()
        return small, fit, not self.fits(fit)

    def least_squares(self, support: Indices | None = None) -> Vector:
        """Return the least-squares z of least norm, on all atoms or on some."""
        z = self.zeros()
        support = np.arange(len(z)) if support is None else np.array(support, np.intp)
        if z.ndim == 2:
            z[support] = weighted_solution(self.atoms[support].T, self.b, np.ones(len(support)))
        elif len(support):
            values = np.empty(len(support), z.dtype)
            solve_weighted(self.atoms, self.b, support, np.ones(len(support)), 0.0, values)
            z[support] = values
        return z

    def residual_norm(self, z: Vector) -> float:
        """Return ‖Az − b‖ in the system's units."""
        return norm(self.atoms.T.dot(z) - self.b)

    def errors(self, iterates: Matrix) -> Vector:
        """Return ‖Az − b‖ for each of a stack of z, in the system's units."""

        def of(block: Matrix) -> Vector:
            residuals = (block @ self.atoms if self.b.ndim == 1 else self.A @ block) - self.b
            return np.linalg.norm(residuals.reshape(len(block), -1), axis=1)

        return in_blocks(of, iterates, self.b.size)

    def squared_errors(self, iterates: Matrix) -> Vector:
        """Return ‖Ax − b‖² for each of a stack of z, in the caller's units."""
        with np.errstate(over="ignore"):
            return (self.error_scale * self.errors(iterates)) ** 2

    @property
    def tolerance(self) -> float:
        """The ‖Az − b‖ that rounding explains."""
        return max(FITS, 2 * self.rounding) * norm(self.b)

    def fits(self, z: Vector) -> bool:
        """Whether Az = b but for rounding."""
        return self.residual_norm(z) <= self.tolerance

    def misfit_note(self, z: Vector) -> str:
        """Return the sentence for a z that ought to satisfy Az = b, if it does not."""
        return "" if self.fits(z) else " Those columns do not fit b exactly."

    def without_rounding(self, z: Vector, cost: Cost | None = None) -> Vector:
        """Return the fit on z's largest entries, leaving out those that only fit the data's rounding.

        Where the aim is a least `cost`, z stays unless that fit is next to it, or costs no more.
        """
        if not self.rounding:
            return z
        allowed = math.hypot(self.residual_norm(z), self.rounding * norm(self.b))

        def suffices(support: Indices) -> bool:
            return self.residual_norm(self.least_squares(support)) <= allowed

        fewer = z
        while fewer.any():
            order = np.argsort(-row_sizes(fewer), kind="stable")[: len(support_of(fewer))]
            if not suffices(order[:-1]):
                break
            leading = [order[:size] for size in range(len(order) - 1)]
            fewer = self.least_squares(order[: bisect_left(leading, True, key=suffices)])
        if cost is None or norm(fewer - z) <= math.sqrt(self.rounding) * norm(z):
            return fewer
        return fewer if cost(fewer) <= cost(z) else z

    def solution(
        self,
        iterates: Matrix,
        costs: Vector,
        status: Status,
        message: str,
        *,
        n_iter: int | None = None,
        outside_range: bool = False,
        overwrite: bool = False,
    ) -> Solution:
        """Return the `Solution` whose iterates of z these are. `n_iter` is needed if some were left out."""
        if outside_range:
            message += " No x satisfies Ax = b, as b is outside the range of A: this is a least-squares fit."
        residual_norm = self.error_scale * self.residual_norm(iterates[-1])
        in_units = self.to_caller(iterates, overwrite)
        return Solution(
            x=in_units[-1].copy(),
            columns=self.columns,
            residual_norm=residual_norm,
            n_iter=len(iterates) - 1 if n_iter is None else n_iter,
            status=status,
            message=message,
            iterates=in_units,
            costs=costs,
            outside_range=outside_range,
        )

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
from ..lengths import unit_atoms
from ..validation import as_system, as_vector, counted, rounding_of
from .solution import Solution, Status

FITS = 1e-9
"""A residual below this share of ‖b‖ counts as none, even in float64."""

Cost = Callable[[Vector], float]


def l1_norm(vector: Vector) -> float:
    return float(np.abs(vector).sum())


def norm(vector: Vector) -> float:
    """Return ‖vector‖ at a third of the overhead of NumPy's function, which small problems notice."""
    return math.sqrt(np.vdot(vector, vector).real)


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
    lengths: Vector
    b_scale: float
    cost_scale: float
    """Costs are of z times this: of ‖aᵢ‖xᵢ, or without `normalize` of x."""
    rounding: float = 0.0
    """The share of ‖b‖ that may be the rounding of data that came in less than float64."""

    @classmethod
    def of(cls, A: ArrayLike, b: ArrayLike, normalize: bool = True) -> Self:
        """Check and scale a caller's A and b."""
        matrix, vector = as_system(A, b)
        return cls.from_atoms(*unit_atoms(matrix, normalize), vector, normalize, rounding_of(A, b))

    @classmethod
    def from_atoms(
        cls, atoms: Matrix, lengths: Vector, b: Vector, normalize: bool, rounding: float = 0.0
    ) -> Self:
        """Join the result of `unit_atoms` to a b that has been checked."""
        # On a short vector, argmax takes a fraction of the time of max.
        b_scale = float(abs(b[np.abs(b).argmax()])) or 1.0
        cost_scale = b_scale if normalize else b_scale / float(lengths[0])
        return cls(
            atoms=atoms,
            b=b / b_scale,
            lengths=lengths,
            b_scale=b_scale,
            cost_scale=cost_scale,
            rounding=rounding,
        )

    @property
    def A(self) -> Matrix:
        return self.atoms.T

    def to_caller(self, z: Matrix) -> Matrix:
        """Return x for z, or for each of its rows."""
        return z * self.b_scale / self.lengths

    def from_caller(self, name: str, x: ArrayLike) -> Vector:
        """Check a caller's vector of coefficients, and return its z."""
        x = as_vector(name, x)
        if len(x) != len(self.atoms):
            entries, columns = counted(len(x), "entry", "entries"), counted(len(self.atoms), "column")
            raise InputError(f"{name} has {entries} but A has {columns}.")
        if np.iscomplexobj(x) and not np.iscomplexobj(self.b):
            raise InputError(f"{name} is complex but A and b are real.")
        return (x * (self.lengths / self.b_scale)).astype(self.b.dtype)

    def scaled_lam(self, lam: float, p: float) -> float:
        """Return the λ that does to z what `lam` does in the caller's units."""
        return float(scale_lam(lam, p, self.b_scale, self.cost_scale)) if lam else 0.0

    def squared_up(self) -> Self:
        """Return a system with the same least-squares solutions and no more equations than unknowns."""
        n, m = self.atoms.shape
        if m <= n:
            return self
        R: Any = np.linalg.qr(np.vstack([self.atoms, self.b]).T, mode="r")
        return replace(self, atoms=R[:n, :n].T.copy(), b=R[:n, n].copy())

    def reduced(self) -> tuple[Self, Vector, bool]:
        """Return the system `squared_up`, its minimum-norm fit, and whether b is outside the range of A."""
        small = self.squared_up()
        fit = small.least_squares()
        return small, fit, not self.fits(fit)

    def least_squares(self, support: Indices | None = None) -> Vector:
        """Return the least-squares z of least norm, on all atoms or on some."""
        z = np.zeros(len(self.atoms), self.b.dtype)
        support = np.arange(len(z)) if support is None else np.array(support, np.intp)
        if len(support):
            values = np.empty(len(support), z.dtype)
            solve_weighted(self.atoms, self.b, support, np.ones(len(support)), 0.0, values)
            z[support] = values
        return z

    def residual_norm(self, z: Vector) -> float:
        """Return ‖Az − b‖ in the system's units."""
        return norm(z.dot(self.atoms) - self.b)

    def squared_errors(self, iterates: Matrix) -> Vector:
        """Return ‖Ax − b‖² for each row of z, in the caller's units."""
        with np.errstate(over="ignore"):
            return (self.b_scale * np.linalg.norm(iterates @ self.atoms - self.b, axis=1)) ** 2

    def fits(self, z: Vector) -> bool:
        """Whether Az = b but for rounding."""
        return self.residual_norm(z) <= max(FITS, 2 * self.rounding) * norm(self.b)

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
            order = np.argsort(-np.abs(fewer), kind="stable")[: np.count_nonzero(fewer)]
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
    ) -> Solution:
        """Return the `Solution` whose iterates of z these are. `n_iter` is needed if some were left out."""
        if outside_range:
            message += " No x satisfies Ax = b, as b is outside the range of A: this is a least-squares fit."
        in_units = self.to_caller(iterates)
        return Solution(
            x=in_units[-1].copy(),
            residual_norm=self.b_scale * self.residual_norm(iterates[-1]),
            n_iter=len(iterates) - 1 if n_iter is None else n_iter,
            status=status,
            message=message,
            iterates=in_units,
            costs=costs,
            outside_range=outside_range,
        )

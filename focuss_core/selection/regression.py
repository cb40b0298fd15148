"""A and b in the form in which every rule works, and the way back to the caller's units."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from ..arrays import Indices, Matrix, Vector
from ..lengths import length, support_of, unit_atoms
from ..linear.snapshots import as_columns
from ..linear.structure import distinct_atoms
from ..linear.system import System
from ..solvers.joint_pursuit import pursue_jointly
from ..solvers.matching_pursuit import pursue, refit

ROUNDING = 1e-24
"""A squared error below this share of ‖b‖² is rounding error."""


@dataclass(frozen=True, kw_only=True)
class NoiseBudget:
    """The law of the squared error that noise explains: `floor` plus a χ² variable. ‖b‖ is 1."""

    floor: float
    spread: float
    """The mean of the χ² part."""
    half_dof: float
    """Half of its degrees of freedom. A complex entry has two."""

    @property
    def mean(self) -> float:
        return self.floor + self.spread

    def quantile(self, probability: float) -> float:
        from scipy.special import gammaincinv

        return self.floor + self.spread * float(gammaincinv(self.half_dof, probability)) / self.half_dof


@dataclass(frozen=True, kw_only=True, eq=False)
class Regression:
    """The problem with distinct unit columns, ‖b‖ = 1, means removed if asked, and no redundant row."""

    system: System
    """Its b is the part that the columns can fit. Its atoms are the columns `kept`."""
    outside: float
    """The share of ‖b‖² that no x can fit."""
    kept: Indices
    n: int
    dof: int
    """The number of rows, less one for an intercept."""
    column_means: Vector
    b_mean: Vector
    """One for each snapshot."""

    @classmethod
    def of(cls, A: Matrix, b: Vector, intercept: bool, *, by_svd: bool = True, distinct: bool = True) -> Self:
        """Prepare an A and a b that have been checked.

        Without `by_svd` that is quicker, but `rank` is only a bound, and `noise_budget` does not apply.
        Without `distinct`, parallel columns all stay.
        """
        column_means, b_mean = np.zeros(A.shape[1]), np.zeros(b.shape[1:])
        if intercept:
            (A, column_means), (b, b_mean) = _centred(A), _centred(b)
        atoms, lengths = unit_atoms(A)
        kept = distinct_atoms(atoms) if distinct else support_of(atoms)
        if len(kept) < len(atoms):
            atoms, lengths = atoms[kept], lengths[kept]
        system = System.from_atoms(atoms, lengths, b, normalize=True).condensed()
        size = length(system.b) or 1.0
        scale = system.b_scale * size
        system = replace(system, b=system.b / size, b_scale=scale, cost_scale=scale)
        system, outside = _on_range(system) if by_svd else system.triangular()
        return cls(
            system=system,
            outside=outside,
            kept=kept,
            n=A.shape[1],
            dof=len(b) - intercept,
            column_means=column_means,
            b_mean=b_mean,
        )

    @property
    def rank(self) -> int:
        return len(self.system.b)

    @property
    def b_norm(self) -> float:
        return self.system.error_scale

    @cached_property
    def energy(self) -> Vector:
        """The share of ‖b‖² along each left singular vector, strongest first."""
        return (np.abs(as_columns(self.system.b)) ** 2).sum(axis=1)

    @property
    def is_blank(self) -> bool:
        """Whether b is zero, or orthogonal to every column."""
        return bool(self.energy.sum() <= ROUNDING)

    def noise_budget(self, noise_std: float) -> NoiseBudget:
        """Return the error to allow for noise of this level: in the paper, noise_std² χ² of m entries.

        With a tall or blurring A, much of the noise lies where no x can fit it, and by chance often exceeds
        that allowance by itself. So that part is measured, and only the k directions left are allowed for,
        at up to 2k noise_std². A part too large to be noise is not excused in this way.
        """
        variance = min(noise_std / self.b_norm, 1e10) ** 2 * self.system.snapshots
        half = (1.0 if np.iscomplexobj(self.system.b) else 0.5) * self.system.snapshots
        # Even a coefficient of ten times ‖b‖ would not lift the weaker directions above the noise.
        visible = np.count_nonzero(np.linalg.norm(self.system.atoms, axis=0) ** 2 > 1e-2 * variance)
        for k in (int(visible), self.rank):
            floor = self.outside + float(self.energy[k:].sum())
            if 0 < k < self.dof:
                rest = NoiseBudget(floor=0, spread=(self.dof - k) * variance, half_dof=(self.dof - k) * half)
                if floor <= rest.quantile(0.9999):
                    return NoiseBudget(floor=floor, spread=min(2 * k, self.dof) * variance, half_dof=k * half)
        return NoiseBudget(floor=0, spread=self.dof * variance, half_dof=max(self.dof, 1) * half)

    def omp(self, size: int, *, start: Indices | None = None, among: Indices | None = None) -> Indices:
        """Return up to `size` columns chosen by OMP: after those in `start`, or only from those `among`."""
        if self.is_blank or size == 0:
            return np.zeros(0, np.intp)
        system = self.system if among is None else replace(self.system, atoms=self.system.atoms[among])
        size, given = min(size, self.rank), () if start is None else start
        chosen = (
            pursue_jointly(system, size, given=given)
            if system.width > 1
            else pursue(system, size, given=given)[0]
        )
        return chosen if among is None else among[chosen]

    def refit(self, chosen: Indices) -> tuple[Vector, float]:
        """Return the least-squares z on the chosen columns, and its squared error."""
        z = refit(self.system, chosen) if len(chosen) else self.system.zeros()
        return z, self.outside + self.system.residual_norm(z) ** 2

    def to_caller(self, z: Matrix) -> Matrix:
        """Return x for z, or for each of a stack of them."""
        values = self.system.to_caller(z)
        x = np.zeros((*z.shape[: -self.system.b.ndim], self.n, *self.b_mean.shape), values.dtype)
        x[np.s_[..., self.kept, :] if self.b_mean.ndim else np.s_[..., self.kept]] = values
        return x

    def intercept_for(self, x: Vector) -> Any:
        """Return a number, or one for each snapshot."""
        intercept = self.b_mean - self.column_means @ x
        return intercept if intercept.ndim else intercept.item()

    def lam_unit(self, p: float) -> float:
        """Return the caller's λ for a λ of 1 here."""
        return self.system.lam_unit(p)


def _centred(columns: Matrix) -> tuple[Matrix, Vector]:
    """Return the columns less their means, and the means. A constant column becomes exactly zero."""
    shifted = columns - columns[0]
    offsets = shifted.mean(axis=0)
    centred = shifted - offsets
    centred *= np.abs(centred).max(axis=0) > 1e-15 * np.abs(columns[0])
    return centred, columns[0] + offsets


def _on_range(system: System) -> tuple[System, float]:
    """Return the system in the basis of A's left singular vectors, and the squared error outside them."""
    U, sigma, Vh = np.linalg.svd(system.A, full_matrices=False)
    rank = np.count_nonzero(sigma > 1e-13 * sigma.max(initial=0))
    b = U[:, :rank].conj().T @ system.b
    outside = float(np.linalg.norm(system.b - U[:, :rank] @ b) ** 2) if rank < len(system.b) else 0.0
    return replace(system, atoms=np.ascontiguousarray(Vh[:rank].T * sigma[:rank]), b=b), outside

"""The ways to choose λ (Rao, Engan, Cotter, Palmer & Kreutz-Delgado 2003, section V)."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

from ..arrays import Indices
from ..errors import InputError
from ..kernels.ridge import AXES
from ..validation import as_choice, as_count, as_number
from .banded import Band
from .regression import Regression


class Rule(ABC):
    """A rule gives the loop its band, and may revise the columns that the loop leaves.

    >>> import focuss_core as fc
    >>> from focuss_core.selection import Band, Rule
    >>> class Roughly(Rule):
    ...     def band(self, problem):
    ...         return Band(low=0.01, high=0.01)
    >>> fc.select_subset([[1, 0], [0, 1]], [5, 0.1], Roughly()).x.round(6).tolist()
    [5.0, 0.0]
    """

    @abstractmethod
    def band(self, problem: Regression) -> Band:
        """Return the limits on the relative squared error, and the axes on which to seek a corner."""

    def revise(self, problem: Regression, chosen: Indices) -> Indices:
        """Return the columns to refit."""
        return chosen


@dataclass(frozen=True)
class Discrepancy(Rule):
    """Fit b as closely as its noise allows: ‖Ax − b‖² = factor · m · noise_std².

    If A cannot fit every b, as when it is tall, the target is set above the least-squares error instead.

    >>> import focuss_core as fc
    >>> problem = fc.problems.gaussian(40, 60, 3, snr_db=30, signs=True)
    >>> subset = fc.select_subset(problem.A, problem.b, fc.Discrepancy(problem.noise_std, factor=2))
    >>> subset.support.tolist() == problem.support.tolist()
    True
    """

    noise_std: float
    factor: float = 1.0

    def __post_init__(self) -> None:
        as_number("noise_std", self.noise_std, at_least=0)
        as_number("factor", self.factor, above=0)

    def band(self, problem: Regression) -> Band:
        noise = problem.noise_budget(float(self.noise_std) * float(self.factor) ** 0.5)
        return Band(low=noise.mean, high=noise.mean)


@dataclass(frozen=True)
class Sparsity(Rule):
    """Choose `n_nonzero` columns: aim at OMP's error with so many, then trim or top up by OMP.

    >>> import focuss_core as fc
    >>> problem = fc.problems.gaussian(40, 60, 3, snr_db=30, signs=True)
    >>> subset = fc.select_subset(problem.A, problem.b, fc.Sparsity(3))
    >>> subset.support.tolist() == problem.support.tolist()
    True
    """

    n_nonzero: int

    def __post_init__(self) -> None:
        object.__setattr__(self, "n_nonzero", as_count("n_nonzero", self.n_nonzero, at_least=0))

    def band(self, problem: Regression) -> Band:
        error = problem.refit(problem.omp(self.n_nonzero))[1]
        return Band(low=error, high=error)

    def revise(self, problem: Regression, chosen: Indices) -> Indices:
        if len(chosen) > self.n_nonzero:
            return problem.omp(self.n_nonzero, among=chosen)
        return problem.omp(self.n_nonzero, start=chosen)


@dataclass(frozen=True)
class LCurve(Rule):
    """Take the corner of each iteration's L-curve, drawn on "norm", "squared" or "log" axes.

    It needs no knowledge of the noise, and is not robust: prefer `ModifiedLCurve` or `CrossValidation`.

    >>> import focuss_core as fc
    >>> problem = fc.problems.gaussian(40, 60, 3, snr_db=30, signs=True)
    >>> subset = fc.select_subset(problem.A, problem.b, fc.LCurve())
    >>> set(problem.support) <= set(subset.support), subset.steps[-1].l_curve().has_corner
    (True, True)
    """

    axes: str = "norm"

    def __post_init__(self) -> None:
        as_choice("axes", self.axes, AXES)

    def band(self, problem: Regression) -> Band:
        return Band(axes=self.axes)


@dataclass(frozen=True, kw_only=True)
class ModifiedLCurve(Rule):
    """Take the corner on norm axes, but keep the error within limits. Use `from_noise` or `from_snr`.

    >>> import focuss_core as fc
    >>> problem = fc.problems.gaussian(40, 60, 3, snr_db=30, signs=True)
    >>> subset = fc.select_subset(problem.A, problem.b, fc.ModifiedLCurve.from_snr(20, 28))
    >>> subset.support.tolist() == problem.support.tolist()
    True
    """

    noise_std: float | None = None
    tail: float = 0.1
    snr_db: tuple[float, float] | None = None

    def __post_init__(self) -> None:
        if self.snr_db is None:
            as_number("noise_std", self.noise_std, at_least=0)
            as_number("tail", self.tail, above=0, at_most=0.5)
            return
        if self.noise_std is not None:
            raise InputError("Give a noise level or a range of SNRs, not both.")
        low_db = as_number("low_db", self.snr_db[0], at_least=-300, at_most=300)
        as_number("high_db", self.snr_db[1], at_least=low_db, at_most=300)

    def __repr__(self) -> str:
        if self.snr_db is not None:
            return f"ModifiedLCurve.from_snr{self.snr_db}"
        return f"ModifiedLCurve.from_noise({self.noise_std}, tail={self.tail})"

    @classmethod
    def from_noise(cls, noise_std: float, *, tail: float = 0.1) -> "ModifiedLCurve":
        """Allow the errors that such noise gives, but for the share `tail` at each end of its χ² law."""
        return cls(noise_std=noise_std, tail=tail)

    @classmethod
    def from_snr(cls, low_db: float, high_db: float) -> "ModifiedLCurve":
        """Keep 10 log₁₀(‖b‖² / ‖Ax − b‖²) between the two."""
        return cls(snr_db=(low_db, high_db))

    def band(self, problem: Regression) -> Band:
        if self.snr_db is not None:
            low_db, high_db = map(float, self.snr_db)
            return Band(low=10 ** (-high_db / 10), high=10 ** (-low_db / 10))
        noise = problem.noise_budget(float(self.noise_std or 0))
        return Band(low=noise.quantile(self.tail), high=noise.quantile(1 - self.tail))

"""The result of a selection, with each iteration's λ and L-curve."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

import numpy as np

from ..arrays import ArrayLike, Indices, Matrix, Vector
from ..display import Result, Summary
from ..errors import InputError
from ..kernels.band import Choices
from ..kernels.ridge import AXES, SEARCH_HIGH, SEARCH_LOW, curve_point, find_corner
from ..labels import Labels, are_places, column_labels, columns_like, row_count
from ..linear.coefficients import Coefficients
from ..validation import as_choice, as_matrix, as_vector, counted

Status = Literal["converged", "max_iter", "no_corner", "unreachable", "empty", "too_few"]
_SEARCHED = np.geomspace(SEARCH_LOW, SEARCH_HIGH, 81)


@dataclass(frozen=True, kw_only=True, eq=False)
class Curve(Result):
    """Points of one iteration's L-curve. Linear axes depend on scale, so it is drawn for ‖b‖ = 1."""

    lam: Vector
    residual_norm: Vector
    """‖AWq − b‖"""
    solution_norm: Vector
    """‖q‖"""
    curvature: Vector
    lam_peak: float
    """Where, in the whole searched range, the curvature is greatest."""
    has_corner: bool
    """Whether that peak is a true bend, and not merely the edge of the range."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Iteration(Result):
    """How one iteration chose its λ. Every λ is in the caller's units."""

    lam: float
    lam_low: float
    lam_high: float
    """The rule's limits on the error allow λ from `lam_low` to this."""
    n_active: int
    """The columns still in play when the iteration began."""
    _spectrum: Matrix = field(repr=False)
    _outside: float = field(repr=False)
    _lam_unit: float = field(repr=False)

    def l_curve(self, axes: str = "norm", lams: ArrayLike = None) -> Curve:
        """Return the L-curve and its curvature on `axes`, at `lams` or over the range searched for a corner."""
        power, energy = self._spectrum
        if lams is None:
            relative = power[0] * _SEARCHED
        else:
            relative = as_vector("lams", lams, real=True) / self._lam_unit
            if relative.min() <= 0:
                raise InputError("Every λ on an L-curve must be above zero.")
        kind = AXES.index(as_choice("axes", axes, AXES))
        rho, eta, curvature = np.transpose(
            [curve_point(power, energy, self._outside, lam, kind) for lam in relative]
        )
        peak, has_corner = find_corner(power, energy, self._outside, kind)
        return Curve(
            lam=in_units(relative, self._lam_unit),
            residual_norm=np.sqrt(rho),
            solution_norm=np.sqrt(eta),
            curvature=curvature,
            lam_peak=peak * self._lam_unit,
            has_corner=has_corner,
        )


@dataclass(frozen=True, kw_only=True, eq=False)
class SizeScores(Result):
    """How well each size that was tried did."""

    sizes: Indices
    rmse: Vector
    """On held-out rows under `CrossValidation`, and on the fitted rows under `InformationCriterion`."""
    chosen: int
    criterion: Vector | None = None
    """Under `InformationCriterion`, the nats that describe b with each size, less those with no column."""

    def _summary(self) -> Summary:
        table = {"size": self.sizes, "rmse": self.rmse, "criterion": self.criterion}
        # The sizes around the chosen one are the telling ones.
        first = max(int(np.searchsorted(self.sizes, self.chosen)) - 2, 0)
        shown = {heading: values[first:] for heading, values in table.items() if values is not None}
        return Summary(f"{counted(len(self.sizes), 'size')} tried.", self._facts("chosen"), shown)


@dataclass(frozen=True, kw_only=True, eq=False)
class Subset(Coefficients):
    """The chosen columns, refitted by least squares: b ≈ A @ x + intercept.

    >>> import pandas as pd
    >>> import focuss_core as fc
    >>> houses = pd.DataFrame({"area": [50, 80, 65, 120, 95], "floor": [3, 1, 4, 2, 2]})
    >>> subset = fc.select_subset(houses, 40 + 2 * houses["area"], intercept=True)
    >>> subset.support_names, round(subset.coefficients["area"], 6), round(subset.intercept, 6)
    (['area'], 2.0, 40.0)
    """

    x: Vector
    """n × L for L snapshots."""
    intercept: complex
    """Real for real data, and 0 unless one was asked for. For snapshots, an array with one for each."""
    residual_norm: float
    status: Status
    message: str
    """What happened, for people. Its wording may change."""
    iterates: Matrix
    """The result of each iteration, before the refit; only the last with ``history=False``."""
    lams: Vector
    """The λ of each iteration."""
    scores: SizeScores | None = None
    """With `InformationCriterion` or `CrossValidation`, how the size was chosen."""
    columns: Labels | None = None
    """The names of all A's columns, if it was a data frame or a `Table` that had any."""
    _steps: Callable[[], tuple[Iteration, ...]] = field(default=tuple, repr=False)

    @property
    def n_iter(self) -> int:
        return len(self.lams)

    @cached_property
    def steps(self) -> tuple[Iteration, ...]:
        """Each iteration's λ, limits, corner and L-curve. Empty for an operator, which has no SVD."""
        return self._steps()

    def predict(self, A: ArrayLike) -> Vector:
        """Return the fitted b for new rows of A.

        A data frame or a `Table` goes by name, and needs only the chosen columns. An array goes by position.

        >>> import pandas as pd
        >>> import focuss_core as fc
        >>> houses = pd.DataFrame({"area": [50, 80, 65, 120, 95], "floor": [3, 1, 4, 2, 2]})
        >>> subset = fc.select_subset(houses, 2 * houses["area"])
        >>> subset.predict(pd.DataFrame({"street": ["Elm"], "area": [100]})).round(6).tolist()
        [200.0]
        """
        labels = column_labels(A)
        if labels is not None and self.columns is not None:
            used = self.support.tolist()
            chosen = (
                as_matrix("A", columns_like("A", A, self.columns, used))
                if used
                else np.zeros((row_count(A), 0))
            )
            return chosen @ self.x[used] + self.intercept
        rows = as_matrix("A", A)
        if rows.shape[1] != len(self.x):
            raise InputError(f"A has {rows.shape[1]} columns, but the subset was chosen from {len(self.x)}.")
        if labels is not None and not are_places(labels):
            warnings.warn(
                "The subset was chosen from columns without names, so A's are taken by position. "
                "Choose it from a data frame to go by name, or pass an array here.",
                stacklevel=2,
            )
        return rows @ self.x + self.intercept

    def _summary(self) -> Summary:
        return self._summary_with("status", "residual_norm", *["intercept"] * bool(np.any(self.intercept)))


def iterations(choices: Choices, lam_unit: float) -> tuple[Iteration, ...]:
    """Return a loop's record of its choices, in the caller's units."""
    return tuple(
        Iteration(
            **{name: float(step[name]) * lam_unit for name in ("lam", "lam_low", "lam_high")},
            n_active=int(step["n_active"]),
            _spectrum=spectrum,
            _outside=float(step["outside"]),
            _lam_unit=lam_unit,
        )
        for step, spectrum in zip(*choices, strict=True)
    )


def in_units(lams: Vector, unit: float) -> Vector:
    # λ scales as ‖b‖^(2−p), which can leave the range of a float although x does not.
    with np.errstate(over="ignore", invalid="ignore"):
        return lams * unit

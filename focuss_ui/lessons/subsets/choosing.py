"""The jobs that choose a table's columns. Each returns only what the page shows, which is small for any table."""

from dataclasses import dataclass

import numpy as np

from focuss_core.arrays import Indices, Matrix, Vector
from focuss_core.experiments.lasso import held_out_lasso
from focuss_core.lengths import length, root_mean_square, row_sizes
from focuss_core.linear.snapshots import as_columns
from focuss_core.progress import OnProgress, report, stage
from focuss_core.selection import Subset, select_subset
from focuss_core.selection.held_out import held_out, row_errors, sign_of_gap
from focuss_core.selection.select import AnyRule
from focuss_core.selection.subset import SizeScores, Status

from .data import Numbers
from .figures.fits import dots
from .words import NAMED

# The coefficients are kept for at most so many responses, and so many in all.
_MOST_RESPONSES, _MOST_COEFFICIENTS = 1000, 200_000


@dataclass(frozen=True)
class Predictions:
    """One method's predictions for held-out rows."""

    rmse: float
    dots: Vector
    """Those of the entries of b that the chart shows."""

    @classmethod
    def of(cls, b: Vector, predictions: Vector) -> "Predictions":
        return cls(length(predictions - b) / b.size**0.5, dots(predictions))


@dataclass(frozen=True, kw_only=True)
class ShownFit:
    """The columns chosen from all the rows, in the order in which the page lists them."""

    columns: Indices
    coefficients: Matrix
    """A row for each of them and a last one for the intercept, and a column for each of the first responses."""
    rmse: float
    status: Status
    message: str
    scores: SizeScores | None


@dataclass(frozen=True, kw_only=True)
class ChosenColumns:
    """A fit, and how well the same rule does on rows that it has not seen."""

    fit: ShownFit
    supports: list[Indices]
    observed: Vector
    focuss: Predictions
    omp: Predictions
    sign_against_omp: int
    row_errors: Vector
    """FOCUSS's, against which the lasso is judged later."""


@dataclass(frozen=True)
class Lasso:
    predictions: Predictions
    row_errors: Vector
    size: int


def choose(
    numbers: Numbers,
    rule: AnyRule,
    p: float,
    intercept: bool,
    folds: int,
    seed: int,
    on_progress: OnProgress = None,
) -> ChosenColumns:
    A, b, first = numbers.A, numbers.weighed_b(), stage(on_progress, 0, folds + 1)
    fit = _fit(numbers, select_subset(A, b, rule, p=p, intercept=intercept, history=False, on_progress=first))
    scored = held_out(
        A, b, rule, p=p, intercept=intercept, folds=folds, seed=seed,
        on_progress=lambda now: report(on_progress, (1 + folds * now.fraction) / (folds + 1), now.note),
    )  # fmt: skip
    errors = row_errors(b, scored.focuss)
    return ChosenColumns(
        fit=fit,
        supports=scored.supports,
        observed=dots(b),
        focuss=Predictions.of(b, scored.focuss),
        omp=Predictions.of(b, scored.omp),
        sign_against_omp=sign_of_gap(errors, row_errors(b, scored.omp)),
        row_errors=errors,
    )


def run_lasso(numbers: Numbers, intercept: bool, seed: int, on_progress: OnProgress = None) -> Lasso:
    b = numbers.weighed_b()
    lasso = held_out_lasso(numbers.A, b, intercept=intercept, seed=seed, on_progress=on_progress)
    size = round(float(np.mean(lasso.sizes)))
    return Lasso(Predictions.of(b, lasso.predictions), row_errors(b, lasso.predictions), size)


def _fit(numbers: Numbers, subset: Subset) -> ShownFit:
    columns = subset.support
    if len(columns) > NAMED:
        # They are too many to name, so those that move the fit most come first.
        chosen = numbers.A[:, columns]
        effects = row_sizes(subset.x[columns]) * root_mean_square((chosen - chosen.mean(axis=0)).T)
        columns = columns[np.argsort(-effects, kind="stable")]
    coefficients = np.vstack([as_columns(subset.x)[columns], subset.intercept])
    if numbers.units is not None:
        coefficients *= numbers.units
    return ShownFit(
        columns=columns,
        coefficients=coefficients[:, : min(_MOST_RESPONSES, _MOST_COEFFICIENTS // len(coefficients))].copy(),
        rmse=subset.residual_norm / numbers.b.size**0.5,
        status=subset.status,
        message=subset.message,
        scores=subset.scores,
    )

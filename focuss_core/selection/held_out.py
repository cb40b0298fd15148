"""How well a rule predicts rows that it has not seen, beside OMP with as many columns."""

from dataclasses import dataclass, replace

import numpy as np

from ..arrays import ArrayLike, Indices, Vector
from ..display import Result, Summary
from ..errors import InputError
from ..labels import Labels, column_labels
from ..lengths import length
from ..linear.snapshots import as_columns
from ..progress import OnProgress, stage
from ..validation import as_system
from .cross_validation import CrossValidation
from .regression import ROUNDING, Regression
from .select import AnyRule, select_subset


@dataclass(frozen=True, kw_only=True, eq=False)
class HeldOut(Result):
    """Each row's prediction by a model fitted without that row's fold."""

    b: Vector
    focuss: Vector
    omp: Vector
    supports: list[Indices]
    """The columns that FOCUSS chose in each fold."""
    columns: Labels | None = None
    """The names of A's columns, if it had any."""

    def _summary(self) -> Summary:
        table = {"method": ["FOCUSS", "OMP"], "rmse": [self.rmse(self.focuss), self.rmse(self.omp)]}
        return Summary(f"{len(self.b):,} rows, held out in {len(self.supports)} folds.", table=table)

    def rmse(self, predictions: Vector) -> float:
        return length(predictions - self.b) / self.b.size**0.5

    def sign_of_gap(self, rival: Vector | None = None) -> int:
        """Return −1 if FOCUSS's squared error is the lower by two paired standard errors, 1 if the rival's is, or 0.

        `rival` is another method's predictions, by default OMP's.
        """
        rival = self.omp if rival is None else rival
        return sign_of_gap(row_errors(self.b, self.focuss), row_errors(self.b, rival))


def row_errors(b: Vector, predictions: Vector) -> Vector:
    """Return each row's mean squared error, in units of b's largest entry."""
    return as_columns(np.abs((predictions - b) / (np.abs(b).max() or 1.0)) ** 2).mean(axis=1)


def sign_of_gap(ours: Vector, theirs: Vector) -> int:
    """Return −1 if our `row_errors` are the lower by two paired standard errors, 1 if theirs are, or 0."""
    gaps = ours - theirs
    # The same columns, refitted twice, differ by rounding.
    tie = 1e-9 * theirs.mean() + ROUNDING
    clear = abs(gaps.mean()) > 2 * gaps.std(ddof=1) / np.sqrt(len(gaps)) + tie
    return int(np.sign(gaps.mean())) if clear else 0


def held_out(
    A: ArrayLike,
    b: ArrayLike,
    rule: AnyRule,
    *,
    p: float = 0.8,
    intercept: bool = False,
    folds: int = 5,
    seed: int = 0,
    on_progress: OnProgress = None,
) -> HeldOut:
    """Repeat the whole selection in each fold, a choice of size included, so that nothing leaks."""
    columns, (A, b) = column_labels(A), as_system(A, b, snapshots=True)
    focuss, omp, supports = np.empty_like(b), np.empty_like(b), []
    for index, (fitted, held) in enumerate(CrossValidation(folds, seed).split(len(b))):
        if isinstance(rule, CrossValidation) and rule.folds > len(fitted):
            if len(fitted) < 2:
                raise InputError(
                    f"{len(b)} rows are too few both to cross-validate and to test. Fix the size."
                )
            rule = replace(rule, folds=len(fitted))
        progress = stage(on_progress, index, folds, f"Holding out fold {index + 1} of {folds}")
        subset = select_subset(
            A[fitted], b[fitted], rule, p=p, intercept=intercept, history=False, on_progress=progress
        )
        focuss[held] = subset.predict(A[held])
        supports.append(subset.support)
        # Each of these holds a copy of A.
        del subset
        problem = Regression.of(A[fitted], b[fitted], intercept)
        x = problem.to_caller(problem.refit(problem.omp(len(supports[-1])))[0])
        omp[held] = A[held] @ x + problem.intercept_for(x)
        del problem, x
    return HeldOut(b=b, focuss=focuss, omp=omp, supports=supports, columns=columns)

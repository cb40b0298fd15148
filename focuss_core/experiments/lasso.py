"""The lasso as a rival: scikit-learn's, with λ by cross-validation and no refit. It takes real data only."""

import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..arrays import Matrix, Vector
from ..errors import InputError
from ..progress import OnProgress, report
from ..selection import CrossValidation

FOLDS = 5


@dataclass(frozen=True, kw_only=True, eq=False)
class HeldOutLasso:
    """Each row's prediction by a lasso fitted without that row's fold, and how many columns each fold's uses."""

    predictions: Vector
    sizes: list[int]


def lasso(A: Matrix, b: Vector) -> Vector:
    """Return x for a test problem, whose columns have one length and whose rows are in no order."""
    from sklearn.linear_model import LassoCV

    return _fitted(LassoCV(cv=FOLDS, fit_intercept=False), A, b).coef_


def why_not(A: Matrix, b: Vector) -> str:
    """Return the reason why `held_out_lasso` refuses these data, or nothing."""
    if np.iscomplexobj(A) or np.iscomplexobj(b):
        return "scikit-learn's takes no complex numbers"
    return "there are too few rows for its cross-validation" * (len(b) < FOLDS + 2)


def held_out_lasso(
    A: Matrix, b: Vector, *, intercept: bool, seed: int = 0, on_progress: OnProgress = None
) -> HeldOutLasso:
    """Predict the folds of `held_out`. Each standardizes the columns and chooses λ from its own rows.

    Snapshots share their columns, by the multi-task lasso.
    """
    from sklearn.linear_model import LassoCV, MultiTaskLassoCV
    from sklearn.model_selection import KFold
    from sklearn.pipeline import make_pipeline
    from sklearn.preprocessing import StandardScaler

    if reason := why_not(A, b):
        raise InputError(f"The lasso cannot be run: {reason}.")
    # scikit-learn squares the data, and takes a tiny b for none.
    peaks, unit = np.abs(A).max(axis=0), np.abs(b).max() or 1.0
    A, b = A / np.where(peaks > 0, peaks, 1), b / unit
    kind = LassoCV if b.ndim == 1 else MultiTaskLassoCV
    estimator = kind(cv=KFold(FOLDS, shuffle=True, random_state=seed), fit_intercept=intercept)
    model, predictions, sizes = (
        make_pipeline(StandardScaler(with_mean=intercept), estimator),
        np.empty_like(b),
        [],
    )
    for index, (fitted, held) in enumerate(CrossValidation(FOLDS, seed).split(len(b))):
        report(on_progress, index / FOLDS, f"Holding out fold {index + 1} of {FOLDS}")
        predictions[held] = unit * _fitted(model, A[fitted], b[fitted]).predict(A[held])
        sizes.append(int(np.atleast_2d(estimator.coef_).any(axis=0).sum()))
    return HeldOutLasso(predictions=predictions, sizes=sizes)


def _fitted(model: Any, A: Matrix, b: Vector) -> Any:
    from sklearn.exceptions import ConvergenceWarning

    with warnings.catch_warnings():
        # It warns of each small λ that it leaves unfinished. The error of its answer tells how far it came.
        warnings.simplefilter("ignore", ConvergenceWarning)
        return model.fit(A, b)

"""FOCUSS as scikit-learn estimators. Here, as in scikit-learn, samples and atoms are rows."""

import numbers
import warnings
from dataclasses import replace
from typing import Any, Self

import numpy as np
from sklearn.base import BaseEstimator, ClassNamePrefixFeaturesOutMixin, RegressorMixin, TransformerMixin
from sklearn.exceptions import ConvergenceWarning
from sklearn.model_selection import check_cv
from sklearn.utils import Tags, check_array, check_random_state
from sklearn.utils.validation import check_is_fitted, validate_data

from .arrays import ArrayLike, Indices, Matrix, Vector
from .errors import InputError
from .labels import is_table
from .learning import LearnedDictionary, learn_dictionary
from .lengths import length
from .selection import CrossValidation, choosing, select_subset, tuning
from .selection.select import AnyRule
from .solvers import sparse_code
from .validation import as_choice, as_count, as_matrix, as_number, as_snapshots, counted

__all__ = ["FocussDictionaryLearning", "FocussRegressor"]

RandomState = int | np.random.RandomState | None
# The solvers fit float32 to its own precision, so it stays as it is.
_INPUT = {"accept_sparse": "csr", "dtype": [np.float64, np.float32]}
# The arguments of `learn_dictionary` that the estimator supplies, and what sets each.
_NOT_SETTINGS = {"Y": "fit", "n_atoms": "n_components", "seed": "random_state", "start": "partial_fit"} | {
    name: f"the parameter {name}" for name in ("n_nonzero", "method", "workers")
}


class FocussRegressor(RegressorMixin, BaseEstimator):
    """Sparse linear regression by regularized FOCUSS, with λ chosen by cross-validation.

    It descends ‖Xw + c − y‖² + (2λ/p) Σ|zᵢ|ᵖ, where zᵢ is wᵢ times the length of column i, so the columns need no
    scaling. L responses share their columns: |zᵢ| is then a root mean square, and the penalty counts L times.

    Args:
        p: From −10 to 2. A smaller p keeps fewer columns. At 1 the cost is the lasso's, and at 2 the ridge's.
        lam: A fixed λ, as in `focuss`, in place of cross-validation.
        rule: A rule of `select_subset`, in place of either. Its columns are refitted by least squares.
        cv: The number of shuffled folds that choose λ, or a scikit-learn splitter, or its splits.
        max_iter: The most steps of the last run. By default 10,000, or 500 under a rule.
        random_state: Shuffles the folds.

    Attributes:
        coef_: w, in the units of X and y. For a y of L columns, it has L rows.
        intercept_: c, or one for each response.
        support_: True for each column that is used.
        lam_: The λ of the last step.
        n_iter_: The steps of the last run.

    >>> from sklearn.datasets import load_diabetes
    >>> from focuss_core.estimators import FocussRegressor
    >>> X, y = load_diabetes(return_X_y=True, as_frame=True)
    >>> model = FocussRegressor().fit(X, y)
    >>> round(model.score(X, y), 1), model.feature_names_in_[abs(model.coef_) > 400].tolist()
    (0.5, ['bmi', 's5'])
    """

    def __init__(
        self,
        *,
        p: float = 0.8,
        lam: float | None = None,
        rule: AnyRule | None = None,
        cv: Any = 5,
        fit_intercept: bool = True,
        max_iter: int | None = None,
        random_state: RandomState = 0,
    ) -> None:
        self.p, self.lam, self.rule, self.cv = p, lam, rule, cv
        self.fit_intercept, self.max_iter, self.random_state = fit_intercept, max_iter, random_state

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.sparse = tags.target_tags.multi_output = True
        return tags

    def fit(self, X: ArrayLike, y: ArrayLike) -> Self:
        """Choose the columns and their coefficients."""
        X, y = validate_data(
            self, _framed(X), _framed(y), multi_output=True, y_numeric=True, ensure_min_samples=2, **_INPUT
        )
        fit = self._solve(as_matrix("X", X), as_snapshots("y", y, X.shape[0]))
        if not fit.converged:
            steps = counted(fit.n_iter, "step")
            message = f"The coefficients had not settled after {steps}. Raise max_iter, or lower p."
            warnings.warn(message, ConvergenceWarning, stacklevel=2)
        self.coef_ = fit.x.T.reshape(*y.shape[1:], -1)
        self.intercept_ = np.reshape(fit.intercept, y.shape[1:])[()]
        self.support_ = np.atleast_2d(self.coef_).any(axis=0)
        self.lam_, self.n_iter_ = fit.lam, fit.n_iter
        return self

    def predict(self, X: ArrayLike) -> Vector:
        """Return Xw + c."""
        check_is_fitted(self)
        return validate_data(self, _framed(X), reset=False, **_INPUT) @ self.coef_.T + self.intercept_

    def score(self, X: ArrayLike, y: ArrayLike, sample_weight: ArrayLike | None = None) -> float:
        """Return the R² of the predictions."""
        return super().score(X, _framed(y), sample_weight)

    def _solve(self, A: Matrix, b: Vector) -> tuning.Shrunk:
        most = tuning.MAX_ITER if self.rule is None else choosing.MAX_ITER
        settings = choosing.Settings(
            p=as_number("p", self.p, at_least=-10, at_most=2),
            intercept=bool(as_choice("fit_intercept", self.fit_intercept, (False, True))),
            max_iter=most if self.max_iter is None else as_count("max_iter", self.max_iter),
        )
        if self.rule is not None and self.lam is not None:
            raise InputError("Give lam or a rule, not both: a rule chooses λ.")
        if self.rule is not None:
            return _by_rule(A, b, self.rule, settings)
        if self.lam is not None:
            return tuning.with_lam(A, b, as_number("lam", self.lam, at_least=0), settings)
        return tuning.tune(A, b, self._splits(A, b), settings)

    def _splits(self, A: Matrix, b: Vector) -> list[tuple[Indices, Indices]]:
        if isinstance(self.cv, CrossValidation):
            return self.cv.split(len(b))
        if self.cv is None or isinstance(self.cv, numbers.Number | str):
            folds = min(as_count("cv", 5 if self.cv is None else self.cv, at_least=2), len(b))
            return CrossValidation(folds, _seed(self.random_state)).split(len(b))
        splits = list(check_cv(self.cv).split(A, b))
        if not splits:
            raise InputError("cv gave no splits. A generator serves only one fit: pass list(splits).")
        if not all(b[rows].size for split in splits for rows in split):
            raise InputError("Each split in cv needs rows to fit and rows to hold out.")
        return splits


def _by_rule(A: Matrix, b: Vector, rule: AnyRule, settings: choosing.Settings) -> tuning.Shrunk:
    """Return what the regressor keeps of a `Subset`, which also holds the training data."""
    subset = select_subset(
        A, b, rule, p=settings.p, intercept=settings.intercept, max_iter=settings.max_iter, history=False
    )
    if subset.status in ("no_corner", "unreachable"):
        warnings.warn(subset.message, ConvergenceWarning, stacklevel=4)
    lam = float(subset.lams[-1]) if subset.n_iter else 0.0
    return tuning.Shrunk(subset.x, subset.intercept, lam, subset.n_iter, subset.status != "max_iter")


class FocussDictionaryLearning(ClassNamePrefixFeaturesOutMixin, TransformerMixin, BaseEstimator):
    """Learn unit atoms for which each sample is a sum of a few: X ≈ transform(X) @ components_.

    Args:
        n_components: The number of atoms. By default one for each feature, but no more than there are samples.
        n_nonzero: The most atoms in a code. By default a quarter of the atoms or of the features, whichever
            are fewer, rounded up.
        method: "online", or one of the paper's, as in `learn_dictionary`.
        p: From 0 to 1: that of FOCUSS's steps.
        settings: The method's other settings, by name.
        transform_start: The `start` of `sparse_code`. "greedy" is orthogonal least squares, and "minimum-norm"
            is FOCUSS, which is far slower.
        workers: The number of threads; by default one for each core. It does not change the result.

    Attributes:
        components_: The atoms, one in each row.
        n_nonzero_: The limit in force.
        dictionary_: The `LearnedDictionary`, without its codes. Its recent signals are for `partial_fit`.

    >>> from focuss_core.estimators import FocussDictionaryLearning
    >>> X = [[3, 4], [-6, -8], [0, 2], [0, 5]]
    >>> model = FocussDictionaryLearning(n_components=2, n_nonzero=1).fit(X)
    >>> sorted(abs(model.components_).round(6).tolist())
    [[0.0, 1.0], [0.6, 0.8]]
    >>> model.inverse_transform(model.transform([[9, 12]])).round(6).tolist()
    [[9.0, 12.0]]
    """

    def __init__(
        self,
        n_components: int | None = None,
        *,
        n_nonzero: int | None = None,
        method: str = "online",
        p: float = 1.0,
        settings: dict[str, Any] | None = None,
        transform_start: str = "greedy",
        workers: int | None = None,
        random_state: RandomState = 0,
    ) -> None:
        self.n_components, self.n_nonzero, self.method, self.p = n_components, n_nonzero, method, p
        self.settings, self.transform_start = settings, transform_start
        self.workers, self.random_state = workers, random_state

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.sparse = True
        return tags

    @property
    def _n_features_out(self) -> int:
        return len(self.components_)

    def fit(self, X: ArrayLike, y: None = None) -> Self:
        """Learn the atoms afresh."""
        return self._learn(X, None)

    def partial_fit(self, X: ArrayLike, y: None = None) -> Self:
        """Go on from the atoms learned so far, with further samples."""
        return self._learn(X, getattr(self, "dictionary_", None))

    def transform(self, X: ArrayLike) -> Matrix:
        """Return each sample's code, as a row."""
        check_is_fitted(self)
        return self._codes(self._samples(X))

    def inverse_transform(self, X: ArrayLike) -> Matrix:
        """Return the samples that these codes stand for."""
        check_is_fitted(self)
        codes, n = check_array(X, **_INPUT), len(self.components_)
        if codes.shape[1] != n:
            raise InputError(f"The codes have {counted(codes.shape[1], 'column')}, but there are {n} atoms.")
        return codes @ self.components_

    def score(self, X: ArrayLike, y: None = None) -> float:
        """Return the share of X's energy that its codes restore: 1 − ‖X − codes @ components_‖² / ‖X‖²."""
        check_is_fitted(self)
        samples = self._samples(X)
        error = length(samples - self._codes(samples) @ self.components_)
        return 1 - (error / (length(samples) or 1)) ** 2

    def _samples(self, X: ArrayLike, reset: bool = False) -> Matrix:
        samples = validate_data(self, _framed(X), reset=reset, **_INPUT)
        return samples if isinstance(samples, np.ndarray) else as_matrix("X", samples)

    def _codes(self, samples: Matrix) -> Matrix:
        A, start = self.components_.T, self.transform_start
        return sparse_code(
            A, samples.T, self.p, start=start, n_nonzero=self.n_nonzero_, workers=self.workers
        ).T

    def _learn(self, X: ArrayLike, start: LearnedDictionary | None) -> Self:
        samples = self._samples(X, reset=start is None)
        count, m = samples.shape
        n = min(count, m) if start is None else start.atoms.shape[1]
        n = n if self.n_components is None else as_count("n_components", self.n_components)
        if start is None and count < n:
            raise InputError(f"X has {counted(count, 'sample')}, too few to learn n_components={n} atoms.")
        if start is not None and n != start.atoms.shape[1]:
            raise InputError("n_components has changed since the last fit. Call fit to begin afresh.")
        as_choice("transform_start", self.transform_start, ("greedy", "minimum-norm"))
        if not isinstance(self.settings, dict | None):
            raise InputError(f"settings must be a dict or None, not {self.settings!r}.")
        n_nonzero = -(-min(m, n) // 4) if self.n_nonzero is None else as_count("n_nonzero", self.n_nonzero)
        settings = dict(self.settings or {})
        for name, parameter in _NOT_SETTINGS.items():
            if name in settings:
                raise InputError(f"{name!r} does not go in settings. Use {parameter}.")
        if "measure" not in settings:
            settings.setdefault("p", self.p)
        learned = learn_dictionary(
            samples.T,
            n,
            n_nonzero=n_nonzero,
            method=self.method,
            start=start,
            seed=_seed(self.random_state),
            workers=self.workers,
            **settings,
        )
        self.dictionary_ = replace(learned, codes=np.zeros((n, 0)))
        self.components_, self.n_nonzero_ = learned.atoms.T, n_nonzero
        return self


def _framed(value: ArrayLike) -> ArrayLike:
    """Return a `Table` as a data frame, so that scikit-learn sees its names. Anything else stays as it is."""
    return value.to_frame() if is_table(value) else value


def _seed(random_state: RandomState) -> int:
    if isinstance(random_state, numbers.Number):
        return as_count("random_state", random_state, at_least=0)
    return int(check_random_state(random_state).randint(2**31))

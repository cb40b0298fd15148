"""A real table, the built-in one or the visitor's, and the Python that repeats the page's work on it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from focuss_core.arrays import Matrix, Vector
from focuss_core.experiments.lasso import FOLDS
from focuss_core.lengths import root_mean_square
from focuss_core.linear.snapshots import as_columns

from ...runtime.cache import cached, digest
from ...uploads import Equations

_DIABETES_NAMES = {
    "bmi": "body mass index",
    "bp": "blood pressure",
    "s1": "total cholesterol",
    "s2": "LDL",
    "s3": "HDL",
    "s4": "cholesterol / HDL",
    "s5": "log triglycerides",
    "s6": "blood sugar",
}
DIABETES_CREDIT = (
    "442 diabetes patients: ten measurements, and how far the disease had progressed a year later. From Efron, "
    "Hastie, Johnstone and Tibshirani, “Least angle regression”, 2004, as shipped with scikit-learn."
)


@dataclass(frozen=True)
class Numbers:
    """What a job needs of a table."""

    A: Matrix
    b: Vector
    fingerprint: str
    """Stands for all the rest in a cache's key, which spares hashing a large table at each rerun."""
    units: Vector | None = None
    """What each column of b is to be divided by, if anything."""

    def weighed_b(self) -> Vector:
        return self.b if self.units is None else self.b / self.units


@dataclass(frozen=True)
class _Columns(Sequence[str]):
    """Names for an array's columns, each made when it is asked for, since there may be millions."""

    array: str
    total: int

    def __len__(self) -> int:
        return self.total

    def __getitem__(self, index: Any) -> Any:
        return f"{self.array}[:, {range(self.total)[index]}]"


@dataclass(frozen=True)
class Data:
    numbers: Numbers
    names: Sequence[str]
    response: str
    code: str
    """The Python that defines A and b."""
    responses: Sequence[str] = ()
    """A name for each column of b, if it has several."""
    guesses: tuple[str, ...] = ()
    code_has_names: bool = False

    @classmethod
    def of(cls, system: Equations) -> "Data":
        several = system.b.ndim > 1
        return cls(
            Numbers(system.A, system.b, system.digest),
            system.columns or _Columns("A", system.A.shape[1]),
            "b" if several else system.response,
            system.code,
            system.responses or (_Columns("b", system.b.shape[1]) if several else ()),
            guesses=system.guesses,
            code_has_names=system.code_has_names,
        )

    @property
    def is_balanced(self) -> bool:
        return self.numbers.units is not None

    def balanced(self) -> "Data":
        """Return the data with each response in units of its standard deviation."""
        deviations, fingerprint = spreads(self.numbers), f"{self.numbers.fingerprint}, balanced"
        numbers = replace(self.numbers, units=np.where(deviations, deviations, 1), fingerprint=fingerprint)
        code = f"{self.code}\nunits = b.std(axis=0)\nunits[(b == b[0]).all(axis=0)] = 1\nb = b / units"
        return replace(self, numbers=numbers, code=code)


@cached
def spreads(numbers: Numbers) -> Vector:
    """Return the standard deviation of each column of the weighed b. That of a constant one is exactly zero."""
    b = as_columns(numbers.weighed_b())
    return root_mean_square((b - b.mean(axis=0)).T) * (b != b[0]).any(axis=0)


@cached
def diabetes() -> Data:
    from sklearn.datasets import load_diabetes

    table = load_diabetes(scaled=False)
    names = tuple(_DIABETES_NAMES.get(name, name) for name in table.feature_names)
    code = "from sklearn.datasets import load_diabetes\n\nA, b = load_diabetes(return_X_y=True, scaled=False)"
    return Data(
        Numbers(table.data, table.target, digest(table.data, table.target)), names, "progression", code
    )


def snippet(data: Data, rule: object, p: float, intercept: bool, folds: int, seed: int) -> str:
    units = " * units" * data.is_balanced
    chosen = "[names[j] for j in subset.support]" if data.code_has_names else "subset.support"
    model = f"fc.estimators.FocussRegressor(rule=rule, p={p:g}, fit_intercept={intercept}).fit(A, b)"
    is_real = np.isrealobj(data.numbers.A) and np.isrealobj(data.numbers.b)
    pipeline = f"\nregressor = {model}  # the same fit, for scikit-learn" * is_real
    return f"""
import focuss_core as fc
from focuss_core.selection.held_out import held_out

{data.code}
rule = fc.{rule!r}
subset = fc.select_subset(A, b, rule, p={p:g}, intercept={intercept})
print({chosen}, subset.x[subset.support]{units}, subset.intercept{units}){pipeline}
scored = held_out(A, b, rule, p={p:g}, intercept={intercept}, folds={folds}, seed={seed})
print(scored.rmse(scored.focuss), scored.rmse(scored.omp))
"""


def lasso_snippet(data: Data, intercept: bool, seed: int) -> str:
    kind = "MultiTaskLassoCV" if data.responses else "LassoCV"
    return f"""
from sklearn.linear_model import {kind}
from sklearn.model_selection import KFold, cross_val_predict
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

lasso = {kind}(cv=KFold({FOLDS}, shuffle=True, random_state={seed}), fit_intercept={intercept})
model = make_pipeline(StandardScaler(with_mean={intercept}), lasso)
predictions = cross_val_predict(model, A, b, cv=fc.CrossValidation({FOLDS}, {seed}).split(len(b)))
print(scored.rmse(predictions))
"""

"""A real table, the built-in one or the visitor's, and the Python that repeats the page's work on it."""

from dataclasses import dataclass, replace

import numpy as np

from focuss_core.arrays import Matrix, Vector
from focuss_core.experiments.lasso import FOLDS
from focuss_core.lengths import root_mean_square

from ...runtime.cache import cached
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
class Data:
    A: Matrix
    b: Vector
    names: tuple[str, ...]
    response: str
    code: str
    """The Python that defines A and b."""
    responses: tuple[str, ...] = ()
    """A name for each column of b, if it has several."""
    units: Vector | None = None
    """What each of those was divided by, if anything."""
    guesses: tuple[str, ...] = ()
    code_has_names: bool = False

    @classmethod
    def of(cls, system: Equations) -> "Data":
        names = system.columns or tuple(f"A[:, {j}]" for j in range(system.A.shape[1]))
        response, responses = system.response, system.responses or ()
        if system.b.ndim > 1:
            response, responses = "b", responses or tuple(f"b[:, {k}]" for k in range(system.b.shape[1]))
        return cls(
            system.A,
            system.b,
            names,
            response,
            system.code,
            responses,
            guesses=system.guesses,
            code_has_names=system.code_has_names,
        )

    @property
    def spreads(self) -> Vector:
        """The standard deviation of each column of b."""
        return root_mean_square((self.b - self.b.mean(axis=0)).T)

    @property
    def varies(self) -> Vector:
        return (self.b != self.b[0]).any(axis=0)

    def balanced(self) -> "Data":
        """Return the data with each response in units of its standard deviation."""
        units = np.where(self.varies, self.spreads, 1)
        code = f"{self.code}\nunits = b.std(axis=0)\nunits[(b == b[0]).all(axis=0)] = 1\nb = b / units"
        return replace(self, b=self.b / units, code=code, units=units)


@cached
def diabetes() -> Data:
    from sklearn.datasets import load_diabetes

    table = load_diabetes(scaled=False)
    names = tuple(_DIABETES_NAMES.get(name, name) for name in table.feature_names)
    code = "from sklearn.datasets import load_diabetes\n\nA, b = load_diabetes(return_X_y=True, scaled=False)"
    return Data(table.data, table.target, names, "progression", code)


def snippet(data: Data, rule: object, p: float, intercept: bool, folds: int, seed: int) -> str:
    units = " * units" * (data.units is not None)
    chosen = "[names[j] for j in subset.support]" if data.code_has_names else "subset.support"
    model = f"fc.estimators.FocussRegressor(rule=rule, p={p:g}, fit_intercept={intercept}).fit(A, b)"
    is_real = np.isrealobj(data.A) and np.isrealobj(data.b)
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

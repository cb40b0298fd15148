"""Choosing columns of a real table, the built-in one or the visitor's."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import streamlit as st

from focuss_core.arrays import Matrix, Vector
from focuss_core.errors import InputError
from focuss_core.lengths import length
from focuss_core.progress import OnProgress, stage
from focuss_core.selection import CrossValidation, Discrepancy, Rule, Sparsity, Subset, select_subset
from focuss_core.selection.held_out import HeldOut, held_out

from ... import uploads
from ...kit import charts, controls, jobs, lesson, text
from ...runtime.cache import cached
from . import settings, words
from .figures import fits as figures

_UPLOAD = "subsets"
_FOLDS = 5
# In the units of `_work`: what starts without a click, and what is refused.
_INSTANT, _MOST_WORK = 5e8, 3e10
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
_CREDIT = (
    "442 diabetes patients: ten measurements, and how far the disease had progressed a year later. From Efron, "
    "Hastie, Johnstone and Tibshirani, “Least angle regression”, 2004, as shipped with scikit-learn."
)
_METHOD = """
Columns are scaled to one length, so their units do not matter. With an intercept, their means are removed
first. The chosen ones are refitted by least squares, and the coefficients are in your units. An index in A counts
from 0, as the Python below does.

**Cross-validation** runs the sparsity rule at each size on four fifths of the rows, scores it on the rest, and
takes the smallest size whose squared error is within one paired standard error of the best.

The **held-out error** repeats the whole selection, the choice of size included, five times, each time without the
rows that it is scored on. OMP gets as many columns as FOCUSS took. A column that only some folds choose has
rivals that fit about as well: do not read much into it.
"""


@dataclass(frozen=True)
class Data:
    A: Matrix
    b: Vector
    names: tuple[str, ...]
    response: str
    code: str
    """The Python that defines A and b."""


@cached
def diabetes() -> Data:
    from sklearn.datasets import load_diabetes

    table = load_diabetes(scaled=False)
    names = tuple(_DIABETES_NAMES.get(name, name) for name in table.feature_names)
    code = "from sklearn.datasets import load_diabetes\n\nA, b = load_diabetes(return_X_y=True, scaled=False)"
    return Data(table.data, table.target, names, "progression", code)


def show() -> None:
    st.markdown(
        "Each column of A is something that was measured, and b is what you want to predict. FOCUSS picks the "
        "few columns that matter. Real data have no known answer, so it is judged on rows that it has not seen."
    )
    sources = {"diabetes": "Diabetes patients", "upload": "Upload your own"}
    default = "upload" if uploads.has(_UPLOAD) else "diabetes"
    source = controls.choice(
        "source", "Data", sources, default, style="buttons", label_visibility="collapsed"
    )
    data = diabetes() if source == "diabetes" else _uploaded()
    if data is None:
        return
    with st.sidebar:
        known = _rule(data)
        intercept = controls.toggle("intercept", "Fit an intercept", True)
        p, seed = settings.exponent(), controls.seed(button="New folds")
    rule = known or CrossValidation(_folds(data.b), seed)
    button = "Choose columns" if _work(data.A, rule) > _INSTANT else None
    result = jobs.run("Choosing columns", _fit, data.A, data.b, rule, p, intercept, seed, button=button)
    if result is not None:
        _results(data, *result, intercept)
    if source == "diabetes":
        st.caption(_CREDIT)
    lesson.mathematics(_METHOD, settings.CITATION)
    if result is not None:
        snippet = _snippet(data, rule, p, intercept, seed)
        lesson.take_away("chosen-columns", lambda: _table(data, *result, intercept), snippet)


def _uploaded() -> Data | None:
    system = lesson.upload("Your table", lambda: uploads.regression(_UPLOAD))
    if system is None:
        return None
    names = system.columns or tuple(f"A[:, {j}]" for j in range(system.A.shape[1]))
    return Data(system.A, system.b, names, system.response, system.code)


def _rule(data: Data) -> Rule | None:
    """Return the rule for what the visitor knows, or None if they know nothing."""
    known = {"nothing": "Cross-validation", "size": "A number of columns", "noise": "A noise level"}
    choice = controls.choice("know", "Set the size by", known, style="radio")
    if choice == "size":
        most = min(*data.A.shape, 50)
        return Sparsity(controls.slider("size", "Columns", 1, most, min(3, most)))
    if choice == "noise":
        spread = length(data.b - data.b.mean()) / len(data.b) ** 0.5
        shares = (0.1, 0.2, 0.5, 1, 2, 3, 5, 7, 10, 15, 20, 30, 40, 50, 60, 70, 80, 90, 100)
        label = "Noise, as a share of b's standard deviation"
        share = controls.steps("share", label, shares, 70, show=lambda value: f"{value:g}%")
        noise_std = float(f"{share / 100 * spread:.3g}")
        st.caption(f"That is a standard deviation of {noise_std:g}.")
        return Discrepancy(noise_std)
    return None


def _folds(b: Vector) -> int:
    if len(b) < 2:
        raise InputError("There is only one row, so none can be held out.")
    return min(_FOLDS, len(b))


def _work(A: Matrix, rule: Rule | CrossValidation) -> float:
    """Return the size of the job, or refuse one that would keep the server for many minutes."""
    (m, n), rank = A.shape, min(A.shape)
    # Each selection takes some SVDs, and for each column some logarithms and powers.
    one = (rank**2 + 100) * n + m * n
    work = one * (_FOLDS + 1) * (50 if isinstance(rule, CrossValidation) else 1)
    if work > _MOST_WORK:
        instead = (
            "Set the size by a number of columns or a noise level, or use"
            if one * (_FOLDS + 1) <= _MOST_WORK
            else "Use"
        )
        raise InputError(
            f"At {m:,} × {n:,} this is {work / _MOST_WORK:.1f} times the page's limit, which is a few minutes' work. "
            f"{instead} select_subset from Python, which has no limit."
        )
    return work


def _fit(
    A: Matrix,
    b: Vector,
    rule: Rule | CrossValidation,
    p: float,
    intercept: bool,
    seed: int,
    on_progress: OnProgress,
) -> tuple[Subset, HeldOut]:
    subset = select_subset(
        A, b, rule, p=p, intercept=intercept, history=False, on_progress=stage(on_progress, 0, 2)
    )
    rest = stage(on_progress, 1, 2)
    return subset, held_out(
        A, b, rule, p=p, intercept=intercept, folds=_folds(b), seed=seed, on_progress=rest
    )


def _results(data: Data, subset: Subset, scored: HeldOut, intercept: bool) -> None:
    lesson.verdict(_verdict(data, subset, scored))
    if subset.status not in ("converged", "empty"):
        st.warning(text.markdown(subset.message))
    left, right = st.columns(2)
    with left:
        table = _table(data, subset, scored, intercept)
        table["Coefficient"] = [text.signed(value, ".4g") for value in table["Coefficient"]]
        aligned = {"Coefficient": st.column_config.TextColumn(alignment="right")}
        st.dataframe(
            table, hide_index=True, column_config=aligned, height=283 if len(table) > 7 else "content"
        )
        fitted = subset.residual_norm / np.sqrt(len(data.b))
        st.caption(f"Fitted to all {len(data.b):,} rows, these leave an RMS error of {fitted:.3g}.")
    with right:
        chart = figures.predictions(scored, text.chart(data.response))
        charts.show(chart, "Held-out predictions against the observed values")
    if subset.scores is not None:
        charts.show(figures.size_scores(subset.scores), "The cross-validated error of each size")


def _verdict(data: Data, subset: Subset, scored: HeldOut) -> str:
    if not len(subset.support):
        return words.nothing_chosen(message=subset.message)
    return words.prediction(
        chosen=[data.names[j] for j in subset.support],
        columns=len(data.names),
        response=data.response,
        ours=scored.rmse(scored.focuss),
        theirs=scored.rmse(scored.omp),
        sign=scored.sign_of_gap(),
    )


def _table(data: Data, subset: Subset, scored: HeldOut, intercept: bool) -> pd.DataFrame:
    folds = len(scored.supports)
    rows = [
        (data.names[j], subset.x[j], f"{sum(j in support for support in scored.supports)} of {folds}", str(j))
        for j in subset.support
    ]
    if intercept:
        rows.append(("(intercept)", subset.intercept, "", ""))
    return pd.DataFrame(rows, columns=["Column", "Coefficient", "Folds that chose it", "Index in A"])


def _snippet(data: Data, rule: object, p: float, intercept: bool, seed: int) -> str:
    return f"""
import focuss_core as fc
from focuss_core.selection.held_out import held_out

{data.code}
rule = fc.{rule!r}
subset = fc.select_subset(A, b, rule, p={p:g}, intercept={intercept})
print(subset.support, subset.x[subset.support], subset.intercept)
scored = held_out(A, b, rule, p={p:g}, intercept={intercept}, folds={_folds(data.b)}, seed={seed})
print(scored.rmse(scored.focuss), scored.rmse(scored.omp))
"""

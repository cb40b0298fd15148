"""Choosing columns of a real table, the built-in one or the visitor's."""

from itertools import islice

import numpy as np
import pandas as pd
import streamlit as st

from focuss_core.arrays import Matrix, Vector
from focuss_core.errors import InputError
from focuss_core.experiments.lasso import FOLDS, why_not
from focuss_core.lengths import root_mean_square
from focuss_core.selection import CrossValidation, Discrepancy, InformationCriterion, Sparsity
from focuss_core.selection.held_out import HeldOut, sign_of_gap
from focuss_core.selection.select import AnyRule

from ... import uploads
from ...kit import charts, controls, jobs, layout, lesson, text
from ...runtime import memory, startup
from . import needs, settings, words
from .choosing import ChosenColumns, Lasso, choose, run_lasso
from .data import DIABETES_CREDIT, Data, diabetes, lasso_snippet, snippet, spreads
from .figures import fits as figures

_UPLOAD = "subsets"
# In the units of `_work`, of which a core does some 7e8 a second: what starts without a click, and what is refused.
_INSTANT, _MOST_WORK = 4e9, 1.5e11
# The same for the lasso, in cells of A times snapshots.
_LASSO_INSTANT, _LASSO_MOST = 2e5, 1e7
# The page's table shows the coefficients of so many responses. The CSV has more.
_SHOWN = 6
_METHOD = """
Columns are scaled to one length, so their units do not matter. With an intercept, their means are removed
first. The chosen ones are refitted by least squares, and the coefficients are in your units. An index in A counts
from 0, as the Python below does. If b has several columns, one subset serves them all, and errors are over them all.

FOCUSS with a falling λ, and backward elimination, propose a subset of each size. The **information criterion**
takes the one that describes b most briefly. **Cross-validation** makes such proposals from four fifths of the rows,
scores them on the rest, and takes the smallest size whose squared error is within one paired standard error of
the best. That is several times the work, but does not assume that a few columns and white noise are the whole truth.

The **held-out error** repeats the whole selection, the choice of size included, five times, each time without the
rows that it is scored on. OMP gets as many columns as FOCUSS took. The **lasso** is scikit-learn's `LassoCV`, or
`MultiTaskLassoCV` for several responses, on standardized columns: it chooses its own size, and is not refitted.
A winner leads by two paired standard errors. A column that only some folds choose has rivals that fit about as
well: do not read much into it.
"""


def show() -> None:
    layout.lede(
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
    A, b = data.numbers.A, data.numbers.b
    if np.iscomplexobj(A) or np.iscomplexobj(b):
        startup.wait_for("subsets", "warm_up_later")
    with st.sidebar:
        data = _weighed(data)
        known = _rule(data)
        intercept = controls.toggle("intercept", "Fit an intercept", True)
        p, seed = settings.exponent(), controls.seed(button="New folds")
    folds = _folds(b)
    rule = known or CrossValidation(folds, seed)
    button = "Choose columns" if _work(A, rule, b) > _INSTANT else None
    _require_memory(A, rule, b)
    result = jobs.run(
        "Choosing columns", choose, data.numbers, rule, p, intercept, folds, seed, button=button
    )
    if result is not None:
        verdict = st.container()
        lasso = _lasso(data, intercept, seed)
        with verdict:
            lesson.verdict(_verdict(data, result, lasso))
        _results(data, result, lasso, intercept)
    if source == "diabetes":
        st.caption(DIABETES_CREDIT)
    lesson.mathematics(_METHOD, settings.CITATION)
    if result is not None:
        code = snippet(data, rule, p, intercept, folds, seed)
        code += lasso_snippet(data, intercept, seed) if lasso else ""
        lesson.take_away("chosen-columns", lambda: _table(data, result, intercept), code)


def _uploaded() -> Data | None:
    system = lesson.upload("Your table", lambda: uploads.regression(_UPLOAD))
    return None if system is None else Data.of(system)


def _weighed(data: Data) -> Data:
    """Offer to put several responses on one scale. Those in different units need it, and like snapshots do not."""
    if not data.responses:
        return data
    each = spreads(data.numbers)
    differ = bool(each.max() > 10 * each.min(initial=np.inf, where=each > 0))
    hint = "Divides each by its standard deviation. Otherwise the largest decide which columns are chosen."
    return (
        data.balanced()
        if controls.toggle("balance", "Weigh b's columns equally", differ, help=hint)
        else data
    )


def _rule(data: Data) -> AnyRule | None:
    """Return the rule that the visitor picks, or None for cross-validation."""
    known = {
        "nothing": "Cross-validation",
        "criterion": "Information criterion (quicker)",
        "size": "A number of columns",
        "noise": "A noise level",
    }
    choice = controls.choice("know", "Set the size by", known, style="radio")
    if choice == "criterion":
        return InformationCriterion()
    if choice == "size":
        most = min(*data.numbers.A.shape, 50)
        return Sparsity(controls.slider("size", "Columns", 1, most, min(3, most)))
    if choice == "noise":
        spread = float(root_mean_square(spreads(data.numbers)))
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
    return min(FOLDS, len(b))


def _work(A: Matrix, rule: AnyRule, b: Vector) -> float:
    """Return the size of the job, or refuse one that would keep the server for many minutes."""
    (m, n), rank, snapshots = A.shape, min(A.shape), b.size // len(b)
    # Each selection takes some factorizations and some passes over A. Cross-validation's six runs take no SVD,
    # so together they cost about as much as one run of a rule that does.
    one = (rank**2 + 400 * m) * n * (1 + 3 * min(snapshots - 1, rank) / rank)
    quickest = one * (FOLDS + 1) / 2 * (3 if np.iscomplexobj(A) or np.iscomplexobj(b) else 1)
    work = quickest * (1 if isinstance(rule, InformationCriterion) else 2)
    if work > _MOST_WORK:
        instead = "Set the size by the information criterion, or use" if quickest <= _MOST_WORK else "Use"
        raise InputError(
            f"At {m:,} × {n:,} this is {work / _MOST_WORK:.1f} times the page's limit, which is a few minutes' work. "
            f"{instead} select_subset from Python, which has no limit."
        )
    return work


def _require_memory(A: Matrix, rule: AnyRule, b: Vector) -> None:
    leaner = needs.bytes_to_choose(A, b, InformationCriterion()) <= memory.BUDGET
    instead = (
        "Set the size by the information criterion" if leaner else "Give fewer rows, columns or responses"
    )
    responses = f" for {b.shape[1]:,} responses" if b.ndim > 1 else ""
    memory.require(
        needs.bytes_to_choose(A, b, rule),
        f"Choosing from a table of {len(A):,} × {A.shape[1]:,}{responses}",
        f"{instead}, or use select_subset from Python, which has no limit.",
    )


def _lasso(data: Data, intercept: bool, seed: int) -> Lasso | None:
    """Run the lasso behind FOCUSS's result, or say why it is left out."""
    A, b = data.numbers.A, data.numbers.b
    work = A.shape[1] * b.size
    reason = (
        why_not(A, b)
        or "it would take too long" * (work > _LASSO_MOST)
        or "it would take too much memory" * (needs.bytes_for_lasso(A, b) > memory.BUDGET)
    )
    if reason:
        st.caption(f"The lasso is left out: {reason}.")
        return None
    button = "Run the lasso too" if work > _LASSO_INSTANT else None
    return jobs.run("Running the lasso", run_lasso, data.numbers, intercept, seed, button=button)


def _results(data: Data, choice: ChosenColumns, lasso: Lasso | None, intercept: bool) -> None:
    fit = choice.fit
    if fit.status != "converged":
        (st.info if fit.status == "empty" else st.warning)(text.markdown(fit.message))
    left, right = st.columns(2)
    with left, layout.below("table"):
        _show_table(_table(data, choice, intercept, _SHOWN))
        rows, kept, responses = len(data.numbers.b), fit.coefficients.shape[1], len(data.responses)
        notes = f"Fitted to all {rows:,} rows, these leave an RMS error of {text.rounded(fit.rmse)}."
        notes += " Errors are in standard deviations of each response." * data.is_balanced
        if kept < responses:
            notes += (
                f" The CSV has the first {kept:,} columns of b, and the Python below gives all {responses:,}."
            )
        elif responses > _SHOWN:
            notes += f" The CSV has all {responses:,} columns of b."
        st.caption(notes)
    with right:
        label = text.chart(data.response) + ", standardized" * data.is_balanced
        drawn = HeldOut(b=choice.observed, focuss=choice.focuss.dots, omp=choice.omp.dots, supports=[])
        chart = figures.predictions(drawn, label, lasso.predictions.dots if lasso else None)
        charts.show(chart, "Held-out predictions against the observed values")
    if (scores := fit.scores) is not None and scores.criterion is None:
        charts.show(figures.size_scores(scores), "The cross-validated error of each size")
    elif scores is not None:
        charts.show(figures.criterion_by_size(scores), "The criterion of each size")


def _show_table(table: pd.DataFrame) -> None:
    coefficients = list(table.columns[1:-2])
    for name in coefficients:
        table[name] = [text.rounded(value, 4) for value in table[name]]
    aligned = {name: st.column_config.TextColumn(alignment="right") for name in coefficients}
    st.dataframe(table, hide_index=True, column_config=aligned, height=283 if len(table) > 7 else "content")


def _verdict(data: Data, choice: ChosenColumns, lasso: Lasso | None) -> str:
    theirs, signs = {"OMP": choice.omp.rmse}, {"OMP": choice.sign_against_omp}
    if lasso:
        theirs["the lasso"] = lasso.predictions.rmse
        signs["the lasso"] = sign_of_gap(choice.row_errors, lasso.row_errors)
    return words.prediction(
        chosen=[data.names[j] for j in choice.fit.columns],
        columns=len(data.names),
        responses=data.responses or [data.response],
        ours=choice.focuss.rmse,
        theirs=theirs,
        signs=signs,
        lasso_size=lasso.size if lasso else None,
        guesses=data.guesses,
    )


def _table(data: Data, choice: ChosenColumns, intercept: bool, responses: int | None = None) -> pd.DataFrame:
    columns, coefficients = choice.fit.columns, choice.fit.coefficients[:, :responses]
    votes = np.sum([np.isin(columns, support) for support in choice.supports], axis=0)
    rows = [
        (data.names[j], *values, f"{count} of {len(choice.supports)}", str(j))
        for j, values, count in zip(columns, coefficients[:-1], votes, strict=True)
    ]
    if intercept:
        rows.append(("(intercept)", *coefficients[-1], "", ""))
    names = [f"For {name}" for name in islice(data.responses, coefficients.shape[1])] or ["Coefficient"]
    if len(set(names)) < len(names):
        names = [f"{name} ({k})" for k, name in enumerate(names)]
    return pd.DataFrame(rows, columns=["Column", *names, "Folds that chose it", "Index in A"])

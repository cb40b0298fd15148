"""FOCUSS against OMP and the lasso: on one problem, on many, and against OMP in the paper's tables."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import streamlit as st

from focuss_core.arrays import Vector
from focuss_core.experiments.lasso import FOLDS, lasso
from focuss_core.experiments.subset_trials import Contest, Score, Setting, Tally, against_omp
from focuss_core.papers.subsets.claims import TABLES_KEY

from ...kit import charts, controls, jobs, layout, lesson, stored, text
from ...kit.figures.base import FOCUSS, OMP, Figure, padded
from ...runtime.cache import cached
from . import settings, words
from .figures import fits as figures

_VIEWS = {"one": "One problem", "trials": "Many trials", "paper": "The paper's tables"}
_TABLES = {"I": "I. Discrepancy", "II": "II. Sparsity", "III": "III. Modified L-curve", "IV": "IV. 15–25 dB"}
# Each measure's heading, scale and decimals.
_MEASURES = {
    "right": ("Right columns", 1, 2),
    "wrong": ("Wrong columns", 1, 2),
    "noisy_error": ("Noisy error × 1000", 1000, 1),
    "clean_error": ("Clean error × 1000", 1000, 1),
}


class _Rival(NamedTuple):
    label: str
    name: str
    """As it stands in a sentence."""
    colour: str
    rule: str
    """The rule that FOCUSS opens with against it."""
    lede: str


_RIVALS = {
    "omp": _Rival(
        "OMP",
        "OMP",
        OMP,
        "discrepancy",
        "**OMP** picks columns one at a time and never takes one back. FOCUSS starts with all of them and lets them "
        "compete. Given equally many, which finds more true columns,",
    ),
    "lasso": _Rival(
        "Lasso",
        "the lasso",
        figures.LASSO,
        "criterion",
        "The **lasso** penalizes Σ|xᵢ|, with λ by cross-validation. It is told nothing, so its even match is the "
        "information criterion. Which keeps the true columns and no others,",
    ),
}

_FORMULAS = r"""
OMP takes the column most correlated with the residual, refits, and repeats, here until it has as many columns as
FOCUSS chose. Both end with a least-squares fit $\hat{x}$. The lasso is scikit-learn's `LassoCV` with five folds, as
it comes: it chooses its own size, and its $\hat{x}$ is shrunk, not refitted.
With $b = Ax + \text{noise}$ and $\lVert Ax\rVert = 1$,
$$
\text{noisy error} = \lVert A\hat{x} - b\rVert^2, \qquad \text{clean error} = \lVert A\hat{x} - Ax\rVert^2.
$$
Only the first can be known in practice, but the second says whether the signal was found. Both methods see the
same problems, so each ± is the standard error of the mean *difference*. A difference of less than two of
those could be chance. The outermost bars of a histogram also hold the few trials beyond them.
"""


def show() -> None:
    lede = layout.lede()
    row = st.container(horizontal=True, gap="medium")
    with row:
        view = controls.choice("view", "Compare on", _VIEWS, style="buttons", label_visibility="collapsed")
        if view == "paper":
            rival = "omp"
            table = controls.choice("table", "Table", _TABLES, style="buttons", label_visibility="collapsed")
        else:
            labels = {key: f"Against {rival.name}" for key, rival in _RIVALS.items()}
            rival = controls.choice("rival", "Rival", labels, style="buttons", label_visibility="collapsed")
    lede.markdown(f"{_RIVALS[rival].lede} and comes nearer the *clean* b, the signal without its noise?")
    if view == "paper":
        _papers_table(table)
        return
    with st.sidebar:
        options = st.container()
        setting, seed = settings.problem()
    with layout.control():
        setting = settings.rule(setting, _RIVALS[rival].rule)
    with options:
        setting = settings.rule_options(setting)
    if view == "one":
        _one_problem(setting, seed, rival)
        return
    with options:
        trials = controls.steps("trials", "Trials", (25, 100, 200, 400, 1000, 2000), 100)
    _many_trials(setting, trials, seed, rival)


@cached
def _contest(setting: Setting, seed: int, rival: str) -> tuple[Contest, Vector]:
    """Return FOCUSS's contest, and the rival's x."""
    contest = setting.contest(seed)
    return contest, contest.omp_x if rival == "omp" else lasso(contest.problem.A, contest.problem.b)


def _one_problem(setting: Setting, seed: int, key: str) -> None:
    (contest, rival_x), rival = _contest(setting, seed, key), _RIVALS[key]
    problem = contest.problem
    ours, theirs = Score.of(problem, contest.subset.x), Score.of(problem, rival_x)
    lesson.verdict(
        _contest_verdict(contest) if key == "omp" else words.lasso_contest(ours=ours, theirs=theirs)
    )
    limits = padded(problem.x, contest.subset.x, rival_x)
    sides = [("FOCUSS", contest.subset.x, ours, FOCUSS), (rival.label, rival_x, theirs, rival.colour)]
    for column, (name, x, score, colour) in zip(st.columns(2), sides, strict=True):
        with column, layout.picture() if name == "FOCUSS" else st.container():
            title = f"{name}: {words.columns_found(score, setting.r)}"
            charts.show(
                figures.marked_choice(problem, x, colour, title, limits), f"The columns that {name} chose"
            )
            st.markdown(
                f"Squared error × 1000: **{1000 * score.noisy_error:.3g}** against the noisy b, "
                f"**{1000 * score.clean_error:.3g}** against the clean b."
            )
    lesson.mathematics(_FORMULAS, settings.CITATION)
    snippet = settings.selection_code(setting, seed, setting.rule_for(problem))
    if key == "omp":
        snippet += """
rival = fc.omp(problem.A, problem.b, len(subset.support))
print(problem.support, subset.support, rival.support)
"""
    else:
        snippet = f"""from sklearn.linear_model import LassoCV
{snippet}
rival = LassoCV(cv={FOLDS}, fit_intercept=False).fit(problem.A, problem.b)
print(problem.support, subset.support, rival.coef_.nonzero()[0])
"""
    columns = {"column": np.arange(len(problem.x)), "true": problem.x}
    columns |= {name: x for name, x, _, _ in sides}
    lesson.take_away(f"focuss-and-{key}", lambda: pd.DataFrame(columns), snippet)


def _contest_verdict(contest: Contest) -> str:
    ours, theirs = contest.scores
    if ours.size == 0:
        return words.nothing_chosen(message=contest.subset.message)
    same = np.array_equal(contest.subset.support, np.flatnonzero(contest.omp_x))
    return words.contest(ours=ours, theirs=theirs, same_columns=same)


def _many_trials(setting: Setting, trials: int, seed: int, key: str) -> None:
    race = against_omp if key == "omp" else Setting.against_lasso
    tally = jobs.run("Running trials", race, setting, trials, seed=seed, preview=partial(_preview, key))
    if tally is None:
        return
    _trials_so_far(tally)
    _summary_table([tally.summary()], rival=key)
    lesson.mathematics(_FORMULAS, settings.CITATION)
    call = "against_omp(setting, " if key == "omp" else "setting.against_lasso("
    snippet = f"""
from focuss_core.experiments.subset_trials import Setting{", against_omp" * (key == "omp")}

setting = {setting!r}
print({call}trials={trials}, seed={seed}).summary())
"""
    names = [f"{method} {field}" for method in ("FOCUSS", _RIVALS[key].label) for field in Score._fields]
    lesson.take_away(
        "trials", lambda: pd.DataFrame([(*a, *b) for a, b in tally.trials], columns=names), snippet
    )


def _preview(rival: str, trials: Sequence[tuple[Score, Score]]) -> None:
    _trials_so_far(Tally(trials, rival))


def _trials_so_far(tally: Tally) -> None:
    rival = _RIVALS[tally.rival]
    lesson.verdict(
        words.trials(
            count=len(tally.trials),
            rival=rival.name,
            right=tally.gap("right"),
            wrong=tally.gap("wrong"),
            clean=tally.gap("clean_error"),
            means=(float(tally.focuss("clean_error").mean()), float(tally.theirs("clean_error").mean())),
        )
    )
    for column, kind in zip(st.columns(2), ("noisy", "clean"), strict=True):
        with column:
            gaps = tally.gaps(f"{kind}_error")
            histogram = figures.gap_histogram(gaps, f"Against the {kind} b", rival.label, rival.colour)
            charts.show(histogram, f"A histogram of the differences in error against the {kind} b")


def _summary_table(
    rows: Sequence[Mapping[str, float]], first: Mapping[str, str] | None = None, rival: str = "omp"
) -> None:
    """Show summaries as the paper's tables do. `first` maps the keys of leading columns to their headings."""
    cells = {("", name): [f"{row[key]:g}" for row in rows] for key, name in (first or {}).items()}
    cells["", "Size"] = [f"{row['size']:.1f}" for row in rows]
    letter = _RIVALS[rival].label[0]
    for measure, (name, scale, digits) in _MEASURES.items():
        if f"{measure}_gap" not in rows[0]:
            continue
        cells[name, f"F / {letter}"] = [_pair(row, measure, rival, "", scale, digits) for row in rows]
        cells[name, f"F − {letter}"] = [_difference(row, measure, scale, digits) for row in rows]
        if measure.endswith("error"):
            cells[name, "Wins"] = [_pair(row, measure, rival, "_wins", 1, 0) for row in rows]
    # Unbreakable spaces make a phone scroll the table and not crush it.
    st.table(pd.DataFrame(cells).replace(" ", "\u00a0", regex=True), hide_index=True)
    st.caption(
        f"F is FOCUSS and {letter} is {_RIVALS[rival].name}. Errors are squared. Wins are the % of trials with the "
        "lower error; the rest are ties. A difference in bold exceeds two paired standard errors (±)."
    )


def _pair(row: Mapping[str, float], measure: str, rival: str, suffix: str, scale: int, digits: int) -> str:
    return " / ".join(
        f"{scale * row[f'{measure}_{method}{suffix}']:.{digits}f}" for method in ("focuss", rival)
    )


def _difference(row: Mapping[str, float], measure: str, scale: int, digits: int) -> str:
    gap, error = scale * row[f"{measure}_gap"], scale * row[f"{measure}_gap_error"]
    cell = f"{text.signed(gap, f'+z.{digits}f')} ± {error:.{digits}f}"
    return f"**{cell}**" if abs(gap) > 2 * error else cell


def _papers_table(name: str) -> None:
    verdict = st.container()
    with layout.below("stored"):
        data = stored.outcome(TABLES_KEY).data
    rows = data["tables"][name]
    more_right = sum(row["right_gap"] > 2 * row["right_gap_error"] for row in rows)
    nearer = sum(row["clean_error_gap"] < -2 * row["clean_error_gap_error"] for row in rows)
    with verdict:
        lesson.verdict(
            words.table(
                name=name, trials=data["trials"], rows=len(rows), more_right=more_right, nearer=nearer
            )
        )
    first = {"snr_db": "dB", "p": "p"} | ({"factor": "C"} if name == "I" else {})
    with layout.picture():
        _summary_table(rows, first)
    for column, (figure, alt) in zip(st.columns(2), _papers_figures(name, data), strict=False):
        with column:
            charts.show(figure, alt)
    st.caption(
        "The rows at p = 0.8 and at C = 1 are our own. The paper's claims are judged on the others alone, over more "
        "trials."
    )
    lesson.link("papers?section=subsets", "Each of the paper's claims beside our measurement →")
    lesson.mathematics(
        _FORMULAS, f"{settings.CITATION} Our copy has lost its tables' cells: these are all ours."
    )
    snippet = f"""
import focuss_core as fc
from focuss_core.experiments.subset_trials import against_omp

for setting in fc.papers.TABLES["{name}"][:1]:  # Remove [:1] to run every row.
    print(setting, against_omp(setting, trials={data["trials"]}, seed=0).summary())
"""
    lesson.take_away(f"table-{name}", lambda: pd.DataFrame(rows), snippet)


def _papers_figures(name: str, data: Mapping[str, Any]) -> list[tuple[Figure, str]]:
    if name == "I":
        return [
            (
                figures.gap_histogram(gaps, f"Figure 2: noisy b, 20 dB, p = 0, C = {C}"),
                f"Figure 2 for C = {C}",
            )
            for C, gaps in data["figure_2"].items()
        ]
    if name == "IV":
        sizes, snrs = data["figure_3"]["size"], data["figure_3"]["snr_db"]
        return [
            (
                figures.by_trial(sizes, "Columns", "Figure 3: the size at p = 0; 7 are true", [7]),
                "Sizes by trial",
            ),
            (figures.by_trial(snrs, "SNR of the fit, dB", "Figure 3: the fit", [15, 25]), "The SNR by trial"),
        ]
    return []

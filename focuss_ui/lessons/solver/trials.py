"""Many trials: the paper's histograms and tables, and the phase transition."""

from typing import Any

import numpy as np
import pandas as pd
import streamlit as st

from focuss_core.experiments.recovery import SOLVERS, PhaseMap, phase_transition
from focuss_core.papers.affine_scaling.studies import DEFINITIONS, restart_study, success_study
from focuss_core.papers.catalogue import AFFINE_SCALING

from ...kit import charts, controls, jobs, layout, lesson, live
from ...kit.figures.film import Film
from ...runtime.cache import cached
from . import trial_words as words
from .figures import trials as figures
from .figures.trials import Study

_VIEWS = {
    "p": "Success against p",
    "tables": "The tables",
    "restarts": "Restarts",
    "phase": "Phase transition",
}

_MATHEMATICS = r"""
Each trial draws a Gaussian $A$ with unit columns and an $x$ with $r$ Gaussian entries. As in the paper, FOCUSS
takes at most 50 steps, and entries above $10^{-8}$ count as chosen. The **redundancy index** is the number chosen
over $r$. The paper calls a trial a success in two ways: the index is 1, or the true columns are all among those
chosen. At $p = 1$ convergence is slow, so the first definition punishes it and the second does not. A restart
succeeds when the index is at most 1.

Intervals are Wilson's, at 95%. The phase map asks for an exact recovery: $\|x - x^*\| \le 10^{-6} \|x^*\|$.
"""


def show() -> None:
    view = controls.choice("study", "Study", _VIEWS, style="buttons", label_visibility="collapsed")
    {"p": _against_p, "tables": _tables, "restarts": _restarts, "phase": _phase}[view]()


def _sizes() -> dict[str, Any]:
    with st.sidebar:
        seed = controls.seed(button="New trials")
        m = controls.slider("m", "Equations, m", 2, 64, 20)
        n = controls.slider("n", "Unknowns, n", 2, 128, 30)
        r = controls.slider("r", "True nonzeros, r", 1, min(m, n), 7)
        trials = controls.steps("trials", "Trials", (25, 50, 100, 300, 1000), 100)
    return {"m": m, "n": n, "r": r, "trials": trials, "seed": seed}


def _foot(
    name: str,
    table: Any,
    function: str,
    arguments: dict[str, Any],
    last: str,
    first: str = "import focuss_core as fc",
) -> None:
    lesson.mathematics(_MATHEMATICS, AFFINE_SCALING.citation)
    call = f"{function}({', '.join(f'{key}={value!r}' for key, value in arguments.items())})"
    lesson.take_away(name, table, f"{first}\n\nresult = {call}\n{last}")


def _sizes_of(study: Study) -> words.Sizes:
    return words.Sizes(*(study[name] for name in words.Sizes._fields))


def _success_foot(study: Study, sizes: dict[str, Any]) -> None:
    last = 'print([rate["value"] for rate in result["success"]["index"]["each"]])'
    _foot("success", lambda: _success_table(study), "fc.papers.success_study", sizes, last)


def _against_p() -> None:
    layout.lede(
        "The paper's first experiment: FOCUSS at ten exponents, on the same random problems. A *redundancy index* "
        "of 1 means that it chose as many columns as generated b. Slide p, and see where the failures lie."
    )
    sizes = _sizes()
    study = jobs.run("Running trials", success_study, preview=_preview, **sizes)
    if study is None:
        return
    histograms, curves, captions = _films(study)
    p = live.slider("p", "p", study["p_values"], 0.5, captions=captions, marks=study["p_values"])
    left, right = st.columns(2)
    with left:
        p.chart(histograms, "The histogram of the redundancy index")
    with right:
        p.chart(curves, "The success rate against p")
    _success_foot(study, sizes)


def _preview(study: Study) -> None:
    charts.show(figures.success(study).first, "The success rate against p, so far")


@cached
def _films(study: Study) -> tuple[Film, Film, list[str]]:
    rates = study["success"]["index"]["each"]
    by_p = {p: rate["value"] for p, rate in zip(study["p_values"], rates, strict=True)}
    captions: list[str] = [
        words.index_is_one(sizes=_sizes_of(study), rate=rate, steps=steps, rates=by_p)
        for rate, steps in zip(rates, study["mean_steps"], strict=True)
    ]
    return figures.redundancy(study), figures.success(study), captions


def _success_table(study: Study) -> pd.DataFrame:
    r, matched = study["r"], np.array(study["matched"])
    columns: dict[str, Any] = {"p": study["p_values"]}
    columns |= {
        label: list(map(words.interval, study["success"][key]["each"]))
        for key, label in figures.SHORT_DEFINITIONS.items()
    }
    return pd.DataFrame(
        columns | {"Missed 1": matched[:, r - 1], "Missed more": matched[:, : r - 1].sum(axis=1)}
    )


def _tables() -> None:
    _, control = layout.lede_and_control(
        "The paper's Tables I and II, with 95% intervals. The table has each p alone, and the trials in which it "
        "missed true columns. The map shows how often two exponents *both* succeed."
    )
    sizes = _sizes()
    with control:
        definition = controls.choice(
            "success", "Success means", figures.SHORT_DEFINITIONS, "included", style="radio"
        )
    study = jobs.run("Running trials", success_study, preview=_preview, **sizes)
    if study is None:
        return
    rates = study["success"][definition]
    lesson.verdict(
        words.tables(
            sizes=_sizes_of(study),
            definition=DEFINITIONS[definition],
            counts_columns=definition == "index",
            best=max(rate["value"] for rate in rates["each"]),
            any_p=rates["any"],
        )
    )
    left, right = st.columns([6, 5])
    with left, layout.below("table"):
        st.dataframe(_success_table(study), hide_index=True, height="content")
    with right:
        charts.show(figures.pairs(study, definition), "Success of each pair of exponents")
    _success_foot(study, sizes)


def _restarts() -> None:
    _, control = layout.lede_and_control(
        "The paper's second experiment: when FOCUSS chooses too many columns, start it again from a random "
        "solution. A random start is usually worse than the minimum-norm one, but each is a new chance."
    )
    with control:
        p = controls.slider("p", "Exponent p", -1.0, 0.9, 0.0)
    sizes: dict[str, Any] = _sizes() | {"p": p}
    study = jobs.run("Running trials", restart_study, preview=_restart_charts, **sizes)
    if study is None:
        return
    lesson.verdict(
        words.restarts(
            sizes=_sizes_of(study),
            rates=study["success"],
            exact=study["exact"],
            most_starts=study["max_starts"],
            mean_starts=float(np.mean(study["starts"])) if study["starts"] else None,
        )
    )
    _restart_charts(study)
    table = {"starts": study["starts"], "total steps": study["total_steps"]}
    _foot(
        "restarts",
        lambda: pd.DataFrame(table),
        "fc.papers.restart_study",
        sizes,
        'print(result["success"])',
    )


def _restart_charts(study: Study) -> None:
    for column, (alt, figure) in zip(
        st.columns([3, 2, 2]), figures.restart_histograms(study).items(), strict=True
    ):
        with column:
            charts.show(figure, alt)


def _phase() -> None:
    _, control = layout.lede_and_control(
        "Each cell is a size of problem. More equations, to the right, and fewer nonzeros, downwards, make it "
        "easier. Success ends at a **cliff**, which is steeper the larger n is. A better solver moves it up."
    )
    with control:
        labels = {key: solver.label for key, solver in SOLVERS.items() if key != "minimum_norm"}
        arguments: dict[str, Any] = {"solver": controls.choice("solver", "Solver", labels)}
    with st.sidebar:
        if SOLVERS[arguments["solver"]].uses_p:
            arguments["p"] = controls.slider("p", "Exponent p", -1.0, 1.0, 0.5)
        arguments["n"] = controls.steps("unknowns", "Unknowns, n", (30, 50, 100), 50)
        arguments["trials"] = controls.steps("each", "Trials in each cell", (4, 10, 20, 50), 10)
        arguments["seed"] = controls.seed(button="New trials")
    result = jobs.run("Filling the map", phase_transition, preview=_map, **arguments)
    if result is None:
        return
    middle = len(result.m) // 2
    reliable = result.r[:, middle][np.logical_and.accumulate(result.rates[:, middle] >= 0.5)]
    lesson.verdict(
        words.phase(
            solver=labels[arguments["solver"]],
            m=int(result.m[middle]),
            n=arguments["n"],
            reach=int(reliable[-1]) if len(reliable) else None,
            overall=float(result.rates.mean()),
        )
    )
    _map(result)
    _foot(
        "phase-map",
        lambda: _map_table(result),
        "phase_transition",
        arguments,
        "print(result.rates)",
        "from focuss_core.experiments.recovery import phase_transition",
    )


def _map(result: PhaseMap) -> None:
    charts.show(figures.phase_map(result), "The rate of exact recovery for each size of problem")


def _map_table(result: PhaseMap) -> pd.DataFrame:
    columns = {
        "m": np.broadcast_to(result.m, result.r.shape),
        "r": result.r,
        "rate": result.rates,
        "trials": result.trials,
    }
    return pd.DataFrame({name: values.ravel() for name, values in columns.items()})

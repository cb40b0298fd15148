"""Step through it: one run of FOCUSS, iterate by iterate."""

import inspect
from dataclasses import dataclass
from functools import cache, reduce

import numpy as np
import pandas as pd
import streamlit as st

from focuss_core.arrays import Indices, Matrix
from focuss_core.linear.solves import by_pseudoinverse
from focuss_core.papers.catalogue import AFFINE_SCALING, SHORT_VERSION
from focuss_core.progress import OnProgress, report
from focuss_core.solvers.diagnostics import weights_and_q
from focuss_core.solvers.loop import reweight
from focuss_core.solvers.runs import Runs
from focuss_core.solvers.weights import power

from ...kit import charts, controls, layout, lesson, live
from ...kit.figures.base import Figure
from ...kit.figures.film import Film
from . import setting as problem
from . import words
from .figures import pictures, runs
from .setting import Playground

_MOST_STEPS, _MAX_ITER = 50, 200
_ORDER_P = (1.0, 0.8, 0.5, 0.25, 0.0, -0.5, -1.0)

_MATHEMATICS = r"""
Each step writes $x = Wq$ with the weights $W = \operatorname{diag}(|x|^{1-p/2})$ of the last iterate, and takes
the shortest $q$ that fits: $q = (AW)^{+} b$. A column with a small weight is expensive to use, so it gets even
less. At $p = 0$, $q_i$ is the ratio of an entry to its last size, so $|q_i|$ tends to 1 for the entries that stay
and to 0 for the others. The chart shows this $q$; only the bars are rescaled.

If $e_k$ is the largest entry that will vanish, over the largest of all, then $e_{k+1} \approx C e_k^{2-p}$. The
measured order is $\ln(e_3/e_2) / \ln(e_2/e_1)$ for the last three values above rounding.
"""


@dataclass(frozen=True, kw_only=True)
class Stepping:
    iterates: Matrix
    rows: Indices | None
    """The entries that `iterates` has, if not all."""
    captions: list[str]
    films: dict[str, Film]
    order: float | None


def show() -> None:
    layout.lede(
        "Each step solves a least-squares problem in which every column is *weighted* by the size of its entry in "
        "the last x. That favours the large entries: for p below 1 the small ones shrink ever faster. **Play** the "
        "steps, or drag. There is no λ here."
    )
    with st.sidebar:
        p = controls.slider("p", "Exponent p", -1.0, 2.0, 0.0)
    setting = problem.choose()
    if setting is None:
        return
    problem.require(setting, "keeping every step", _need(setting))
    run = problem.compute("Iterating", _run, setting, p)
    if run is None:
        return
    step = live.slider("step", "Step", range(len(run.captions)), 3, captions=run.captions)
    for column, (alt, frames) in zip([*st.columns(2), *st.columns(2)], run.films.items(), strict=True):
        with column:
            step.chart(frames, alt)
    cut = f"With so many, a run ends after {_MOST_STEPS} steps, and the CSV has only the entries that get a stem."
    problem.note_thinning(setting, "" if run.rows is None else cut)
    lesson.verdict(words.order(p=p, measured=run.order))
    if orders := problem.compute("Measuring the order", _orders, setting):
        with st.container(width=620):
            charts.show(orders, "The measured order of convergence against p")
    with st.expander("The engine's own code: the loop, FOCUSS's weights, and the solve"):
        st.code(_engine_code(), language="python")
        st.caption(
            "For speed `focuss` runs a compiled twin of these, which a test holds to them step by step."
        )
    lesson.mathematics(
        _MATHEMATICS,
        f"{AFFINE_SCALING.citation} Also its short version, equation (12): {SHORT_VERSION}",
    )
    lesson.take_away(
        "iterates",
        lambda: _table(setting, run),
        problem.snippet(
            setting,
            f"solution = fc.focuss(A, b, p={p}, max_iter={_max_iter(setting)})",
            f"print(np.count_nonzero(solution.iterates{'.any(axis=2)' * (setting.snapshots > 1)}, axis=1))"
            "  # one row a step",
        ),
    )


@cache
def _engine_code() -> str:
    return "\n\n".join(
        [inspect.getsource(reweight), inspect.getsource(power), inspect.getsource(by_pseudoinverse)]
    )


def _table(setting: Playground, run: Stepping) -> pd.DataFrame:
    rms = ", RMS" * (setting.snapshots > 1)
    return problem.table(setting, run.rows, **{f"step {k}{rms}": x for k, x in enumerate(run.iterates)})


def _max_iter(setting: Playground) -> int:
    return _MAX_ITER if setting.entries <= problem.MOST_ENTRIES else _MOST_STEPS


def _need(setting: Playground) -> float:
    return setting.need(_max_iter(setting) + 20 + 2 * _MOST_STEPS * (setting.snapshots > 1))


def _run(setting: Playground, p: float, on_progress: OnProgress = None) -> Stepping:
    solver = Runs.of(setting.A, setting.b)
    run, history, order = solver.replay(p, _max_iter(setting), _MOST_STEPS)
    iterates, steps, lengths = setting.drawn(history), len(history) - 1, solver.system.lengths
    heaviest = pictures.largest(reduce(np.maximum, map(np.abs, iterates)) * lengths)
    weights, q = weights_and_q(iterates[:, heaviest] * lengths[heaviest], p)
    rows = problem.rows_to_keep(setting, iterates)
    iterates = iterates.copy() if rows is None else iterates
    films = {
        "The iterate's entries": pictures.solution_film(setting, iterates, title="The iterate x"),
        "Each entry's size on a log scale, step by step": runs.magnitudes(
            setting, iterates, setting.drawn(run.x)
        ),
        "The weights and q": runs.weights_film(setting, heaviest, weights[:-1], q),
        "The fall in cost at each step": runs.falls_by_step(run, steps),
    }
    found, rose = problem.found(setting, run, p), np.append(False, runs.rises(run, steps))
    captions: list[str] = [
        words.at_step(
            run=found,
            step=k,
            visible=visible,
            nonzeros=int(np.count_nonzero(x)),
            rose=bool(rose[k]),
            is_last_shown=k == steps,
        )
        for k, (x, visible) in enumerate(zip(iterates, runs.visible_counts(iterates), strict=True))
    ]
    kept = iterates if rows is None else iterates[:, rows]
    return Stepping(iterates=kept, rows=rows, captions=captions, films=films, order=order)


def _orders(setting: Playground, on_progress: OnProgress = None) -> Figure | None:
    solver, measured = Runs.of(setting.A, setting.b), []
    for p in _ORDER_P:
        measured.append(solver.replay(p, _max_iter(setting), 0)[2])
        report(on_progress, len(measured) / len(_ORDER_P))
    return runs.orders(_ORDER_P, measured) if any(measured) else None

"""Step through it: one run of FOCUSS, iterate by iterate."""

import inspect
from dataclasses import dataclass

import numpy as np
import pandas as pd
import streamlit as st

from focuss_core.arrays import Matrix
from focuss_core.linear.solves import by_pseudoinverse
from focuss_core.papers.catalogue import AFFINE_SCALING, SHORT_VERSION
from focuss_core.progress import OnProgress, report
from focuss_core.solvers import Diagnostics, Solution, diagnose, focuss
from focuss_core.solvers.loop import reweight
from focuss_core.solvers.weights import power

from ...kit import charts, controls, lesson, live
from ...kit.figures.base import Figure
from ...kit.figures.film import Film, film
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
class Replay:
    iterates: Matrix
    captions: list[str]
    films: dict[str, Film]
    order: float | None


def show() -> None:
    st.markdown(
        "Each step solves a least-squares problem in which every column is *weighted* by the size of its entry in "
        "the last x. That favours the large entries: for p below 1 the small ones shrink ever faster. **Play** the "
        "steps, or drag. There is no λ here."
    )
    with st.sidebar:
        p = controls.slider("p", "Exponent p", -1.0, 2.0, 0.0)
    setting = problem.choose()
    run = problem.compute("Iterating", _run, setting, p) if setting else None
    if setting is None or run is None:
        return
    step = live.slider("step", "Step", range(len(run.captions)), 3, captions=run.captions)
    for column, (alt, frames) in zip([*st.columns(2), *st.columns(2)], run.films.items(), strict=True):
        with column:
            step.chart(frames, alt)
    lesson.verdict(words.order(p=p, measured=run.order))
    if orders := problem.compute("Measuring the order", _orders, setting):
        with st.container(width=620):
            charts.show(orders, "The measured order of convergence against p")
    with st.expander("The engine's own code: the loop, FOCUSS's weights, and the solve"):
        sources = inspect.getsource(reweight), inspect.getsource(power), inspect.getsource(by_pseudoinverse)
        st.code("\n\n".join(sources), language="python")
        st.caption(
            "For speed `focuss` runs a compiled twin of these, which a test holds to them step by step."
        )
    lesson.mathematics(
        _MATHEMATICS,
        f"{AFFINE_SCALING.citation} Also its short version, equation (12): {SHORT_VERSION}",
    )
    lesson.take_away(
        "iterates",
        lambda: _table(setting, run.iterates),
        problem.snippet(
            setting,
            f"solution = fc.focuss(A, b, p={p}, max_iter={_MAX_ITER})",
            f"print(np.count_nonzero(solution.iterates{'.any(axis=2)' * (setting.snapshots > 1)}, axis=1))"
            "  # one row a step",
        ),
    )


def _table(setting: Playground, iterates: Matrix) -> pd.DataFrame:
    rms = ", RMS" * (setting.snapshots > 1)
    return problem.table(setting, **{f"step {k}{rms}": x for k, x in enumerate(iterates)})


def _solve(setting: Playground, p: float) -> tuple[Solution, Diagnostics]:
    solution = focuss(setting.A, setting.b, p, max_iter=_MAX_ITER)
    return solution, diagnose(setting.A, setting.b, solution, p)


def _run(setting: Playground, p: float, on_progress: OnProgress = None) -> Replay:
    solution, inside = _solve(setting, p)
    steps = min(solution.n_iter, _MOST_STEPS)
    iterates = setting.drawn(solution.iterates[: steps + 1]).copy()
    films = {
        "The iterate's entries": film(pictures.solutions(setting, iterates, title="The iterate x")),
        "Each entry's size on a log scale, step by step": runs.magnitudes(
            setting, iterates, setting.drawn(solution.x)
        ),
        "The weights and q": runs.weights_and_q(setting, inside, steps),
        "The fall in cost at each step": runs.falls_by_step(inside, steps),
    }
    found, rose = problem.found(setting, solution, p), np.append(False, runs.rises(inside, steps))
    captions: list[str] = [
        words.at_step(
            run=found,
            step=k,
            visible=runs.count_visible(x),
            nonzeros=int(np.count_nonzero(x)),
            rose=bool(rose[k]),
            is_last_shown=k == steps,
        )
        for k, x in enumerate(iterates)
    ]
    return Replay(iterates=iterates, captions=captions, films=films, order=inside.order)


def _orders(setting: Playground, on_progress: OnProgress = None) -> Figure | None:
    measured = []
    for p in _ORDER_P:
        measured.append(_solve(setting, p)[1].order)
        report(on_progress, len(measured) / len(_ORDER_P))
    return runs.orders(_ORDER_P, measured) if any(measured) else None

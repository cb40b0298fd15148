"""When it fails: a trapped run, restarts, annealing, and the Shannon algorithm."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
import streamlit as st

from focuss_core.arrays import Vector
from focuss_core.errors import InputError
from focuss_core.measures import lorentz_curve
from focuss_core.papers.catalogue import AFFINE_SCALING
from focuss_core.progress import OnProgress, report
from focuss_core.solvers import anneal, focuss, minimize_entropy, restarts

from ...kit import charts, controls, layout, lesson, live, text, url
from ...kit.figures.base import RECOVER, SHANNON, Figure
from ...kit.figures.film import Film
from . import setting as problem
from . import words
from .figures import pictures, runs
from .setting import Playground

# A seed at which the standard problem traps p = 0. A preset's test checks that it does.
TRAPPED_SEED = 8
_STARTS = 12
# A step of the Shannon algorithm takes n³ operations.
_QUICK_SHANNON_COLUMNS, _MOST_SHANNON_COLUMNS = 40, 500
_VIEWS = {"restarts": "Start again", "annealing": "Anneal", "shannon": "Try Shannon's entropy"}
_LEDES = {
    "restarts": "Below p = 1 the cost can have many local minima, and an entry that has vanished never regrows. But "
    "runs are cheap, and a wrong answer is usually less sparse: **start again** from a random solution.",
    "annealing": "A trap closes when a true entry dies early. **Annealing** adds a floor ε to every weight, and lowers "
    "it slowly, so that entries can come back. `recover` combines it with restarts and a greedy pass.",
    "shannon": "The paper also descends the **Shannon entropy** of the shares of energy. It gathers the energy into a "
    "few entries, but has no corners to make the others zero.",
}

_MATHEMATICS = r"""
**Restarts** begin at $x_{mn} + \|x_{mn}\| \, v/\|v\|$, where $x_{mn}$ is the minimum-norm solution and $v$ is a
random vector with $Av = 0$.

**Annealing** uses the weights $w_i^2 = x_i^2 / \max_j x_j^2 + \varepsilon$ with a falling $\varepsilon$, and then
plain $p = 0$. It is not in the paper: the idea is Chartrand and Yin's.

**The Shannon algorithm** descends $H = -\sum_i v_i \ln v_i$, with $v_i = x_i^2/\|x\|^2$. Its scaling matrix
$\Pi = -\operatorname{diag}(H + \ln v_i)$ is indefinite, so the point $x^r$ that a FOCUSS step would go to can lie
uphill. The step then goes to the reflection $2x - x^r$.
"""


@dataclass(frozen=True, kw_only=True)
class Attempt:
    """`captions` has a sentence for each frame, and the slider opens on frame `first`."""

    captions: Sequence[str]
    first: int = 0
    trapped: bool = True
    charts: dict[str, Film | Figure]
    table: pd.DataFrame
    call: str


def show() -> None:
    view = controls.choice("remedy", "Remedy", _VIEWS, style="buttons", label_visibility="collapsed")
    layout.lede(_LEDES[view])
    with st.sidebar:
        p = controls.slider("p", "Exponent p of plain FOCUSS", -1.0, 1.0, 0.0)
    setting = problem.choose(0 if view == "shannon" else TRAPPED_SEED, snapshots=False)
    if setting is None:
        return
    if view == "shannon" and setting.A.shape[1] > _MOST_SHANNON_COLUMNS:
        raise InputError(f"This picture takes up to {_MOST_SHANNON_COLUMNS} columns.")
    problem.require(setting, "this remedy", _need(setting, view))
    function = {"restarts": _restarts, "annealing": _annealing, "shannon": _shannon}[view]
    slow = view == "shannon" and setting.A.shape[1] > _QUICK_SHANNON_COLUMNS
    attempt = problem.compute("Solving", function, setting, p, slow=slow)
    if attempt is None:
        return
    if view != "shannon" and setting.kind == "gaussian" and not attempt.trapped:
        row = st.container(horizontal=True, vertical_alignment="center")
        row.button(
            "Show me a trap",
            type="primary",
            on_click=url.replace,
            args=({"section": "fails", "remedy": view},),
        )
        row.markdown("Plain FOCUSS needs no rescue on this problem.")
    slider = None
    if view == "shannon":
        lesson.verdict(attempt.captions[0])
    else:
        name, first = ("start", 1) if view == "restarts" else ("cooled", 0)
        values = range(first, first + len(attempt.captions))
        label = "Start" if view == "restarts" else "Step"
        run = setting.fingerprint, p
        slider = live.slider(name, label, values, values[attempt.first], captions=attempt.captions, run=run)
    for column, (alt, chart) in zip(st.columns(2), attempt.charts.items(), strict=True):
        with column:
            if isinstance(chart, dict):
                # On a phone, the slider goes with the chart that it moves.
                with layout.below("still") if slider else st.container():
                    charts.show(chart, alt)
            elif slider:
                slider.chart(chart, alt)
    is_cut = len(attempt.table) < setting.A.shape[1]
    problem.note_thinning(setting, "The CSV has only the entries that get a stem." * is_cut)
    lesson.mathematics(_MATHEMATICS, AFFINE_SCALING.citation)
    code = problem.snippet(setting, "from focuss_core import solvers", attempt.call)
    lesson.take_away(view, lambda: attempt.table, code)


def _need(setting: Playground, view: str) -> float:
    return setting.need({"restarts": 60, "annealing": 95, "shannon": 10 * _MOST_SHANNON_COLUMNS}[view])


def _table(setting: Playground, solutions: dict[str, Vector]) -> pd.DataFrame:
    rows = problem.rows_to_keep(setting, solutions.values())
    return problem.table(
        setting, rows, **{name: x if rows is None else x[rows] for name, x in solutions.items()}
    )


def _is_trapped(setting: Playground, x: Vector) -> bool:
    return setting.truth is None or not setting.truth.is_recovered_by(x)


def _restarts(setting: Playground, p: float, on_progress: OnProgress = None) -> Attempt:
    def go_on(_: object) -> bool:
        report(on_progress, next(done) / _STARTS)
        return False

    done = iter(range(1, _STARTS + 1))
    tries = restarts(setting.A, setting.b, p, starts=_STARTS, until=go_on, history=False)
    found = problem.all_found(setting, tries, [p] * len(tries), [0.0] * len(tries))
    is_unique = problem.is_unique(setting)
    captions = [words.at_start(runs=found, index=index, is_unique=is_unique) for index in range(len(tries))]
    xs = np.array([run.x for run in tries])
    return Attempt(
        captions=captions,
        trapped=_is_trapped(setting, tries[0].x),
        charts={
            "The solution from this start": pictures.solution_film(
                setting, xs, title="This start's solution"
            ),
            "The nonzeros from each start": runs.sizes_by_start(setting, tries),
        },
        table=_table(setting, {f"start {k + 1}": x for k, x in enumerate(xs)}),
        call=f"print([len(run.support) for run in solvers.restarts(A, b, p={p}, starts={_STARTS})])",
    )


def _annealing(setting: Playground, p: float, on_progress: OnProgress = None) -> Attempt:
    plain = focuss(setting.A, setting.b, p, history=False)
    report(on_progress, 0.5)
    cooled = anneal(setting.A, setting.b)
    limits = pictures.stem_limits(setting, plain.x, cooled.iterates)
    captions = [words.cooling(visible=count) for count in runs.visible_counts(cooled.iterates[:-1])]
    captions.append(
        words.cooled(plain=problem.found(setting, plain, p), annealed=problem.found(setting, cooled, 0))
    )
    title = f"Plain FOCUSS at p = {text.signed(p)}, at its last step"
    frames = pictures.solution_film(
        setting, cooled.iterates, name="Annealed", colour=RECOVER, limits=limits, title="Annealed"
    )
    return Attempt(
        captions=captions,
        first=-1,
        trapped=_is_trapped(setting, plain.x),
        charts={
            "Plain FOCUSS's solution": pictures.solutions(setting, plain.x[None], limits=limits, title=title)[
                0
            ],
            "The annealed iterate": frames,
        },
        table=_table(setting, {"plain": plain.x, "annealed": cooled.x}),
        call=f"print(fc.focuss(A, b, p={p}).support, solvers.anneal(A, b).support)",
    )


def _shannon(setting: Playground, p: float, on_progress: OnProgress = None) -> Attempt:
    plain = focuss(setting.A, setting.b, p, history=False)
    report(on_progress, 0.1)
    shannon = minimize_entropy(setting.A, setting.b, history=False)
    top = len(plain.support if setting.truth is None else setting.truth.support)
    share = lorentz_curve(shannon.x, squared=True)[top] if shannon.x.any() else 0.0
    sentence = words.shannon(
        size=len(shannon.support),
        top=top,
        share=1.0 if top >= len(shannon.support) else float(share),
        focuss_size=len(plain.support),
        status=shannon.status,
    )
    stems = pictures.solutions(
        setting, shannon.x[None], name="Shannon", colour=SHANNON, title="Shannon's solution"
    )
    return Attempt(
        captions=[sentence],
        charts={
            "The Shannon algorithm's solution": stems[0],
            "Both solutions' entries on a log scale": runs.sorted_sizes(plain.x, shannon.x),
        },
        table=_table(setting, {"FOCUSS": plain.x, "Shannon": shannon.x}),
        call="print(np.sort(abs(solvers.minimize_entropy(A, b).x)))",
    )

"""Race: every solver on one problem."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import pandas as pd
import streamlit as st

import focuss_core as fc
from focuss_core.papers.catalogue import AFFINE_SCALING
from focuss_core.progress import OnProgress, report
from focuss_core.solvers import minimum_norm
from focuss_core.solvers.convex import program_bytes

from ...kit import charts, controls, layout, lesson, text
from ...kit.figures import base
from ...runtime import startup
from . import setting as problem
from . import words
from .figures import pictures
from .setting import Playground

_MATHEMATICS = r"""
| Solver | What it does |
|---|---|
| Minimum norm | $x = A^{+} b$: the least $\sum x_i^2$. |
| FOCUSS | Descends $\sum \lvert x_i \rvert^p$ from the minimum-norm solution. |
| `recover` | Tries a greedy pass, annealed FOCUSS and restarts, cheapest first, and keeps the sparsest exact answer. |
| OMP | Adds the column that best matches the residual, and refits, until b is fitted. |
| Basis pursuit | The least $\sum \lvert x_i \rvert$, by linear programming. |

None of them is told r. With noise a sixth joins, which is told its level.
A time is the processor's, for the whole call, and the least of a few repeats if it is short.
"""


@dataclass(frozen=True)
class Runner:
    name: str
    colour: str
    solve: Callable[..., fc.Solution | fc.Subset]
    code: str


def _runners(setting: Playground, p: float) -> list[Runner]:
    least = minimum_norm if setting.snapshots == 1 else partial(fc.focuss, p=2, history=False)
    runners = [
        Runner("Minimum norm", base.MINIMUM_NORM, least, "fc.focuss(A, b, p=2)"),
        Runner("FOCUSS", base.FOCUSS, partial(fc.focuss, p=p, history=False), f"fc.focuss(A, b, p={p})"),
        Runner("recover", base.RECOVER, fc.recover, "fc.recover(A, b)"),
    ]
    if setting.snapshots > 1:
        return runners
    runners += [
        Runner("OMP", base.OMP, fc.omp, "fc.omp(A, b)"),
        Runner("Basis pursuit", base.BASIS_PURSUIT, fc.basis_pursuit, "fc.basis_pursuit(A, b)"),
    ]
    if setting.truth is not None and setting.is_noisy:
        select = partial(fc.select_subset, rule=fc.Discrepancy(setting.truth.noise_std), p=p)
        code = f"fc.select_subset(A, b, fc.Discrepancy(problem.noise_std), p={p})"
        runners.append(Runner("FOCUSS with λ", base.SKY, select, code))
    return runners


def show() -> None:
    lede, control = layout.lede_and_control()
    with control:
        p = controls.slider("p", "Exponent p of FOCUSS", -1.0, 2.0, 0.5)
    setting = problem.choose()
    if setting is None:
        return
    lede.markdown(
        words.race_lede(
            solvers=len(_runners(setting, p)), with_lam=setting.is_noisy, snapshots=setting.snapshots
        )
    )
    if setting.is_noisy:
        startup.wait_for("subsets")
    problem.require(setting, "the race", _need(setting))
    race = problem.compute("Racing", _race, setting, p)
    if race is None:
        return
    lesson.verdict(race.sentence)
    for row in (0, 3):
        for column, (name, figure) in zip(st.columns(3), list(race.figures.items())[row:], strict=False):
            # On a phone, p goes with the chart that it moves.
            with column, layout.below("first") if name == "Minimum norm" else st.container():
                charts.show(figure, f"The solution of {name}")
    problem.note_thinning(setting)
    formats = {"Error in x": "%.1e", "Residual": "%.1e", "Time, ms": "%.2f"}
    columns = {name: st.column_config.NumberColumn(format=spec) for name, spec in formats.items()}
    st.dataframe(race.scores, hide_index=True, column_config=columns)
    lesson.mathematics(_MATHEMATICS, AFFINE_SCALING.citation)
    lines = [f'print("{runner.name}", len({runner.code}.support))' for runner in _runners(setting, p)]
    lesson.take_away("race", lambda: race.scores, problem.snippet(setting, *lines))


def _need(setting: Playground) -> float:
    """The more of what `recover` and basis pursuit take."""
    program = program_bytes(*setting.A.shape) if setting.snapshots == 1 else 0
    return max(setting.need(115, copies=4), setting.need(20) + program)


@dataclass(frozen=True)
class Race:
    sentence: str
    scores: pd.DataFrame
    figures: dict[str, base.Figure]


def _timed(runner: Runner, setting: Playground) -> tuple[fc.Solution | fc.Subset, float]:
    times: list[float] = []
    while len(times) < 3 and sum(times) < 0.005:
        start = time.thread_time()
        solution = runner.solve(setting.A, setting.b)
        times.append(time.thread_time() - start)
    return solution, min(times)


def _race(setting: Playground, p: float, on_progress: OnProgress = None) -> Race:
    runners, results = _runners(setting, p), []
    for done, runner in enumerate(runners):
        report(on_progress, done / len(runners), runner.name)
        results.append(_timed(runner, setting))
    limits = pictures.stem_limits(setting, *(setting.drawn(solution.x) for solution, _ in results))
    rows, figures = [], {}
    for runner, (solution, seconds) in zip(runners, results, strict=True):
        row: dict[str, object] = {"Solver": runner.name, "Nonzeros": len(solution.support)}
        mark = ""
        if setting.truth is not None:
            exact = setting.truth.is_recovered_by(solution.x)
            row |= {"Exact": exact, "Error in x": problem.error_of(setting, solution.x)}
            mark = "" if setting.is_noisy else "✓ " if exact else "✗ "
        residual = problem.misfit_of(setting, solution.residual_norm)
        rows.append(row | {"Residual": residual, "Time, ms": 1000 * seconds})
        title = (
            f"{mark}{runner.name}: {text.count(len(solution.support), 'nonzero')}, {1000 * seconds:,.2f} ms"
        )
        (figure,) = pictures.solutions(
            setting,
            setting.drawn(solution.x)[None],
            name="",
            colour=runner.colour,
            limits=limits,
            title=title,
            height=225,
            zoom=True,
        )
        figures[runner.name] = figure
    scores = pd.DataFrame(rows)
    return Race(_winner(setting, scores), scores, figures)


def _winner(setting: Playground, scores: pd.DataFrame) -> str:
    scores = scores.set_index("Solver")
    if setting.truth is None:
        return words.sparsest(sizes=scores["Nonzeros"].to_dict(), rank=problem.matrix_report(setting).rank)
    times = scores["Time, ms"][scores["Exact"]].to_dict()
    return words.winners(
        errors=scores["Error in x"].to_dict(),
        exact=list(times),
        quickest=min(times, key=times.__getitem__, default=None),
    )

"""Slide p: the solution for every p, moved between in the browser."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import streamlit as st

from focuss_core.arrays import Matrix
from focuss_core.linear.system import FITS
from focuss_core.papers.catalogue import AFFINE_SCALING
from focuss_core.progress import OnProgress, report, stage
from focuss_core.selection import select_subset
from focuss_core.solvers import MatrixReport

from ...kit import controls, layout, lesson, live, text, url
from ...kit.figures.film import Film
from . import chosen_lambda, words
from . import setting as problem
from .figures import pictures, runs
from .setting import Playground

_P_VALUES = tuple(np.round(np.linspace(2, -1, 61), 2).tolist())
# Past this much work a step, or so many entries of x, p moves by quarters and each run is cut short.
_FINE_WORK, _FINE_ENTRIES, _SHORT_RUN = 5e6, 5000, 60
# In the URL in place of a λ, this leaves it to the criterion.
_CHOSEN = "auto"
_MOST_LISTED = 1000

_MATHEMATICS = r"""
FOCUSS minimizes $E(x) = \operatorname{sgn}(p) \sum_i |x_i|^p$ on $Ax = b$; at $p = 0$ the cost is
$\sum_i \ln x_i^2$. From the minimum-norm solution it repeats

$$W = \operatorname{diag}(|x|^{1 - p/2}), \qquad x \leftarrow W (AW)^{+} b.$$

Each column is first scaled to unit length, so its units do not matter. With $\lambda > 0$ it minimizes
$\|Ax - b\|^2 + (2\lambda/p) \sum_i |x_i|^p$ instead. The sidebar's λ is multiplied by $\|b\|^{2-p}$.

- **Above p = 1** entries shrink, but as a rule not to zero, so a count depends on its threshold. The chart shows
  two, both relative to the largest entry; the solver drops what falls below the lower one.
- **Below p = 1** a smaller p is faster, but more often trapped, so on average it is *less* sparse.
- **At p ≤ 0** the cost runs to $-\infty$ as an entry vanishes. So the chart shows each step's fall, in which
  a vanishing entry counts only down to that threshold, and marks the steps at which entries vanish.
- **A rise** of the cost is impossible in exact arithmetic. Rounding can cause one, if A is ill-conditioned.
- **A chosen λ** follows `select_subset`, whose information criterion picks columns without being told the noise.
  At each p ≤ 1 the sidebar's values are tried upwards from the noise's level, until just those columns are left
  or too few are. If none succeeds, the run starts from the criterion's fit. Above 1, λ leaves about that fit's error.
- **With L snapshots** x has a column for each, $|x_i|$ is the root mean square of its row $i$, and the penalty counts
  L times. That is M-FOCUSS (Cotter, Rao, Engan and Kreutz-Delgado, 2005). The size of b is then $\|b\|/\sqrt{L}$.
"""


@dataclass(frozen=True, kw_only=True)
class Sweep:
    """Everything that follows the slider, with a row or a frame for each p."""

    p_values: tuple[float, ...]
    max_iter: int | None
    xs: Matrix
    lams: list[float]
    from_subset: list[bool]
    wanted: int | None
    """How many columns the criterion keeps, if it chose λ."""
    captions: Sequence[str]
    matrix: MatrixReport
    certified: list[bool]
    films: dict[str, Film]


def show() -> None:
    lede = layout.lede()
    setting = problem.choose()
    if setting is None:
        return
    control = st.sidebar.container()
    with control:
        lam = None if url.text("lam") == _CHOSEN else _lambda_slider(0.0)
    problem.require(setting, "solving for every p", _need(setting))
    sweep = problem.compute("Solving for every p", _sweep, setting, lam, slow=lam is None)
    m, n = setting.A.shape
    # What to say of a tall A depends on its rank, which the sweep finds.
    if sweep is not None or m < n:
        is_unique = sweep is not None and sweep.matrix.rank == n
        lede.markdown(
            words.lede(
                kind=setting.kind, is_unique=is_unique, regularized=lam != 0, snapshots=setting.snapshots
            )
        )
    if sweep is None:
        if lam is None:
            control.button("Set λ myself", on_click=lambda: url.update(lam=None))
        return
    p = live.slider("p", "p", sweep.p_values, 0.5, captions=sweep.captions, marks=[1, 0.5, 0])
    if sweep.wanted is not None:
        with control:
            _lambda_slider(sweep.lams[p.index])
        layout.below("criterion").markdown(words.criterion(size=sweep.wanted))
    elif not lam:
        _offer_lambda(setting, sweep)
    charts = iter(sweep.films.items())
    for widths in ([2, 1.05, 1.05], [1, 1]):
        for column, (alt, frames) in zip(st.columns(widths), charts, strict=False):
            with column:
                p.chart(frames, alt)
    if (stride := pictures.row_stride(setting)) > 1:
        st.caption(f"The chart of b draws one row in {stride:,}. The fit is of all {m:,}.")
    problem.note_thinning(setting)
    with live.at_rest("columns"):
        st.markdown(_about_matrix(sweep.matrix, sweep.certified[p.index]))
        if setting.truth is None and p.value <= 1:
            with st.expander(f"The columns kept at p = {text.signed(p.value)}"):
                _list_kept(setting, sweep.xs[p.index])
    lesson.mathematics(_MATHEMATICS, AFFINE_SCALING.citation)
    lesson.take_away(
        "solution", lambda: problem.table(setting, x=sweep.xs[p.index]), _snippet(setting, sweep, p.index)
    )


def _lambda_slider(default: float) -> float:
    help_ = "The price of each nonzero. 0 fits b exactly; more gives up some fit for fewer columns."
    label = "λ, relative to the size of b"
    return controls.steps("lam", label, chosen_lambda.LAMBDAS, default, show="{:g}".format, help=help_)


def _snippet(setting: Playground, sweep: Sweep, index: int) -> str:
    size = "np.linalg.norm(b)" if setting.snapshots == 1 else "(np.linalg.norm(b) / b.shape[1] ** 0.5)"
    arguments = f", lam={sweep.lams[index]:g} * {size} ** (2 - p)" if sweep.lams[index] else ""
    arguments += ", x0=subset.x" if sweep.from_subset[index] else ""
    arguments += f", max_iter={sweep.max_iter}" if sweep.max_iter else ""
    criterion = ["subset = fc.select_subset(A, b)", "print(subset.support, subset.message)"]
    return problem.snippet(
        setting,
        *(criterion if sweep.wanted is not None else []),
        f"p = {sweep.p_values[index]}",
        f"solution = fc.focuss(A, b, p{arguments})",
        "print(solution.support, solution.message)",
    )


def _list_kept(setting: Playground, x: Matrix) -> None:
    name, sizes = "x" if setting.snapshots == 1 else "RMS of x's row", setting.drawn(x)
    kept = np.flatnonzero(sizes)
    if len(kept) > _MOST_LISTED:
        st.caption(f"The largest {_MOST_LISTED:,} of {len(kept):,}. The CSV has them all.")
        kept = kept[pictures.largest(np.abs(sizes[kept]), _MOST_LISTED)]
    # A table cannot show complex numbers but as text.
    cells = np.array([f"{value:.6g}" for value in sizes[kept]]) if np.iscomplexobj(sizes) else sizes[kept]
    st.dataframe(problem.table(setting, kept, **{name: cells}), hide_index=True)


def _plan(setting: Playground) -> tuple[tuple[float, ...], int | None]:
    """Return the values of p, and the steps that a run may take."""
    most_entries = problem.MOST_ENTRIES if setting.snapshots == 1 else _FINE_ENTRIES
    fine = setting.work <= _FINE_WORK and setting.entries <= most_entries
    return (_P_VALUES, None) if fine else (_P_VALUES[::5], _SHORT_RUN)


def _need(setting: Playground) -> float:
    """The steps of one run, and the solutions: apart, stacked, and on their way to the page."""
    return setting.need(runs.FIRST_STEPS + 3 * len(_plan(setting)[0]))


def _sweep(setting: Playground, lam: float | None, on_progress: OnProgress = None) -> Sweep:
    """Solve for every p with this λ or, given none, with one that keeps the criterion's columns."""
    (p_values, max_iter), matrix, subset = _plan(setting), problem.matrix_report(setting), None
    if lam is None:
        progress = stage(on_progress, 0, len(p_values), "Choosing columns")
        subset = select_subset(setting.A, setting.b, history=False, on_progress=progress)
    solver, solved = chosen_lambda.LambdaRuns(setting, max_iter, subset), []
    for p in p_values:
        solved.append(solver.like_subset(p) if lam is None else solver.with_lam(p, lam))
        if on_progress:
            report(on_progress, len(solved) / len(p_values), f"p = {text.signed(p)}")
    del solver
    solutions, lams = [each.solution for each in solved], [each.lam for each in solved]
    found, xs = problem.all_found(setting, solutions, p_values, lams), np.array([run.x for run in solutions])
    sizes = setting.drawn(xs)
    captions = [
        words.at_p(
            run=facts,
            visible=visible,
            outside_range=each.solution.outside_range,
            choice=None if subset is None else chosen_lambda.facts(each, subset),
        )
        for each, facts, visible in zip(solved, found, runs.visible_counts(sizes), strict=True)
    ]
    films = {
        "The solution's entries": pictures.solution_film(setting, sizes, title="The solution x"),
        "The count of nonzeros against p": runs.counts(setting, p_values, sizes),
        "The fall in cost at each step": runs.falls_of_runs(solutions),
        "Every coefficient against p": runs.paths(setting, p_values, sizes),
        "The data and its fit": pictures.fit_film(setting, xs),
    }
    return Sweep(
        p_values=p_values,
        max_iter=max_iter,
        xs=xs,
        lams=lams,
        from_subset=[each.from_subset for each in solved],
        wanted=None if subset is None else len(subset.support),
        captions=captions,
        matrix=matrix,
        certified=[run.misfit <= FITS and run.size <= matrix.certified_size for run in found],
        films=films,
    )


def _offer_lambda(setting: Playground, sweep: Sweep) -> None:
    m, n = setting.A.shape
    # Judged at a p that can be sparse, so that the offer does not come and go with the slider.
    size = np.count_nonzero(setting.drawn(sweep.xs[sweep.p_values.index(0.5)]))
    is_dense = 2 * size > sweep.matrix.rank
    if not (setting.is_noisy or (setting.truth is None and is_dense)):
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        st.button("Choose a λ for me", type="primary", on_click=lambda: url.update(lam=_CHOSEN))
        fit = "An exact fit" if m <= n else "The closest fit"
        noise = "noise" if setting.is_noisy else "any noise in b"
        st.markdown(f"{fit} spends columns on {noise}. With λ above 0, FOCUSS trades some fit for fewer.")


def _about_matrix(matrix: MatrixReport, certified: bool) -> str:
    m, n = matrix.shape
    return words.matrix(
        m=m,
        n=n,
        rank=matrix.rank,
        condition=matrix.condition,
        coherence=matrix.coherence,
        certified_size=matrix.certified_size,
        certified=certified,
    )

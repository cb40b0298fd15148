"""Slide p: the solution for every p, moved between in the browser."""

import bisect
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
import streamlit as st

from focuss_core.arrays import Matrix
from focuss_core.papers.catalogue import AFFINE_SCALING
from focuss_core.progress import OnProgress, report
from focuss_core.solvers import diagnose, sweep_p
from focuss_core.solvers.diagnostics import absolute_lam

from ...kit import controls, lesson, live, text, url
from ...kit.figures.film import Film, film
from . import setting as problem
from . import words
from .figures import pictures, runs
from .setting import Playground

_P_VALUES = tuple(np.round(np.linspace(2, -1, 61), 2).tolist())
_LAMBDAS = (0.0, *(float(f"{digit}e{power}") for power in range(-9, 0) for digit in (1, 3)), 1.0, 10.0, 1e6)
# Past this much work a step, p moves by quarters and each run is cut short.
_FINE_WORK, _SHORT_RUN = 5e6, 60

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
"""


@dataclass(frozen=True, kw_only=True)
class Sweep:
    """Everything that follows the slider, with a row or a frame for each p."""

    p_values: tuple[float, ...]
    max_iter: int | None
    xs: Matrix
    captions: Sequence[str]
    certified: list[bool]
    films: dict[str, Film]


def show() -> None:
    lede = st.empty()
    setting = problem.choose()
    if setting is None:
        return
    with st.sidebar:
        help_ = "The price of each nonzero. 0 fits b exactly; more gives up some fit for fewer columns."
        lam = controls.steps(
            "lam", "λ, relative to the size of b", _LAMBDAS, 0.0, show="{:g}".format, help=help_
        )
    lede.markdown(words.lede(kind=setting.kind, is_unique=problem.is_unique(setting), regularized=lam > 0))
    sweep = problem.compute("Solving for every p", _sweep, setting, lam)
    if sweep is None:
        return
    p = live.slider("p", "p", sweep.p_values, 0.5, captions=sweep.captions, marks=[1, 0.5, 0])
    _offer_lambda(setting, sweep, lam)
    charts = iter(sweep.films.items())
    for widths in ([2, 1.05, 1.05], [1, 1]):
        for column, (alt, frames) in zip(st.columns(widths), charts, strict=False):
            with column:
                p.chart(frames, alt)
    st.markdown(_about_matrix(setting, sweep.certified[p.index]))
    if setting.truth is None and p.value <= 1:
        kept = problem.table(setting, x=sweep.xs[p.index]).loc[sweep.xs[p.index] != 0]
        st.expander(f"The columns kept at p = {text.signed(p.value)}").dataframe(
            _readable(kept), hide_index=True
        )
    lesson.mathematics(_MATHEMATICS, AFFINE_SCALING.citation)
    arguments = f", lam={lam:g} * np.linalg.norm(b) ** (2 - p)" if lam else ""
    arguments += f", max_iter={sweep.max_iter}" if sweep.max_iter else ""
    lesson.take_away(
        "solution",
        lambda: problem.table(setting, x=sweep.xs[p.index]),
        problem.snippet(
            setting,
            f"p = {p.value}",
            f"solution = fc.focuss(A, b, p{arguments})",
            "print(solution.support, solution.message)",
        ),
    )


def _readable(table: pd.DataFrame) -> pd.DataFrame:
    """A table cannot show complex numbers but as text."""
    return table.assign(x=table["x"].map("{:.6g}".format)) if np.iscomplexobj(table["x"]) else table


def _sweep(setting: Playground, lam: float, on_progress: OnProgress = None) -> Sweep:
    fine = setting.work <= _FINE_WORK
    p_values, max_iter = (_P_VALUES, None) if fine else (_P_VALUES[::5], _SHORT_RUN)
    A, b, matrix = setting.A, setting.b, problem.matrix_report(setting.A)
    xs, captions, certified, diagnostics = [], [], [], []
    # One p at a time, since all the histories together can be large.
    for p in p_values:
        (solution,) = sweep_p(A, b, [p], relative_lam=lam, max_iter=max_iter)
        xs.append(solution.x)
        found, visible = problem.found(setting, solution, p, lam), runs.count_visible(solution.x)
        captions.append(words.at_p(run=found, visible=visible, outside_range=solution.outside_range))
        certified.append(matrix.certifies(solution, b))
        run = diagnose(A, b, solution, p, lam=absolute_lam(lam, b, p))
        diagnostics.append(runs.falls(run))
        report(on_progress, len(xs) / len(p_values), f"p = {text.signed(p)}")
    x = np.array(xs)
    films = {
        "The solution's entries": film(pictures.solutions(setting, x, title="The solution x")),
        "The count of nonzeros against p": runs.counts(setting, p_values, x),
        "The fall in cost at each step": runs.falls_by_p(diagnostics),
        "Every coefficient against p": runs.paths(setting, p_values, x),
        "The data and its fit": film(pictures.fits(setting, x)),
    }
    return Sweep(
        p_values=p_values, max_iter=max_iter, xs=x, captions=captions, certified=certified, films=films
    )


def _offer_lambda(setting: Playground, sweep: Sweep, lam: float) -> None:
    m, n = setting.A.shape
    # Judged at a p that can be sparse, so that the offer does not come and go with the slider.
    size = np.count_nonzero(sweep.xs[sweep.p_values.index(0.5)])
    if lam or not (setting.is_noisy or (setting.truth is None and size >= min(m, n))):
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        st.button("Choose a λ for me", type="primary", on_click=lambda: url.update(lam=_suggest(setting)))
        fit = "An exact fit" if m <= n else "The closest fit"
        noise = "noise" if setting.is_noisy else "any noise in b"
        st.markdown(f"{fit} spends columns on {noise}. With λ above 0, FOCUSS trades some fit for fewer.")


def _suggest(setting: Playground) -> float:
    """Return the least λ that leaves the noise unfitted or, if the noise is unknown, keeps a handful of columns."""
    m, n = setting.A.shape

    def is_enough(lam: float) -> bool:
        (solution,) = sweep_p(
            setting.A, setting.b, [0.5], relative_lam=lam, max_iter=_SHORT_RUN, history=False
        )
        if setting.truth is None:
            return len(solution.support) <= max(1, min(8, min(m, n) // 3))
        return solution.residual_norm >= 0.8 * setting.truth.noise_std * m**0.5

    return _LAMBDAS[bisect.bisect_left(_LAMBDAS, True, 1, len(_LAMBDAS) - 1, key=is_enough)]


def _about_matrix(setting: Playground, certified: bool) -> str:
    matrix, (m, n) = problem.matrix_report(setting.A), setting.A.shape
    return words.matrix(
        m=m,
        n=n,
        rank=matrix.rank,
        condition=matrix.condition,
        coherence=matrix.coherence,
        certified_size=matrix.certified_size,
        certified=certified,
    )

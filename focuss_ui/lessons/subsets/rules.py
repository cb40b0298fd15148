"""The rules for λ: the paper's four, seen on the L-curve of each iteration, and the information criterion."""

import numpy as np
import pandas as pd
import streamlit as st

from focuss_core.experiments.subset_trials import RULES, Contest, Setting
from focuss_core.selection.subset import Iteration, Subset

from ...kit import layout, lesson, live
from ...kit.figures.film import Film
from ...runtime.cache import cached
from . import criterion, settings, words
from .figures.curves import l_curves, lambdas_taken
from .figures.fits import solutions

# Of a long run the slider shows this many iterations: all the early ones, where the curve changes fastest.
_FRAMES = 30

_FORMULAS = r"""
An iteration solves $\min_q \lVert AWq - b\rVert^2 + \lambda \lVert q\rVert^2$ and sets $x = Wq$, where $W$ holds
the weights $|x_i|^{1 - p/2}$ of the last $x$. One SVD of $AW$, with singular values $\sigma_i$ and
$\beta = U^H b$, gives the whole curve, here for $\lVert b\rVert = 1$:
$$
\rho(\lambda) = \lVert AWq - b\rVert^2 = \sum_i \frac{\lambda^2 |\beta_i|^2}{(\sigma_i^2 + \lambda)^2} + \rho_\perp,
\qquad \eta(\lambda) = \lVert q\rVert^2 = \sum_i \frac{\sigma_i^2 |\beta_i|^2}{(\sigma_i^2 + \lambda)^2}.
$$
$\rho_\perp$ is the part of $b$ that the remaining columns cannot fit. With $m$ rows and noise of variance $s^2$:

| Rule | Needs | Takes the λ at which |
|---|---|---|
| Discrepancy | the noise level | $\rho = C m s^2$ |
| Sparsity | the size $r$ | $\rho$ is OMP's error with $r$ columns; then OMP trims or tops up to $r$ |
| L-curve | nothing | the curvature of $(\sqrt\rho, \sqrt\eta)$, $(\rho, \eta)$ or $(\ln\rho, \ln\eta)$ is greatest |
| Modified L-curve | the noise, roughly | $(\sqrt\rho, \sqrt\eta)$ bends most, with $\rho$ kept in a band |

The band runs from the 10% to the 90% point of $s^2 \chi^2_m$, or over a given range of SNRs.
The corner is sought from $10^{-8}\sigma_1^2$ to $10^2\sigma_1^2$; a peak at either end is no corner. Each
kind of axes has a corner of its own, and every chart marks that of the kind which the rule uses. Two axes have
different units of length on screen, so it need not *look* like the sharpest bend.
At the end the chosen columns are refitted by least squares. The fifth rule, the information criterion, uses no
L-curve.
"""


def show() -> None:
    lede = layout.lede()
    with st.sidebar:
        options = st.container()
        setting, seed = settings.problem()
    setting = settings.rule(setting)
    with options:
        setting = settings.rule_options(setting)
    rule = RULES[setting.rule]
    if setting.rule == "criterion":
        lede.markdown(f"The **{rule.name.lower()}** {rule.idea}. Lengths are in nats, of 1.44 bits each.")
        criterion.show(setting, seed)
        return
    lede.markdown(
        "Each iteration writes x = Wq, with weights W from the last x, and solves for q. As λ varies, the error and "
        f"the size of q trace an **L-curve**. The **{rule.name}** rule {rule.idea}."
    )
    contest, shown, films, captions = _iterations(setting, seed)
    lesson.verdict(_verdict(contest))
    if shown:
        numbers = [index + 1 for index in shown]
        iteration = live.slider("iteration", "Iteration", numbers, min(3, numbers[-1]), captions=captions)
        alts = (
            "This iteration's L-curve on linear axes",
            "This iteration's L-curve on log axes",
            "The solution after this iteration, beside the true x",
            "The curvature of the L-curve against λ",
            "The λ taken at each iteration",
        )
        first, *others = [*st.columns(3), *st.columns(2)]
        with first:
            # A phone opens on the axes on which the corner is sought.
            linear = layout.below("linear") if setting.axes == "log" else first
        for column, film, alt in zip([linear, *others], films, alts, strict=True):
            with column:
                iteration.chart(film, alt)
    lesson.mathematics(_FORMULAS, settings.CITATION)
    snippet = f"""{settings.selection_code(setting, seed, setting.rule_for(contest.problem))}
print(subset.message, subset.support, subset.lams)
curves = [step.l_curve("{setting.axes}") for step in subset.steps]  # lam, residual_norm, curvature, ...
"""
    lesson.take_away("l-curves", lambda: _table(contest.subset, setting.axes), snippet)


@cached
def _iterations(setting: Setting, seed: int) -> tuple[Contest, list[int], list[Film], list[str]]:
    contest = setting.contest(seed)
    steps = contest.subset.steps
    if not steps:
        return contest, [], [], []
    shown = list(range(min(len(steps), _FRAMES // 2)))
    later = np.geomspace(len(shown), len(steps), _FRAMES // 2 + 1).round().astype(int) - 1
    shown = sorted({*shown, *later.tolist()})
    banded = any(step.lam_low < step.lam_high < np.inf for step in steps)
    iterates = list(contest.subset.iterates[shown])
    linear, log, curvature = l_curves([steps[index] for index in shown], setting.axes, banded)
    x = solutions(
        contest.problem, iterates, title="x after this iteration", height=linear.first["layout"]["height"]
    )
    films = [linear, log, x, curvature, lambdas_taken(steps, shown, banded)]
    return contest, shown, films, [_caption(steps[index], setting.axes) for index in shown]


def _verdict(contest: Contest) -> str:
    subset, score = contest.subset, contest.scores[0]
    if score.size == 0:
        return words.nothing_chosen(message=subset.message)
    return words.selection(
        score=score,
        r=len(contest.problem.support),
        last_size=int(np.count_nonzero(subset.iterates[-1])),
        iterations=subset.n_iter,
        status=subset.status,
    )


def _caption(step: Iteration, axes: str) -> str:
    curve = step.l_curve(axes)
    least_error, error = step.l_curve(axes, [step.lam / 100, step.lam]).residual_norm
    return words.at_iteration(
        in_play=step.n_active,
        lam=step.lam,
        has_target=step.lam_low == step.lam_high,
        has_spare_error=bool(error > least_error * (1 + 1e-9)),
        peak=curve.lam_peak,
        has_corner=curve.has_corner,
        axes=axes,
    )


def _table(subset: Subset, axes: str) -> pd.DataFrame:
    rows = [
        (number, step.n_active, step.lam, *point)
        for number, step in enumerate(subset.steps, 1)
        for curve in [step.l_curve(axes)]
        for point in zip(curve.lam, curve.residual_norm, curve.solution_norm, curve.curvature, strict=True)
    ]
    names = ["iteration", "columns in play", "lambda taken", "lambda", "error", "size of q", "curvature"]
    return pd.DataFrame(rows, columns=names)

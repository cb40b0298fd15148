"""The information criterion on one problem: the falling λ, the length of each size, and the subset taken."""

import numpy as np
import pandas as pd
import streamlit as st

from focuss_core.experiments.subset_trials import Contest, Setting
from focuss_core.selection.subset import SizeScores

from ...kit import charts, lesson, live
from ...kit.figures.base import FOCUSS, padded
from ...kit.figures.film import Film
from ...runtime.cache import cached
from . import settings, words
from .figures import fits as figures
from .figures.curves import lambdas_taken

_HEIGHT = 300
_FORMULAS = r"""
**Propose.** Regularized FOCUSS runs with a floor under its weights,
$w_i^2 \approx (|x_i|^2 + \varepsilon^2)^{1 - p/2}$, and
with $\lambda$ in proportion to $\varepsilon^{2-p}$. As $\varepsilon$ falls, the entries above it are freed, the largest
first. Every few steps the largest entries are pruned by *backward elimination*, which drops the least useful column
again and again. The best subset of each size is kept, and the leading ones are polished by exchanging columns.

**Judge.** With $m$ rows, $n$ columns, and $k$ of them that leave the share $\rho$ of $\lVert b\rVert^2$,
describing b takes
$$
\frac{m - k}{2} \ln\frac{m\rho}{m - k} + \frac{k}{2} \ln\frac{m(1 - \rho)}{k} + \frac{m}{m + 5} \ln\binom{n}{k}
$$
nats more than calling it noise, but for small terms, of up to about a nat a column.
The first term pays for what is left and the second for the coefficients: they are the gMDL of Hansen and Yu (2001).
The third names the columns, at a discount when rows are few, since many subsets then fit alike.
The paper below suggests the elimination, but this rule is not one of its four.
"""


def show(setting: Setting, seed: int) -> None:
    contest, films, captions = _run(setting, seed)
    problem, subset, score, scores = contest.problem, contest.subset, contest.scores[0], contest.subset.scores
    assert scores is not None
    assert scores.criterion is not None
    lesson.verdict(
        words.briefest(score=score, r=setting.r, saved=-float(scores.criterion.min()))
        if score.size
        else words.nothing_chosen(message=subset.message)
    )
    numbers = range(1, len(captions) + 1)
    iteration = live.slider("iteration", "Iteration", numbers, (len(numbers) + 1) // 2, captions=captions)
    first, second, third = st.columns(3)
    with first:
        iteration.chart(films[0], "The solution after this iteration, beside the true x")
    with second:
        charts.show(figures.criterion_by_size(scores, setting.r, _HEIGHT), "The criterion of each size")
    with third:
        limits = padded(problem.x, subset.x)
        taken = figures.marked_choice(problem, subset.x, FOCUSS, "The subset taken", limits, _HEIGHT)
        charts.show(taken, "The columns that FOCUSS chose")
    iteration.chart(films[1], "The λ taken at each iteration")
    lesson.mathematics(_FORMULAS, settings.CITATION)
    snippet = f"""{settings.selection_code(setting, seed, setting.rule_for(problem))}
print(subset.message, subset.support, problem.support)
print(subset.scores.sizes, subset.scores.criterion)
"""
    lesson.take_away("criterion", lambda: _table(scores), snippet)


@cached
def _run(setting: Setting, seed: int) -> tuple[Contest, tuple[Film, Film], list[str]]:
    contest = setting.contest(seed)
    subset = contest.subset
    films = (
        figures.solutions(
            contest.problem, list(subset.iterates), title="x after this iteration", height=_HEIGHT
        ),
        lambdas_taken(subset.steps, range(subset.n_iter), False, "λ falls through every level of noise"),
    )
    captions: list[str] = [
        words.cooling(lam=float(lam), visible=int(np.count_nonzero(sizes > sizes.max() / 10)))
        for lam, sizes in zip(subset.lams, np.abs(subset.iterates), strict=True)
    ]
    return contest, films, captions


def _table(scores: SizeScores) -> pd.DataFrame:
    return pd.DataFrame({"columns": scores.sizes, "RMS error": scores.rmse, "criterion": scores.criterion})

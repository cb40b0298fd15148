"""One fixed λ: what it costs in fit, and what it buys in size."""

import numpy as np
import pandas as pd
import streamlit as st

from focuss_core.experiments.subset_trials import Score, Setting
from focuss_core.selection.path import LambdaPath, lambda_path

from ...kit import layout, lesson, live
from ...kit.figures.film import Film
from ...runtime.cache import cached
from . import settings, words
from .figures import fits as figures

LAMBDAS = [float(f"{lam:.2g}") for lam in np.geomspace(1e-5, 1, 51)]

_FORMULAS = r"""
With a fixed $\lambda$, regularized FOCUSS lowers
$$
J(x) = \lVert Ax - b\rVert^2 + \frac{2\lambda}{|p|}\,\operatorname{sgn}(p) \sum_i |x_i|^p
$$
(at $p = 0$ the second term is $\lambda \sum_i \ln x_i^2$) at every step of
$$
x \leftarrow W (AW)^H \left(AW (AW)^H + \lambda I\right)^{-1} b, \qquad W = \operatorname{diag}|x|^{1 - p/2}.
$$
Each $\lambda$ starts afresh from the minimum-norm solution. For $p < 1$, $J$ has many local minima, so the
curve of *converged* solutions can jump and double back. It is not the smooth L-curve of a single iteration,
which the rules for $\lambda$ use. The coefficients here are not refitted, so you can see $\lambda$ shrink them.
"""


def show() -> None:
    layout.lede(
        "The measurements b are a mix of a few columns of a matrix A, plus noise, so an x with Ax = b exactly "
        "spends columns on the noise. **λ** is the price of using a column. Drag it: the wrong columns tend to "
        "go first, and then the weak true ones."
    )
    with st.sidebar:
        setting, seed = settings.problem()
    path, (curve, solution, coefficients), captions = _sweep(setting, seed)
    lam = live.slider("lam", "λ", LAMBDAS, 0.016, captions=captions, marks=(1e-4, 1e-3, 1e-2, 1e-1))
    left, right = st.columns([2, 3])
    with left:
        lam.chart(curve, "Columns used against the error, for each λ")
    with right:
        lam.chart(solution, "The solution at this λ, beside the true x")
    lam.chart(coefficients, "The path of each coefficient against λ")
    lesson.mathematics(_FORMULAS, settings.CITATION)
    snippet = f"""{settings.problem_code(setting, seed)}
solution = fc.focuss(problem.A, problem.b, p={setting.p:g}, lam={lam.value:g})
print(solution.support, problem.support, solution.residual_norm)
"""
    lesson.take_away("lambda-path", lambda: _table(path), snippet)


@cached
def _sweep(setting: Setting, seed: int) -> tuple[LambdaPath, tuple[Film, Film, Film], list[str]]:
    problem = setting.problem(seed)
    path = lambda_path(problem.A, problem.b, LAMBDAS, p=setting.p)
    films = (
        figures.trade_off(problem, path),
        figures.solutions(problem, list(path.solutions), title="The solution at this λ"),
        figures.coefficient_paths(problem, path),
    )
    r, noise = len(problem.support), float(np.linalg.norm(problem.b - problem.clean_b))
    return path, films, [words.at_lam(score=Score.of(problem, x), r=r, noise=noise) for x in path.solutions]


def _table(path: LambdaPath) -> pd.DataFrame:
    coefficients = {f"x{j}": values for j, values in enumerate(path.solutions.T)}
    return pd.DataFrame(
        {"lambda": path.lams, "columns": path.sizes, "error": path.residual_norms, **coefficients}
    )

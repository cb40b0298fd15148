"""The generalized Gaussian prior, its penalty, and why a heavy tail is not yet sparsity."""

import numpy as np
import pandas as pd
import streamlit as st

from focuss_core.selection import priors

from ...kit import controls, layout, lesson, live
from ...kit.figures.film import Film
from ...runtime.cache import cached
from . import settings, words
from .figures.curves import prior_charts

SHAPES = [*(round(0.3 + 0.05 * step, 2) for step in range(35)), 2.5, 3.0, 4.0, 6.0, 10.0]

_FORMULAS = r"""
Let each entry of $x$ have the *generalized Gaussian* density, with $\beta$ set so that its variance is 1:
$$
f(x) = \frac{p}{2^{1 + 1/p}\,\beta\,\Gamma(1/p)} \exp\left(-\frac{|x|^p}{2\beta^p}\right),
\qquad \beta^2 = 2^{-2/p}\,\frac{\Gamma(1/p)}{\Gamma(3/p)}.
$$
If $b = Ax$ plus Gaussian noise of variance $\sigma^2$, the most probable $x$ minimizes
$$
\lVert Ax - b\rVert^2 + \frac{2\lambda}{p} \sum_i |x_i|^p, \qquad \lambda = \frac{p\,\sigma^2}{2\beta^p},
$$
which is the cost of regularized FOCUSS. The third chart solves it for a single entry, with $A = 1$.
Moving $x$ off zero gains fit at a finite rate, and costs penalty at the rate $2\lambda|x|^{p-1}$. For $p > 1$ that
rate starts at 0, so a small step always pays. For $p \le 1$ it does not. For $p \le 0$ FOCUSS still works, but
no density has that penalty.
"""


def show() -> None:
    layout.lede(
        "Say what you expect of x before measuring: a *prior*, whose shape is set by **p**. The most probable x "
        "then pays a penalty of |x|ᵖ. Slide p down from 2: the tails grow heavy at once, but the estimate snaps "
        "to zero only when the penalty has a sharp point, at p ≤ 1."
    )
    with st.sidebar:
        noise_std = controls.slider("noise", "Noise level, σ", 0.2, 1.0, 0.6, step=0.1)
    films, captions = _pictures(noise_std)
    p = live.slider("shape", "p", SHAPES, 0.8, captions=captions, marks=(1, 2))
    alts = (
        "The prior density",
        "The penalty that the prior implies",
        "The most probable x for each measurement",
    )
    for column, film, alt in zip(st.columns(3), films, alts, strict=True):
        with column:
            p.chart(film, alt)
    lesson.mathematics(_FORMULAS, settings.CITATION)
    snippet = f"""
import numpy as np
from focuss_core.selection import priors

x = np.linspace(-3, 3, 13)
print(priors.prior_density(x, p={p.value:g}), priors.prior_penalty(x, p={p.value:g}))
print(priors.most_probable(x, p={p.value:g}, noise_std={noise_std:g}))
"""
    lesson.take_away("prior", lambda: _table(p.value, noise_std), snippet)


@cached
def _pictures(noise_std: float) -> tuple[tuple[Film, Film, Film], list[str]]:
    captions: list[str] = [
        words.prior(p=p, kurtosis=priors.kurtosis(p), dead_zone=priors.dead_zone(p, noise_std))
        for p in SHAPES
    ]
    return prior_charts(SHAPES, noise_std), captions


def _table(p: float, noise_std: float) -> pd.DataFrame:
    x = np.linspace(-3, 3, 121)
    return pd.DataFrame(
        {
            "x": x,
            "density": priors.prior_density(x, p),
            "penalty": priors.prior_penalty(x, p),
            "estimate if x is measured": priors.most_probable(x, p, noise_std),
        }
    )

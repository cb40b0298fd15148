"""Which of two vectors is more concentrated."""

import numpy as np
import pandas as pd
import streamlit as st

from focuss_core.arrays import Vector
from focuss_core.demos.measure_ranking import Comparison, compare
from focuss_core.errors import InputError
from focuss_core.measures import doubly_stochastic
from focuss_core.papers.catalogue import MAJORIZATION

from ...kit import controls, layout, lesson, live, text
from ...kit.figures.film import Film, film
from ...runtime.cache import cached
from . import vectors, words
from .figures import curves as figures

_DEFAULTS = {"x": "10, 4, 2, 1, 0.5, 0.5", "y": "7, 6, 4, 3, 2, 1"}
_SMOOTHING = [step / 20 for step in range(21)]
_LONGEST = 12

_MATHEMATICS = r"""
Sort the entries of $|x|$ downward. The **Lorentz curve** at $k$ is the share of the total that the first $k$
hold. $x$ **majorizes** $y$ if its curve is nowhere
below that of $y$. Equivalently, at equal totals, $y = Mx$ for a **doubly stochastic** $M$: one with no negative
entry, whose rows and columns each sum to 1. The slider applies
$$
M = (1 - t)\,I + \frac{t}{n}\,\mathbf{1}\mathbf{1}^T,
$$
which replaces a share $t$ of each entry with the mean. A measure $d$ is **Schur-concave** if $d(x) \le d(y)$
whenever $x$ majorizes $y$. Totals must be made equal first: $(10, 0)$ majorizes $(1, 1)$, and yet has the
greater $d_{0.5} = \sum |x_i|^{0.5}$.
"""


def show() -> None:
    layout.lede(
        "A Lorentz curve (the papers' spelling of economics' Lorenz curve) adds up a vector's entries, largest "
        "first. If one curve is nowhere below the other, its vector **majorizes** the other, and every *Schur-concave* "
        "measure, a formula that scores how spread out a vector is, must agree. Drag the bars to make the "
        "curves cross, or smooth x towards its mean."
    )
    with st.sidebar:
        squared = (
            controls.choice("compare", "Compare", {"abs": "|x|", "squares": "x²"}, style="buttons")
            == "squares"
        )
    top = st.container()
    editors, curves, ranks = st.columns([5, 7, 7])
    with editors, layout.control(), layout.abreast():
        boxes, typed = {}, {}
        for name, default in _DEFAULTS.items():
            editor = st.container()
            boxes[name] = editor.container()
            row = editor.container(horizontal=True, vertical_alignment="center", wrap=False)
            row.markdown(f"**{name}** =", width="content")
            with row:
                typed[name] = controls.text(
                    name, f"The entries of {name}", default, label_visibility="collapsed"
                )
    try:
        x, y = _padded(*(vectors.parse(name, line, 2, _LONGEST) for name, line in typed.items()))
    except InputError as error:
        top.error(text.markdown(str(error)))
        return
    lorentz, rankings, captions = _pictures(x, y, squared)
    with top:
        smoothing = live.slider("smoothing", "Smoothing", _SMOOTHING, 0, captions=captions, seconds=4)
    with curves, st.container(key="lorentz"):
        smoothing.chart(lorentz, "The Lorentz curves of x and y")
    with ranks:
        smoothing.chart(rankings, "Where each measure puts x and y")
        st.caption("The eleventh, the Gaussian entropy, is −∞ at a spike: see the table.")
    with boxes["x"]:
        moved = {figures.UNSMOOTHED_TRACE: 0, figures.X_TRACE: smoothing.value}
        vectors.bars(
            "x",
            x,
            figures.X_COLOUR,
            chart="lorentz",
            curves=moved,
            squared=squared,
            smoothing=smoothing.value,
        )
    with boxes["y"]:
        vectors.bars("y", y, figures.Y_COLOUR, chart="lorentz", curves={figures.Y_TRACE: 0}, squared=squared)

    comparison = compare(x, y, squared=squared, smoothing=smoothing.value)
    with live.at_rest("values"):
        with st.expander("Each measure's values, at equal totals"):
            st.table(_table(comparison), hide_index=True)
        _matrix(comparison, squared)
    lesson.mathematics(_MATHEMATICS, MAJORIZATION.citation)
    lesson.take_away("rankings", lambda: _table(comparison), _snippet(x, y, squared, smoothing.value))


def _padded(x: Vector, y: Vector) -> tuple[Vector, Vector]:
    n = max(len(x), len(y))
    return np.pad(x, (0, n - len(x))), np.pad(y, (0, n - len(y)))


@cached
def _pictures(x: Vector, y: Vector, squared: bool) -> tuple[Film, Film, list[str]]:
    comparisons = [compare(x, y, squared=squared, smoothing=t) for t in _SMOOTHING]
    curves = film([figures.lorentz_pair(each, comparisons[0].x_curve, squared) for each in comparisons])
    return curves, film([figures.rankings(each) for each in comparisons]), list(map(_caption, comparisons))


def _caption(comparison: Comparison) -> str:
    votes = {
        side: [row.name for row in comparison.rankings if row.winner == side]
        for side in ("x", "y", "neither")
    }
    return words.ranking(x_majorizes=comparison.x_majorizes, y_majorizes=comparison.y_majorizes, votes=votes)


def _table(comparison: Comparison) -> pd.DataFrame:
    rows = [(row.name, row.x, row.y, row.winner) for row in comparison.rankings]
    return pd.DataFrame(rows, columns=["Measure", "At x", "At y", "More concentrated"])


def _matrix(comparison: Comparison, squared: bool) -> None:
    with st.expander("The doubly stochastic matrix from one to the other"):
        if not comparison.x_majorizes and not comparison.y_majorizes:
            st.markdown("There is none, because the curves cross.")
            return
        source, target = "xy" if comparison.x_majorizes else "yx"
        M = doubly_stochastic(getattr(comparison, source), getattr(comparison, target), squared=squared)
        rows = r" \\ ".join(" & ".join(f"{entry:.2g}" for entry in row) for row in M.round(3))
        power = "^2" if squared else ""
        st.latex(rf"{target}{power} = \begin{{pmatrix}} {rows} \end{{pmatrix}} {source}{power}")
        st.caption("At equal totals. Each row and each column sums to 1, so each entry is an average.")


def _snippet(x: Vector, y: Vector, squared: bool, smoothing: float) -> str:
    return f"""
import focuss_core as fc

pair = fc.demos.compare({x.tolist()}, {y.tolist()}, squared={squared}, smoothing={smoothing})
print(fc.lorentz_curve(pair.x, squared={squared}), fc.majorizes(pair.x, pair.y, squared={squared}))
for ranking in pair.rankings:
    print(ranking.name, ranking.x, ranking.y, ranking.winner)
"""

"""The paper's experiment: its Figure 3 and Table 2."""

from collections.abc import Mapping, Sequence

import pandas as pd
import streamlit as st

from focuss_core.papers.catalogue import DICTIONARIES as PAPER
from focuss_core.papers.dictionaries import images as paper_images

from ...kit import charts, layout, lesson, stored
from . import words
from .figures import charts as figures

_MATHEMATICS = r"""
For each $p$, FOCUSS-CNDL learns a 64×64 and a 64×128 dictionary from 10,000 random patches in 150 sweeps, with
$\gamma = 0.01$ and $\lambda_{\max} = 0.002$. It then codes 256×256 images that it has not seen. "Bits per pixel" is the
entropy $-\sum_i f_i \log_2 f_i$ of all coefficients, where $f_i$ is their share in each of 256 equal bins,
times $n/64$ for $n$ atoms. RMSE is divided by the patches' standard deviation.

The paper's images and how it prepared them are not known, so only the comparison carries over, and not the numbers.
Here black to white is 1, and each patch's mean is removed. That matters: if the means stay, CNDL starts from atoms
that are nearly all flat, and the overcomplete dictionary does worse.

This estimate treats all atoms alike, and takes FOCUSS's codes as they come. The codec of the other sections predicts
which atoms will be used and searches for cheap codes, so the gap in its files need not be the gap here.
"""
_SNIPPET = """
import focuss_core as fc

record = fc.papers.run("images", seed=0, quick=True)  # quick=False is the paper's size, and takes minutes
print(record.outcome.data["points"])
"""


def show() -> None:
    layout.lede(
        "The paper made no files. It learned dictionaries by CNDL at several "
        "p, and estimated the bits from the entropy "
        "of the coefficients. A curve that is lower and further left is better."
    )
    sentence, pictures = st.container(), st.columns(2)
    with layout.control():
        outcome = stored.outcome(paper_images.KEY)
    figure_3, _, *table_2 = outcome.findings
    with sentence:
        lesson.verdict(words.figure_3(verdict=figure_3.verdict, reason=figure_3.reason))
    with pictures[0]:
        charts.show(
            figures.paper_figure_3(outcome.data["points"]), "Error against entropy for both dictionaries"
        )
    with pictures[1]:
        charts.show(
            figures.paper_savings(outcome.data["savings"]), "The overcomplete dictionary's saving against p"
        )
    st.subheader("Table 2, and the same at equal p", anchor=False)
    st.markdown(
        "The paper sets the complete dictionary at p = 0.5 against the overcomplete one at p = 0.6, and finds the "
        f"second better in both bits and error. On our photos that is **{table_2[0].verdict}** at low compression, and "
        f"**{table_2[1].verdict}** at high compression. The rows at equal p are our own question."
    )
    st.dataframe(_table_2(outcome.data["points"]), hide_index=True, placeholder="–")
    lesson.mathematics(_MATHEMATICS, PAPER.citation)
    lesson.take_away("figure-3", lambda: pd.DataFrame(outcome.data["points"]), _SNIPPET)


def _table_2(points: Sequence[Mapping[str, float]]) -> pd.DataFrame:
    names, rows = ("Bits per pixel", "RMSE", "Atoms per patch"), []
    for point in sorted(points, key=lambda point: (point["lam_max"], point["p"])):
        if point["p"] <= 0.6:
            published = paper_images.TABLE_2.get(
                (point["lam_max"], int(point["atoms"]), point["p"]), (None,) * 3
            )
            ours = [
                round(point[key], digits)
                for key, digits in zip(paper_images.MEASURES, (3, 3, 1), strict=True)
            ]
            rows.append((point["lam_max"], f"64×{point['atoms']}", point["p"], *ours, *published))
    return pd.DataFrame(
        rows, columns=["λmax", "Dictionary", "p", *names, "Paper: bits", "Paper: RMSE", "Paper: atoms"]
    )

"""The dictionary paper's tables and figures. Our copy has its tables, and has lost its figures."""

from typing import Any

import numpy as np
import streamlit as st

from focuss_core.experiments.dictionary_recovery import LARGE
from focuss_core.experiments.dictionary_sources import SEPARATOR_NAMES
from focuss_core.experiments.estimates import mean_of
from focuss_core.papers.dictionaries import images
from focuss_core.papers.dictionaries.claims import ICA_KEY, PUBLISHED_SNR, snr_margin
from focuss_core.papers.dictionaries.table import our_mean, papers_margin

from ....kit.figures import base
from ....kit.figures.base import Figure
from ...images.figures.charts import paper_figure_3
from ..figures import Series, intervals, published
from .frame import Exhibit, Results, side_by_side


def _table_1(results: Results) -> str:
    rows = [row for size in ("small", "large") for row in results[f"dictionaries-{size}"]["rows"]]
    names = [f"<b>{row['method']}</b> {row['problem'].replace(', ', '<br>')}" for row in rows]

    def matched(what: str) -> Figure:
        theirs = published([row[f"paper {what}"] for row in rows], [papers_margin(row, what) for row in rows])
        series = [theirs, Series("Ours", base.FOCUSS, [our_mean(row, what) for row in rows])]
        return intervals(names, series, x="Matched, %", title=f"Table 1: the {what}", digits=1)

    trials = [len(row["atoms"]) for row in rows]
    side_by_side(matched("atoms"), matched("codes"))
    return (
        "How much of a hidden dictionary, and of its codes, each of the paper's two methods learns. Bars are 95% "
        f"intervals: the paper's from its SDs and the least number of trials that it states, four, and ours "
        f"from {min(trials)} to {max(trials)} trials."
    )


def _sources(results: Results) -> str:
    snr = results[ICA_KEY]["snr"]
    names = {key: SEPARATOR_NAMES[key] for key in ("cndl", "fdl")} | {
        "fdl, unhalved": "FDL, with (4.3)<br>unhalved"
    }
    names |= {key: SEPARATOR_NAMES[key] for key in ("infomax", "fastica")}
    ours = [mean_of(snr[key]) for key in names]
    theirs = published(
        [PUBLISHED_SNR.get(key.partition(",")[0]) for key in names], list(map(snr_margin, ours))
    )
    series = [theirs, Series("Ours", base.FOCUSS, ours)]
    title = "Figure 1: separating 20 sources"
    with st.container(width=820):
        side_by_side(intervals(list(names.values()), series, x="Source SNR, dB", title=title, digits=1))
    return (
        f"Means of {len(snr['cndl'])} trials, with 95% intervals. The published values are from the paper's text: our "
        "copy has lost the figure, with FastICA's value and the SDs, so their bars are taken to be as wide as ours. "
        "Equation 4.3, which sets FDL's λ, has lost a bracket, so FDL is drawn under both readings."
    )


def _learning(results: Results) -> str:
    data = results["dictionaries-large"]
    trials = data["figure_2"]

    def curves(name: str, y: str, title: str, *more: base.Trace, **layout: Any) -> Figure:
        # The last point scores all the codes, where the others score one sample of them.
        lines = [
            base.line(one["passes"][:-1], one[name][:-1], base.faded(base.CNDL, 0.7), width=1.5)
            for one in trials
        ]
        return base.figure([*lines, *more], x="Sweeps", y=y, title=title, **layout)

    without = data["codes without restarts"]
    ends = np.full(len(without), trials[0]["passes"][-1])
    side_by_side(
        curves("atoms", "Matched, %", "Figure 2a: the atoms", shapes=[base.rule(x=100)]),
        curves(
            "codes",
            "Matched, %",
            "Figure 2b: the codes",
            base.markers(ends, without, base.WRONG, "The end with no restarts", symbol="x", size=7),
        ),
        curves(
            "diversity",
            "Entries above 10⁻⁴",
            "Figure 2c: diversity",
            shapes=[base.rule(y=y) for y in LARGE.r],
        ),
    )
    return (
        f"CNDL at 64×128, a line for each of {len(trials)} trials. The spikes are its restarts. Our copy has lost the "
        "paper's curves: the dashed lines are the 100 sweeps of its text, and the true codes' 10 to 15 nonzeros."
    )


def _coding(results: Results) -> str:
    with st.container(width=820):
        side_by_side(paper_figure_3(results[images.KEY]["points"]))
    return f"On our photos. Lower and further left is better. Our copy has lost the paper's curves. {images.MEANS}"


def _table_2(results: Results) -> str:
    points = {(p["lam_max"], p["atoms"], p["p"]): p for p in results[images.KEY]["points"]}
    names = [f"<b>64×{atoms}</b>, p = {p}<br>λmax = {lam}" for lam, atoms, p in images.TABLE_2]

    def measure(index: int, title: str, digits: int) -> Figure:
        ours = published([points[row][images.MEASURES[index]] for row in images.TABLE_2])
        series = [
            published([values[index] for values in images.TABLE_2.values()]),
            Series("Ours", base.FOCUSS, ours.estimates),
        ]
        x = base.axis(title, rangemode="tozero")
        return intervals(names, series, x=x, title=f"Table 2: {title}", digits=digits)

    side_by_side(measure(0, "bits per pixel", 3), measure(1, "RMSE", 3), measure(2, "atoms a patch", 1))
    return (
        "The paper's image is not available, so our numbers are of other photos. Only the comparison carries over: "
        f"each 64×128 row with the 64×64 row above it. {images.MEANS}"
    )


EXHIBITS = {
    "table-1": Exhibit("Table 1", _table_1),
    "table-2": Exhibit("Table 2", _table_2),
    "sources": Exhibit("Figure 1", _sources),
    "learning": Exhibit("Figure 2", _learning),
    "coding": Exhibit("Figure 3", _coding),
}

"""The 1999 paper's figures and tables. Our copy has lost all of them, and keeps the numbers in its prose."""

from typing import Any

import numpy as np
import pandas as pd
import streamlit as st

from focuss_core.experiments.estimates import Estimate
from focuss_core.papers.findings import Data

from ....kit import charts, layout, text
from ....kit.figures import base
from ....kit.figures.base import Figure
from ...solver.figures.trials import pairs, restart_histograms
from ..figures import whiskers
from .frame import Exhibit, Results, side_by_side

_P_AXIS = base.axis("p", (1.1, -1.1), dtick=0.5)


def _success(results: Results) -> str:
    studies = results["1999-success"]["studies"]
    traces = []
    for study, colour, symbol in zip(studies, (base.GREEN, base.FOCUSS), ("square", "circle"), strict=True):
        rates = [Estimate(**rate) for rate in study["success"]["index"]["each"]]
        style: dict[str, Any] = {
            "mode": "lines+markers",
            "error_y": whiskers(rates, colour),
            "symbol": symbol,
            "size": 7,
        }
        values = [rate.value for rate in rates]
        traces.append(base.markers(study["p_values"], values, colour, f"r = {study['r']}", **style))
    y = base.axis("Trials that choose just r columns, %", (0, 104))
    side_by_side(base.figure(traces, x=_P_AXIS, y=y, title="Success against p"), *map(_redundancy, studies))
    return (
        f"FOCUSS on {studies[0]['trials']:,} problems of 20 × 30 with r true columns, with 95% intervals. Each row "
        "of Figures 1 and 2 is one of the paper's histograms, and a redundancy index of 1 is a success. Our copy "
        "has lost the paper's own values."
    )


def _redundancy(study: Data) -> Figure:
    shares = 100 * np.array(study["chosen"]) / study["trials"]
    trace = {
        "type": "heatmap", "x": np.arange(shares.shape[1]) / study["r"], "z": np.where(shares > 0, shares, np.nan),
        "y": [text.signed(p) for p in study["p_values"]], "zmin": 0, "zmax": 100, "ygap": 2,
        "colorscale": [[0, base.faded(base.FOCUSS, 0.12)], [1, base.faded(base.FOCUSS, 1)]],
        "colorbar": {"ticksuffix": "%", "thickness": 8, "outlinewidth": 0}, "hoverongaps": False,
        "hovertemplate": "p = %{y}, index %{x:.2f}: %{z:.1f}% of the trials<extra></extra>",
    }  # fmt: skip
    return base.figure(
        [trace],
        x=base.axis("Redundancy index: columns chosen ÷ r", dtick=1),
        y=base.axis("p", type="category", autorange="reversed", showgrid=False),
        title=f"Figure {1 if study['r'] == 4 else 2}: r = {study['r']}",
    )


def _tables(results: Results) -> str:
    study = results["1999-success"]["studies"][1]
    matched = np.array(study["matched"])
    columns = {f"Match {count}": matched[:, count] for count in (7, 6, 5, 4)}
    table = {"p": map(text.signed, study["p_values"]), **columns, "Fewer": matched[:, :4].sum(axis=1)}
    left, right = st.columns(2)
    with left, layout.picture():
        st.markdown("**Table I:** trials, by the true columns among those chosen")
        st.dataframe(pd.DataFrame(table), hide_index=True, height="content", row_height=30)
    figure = pairs(study, "included")
    figure["layout"]["title"]["text"] = "Table II: both p match all 7, % of trials"
    with right:
        charts.show(figure, "Table II: the success of each pair of exponents")
    return (
        f"{study['trials']:,} trials at r = 7. Our copy has lost the paper's cells. Its text says that none of its "
        "100 trials matched fewer than 4."
    )


def _restarts(results: Results) -> str:
    study = results["1999-restarts"]["study"]
    chosen, starts, steps = restart_histograms(study).values()
    starts["layout"]["shapes"], steps["layout"]["shapes"] = [base.rule(x=10.5)], [base.rule(x=100)]
    side_by_side(chosen, starts, steps, widths=(3, 2, 2))
    return (
        f"{study['trials']:,} trials at p = 0 and r = 7. Our copy has lost the paper's histograms. The dashed lines "
        "are the limits in its text: usually fewer than 10 restarts, and fewer than 100 steps."
    )


def _speed(results: Results) -> str:
    data, study = results["1999-convergence"], results["1999-success"]["studies"][1]
    (low, high), orders = np.transpose(data["quartiles"]), np.array(data["orders"])
    spread = {"array": high - orders, "arrayminus": orders - low, "thickness": 1.5, "width": 3}
    traces = [
        base.line([1, -0.5], [1, 2.5], base.PAPER, "Published: 2 − p", dash="dash"),
        base.markers(data["p_values"], orders, base.FOCUSS, "Ours", error_y=spread),
    ]
    steps = base.line(study["p_values"], study["mean_steps"], base.FOCUSS, mode="lines+markers")
    side_by_side(
        base.figure(
            traces, x=base.axis("p", (1.1, -0.6), dtick=0.5), y="Order", title="The order of convergence"
        ),
        base.figure(
            [steps], x=_P_AXIS, y=base.axis("Mean steps, of 50 allowed", (0, 52)), title="Steps taken"
        ),
    )
    return (
        "At r = 7. The orders are medians, and their bars reach the quartiles. The paper draws neither chart."
    )


def _shannon(results: Results) -> str:
    figures = []
    for example in results["1999-shannon"]["figure_4"]:
        true, found = np.array(example["true"]), np.array(example["found"])
        columns = np.arange(len(true))
        traces = [
            base.markers(
                columns[true > 0], true[true > 0], base.TRUTH, "True", size=13, symbol="circle-open"
            ),
            base.markers(columns, found, base.SHANNON, "Found", size=6),
        ]
        y = base.axis("Size of the entry", log=True, dtick=1)
        figures.append(
            base.figure(traces, x="Column of A, counted from 0", y=y, title=f"Figure 4: r = {example['r']}")
        )
    side_by_side(*figures)
    return (
        "The Shannon algorithm on two random problems, as they came. Our copy has lost the paper's own two."
    )


EXHIBITS = {
    "success": Exhibit("Figures 1 and 2", _success),
    "tables": Exhibit("Tables I and II", _tables),
    "restarts": Exhibit("Figure 3", _restarts),
    "shannon": Exhibit("Figure 4", _shannon),
    "speed": Exhibit("Convergence", _speed),
}

"""The 1999 paper's histograms and tables, and the phase-transition map."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from focuss_core.experiments.recovery import PhaseMap

from ....kit import text
from ....kit.figures.base import (
    FOCUSS,
    GREEN,
    GUIDE,
    INK,
    SKY,
    Figure,
    Trace,
    axis,
    bars,
    figure,
    line,
    markers,
)
from ....kit.figures.film import Film, film

Study = dict[str, Any]
SHORT_DEFINITIONS = {"index": "Exactly r columns", "included": "All true columns among them"}
_RATE_COLOURS = {
    "colorscale": "Cividis",
    "zmin": 0,
    "zmax": 100,
    "colorbar": {"ticksuffix": "%", "thickness": 12},
}


def _index_histogram(study: Study, counts: Sequence[int], colour: str, name: str = "") -> Trace:
    # A run that has not converged can choose more than m columns. Those share one more bar.
    shares = 100 * np.array([*counts[: study["m"] + 1], sum(counts[study["m"] + 1 :])]) / study["trials"]
    indices = np.arange(len(shares)) / study["r"]
    labels = [*(f"{index:.3g}" for index in indices[:-1]), f"more than {indices[-2]:.3g}"]
    return bars(indices, shares, colour, name, customdata=labels, hovertemplate="%{customdata}: %{y:.3g}%")


def _index_figure(study: Study, traces: list[Trace], title: str) -> Figure:
    r, most = study["r"], min(study["m"], study["n"])
    x = axis("Redundancy index: columns chosen ÷ r", (min(0.5, 1 - 0.6 / r), (most + 1.6) / r))
    return figure(traces, x=x, y=axis("Trials, %", (0, 104)), title=title)


def redundancy(study: Study) -> Film:
    """For each p, the histogram of the redundancy index."""
    title = "How many columns are chosen"
    return film(
        [_index_figure(study, [_index_histogram(study, row, FOCUSS)], title) for row in study["chosen"]]
    )


def success(study: Study) -> Film:
    """Success against p under both definitions, with 95% intervals, and a cursor at each p."""
    traces = []
    for (name, label), colour in zip(SHORT_DEFINITIONS.items(), (FOCUSS, GREEN), strict=True):
        value, low, high = np.transpose(
            [(e["value"], e["low"], e["high"]) for e in study["success"][name]["each"]]
        )
        bars_ = {"array": high - value, "arrayminus": value - low, "thickness": 1, "width": 3}
        traces.append(
            markers(study["p_values"], value, colour, label, size=7, mode="lines+markers", error_y=bars_)
        )
    x, y = axis("p", (1.1, -1.1), dtick=0.5), axis("Success, %", (0, 104))
    cursors = (line([p, p], [0, 104], INK, width=1, dash="dot", hoverinfo="skip") for p in study["p_values"])
    # On a phone the legend takes two rows.
    margin = {"l": 56, "r": 12, "t": 74, "b": 46}
    return film(
        [figure([*traces, cursor], x=x, y=y, title="Success against p", margin=margin) for cursor in cursors]
    )


def pairs(study: Study, definition: str) -> Figure:
    """How often both of two exponents succeed on the same problem."""
    rates, labels = study["success"][definition]["both"], [text.signed(p) for p in study["p_values"]]
    trace = {
        "type": "heatmap", "x": labels, "y": labels, "z": [[rate["value"] for rate in row] for row in rates],
        "text": [[f"{rate['low']:.0f}–{rate['high']:.0f}%" for rate in row] for row in rates],
        "texttemplate": "%{z:.0f}", "hovertemplate": "p = %{x} and %{y}: %{z:.0f}% (%{text})<extra></extra>",
        **_RATE_COLOURS,
    }  # fmt: skip
    x, y = axis("One p", type="category"), axis("The other p", type="category", autorange="reversed")
    return figure([trace], x=x, y=y, title="Both succeed, % of trials", height=400)


def restart_histograms(study: Study) -> dict[str, Figure]:
    """The paper's Figure 3."""
    starts = {
        "minimum_norm": ("Minimum norm", GUIDE),
        "random": ("Random", SKY),
        "repeated": ("Repeated", FOCUSS),
    }
    chosen = [
        _index_histogram(study, study["chosen"][key], colour, name) for key, (name, colour) in starts.items()
    ]

    def histogram(values: list[int], label: str, title: str, size: int) -> Figure:
        trace = {
            "type": "histogram",
            "x": values,
            "marker": {"color": FOCUSS},
            "xbins": {"start": 0.5, "size": size},
        }
        return figure([trace], x=label, y="Trials", title=title, bargap=0.1)

    return {
        "The redundancy index for each kind of start": _index_figure(study, chosen, "By kind of start"),
        "The starts needed": histogram(study["starts"], "Starts", "Starts needed", 1),
        "The steps needed": histogram(study["total_steps"], "Steps, over all starts", "Steps needed", 10),
    }


def phase_map(result: PhaseMap) -> Figure:
    """The recovery rate over m/n and r/m. Cells with no finished trial are empty."""
    details = [
        [f"m = {m}, r = {r}, {trials} trials" for m, r, trials in zip(result.m, rs, counts, strict=True)]
        for rs, counts in zip(result.r, result.trials, strict=True)
    ]
    trace = {
        "type": "heatmap", "x": result.undersampling, "y": result.sparsity, "z": 100 * result.rates, "text": details,
        "xgap": 1, "ygap": 1, "hovertemplate": "%{z:.0f}% exact: %{text}<extra></extra>", **_RATE_COLOURS,
    }  # fmt: skip
    x = axis("Equations for each unknown, m/n", (0.05, 0.95), showgrid=False)
    y = axis("Nonzeros for each equation, r/m", (0.05, 0.95), showgrid=False)
    return figure([trace], x=x, y=y, title="Exact recoveries", height=380)

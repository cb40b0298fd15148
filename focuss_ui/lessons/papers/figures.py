"""The shapes in which the papers' results are drawn: estimates with their intervals."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from focuss_core.experiments.estimates import Estimate

from ...kit.figures import base
from ...kit.figures.base import Figure, Trace


class Series(NamedTuple):
    """One kind of point, with an estimate for each row. A row may have none."""

    name: str
    colour: str
    estimates: Sequence[Estimate | None]
    symbol: str = "circle"


def published(values: Sequence[float | None], margins: Sequence[float] | None = None) -> Series:
    """A paper's values, with their 95% margins where we can tell them."""
    estimates = [
        None
        if value is None
        else Estimate(value=value, error=0, low=value - margin, high=value + margin, trials=0)
        for value, margin in zip(values, margins or [0] * len(values), strict=True)
    ]
    return Series("Published", base.PAPER, estimates, "diamond")


def whiskers(estimates: Sequence[Estimate], colour: str) -> dict[str, Any]:
    """The 95% intervals, as a trace's error bars."""
    value, low, high = np.transpose([(each.value, each.low, each.high) for each in estimates])
    caps = 3 * bool((high > low).any())
    return {
        "array": high - value,
        "arrayminus": value - low,
        "thickness": 1.5,
        "width": caps,
        "color": colour,
    }


def intervals(
    rows: Sequence[str],
    series: Sequence[Series],
    *,
    x: str | dict[str, Any],
    title: str,
    digits: int | None = None,
    zero: bool = False,
) -> Figure:
    """A row for each label, with a point and its interval from each series. `digits` writes the values out."""
    gap = 0.2 if digits is None else 0.32
    traces: list[Trace] = []
    for index, (name, colour, estimates, symbol) in enumerate(series):
        places, drawn = zip(*((row, one) for row, one in enumerate(estimates) if one), strict=True)
        heights = np.add(places, gap * (index - (len(series) - 1) / 2))
        style: dict[str, Any] = {"error_x": whiskers(drawn, colour), "hoverinfo": "x", "symbol": symbol}
        traces.append(base.markers([one.value for one in drawn], heights, colour, name, **style))
        if digits is not None:
            written = [f"\u00a0\u00a0{one.value:.{digits}f}".replace("-", "−") for one in drawn]
            label: dict[str, Any] = {
                "mode": "text",
                "text": written,
                "textposition": "middle right",
                "cliponaxis": False,
            }
            traces.append(
                base.markers([one.high for one in drawn], heights, colour, hoverinfo="skip", **label)
            )
    ticks: dict[str, Any] = {
        "tickvals": list(range(len(rows))),
        "ticktext": list(rows),
        "showgrid": False,
        "zeroline": False,
    }
    figure = base.figure(
        traces,
        x=x,
        y=base.axis("", (len(rows) - 0.5, -0.5), **ticks),
        title=title,
        height=130 + max(len(rows), 3) * (38 if digits is None else 52),
        shapes=[base.rule(x=0)] * zero
        + [base.rule(y=row + 0.5, colour=base.faded(base.GUIDE, 0.25)) for row in range(len(rows) - 1)],
    )
    # Charts stand side by side, so their rows line up whether or not each has a legend.
    figure["layout"]["margin"] |= {"t": 60, "r": 12 if digits is None else 44}
    return figure

"""Charts about image coding."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from focuss_core.arrays import Vector
from focuss_core.imaging.codec.anatomy import Anatomy
from focuss_core.imaging.comparison import CODERS, DICTIONARIES
from focuss_core.papers.dictionaries.images import LAMBDAS, P_VALUES

from ....kit.figures import base
from ....kit.figures.base import Figure

COLOURS = {
    "overcomplete": base.OVERCOMPLETE,
    "complete": base.COMPLETE,
    "dct": base.DCT,
    "jpeg": base.JPEG,
    "jpeg-flat": base.JPEG,
    "jpeg2000": base.JPEG_2000,
    "webp": base.WEBP,
    "avif": base.AVIF,
}
_SHAPES = ("circle", "square", "diamond", "x", "x-open", "triangle-up", "triangle-down", "star")
_SYMBOLS = dict(zip(CODERS, _SHAPES, strict=True))
_BY_SIZE = {64: "complete", 128: "overcomplete"}
_LARGEST_LEVEL = 8

Curves = Mapping[str, Sequence[tuple[float, float]]]
"""For each coder, pairs of a file's bits per pixel and its quality."""


def _curve(coder: str, x: Any, y: Any, **more: Any) -> base.Trace:
    style: dict[str, Any] = {"mode": "lines+markers", "marker": {"symbol": _SYMBOLS[coder], "size": 7}} | more
    dash = "solid" if coder in DICTIONARIES else "dash" if coder == "jpeg-flat" else "dot"
    return base.line(x, y, COLOURS[coder], CODERS[coder], dash=dash, **style)


def rate_curves(curves: Curves, measure: str, bpp: float) -> Figure:
    hover = "%{x:.3f} bits per pixel, %{y:.4g}"
    traces = [
        _curve(
            coder,
            *np.transpose([point for point in points if math.isfinite(point[1])] or [(bpp, np.nan)]),
            hovertemplate=hover,
        )
        for coder, points in curves.items()
    ]
    x = base.axis("Bits per pixel", log=True, tickvals=[0.05, 0.1, 0.25, 0.5, 1, 2, 4, 8, 16])
    return base.figure(traces, x=x, y=measure, height=410, shapes=[base.rule(x=bpp)])


def level_histogram(anatomies: Mapping[str, Anatomy]) -> Figure:
    places = np.delete(np.arange(-_LARGEST_LEVEL, _LARGEST_LEVEL + 1), _LARGEST_LEVEL)
    traces = []
    for name, anatomy in anatomies.items():
        counts = (anatomy.levels.clip(-_LARGEST_LEVEL, _LARGEST_LEVEL)[:, None] == places).sum(axis=0)
        traces.append(base.bars(places, counts, COLOURS[name], CODERS[name]))
    x = base.axis(f"Level, in steps (±{_LARGEST_LEVEL}: or beyond)", dtick=2)
    return base.figure(
        traces,
        x=x,
        y=base.axis("Coefficients", log=True, dtick=1, exponentformat="none"),
        title="The nonzero coefficients",
    )


def bit_budget(anatomies: Mapping[str, Anatomy]) -> Figure:
    budgets, names = [anatomy.bits for anatomy in anatomies.values()], [CODERS[name] for name in anatomies]
    colours = (base.ORANGE, base.VERMILION, base.PURPLE, base.OLIVE, base.GREY)
    traces = [
        base.bars([round(budget[part] / 8) for budget in budgets], names, colour, part, orientation="h")
        for part, colour in zip(budgets[0], colours, strict=True)
        if budgets[0][part]
    ]
    y = base.axis("", autorange="reversed", automargin=True)
    figure = base.figure(
        traces, x=base.axis("Bytes", exponentformat="none"), y=y, title="Where the bits go", barmode="stack"
    )
    figure["layout"]["legend"]["traceorder"] = "normal"
    # On a phone the legend takes three rows.
    figure["layout"]["margin"]["t"] += 40
    return figure


def usage(uses: Mapping[str, Vector]) -> Figure:
    traces = [
        base.line(np.arange(1, len(use) + 1), 100 * np.sort(use)[::-1], COLOURS[name], CODERS[name])
        for name, use in uses.items()
    ]
    y = base.axis("Patches that use it, %", log=True, dtick=1, exponentformat="none")
    return base.figure(
        traces, x="Atom, from the most used", y=y, title="How evenly the work is shared", height=300
    )


def paper_figure_3(points: Sequence[Mapping[str, float]]) -> Figure:
    traces = []
    for size, name in _BY_SIZE.items():
        own = [point for point in points if point["atoms"] == size and point["lam_max"] == LAMBDAS[0]]
        x, y, p = ([point[key] for point in own] for key in ("bpp", "rmse", "p"))
        place = "top right" if size == 64 else "bottom left"
        labels = {
            "text": [f"{value:g}" for value in p],
            "textposition": place,
            "textfont": {"color": COLOURS[name]},
        }
        traces.append(_curve(name, x, y, mode="lines+markers+text", **labels))
    return base.figure(
        traces, x="Entropy, bits per pixel", y="Normalized RMSE", title="Figure 3, with p at each point"
    )


def paper_savings(savings: Sequence[Sequence[float]]) -> Figure:
    values, margins = np.transpose(savings)
    errors = {"array": margins, "color": base.OVERCOMPLETE}
    trace = base.markers(P_VALUES, values, base.OVERCOMPLETE, error_y=errors)
    title = "Our question: at equal p and RMSE (95% intervals)"
    return base.figure(
        [trace], x="p", y="Bits that overcomplete saves, %", title=title, shapes=[base.rule(y=0)]
    )

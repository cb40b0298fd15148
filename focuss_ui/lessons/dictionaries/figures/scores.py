"""How well a dictionary has been learned: learning curves, matches, and the SNR of the sources."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from focuss_core.arrays import Matrix
from focuss_core.experiments.dictionary_recovery import METHOD_NAMES, Point, Training
from focuss_core.experiments.dictionary_sources import SEPARATOR_NAMES

from ....kit.figures import base
from ....kit.figures.base import Figure
from .atoms import METHOD_COLOURS

_HEIGHT = 410
# CNDL and FDL are both blue, and the two forms of AML share a colour.
_DASHES = {"fdl": "dash", "aml-gradient": "dot"}
_SYMBOLS = {"fdl": "diamond", "aml-batch": "square", "aml-gradient": "cross"}


def learning_curves(
    trainings: Sequence[Training], span: tuple[float, float], true_diversity: float, until: float = math.inf
) -> Figure:
    """The paper's Figure 2, up to `until` passes: atoms and codes matched, and diversity."""
    n = len(trainings[0].points[0].lengths)
    panels = {
        "atoms": base.axis("Atoms, %", (-6, 106), domain=[0.7, 1], tickvals=[0, 50, 100]),
        "codes": base.axis("Codes, %", (-6, 106), domain=[0.35, 0.65], tickvals=[0, 50, 100]),
        "diversity": base.axis("Nonzeros", (0, 1.08 * n), domain=[0, 0.3]),
    }
    traces, marks = [], []
    for training in trainings:
        method, passes = training.method, training.curve("passes")
        for index, name in enumerate(panels, start=1):
            values = np.where(passes <= until, training.curve(name).round(1), np.nan)
            style: dict[str, Any] = {"dash": _DASHES.get(method, "solid"), "showlegend": index == 1}
            style |= {"yaxis": f"y{index}" if index > 1 else "y", "legendgroup": method}
            traces.append(base.line(passes, values, METHOD_COLOURS[method], METHOD_NAMES[method], **style))
        if method == "cndl":
            marks = passes[training.curve("restarted") > 0].tolist()
    traces.append(base.line(span, [true_diversity] * 2, base.TRUTH, "True", dash="dot", yaxis="y3"))
    label = {"text": "restarts", "y": 0.75, "yref": "paper", "xanchor": "right", "showarrow": False}
    return base.figure(
        traces,
        x=base.axis(
            "Passes through the signals", span, log=True, anchor="y3", dtick=1, exponentformat="none"
        ),
        y=panels["atoms"],
        yaxis2=panels["codes"],
        yaxis3=panels["diversity"],
        shapes=[base.rule(x=mark) for mark in marks],
        annotations=[label | {"x": float(np.log10(marks[0]))}] if marks else [],
        title="Atoms and codes matched, and nonzeros in a code",
        height=_HEIGHT,
    )


def matches(training: Training, point: Point) -> Figure:
    """|cos| between the true and the learned atoms, which stand in the order of their latest pairing."""
    colour, n = METHOD_COLOURS[training.method], len(point.lengths)
    shades = [[0, base.faded(colour, 0)], [0.6, base.faded(colour, 0.3)], [1, base.faded(colour, 1)]]
    trace = {
        "type": "heatmap",
        "z": point.likeness[:, training.points[-1].partners],
        "zmin": 0,
        "zmax": 100,
        "colorscale": shades,
        "colorbar": {"thickness": 8, "ticksuffix": "%", "len": 0.8, "outlinewidth": 0},
        "hovertemplate": "true %{y}, learned %{x}: %{z}%<extra></extra>",
    }
    plain: dict[str, Any] = {"showgrid": False, "zeroline": False, "constrain": "domain"}
    return base.figure(
        [trace],
        x=base.axis("Learned atom, in the order of pairing", (-0.5, n - 0.5), **plain),
        y=base.axis("True atom, counted from 0", (n - 0.5, -0.5), scaleanchor="x", **plain),
        title=f"{METHOD_NAMES[training.method]}: likeness of atoms, |cos|",
        height=_HEIGHT,
    )


def lengths(trainings: Sequence[Training], points: Sequence[Point]) -> Figure:
    """Each method's atoms at one moment, from the shortest to the longest."""
    every = np.concatenate([point.lengths for training in trainings for point in training.points])
    traces = [
        base.markers(
            np.arange(1, len(point.lengths) + 1),
            np.sort(point.lengths),
            METHOD_COLOURS[training.method],
            METHOD_NAMES[training.method],
            symbol=_SYMBOLS.get(training.method, "circle"),
            size=7,
        )
        for training, point in zip(trainings, points, strict=True)
    ]
    wide = every.max() > 5
    limits = (every.min() / 1.5, 1.5 * every.max()) if wide else (-0.06, 1.15 * every.max())
    y = base.axis("Length (1 at the start)", limits, log=bool(wide))
    return base.figure(traces, x="Atoms, shortest first", y=y, title="The atoms' lengths", height=_HEIGHT)


def source_snrs(snr: Mapping[str, Sequence[float]], published: Mapping[str, float]) -> Figure:
    """Each method's trials and their mean, beside the paper's mean."""
    traces, place = [], {method: -row for row, method in enumerate(SEPARATOR_NAMES)}
    for method, row in place.items():
        values, colour = np.array(snr[method]), METHOD_COLOURS[method]
        heights = row + np.linspace(-0.16, 0.16, len(values))
        traces.append(base.markers(values, heights, base.faded(colour, 0.7), size=6, hoverinfo="x"))
        mean: dict[str, Any] = {"mode": "text", "text": [f"<b>{values.mean():.1f}</b>"], "hoverinfo": "skip"}
        traces.append(base.markers([values.mean()], [row + 0.36], colour, **mean))
    traces.append(
        base.markers(
            list(published.values()),
            [place[method] - 0.32 for method in published],
            base.PAPER,
            "The paper's mean",
            symbol="triangle-up",
            size=10,
            mode="markers+text",
            text=[f"{value:.1f}" for value in published.values()],
            textposition="middle right",
            hoverinfo="skip",
        )
    )
    every = np.concatenate([snr[method] for method in place]).clip(min=1)
    names = [name.replace(" ", "<br>") for name in SEPARATOR_NAMES.values()]
    return base.figure(
        traces,
        x=base.axis(
            "Source SNR, dB (higher is better)",
            (min(every.min(), 20) / 1.1, 1.1 * every.max()),
            log=True,
            tickvals=[5, 10, 15, 20, 25, 30, 40, 60, 80, 120],
        ),
        y=base.axis(
            "", (0.4 - len(place), 0.6), tickvals=list(place.values()), ticktext=names, zeroline=False
        ),
        title=f"The paper's experiment: {len(snr['cndl'])} trials",
        height=_HEIGHT,
    )


def source_errors(truth: Matrix, errors: Mapping[str, Matrix], zoom: float) -> Figure:
    """A stretch of one true source and, below it and magnified by `zoom`, each method's error."""
    time, scale = np.arange(1, len(truth) + 1), 0.6 / (np.abs(truth).max() or 1)
    traces = [base.line(time, scale * truth, base.TRUTH, width=1.5, hoverinfo="skip")]
    for row, (method, error) in enumerate(errors.items(), start=1):
        heights = np.clip(scale * zoom * error, -0.6, 0.6) - row
        traces.append(base.line(time, heights, METHOD_COLOURS[method], width=1.5, hoverinfo="skip"))
    names = ["True<br>source", *(SEPARATOR_NAMES[method].replace(" ", "<br>") for method in errors)]
    rows: dict[str, Any] = {
        "tickvals": -np.arange(len(names)),
        "ticktext": names,
        "showgrid": False,
        "zeroline": False,
    }
    return base.figure(
        traces,
        x="Signal number",
        y=base.axis("", (0.3 - len(names), 0.7), **rows),
        title=f"One problem: a source, and each error × {zoom:g}",
        height=_HEIGHT,
    )

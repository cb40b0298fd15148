"""The colours and the few shapes from which every figure is made.

A figure is a plain dictionary in Plotly's schema: building `go.Figure` objects is some fifty times slower.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
import orjson

Figure = dict[str, Any]
Trace = dict[str, Any]

# Okabe and Ito's colour-blind-safe hues, at a lightness that reads on white and on black.
BLUE, ORANGE, GREEN, VERMILION, PURPLE, SKY, OLIVE, GREY = (
    "#1f83d0",
    "#e69f00",
    "#009e73",
    "#d55e00",
    "#cc79a7",
    "#56b4e9",
    "#a39a1e",
    "#8a8f98",
)

# One colour for each role, on all pages. Roles that share a colour never share a chart.
TRUTH = COMPLETE = ORANGE
FOCUSS = OVERCOMPLETE = CNDL = BLUE
RECOVER = ONLINE = AVIF = GREEN
OMP = WRONG = FASTICA = JPEG = VERMILION
BASIS_PURSUIT = INFOMAX = PCA = JPEG_2000 = PURPLE
FDL = DCT = SKY
SHANNON = AML = WEBP = OLIVE
MINIMUM_NORM = PAPER = GUIDE = GREY
# Streamlit's front end swaps these two for the theme's text and background colours.
INK, BACKGROUND = "#000037", "#000038"


def to_json(figure: Any) -> bytes:
    """Return a figure, or a part of one, as JSON. NaN and infinity become gaps."""
    return orjson.dumps(figure, default=_as_list, option=orjson.OPT_SERIALIZE_NUMPY)


def _as_list(value: Any) -> Any:
    if isinstance(value, np.ndarray) and not value.flags.c_contiguous:
        return np.ascontiguousarray(value)
    return value.tolist() if hasattr(value, "tolist") else list(value)


def faded(colour: str, opacity: float) -> str:
    """Return one of the colours above, partly transparent."""
    red, green, blue = bytes.fromhex(colour[1:])
    return f"rgba({red},{green},{blue},{opacity:g})"


def figure(
    traces: Sequence[Trace],
    *,
    x: str | dict[str, Any],
    y: str | dict[str, Any],
    title: str = "",
    height: int = 340,
    **layout: Any,
) -> Figure:
    """Return a chart with its title and legend above it. An axis is its label, or comes from `axis`."""
    named = any(trace.get("name") and trace.get("showlegend", True) for trace in traces)
    defaults = {
        "height": height,
        "margin": {"l": 56, "r": 12, "t": 10 + 26 * bool(title) + 24 * named, "b": 46},
        "title": {"text": title, "font": {"size": 14}, "x": 0, "xref": "container", "y": 1, "yanchor": "top",
                  "pad": {"t": 6}},
        "showlegend": named,
        "legend": {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom", "bgcolor": "rgba(0,0,0,0)"},
        "xaxis": axis(x) if isinstance(x, str) else x,
        "yaxis": axis(y) if isinstance(y, str) else y,
        "hovermode": "closest",
        # Dragging would zoom by accident, and on a phone would trap the scroll.
        "dragmode": False,
    }  # fmt: skip
    return {"data": list(traces), "layout": defaults | layout}


def axis(
    label: str, limits: Sequence[float] | None = None, *, log: bool = False, **more: Any
) -> dict[str, Any]:
    """Return an axis. `limits` are in the data's units, on a log axis too; a live chart needs them."""
    settings: dict[str, Any] = {"title": {"text": label, "standoff": 8}, "exponentformat": "power"}
    if log:
        settings["type"] = "log"
    if limits is not None:
        settings["range"] = [float(np.log10(limit) if log else limit) for limit in limits]
    return settings | more


def padded(*values: Any, margin: float = 0.08) -> tuple[float, float]:
    """Return limits that hold all the finite values with a margin, and are never equal."""
    flat = np.concatenate([np.ravel(value) for value in values]).astype(float)
    flat = flat[np.isfinite(flat)]
    low, high = (float(flat.min()), float(flat.max())) if flat.size else (0.0, 0.0)
    room = margin * (high - low) or abs(high) or 1.0
    return low - room, high + room


def _trace(kind: str, x: Any, y: Any, name: str, **more: Any) -> Trace:
    return {"type": kind, "x": x, "y": y, "name": name, "showlegend": bool(name), **more}


def line(
    x: Any, y: Any, colour: str, name: str = "", *, width: float = 2, dash: str = "solid", **more: Any
) -> Trace:
    """A line, broken wherever a value is NaN."""
    style = {"color": colour, "width": width, "dash": dash}
    return _trace("scatter", x, y, name, **{"mode": "lines", "line": style, **more})


def markers(
    x: Any, y: Any, colour: Any, name: str = "", *, size: Any = 8, symbol: str = "circle", **more: Any
) -> Trace:
    """Dots, or rings with `symbol="circle-open"`."""
    style = {"color": colour, "size": size, "symbol": symbol, "line": {"width": 2 * symbol.endswith("open")}}
    return _trace("scatter", x, y, name, **{"mode": "markers", "marker": style, **more})


def bars(x: Any, y: Any, colour: Any, name: str = "", **more: Any) -> Trace:
    """Upright bars, or level ones with `orientation="h"`."""
    return _trace("bar", x, y, name, **{"marker": {"color": colour}, **more})


def stems(x: Any, y: Any, colour: str, name: str = "", *, size: float = 8, **more: Any) -> list[Trace]:
    """Two traces: a line from zero to each value, and a dot on it."""
    stalks = line(np.repeat(x, 3), stalk_heights(y), colour, width=min(2, size / 3), hoverinfo="skip")
    return [stalks, markers(x, y, colour, name, size=size, **more)]


def stalk_heights(y: Any) -> Any:
    """Return 0, the value and a gap for each value, along the last axis."""
    y = np.asarray(y, float)
    heights = np.zeros((*y.shape[:-1], 3 * y.shape[-1]))
    heights[..., 1::3], heights[..., 2::3] = y, np.nan
    return heights


def rule(*, x: float | None = None, y: float | None = None, colour: str = GUIDE) -> dict[str, Any]:
    """A dashed line across the chart at `x` or at `y`, for the layout's `shapes`."""
    ends = (
        {"x0": x, "x1": x, "y0": 0, "y1": 1, "yref": "paper"}
        if y is None
        else {"y0": y, "y1": y, "x0": 0, "x1": 1, "xref": "paper"}
    )
    return {"type": "line", "line": {"color": colour, "width": 1.2, "dash": "dash"}, **ends}

"""Pictures of atoms: on the arms of a cloud, and as a gallery."""

import math
from typing import Any

import numpy as np

from focuss_core.arrays import Matrix
from focuss_core.learning import HiddenDictionary

from ....kit.figures import base
from ....kit.figures.base import Figure, Trace

METHOD_COLOURS = {
    "cndl": base.CNDL,
    "fdl": base.FDL,
    "aml-batch": base.AML,
    "aml-gradient": base.AML,
    "online": base.ONLINE,
    "fastica": base.FASTICA,
    "infomax": base.INFOMAX,
}
_HEIGHT = 410
_MOST_POINTS = 20_000


def cloud(hidden: HiddenDictionary, directions: Matrix, colour: str, name: str, title: str) -> Figure:
    """Signals in two or three dimensions, with lines along the true arms and along `directions`."""
    reach = float(np.quantile(np.linalg.norm(hidden.Y, axis=0), 0.98))
    dot = {"color": base.GUIDE, "opacity": 0.6, "size": 5 if len(hidden.Y) == 2 else 3, "line": {"width": 0}}
    arm = {"color": base.TRUTH, "width": 2, "dash": "dot"}
    traces = [
        _points(hidden.Y, "Signals", mode="markers", marker=dot),
        _points(_spokes(1.15 * reach * hidden.atoms), "True arms", mode="lines", line=arm),
        _points(
            _spokes(reach * directions),
            name,
            mode="lines+markers",
            line={"color": colour, "width": 3 if len(hidden.Y) == 2 else 5},
            marker={"color": colour, "size": 9 if len(hidden.Y) == 2 else 4},
        ),
    ]
    limits = (-1.2 * reach, 1.2 * reach)

    if len(hidden.Y) == 2:
        x, y = (base.axis(f"y<sub>{i}</sub>", limits, showgrid=False, zeroline=False) for i in (1, 2))
        return base.figure(traces, x=x, y=y | {"scaleanchor": "x"}, title=title, height=_HEIGHT)
    scene = {"aspectmode": "cube", "dragmode": "orbit", "camera": {"eye": {"x": 0.75, "y": 0.75, "z": 0.45}}}
    hide = {"visible": False}
    # A box around the cloud would take most of the room, and its coordinates mean nothing here.
    axes = {f"{letter}axis": hide | {"range": limits} for letter in "xyz"}
    figure = base.figure(traces, x=hide, y=hide, title=title, height=_HEIGHT, scene=scene | axes)
    figure["layout"]["margin"] |= {"l": 0, "r": 0, "b": 0}
    # Keeps the visitor's point of view from one frame to the next.
    figure["layout"]["uirevision"] = "kept"
    return figure


def _spokes(tips: Matrix) -> Matrix:
    """Return a line from −tip to +tip for each column, with gaps between: an atom has no sign."""
    return np.stack([-tips, tips, np.full_like(tips, np.nan)], axis=2).reshape(len(tips), -1)


def _points(points: Matrix, name: str, **style: Any) -> Trace:
    kind = "scatter" if len(points) == 2 else "scatter3d"
    return {
        "type": kind,
        **dict(zip("xyz", points, strict=False)),
        "name": name,
        "hoverinfo": "skip",
        **style,
    }


def gallery_size(m: int, n: int) -> int:
    """Return how many of n atoms with m entries a gallery shows."""
    return min(n, 72, max(_MOST_POINTS // m, 8))


def gallery(atoms: Matrix, *, as_pictures: bool, title: str) -> Figure:
    """The first atoms in a grid, each scaled to fill its cell: as square pictures, or as curves."""
    m, count = len(atoms), gallery_size(*atoms.shape)
    shapes = (atoms / np.abs(atoms).max(axis=0)).T[:count].round(3)
    columns = min(count, math.ceil(math.sqrt((2 if as_pictures else 1) * count)))
    rows, across = np.divmod(np.arange(count), columns)
    hide: dict[str, Any] = {"visible": False}
    if as_pictures:
        side = math.isqrt(m)
        pitch = side + max(side // 8, 1)
        mosaic = np.full(((rows[-1] + 1) * pitch, columns * pitch), np.nan)
        for shape, top, left in zip(shapes, rows * pitch, across * pitch, strict=True):
            mosaic[top : top + side, left : left + side] = shape.reshape(side, side)
        shades = {"colorscale": [[0, "black"], [1, "white"]], "zmin": -1, "zmax": 1, "showscale": False}
        trace = {"type": "heatmap", "z": mosaic, "hoverinfo": "skip", **shades}
        y = hide | {"autorange": "reversed", "scaleanchor": "x"}
    else:
        gap = np.full((count, 1), np.nan)
        xs = np.hstack([across[:, None] + np.linspace(0, 0.85, m), gap])
        low, high = shapes.min(axis=1, keepdims=True), shapes.max(axis=1, keepdims=True)
        ys = np.hstack(
            [0.75 * (shapes - (low + high) / 2) / np.maximum(high - low, 0.01) - rows[:, None], gap]
        )
        mode = "lines" if m > 12 else "lines+markers"
        trace, y = (
            base.line(xs.ravel(), ys.ravel(), base.ONLINE, width=1.5, hoverinfo="skip", mode=mode),
            hide,
        )
    figure = base.figure([trace], x=hide, y=y, title=title, height=370)
    figure["layout"]["margin"] |= {"l": 0, "r": 0, "b": 0}
    return figure

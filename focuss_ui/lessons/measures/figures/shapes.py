"""A measure over the simplex of three shares, and its unit ball in the plane."""

from typing import Any

import numpy as np

from focuss_core.arrays import Matrix, Vector
from focuss_core.measures import Measure, geometry

from ....kit.figures.base import (
    BACKGROUND,
    BLUE,
    GUIDE,
    INK,
    VERMILION,
    Figure,
    Trace,
    axis,
    faded,
    figure,
    line,
    markers,
)

_CORNERS = np.array([[0.0, 0.0], [1.0, 0.0], [0.5, 0.75**0.5]])
_NAMES = ["x₁", "x₂", "x₃"]
_HEIGHT = 390
_COLOURS = "Viridis"
_ACROSS, _UP = np.linspace(0, 1, 41), np.linspace(0, _CORNERS[2, 1], 36)
_MESH_DIVISIONS = 24
# The points that a click can choose.
CLICKABLE = geometry.simplex_grid(20)


def _shares_under_grid() -> Matrix:
    """Return the shares at each node of the contours' grid. Outside the triangle, those of its edge."""
    nodes = np.stack([*np.meshgrid(_ACROSS, _UP), np.ones((len(_UP), len(_ACROSS)))], axis=-1)
    shares = np.maximum(nodes @ np.linalg.inv(np.column_stack([_CORNERS, np.ones(3)])), 0)
    return shares / shares.sum(axis=-1, keepdims=True)


def _mesh() -> tuple[Matrix, Matrix]:
    """Return the surface's vertices, crowded towards the edges where it is steep, and its triangles."""
    grid = geometry.simplex_grid(_MESH_DIVISIONS)
    index = {(i, j): at for at, (i, j, _) in enumerate(np.rint(grid * _MESH_DIVISIONS).astype(int).tolist())}
    faces = [
        [index[corner] for corner in face]
        for i, j in index
        for face in ([(i, j), (i + 1, j), (i, j + 1)], [(i + 1, j + 1), (i, j + 1), (i + 1, j)])
        if all(corner in index for corner in face)
    ]
    return grid**1.3 / np.sum(grid**1.3, axis=1, keepdims=True), np.array(faces)


_GRID_SHARES = _shares_under_grid()
_VERTICES, _FACES = _mesh()


def _outline(corners: Matrix, colour: str, name: str = "", **more: Any) -> Trace:
    x, y = np.vstack([corners, corners[:1]]).T
    return line(x, y, colour, name, hoverinfo="skip") | more


def contours(measure: Measure, point: Vector) -> Figure:
    """Level curves over the simplex, with the set that `point` majorizes."""
    levels = {
        "type": "contour", "x": _ACROSS, "y": _UP, "z": geometry.heights(measure, _GRID_SHARES).round(3),
        "colorscale": _COLOURS, "zmin": 0, "zmax": 1, "showscale": False, "hoverinfo": "skip",
        "contours": {"start": 0.06, "end": 0.99, "size": 0.08}, "line": {"width": 0.5},
    }  # fmt: skip
    # A contour plot is a rectangle. This hides what lies outside the triangle.
    outside = np.array([[0, 0], _CORNERS[2], [1, 0], [1.02, 0], [1.02, 0.89], [-0.02, 0.89], [-0.02, 0]])
    majorized = geometry.majorized_set(point) @ _CORNERS
    labels = _CORNERS + np.array([[0, -0.06], [0, -0.06], [0, 0.06]])
    spot, targets = point @ _CORNERS, CLICKABLE @ _CORNERS
    steady: dict[str, Any] = {
        "selected": {"marker": {"opacity": 1}},
        "unselected": {"marker": {"opacity": 1}},
    }
    traces = [
        levels,
        _outline(outside, BACKGROUND, fill="toself", fillcolor=BACKGROUND),
        _outline(_CORNERS, GUIDE),
        _outline(majorized, VERMILION, "What it majorizes", fill="toself", fillcolor="rgba(255,255,255,0.25)"),
        markers(spot[:1], spot[1:], VERMILION, "Your point", size=13, hoverinfo="skip", **steady),
        _text(labels[:, 0], labels[:, 1], _NAMES),
        markers(targets[:, 0], targets[:, 1], "rgba(0,0,0,0)", size=14, hoverinfo="text",
                hovertext=[", ".join(f"{share:g}" for share in row) for row in CLICKABLE]),
    ]  # fmt: skip
    x = axis("", (-0.06, 1.06), visible=False)
    y = axis("", (-0.11, 0.97), visible=False, scaleanchor="x")
    margin = {"l": 0, "r": 0, "t": 56, "b": 0}
    return figure(
        traces, x=x, y=y, title="Contours: dark is low. Click a point", height=_HEIGHT, margin=margin
    )


def surface(measure: Measure) -> Figure:
    """The measure as a height above the simplex."""
    (x, y), z = (_VERTICES @ _CORNERS).T, geometry.heights(measure, _VERTICES).round(3)
    dome = {
        "type": "mesh3d", "x": x, "y": y, "z": z, "intensity": z, **dict(zip("ijk", _FACES.T, strict=True)),
        "colorscale": _COLOURS, "cmin": 0, "cmax": 1, "showscale": False, "hoverinfo": "skip",
        "lighting": {"ambient": 0.75, "diffuse": 0.5, "specular": 0.1},
    }  # fmt: skip
    floor = _outline(_CORNERS, GUIDE) | {
        "type": "scatter3d", "z": [0] * 4, "mode": "lines+text", "text": [*_NAMES, ""],
        "textposition": "bottom center", "textfont": {"color": INK, "size": 14},
    }  # fmt: skip
    scene = {
        **{f"{name}axis": {"visible": False, "range": [-0.12, 1.1]} for name in "xyz"},
        "aspectratio": {"x": 1, "y": 1, "z": 0.75},
        "camera": {"eye": {"x": 0.3, "y": -1.55, "z": 0.6}, "center": {"x": 0, "y": -0.08, "z": -0.08}},
        "dragmode": "turntable",
    }
    hidden, margin = axis("", visible=False), {"l": 0, "r": 0, "t": 30, "b": 0}
    title = "The same, as a height. Drag to turn"
    return figure(
        [dome, floor],
        x=hidden,
        y=hidden,
        title=title,
        height=_HEIGHT,
        margin=margin,
        scene=scene,
        uirevision=1,
    )


def ball(measure: Measure) -> Figure:
    """The vectors of the plane whose measure is at most that of (1, 0), beside the ℓ₁ and ℓ₂ balls."""
    outline = geometry.unit_ball(measure)
    angles = np.linspace(0, 2 * np.pi, 60, endpoint=False)
    guide: dict[str, Any] = {"line": {"color": GUIDE, "width": 1, "dash": "dot"}}
    absent = "No ball: the measure<br>does not grow from 0<br>along every ray"
    traces = [
        _outline(np.column_stack([np.cos(angles), np.sin(angles)]), GUIDE, **guide),
        _outline(np.array([[1, 0], [0, 1], [-1, 0], [0, -1]]), GUIDE, **guide),
        _outline(
            np.full((1, 2), np.nan) if outline is None else outline,
            BLUE,
            fill="toself",
            fillcolor=faded(BLUE, 0.3),
        ),
        _text([0], [0], [absent if outline is None else ""]),
    ]
    plain: dict[str, Any] = {"dtick": 1, "constrain": "domain", "showgrid": False, "zeroline": False}
    x, y = axis("x₁", (-1.1, 1.1), **plain), axis("x₂", (-1.1, 1.1), scaleanchor="x", **plain)
    return figure(traces, x=x, y=y, title="The unit ball, in two dimensions", height=_HEIGHT)


def _text(x: Any, y: Any, words: list[str]) -> Trace:
    return markers(x, y, INK, mode="text", text=words, textfont={"color": INK, "size": 14}, hoverinfo="skip")

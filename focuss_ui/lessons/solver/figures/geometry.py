"""FOCUSS in two and three unknowns."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from focuss_core.arrays import Matrix, Vector
from focuss_core.demos import geometry
from focuss_core.demos.geometry import Line, Plane

from ....kit.figures.base import (
    BLUE,
    FOCUSS,
    GREEN,
    GUIDE,
    INK,
    PURPLE,
    TRUTH,
    WRONG,
    Figure,
    Trace,
    axis,
    faded,
    figure,
    line,
    markers,
    padded,
)
from ....kit.figures.film import Film, film

HEIGHT = 370
PLANE_LIMITS = (-0.6, 1.8)
_REACH = 2.0
_CORNER_COLOURS = (BLUE, GREEN, PURPLE)


def _xy(points: Matrix) -> tuple[Vector, Vector]:
    """The first two coordinates of a point, or of one point a row."""
    rows = np.atleast_2d(points)
    return rows[:, 0], rows[:, 1]


def _plan(constraint: Line, shape: Matrix, name: str, *dots: Trace) -> Figure:
    """The line, its sparse points and a filled shape, on equal scales."""
    traces = [
        line(*_xy(shape), FOCUSS, name, fill="toself", fillcolor=faded(FOCUSS, 0.18), hoverinfo="skip"),
        line(*_xy(constraint.at(np.array([-9.0, 9.0]))), INK, "Ax = b"),
        markers(*_xy(constraint.crossings), TRUTH, "Sparse solutions", size=15, symbol="circle-open"),
        *dots,
    ]
    grid: dict[str, Any] = {"zeroline": True, "zerolinecolor": GUIDE, "showgrid": False, "dtick": 1}
    x = axis("x₁", (-2.4, 2.4), constrain="domain", **grid)
    return figure(
        traces, x=x, y=axis("x₂", (-1.5, 2.0), scaleanchor="x", constrain="domain", **grid), height=HEIGHT
    )


def _along(constraint: Line) -> Vector:
    """Positions on the line that include its crossings, so that the cusps are drawn sharp."""
    cusps = constraint.position(constraint.crossings)
    near = np.add.outer(cusps, [-0.01, -0.002, 0, 0.002, 0.01]).ravel()
    return np.sort(np.concatenate([np.linspace(-_REACH, _REACH, 161), near[np.abs(near) < _REACH]]))


def _profile(traces: list[Trace], limits: Sequence[float]) -> Figure:
    x = axis("Position along the line Ax = b", (-_REACH, _REACH))
    return figure(traces, x=x, y=axis("Cost |x₁|ᵖ + |x₂|ᵖ", limits), height=HEIGHT)


def balls(constraint: Line, p_values: Sequence[float]) -> tuple[Film, Film]:
    """For each p, the ball that touches the line, and the cost along the line."""
    t, plans, profiles = _along(constraint), [], []
    for p in p_values:
        x = constraint.cheapest(p)
        dot = markers(*_xy(x), FOCUSS, size=11)
        plans.append(_plan(constraint, geometry.ball_through(x, p), "ℓ<sub>p</sub> ball", dot))
        lowest = markers([constraint.position(x)], [geometry.cost(x, p)], FOCUSS, "Lowest cost", size=11)
        profiles.append(
            _profile([line(t, geometry.cost(constraint.at(t), p), INK, "Cost"), lowest], (0.8, 3.2))
        )
    return film(plans), film(profiles)


def ellipses(constraint: Line, iterates: Matrix, p: float) -> tuple[Film, Film]:
    """For each step, its ellipse on the line, and its quadratic above the cost."""
    t, plans, profiles = _along(constraint), [], []
    points, costs = constraint.at(t), geometry.cost(iterates, p)
    curve = line(t, geometry.cost(points, p), INK, "Cost")
    for k, x in enumerate(iterates):
        # The minimum-norm solution is the step from equal weights.
        before = iterates[k - 1] if k else np.ones(2)
        trail, dot = markers(*_xy(iterates[:k]), GUIDE, size=7), markers(*_xy(x), FOCUSS, size=11)
        plans.append(_plan(constraint, geometry.ellipse_through(x, before, p), "Ellipse", trail, dot))
        bound = np.minimum(geometry.upper_bound(points, before, p), 1e3) if k else np.full(len(t), np.nan)
        traces = [
            curve,
            line(t, bound, FOCUSS, "Quadratic", dash="dash"),
            markers(constraint.position(iterates[:k]), costs[:k], GUIDE, "Earlier steps", size=7),
            markers([constraint.position(x)], [costs[k]], FOCUSS, "This step", size=11),
        ]
        profiles.append(_profile(traces, padded(curve["y"], margin=0.1)))
    return film(plans), film(profiles)


def _grid(plane: Plane, count: int) -> tuple[Vector, Matrix]:
    ticks = np.round(np.linspace(*PLANE_LIMITS, count), 10)
    return ticks, plane.at(*np.meshgrid(ticks, ticks))


def basins(plane: Plane, iterates: Matrix, p: float) -> Figure:
    """Each start coloured by where it ends, with one run's path. Any point can be clicked."""
    ticks, points = _grid(plane, 241)
    scale = [
        [(i + end) / 3, faded(colour, 0.3)] for i, colour in enumerate(_CORNER_COLOURS) for end in (0, 1)
    ]
    regions = {
        "type": "heatmap", "x": ticks, "y": ticks, "z": plane.basins(points, p).astype(np.uint8), "zmin": 0,
        "zmax": 2, "colorscale": scale, "showscale": False, "hoverinfo": "skip",
    }  # fmt: skip
    # Clicks on a heatmap are not reported, so invisible points take them. They avoid exact zeros, which stay.
    targets = _grid(plane, 25)[1][:-1, :-1, :2].reshape(-1, 2) + 0.05
    steady: dict[str, Any] = {"unselected": {"marker": {"opacity": 1}}, "hoverinfo": "skip"}
    traces = [
        regions,
        *(
            markers(*_xy(corner), colour, f"Only x{index}", size=17, symbol="star", **steady)
            for corner, colour, index in zip(plane.corners, _CORNER_COLOURS, "₁₂₃", strict=True)
        ),
        line(*_xy(iterates), INK, mode="lines+markers", marker={"size": 6}, **steady),
        markers(*_xy(iterates[0]), INK, "Start", size=14, symbol="circle-open", **steady),
        markers(*_xy(targets), "rgba(0,0,0,0)", size=14, hovertemplate="Start here<extra></extra>"),
    ]
    return figure(traces, x=axis("x₁", PLANE_LIMITS), y=axis("x₂", PLANE_LIMITS), height=HEIGHT)


def landscape(plane: Plane, iterates: Matrix, p: float) -> Figure:
    """The cost over the plane of solutions, with one run's path down it."""
    # The mesh follows the three creases, where an entry is zero: its lines are evenly spaced in aᵢxᵢ.
    shares = np.round(np.arange(-0.25, 1.251, 0.025), 10)
    points = plane.at(*np.meshgrid(shares / plane.a[0], shares / plane.a[1]))
    surface = {
        "type": "surface", "x": points[0, :, 0], "y": points[:, 0, 1],
        "colorscale": [[0, "#14538a"], [0.35, "#8fc3ec"], [1, "#eef5fb"]],
        "opacity": 0.75,
        "z": geometry.cost(points.round(10), p).astype(np.float32), "showscale": False, "hoverinfo": "skip",
    }  # fmt: skip
    # A straight line between two iterates would tunnel through the surface.
    between = np.linspace(iterates[:-1], iterates[1:], 12, axis=1).reshape(-1, 3)
    run = [
        {
            "type": "scatter3d",
            "x": at[:, 0],
            "y": at[:, 1],
            "z": geometry.cost(at, p) + 0.04,
            "hoverinfo": "skip",
        }
        | style
        for at, style in (
            (between, {"mode": "lines", "line": {"color": WRONG, "width": 6}}),
            (iterates, {"mode": "markers", "marker": {"color": WRONG, "size": 4}}),
        )
    ]
    pits = {
        "type": "scatter3d", "x": plane.corners[:, 0], "y": plane.corners[:, 1], "z": geometry.cost(plane.corners, p),
        "mode": "markers", "marker": {"color": list(_CORNER_COLOURS), "size": 7}, "hoverinfo": "skip",
    }  # fmt: skip
    scene = {
        "xaxis": {"title": {"text": "x₁"}, "nticks": 4},
        "yaxis": {"title": {"text": "x₂"}, "nticks": 4},
        "zaxis": {"title": {"text": "Cost"}, "nticks": 4},
        "camera": {"eye": {"x": -0.6, "y": -1.45, "z": 0.95}, "center": {"z": -0.15}},
        "aspectratio": {"x": 1, "y": 1, "z": 0.6},
    }
    layout = {"scene": scene, "height": HEIGHT, "margin": dict.fromkeys("lrtb", 0), "showlegend": False}
    return {"data": [surface, *run, pits], "layout": layout}

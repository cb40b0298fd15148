"""Why corners win: the ℓp ball, the ellipses of the iteration, and the basins of attraction."""

from typing import Any

import numpy as np
import pandas as pd
import streamlit as st

from focuss_core.arrays import Matrix, Vector
from focuss_core.demos import geometry
from focuss_core.demos.geometry import Line, Plane
from focuss_core.papers.catalogue import AFFINE_SCALING

from ...kit import charts, controls, layout, lesson, live, url
from ...kit.figures.base import Figure
from ...kit.figures.film import Film
from ...runtime.cache import cached
from . import corner_words as words
from .figures import geometry as figures

_P_VALUES = tuple(np.round(np.linspace(2, 0.1, 39), 2).tolist())
_VIEWS = {"ball": "The ball meets the line", "ellipse": "Why each step helps", "basins": "Where a start ends"}

_MATHEMATICS = r"""
The **$\ell_p$ ball** is the set where $\sum_i |x_i|^p$ is at most some level. For $p \le 1$ the cost is concave
within each orthant, so its minimum on $Ax = b$ is at a vertex, which has at most $m$ nonzeros. For $p \le 0$
the cost falls to $-\infty$ on the axes, and there is no ball to draw.

For $0 < p \le 2$, $|t|^p$ is concave in $t^2$, so it lies below its tangent at the current iterate $x$:

$$\sum_i |y_i|^p \;\le\; \sum_i |x_i|^p + \frac p2 \sum_i \frac{y_i^2 - x_i^2}{|x_i|^{2-p}}.$$

A FOCUSS step minimizes the right side over $Ay = b$. Its level sets are ellipses with axes $|x_i|^{1-p/2}$. The
two sides agree at $y = x$, so the cost cannot rise. These pictures leave the columns unnormalized: with one
equation, unit columns would all be alike.
"""


def show() -> None:
    view = controls.choice("picture", "Picture", _VIEWS, style="buttons", label_visibility="collapsed")
    a, p, start = {"ball": _ball, "ellipse": _ellipse, "basins": _basins}[view]()
    lesson.mathematics(_MATHEMATICS, AFFINE_SCALING.citation)
    names = [f"x{i + 1}" for i in range(len(a))]
    x0 = "" if start is None else f", x0={start.round(6).tolist()}"
    lesson.take_away(
        "iterates",
        lambda: pd.DataFrame(geometry.path(a, p, start), columns=names),
        "import focuss_core as fc\n\n"
        f"solution = fc.focuss([{a.round(6).tolist()}], [1.0], p={p}{x0}, normalize=False)\n"
        "print(solution.iterates.round(4))",
    )


def _constraint() -> Line:
    with st.sidebar:
        return Line(controls.slider("angle", "Turn the line, in degrees", 0, 180, 35))


def _ball() -> tuple[Vector, float, None]:
    layout.lede(
        "One equation in two unknowns has a whole line of solutions. Inflate the *ball* of points that cost the "
        "same, |x₁|ᵖ + |x₂|ᵖ, until it touches the line: that is the cheapest solution. Slide p, and turn the "
        "line in the sidebar."
    )
    constraint = _constraint()
    plans, profiles, captions = _balls(constraint)
    p = live.slider("p", "p", _P_VALUES, 0.5, captions=captions, marks=[1, 0.5])
    _pair(p, plans, "The ball touching the line of solutions", profiles)
    return constraint.a, p.value, None


@cached
def _balls(constraint: Line) -> tuple[Film, Film, list[str]]:
    touches = {p: constraint.cheapest(p).tolist() for p in _P_VALUES}
    captions: list[str] = [words.ball(p=p, degrees=constraint.degrees, touch=x) for p, x in touches.items()]
    return *figures.balls(constraint, _P_VALUES), captions


def _pair(slider: live.Slider, plans: Film, alt: str, profiles: Film) -> None:
    left, right = st.columns(2)
    with left:
        slider.chart(plans, alt)
    with right:
        slider.chart(profiles, "The cost along the line of solutions")


def _ellipse() -> tuple[Vector, float, None]:
    layout.lede(
        "FOCUSS never handles the spiky ball. It inflates an *ellipse*, stretched along the entries that are "
        "already large. Along the line, that is a quadratic which lies above the cost and touches it at the last "
        "step, so going to its lowest point must lower the cost."
    )
    constraint = _constraint()
    with st.sidebar:
        p = controls.slider("p", "Exponent p", 0.1, 2.0, 0.5)
    plans, profiles, captions = _ellipses(constraint, p)
    step = live.slider("step", "Step", range(len(captions)), 2, captions=captions)
    _pair(step, plans, "One step's ellipse touching the line of solutions", profiles)
    return constraint.a, p, None


@cached
def _ellipses(constraint: Line, p: float) -> tuple[Film, Film, list[str]]:
    iterates = geometry.path(constraint.a, p)
    points, costs = iterates.tolist(), geometry.cost(iterates, p).tolist()
    captions: list[str] = [words.first_ellipse(point=points[0], moves=len(points) > 1)]
    captions += [
        words.ellipse(step=k, point=points[k], before=costs[k - 1], after=costs[k])
        for k in range(1, len(points))
    ]
    return *figures.ellipses(constraint, iterates, p), captions


def _basins() -> tuple[Vector, float, Vector]:
    plane = Plane()
    layout.lede(
        "With three unknowns, the solutions of x₁ + {1} x₂ + {2} x₃ = 1 form a plane. Over it the cost has "
        "three pits, one for each solution with a single nonzero, and FOCUSS falls into one of them. **Click the "
        "map** to choose a start; drag the landscape to turn it.".format(*plane.a)
    )
    with st.sidebar:
        p = controls.slider("p", "Exponent p", 0.1, 0.9, 0.5)
        x1 = controls.slider("x1", "Start: x₁", *figures.PLANE_LIMITS, 0.55)
        x2 = controls.slider("x2", "Start: x₂", *figures.PLANE_LIMITS, 1.35)
    start = plane.at(x1, x2)
    iterates, regions, landscape = _descent(plane, start, p)
    lesson.verdict(_ending(plane, iterates, p))
    left, right = st.columns(2)
    with left:
        charts.show(regions, "Each start, coloured by the solution that it leads to", on_click=_choose_start)
    with right:
        charts.show(landscape, "The cost over the plane of solutions, with the path of the iterates")
    return np.array(plane.a), p, start


@cached
def _descent(plane: Plane, start: Vector, p: float) -> tuple[Matrix, Figure, Figure]:
    iterates = geometry.path(np.array(plane.a), p, start)
    return iterates, figures.basins(plane, iterates, p), figures.landscape(plane, iterates, p)


def _ending(plane: Plane, iterates: Matrix, p: float) -> str:
    costs, corner = geometry.cost(plane.corners, p), int(plane.basins(iterates[0], p))
    # Where two pits pull equally, only rounding can decide.
    on_ridge = any(plane.basins(iterates[0] * nudge, p) != corner for nudge in 1 + 1e-9 * np.eye(3))
    pit = None if on_ridge else plane.corners[corner].tolist()
    return words.basin(
        start=iterates[0].tolist(), pit=pit, cost=float(costs[corner]), deepest=float(costs.min())
    )


def _choose_start(point: dict[str, Any]) -> None:
    url.update(x1=round(point["x"], 2), x2=round(point["y"], 2))

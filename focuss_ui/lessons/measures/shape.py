"""The shape of a measure."""

from typing import Any

import numpy as np
import pandas as pd
import streamlit as st

from focuss_core.arrays import Vector
from focuss_core.experiments.measure_race import Recipe
from focuss_core.measures import Measure, diversity_measure, geometry
from focuss_core.papers.catalogue import MAJORIZATION

from ...kit import controls, layout, lesson, live, url
from ...kit.figures.film import Film, film
from ...runtime.cache import cached
from . import picker, vectors, words
from .figures import shapes as figures

_MATHEMATICS = r"""
The triangle is the **simplex**: all $x \ge 0$ with $x_1 + x_2 + x_3 = 1$. The vectors that a point majorizes
are the averages of its six permutations (Birkhoff's theorem), which fill the hexagon. A concave function of an
average is at least the average of its values, and a symmetric one has the same value at all six corners: so
symmetric and concave implies Schur-concave (Theorem 4).

Colours and heights run from the measure's least value on the triangle to its greatest. A measure that is
infinite on the edges is read a little inside them. The **unit ball** is $\{x : d(x) \le d(1, 0)\}$, beside the
dotted balls of $\ell_1$ and $\ell_2$. There is none for $p \le 0$, nor for a normalized measure, which ignores
scale. At $p = 0$, $d_p$ stands for its limit, the Gaussian entropy.
"""


def show() -> None:
    layout.lede(
        "The triangle holds every way to share a total among three entries: the corners are sparse, and the "
        "centre is even. For the sum of powers Σ|xᵢ|ᵖ, slide **p** below 1: the bowl turns into a dome, and the "
        "unit ball grows spikes along the axes."
    )
    with st.sidebar:
        chosen = picker.sweep("shape-norm", default_norm="0")
    index = pictures(chosen)
    recipe = chosen.recipes[index]
    with live.at_rest("mathematics"):
        lesson.mathematics(picker.definition(recipe) + _MATHEMATICS, MAJORIZATION.citation)
    take_away(recipe)


def pictures(chosen: picker.Recipes) -> int:
    """Draw the contours, the surface and the ball. Returns the index of the recipe that is showing."""
    with st.sidebar:
        typed = controls.text("point", "Your point: three shares", "0.65, 0.25, 0.1")
    point = vectors.parse("The point", typed, 3, 3)
    contours, captions = _contours(chosen.recipes, point / point.sum())
    surface, ball = _surface_and_ball(chosen.recipes)
    p = picker.position(chosen, captions)
    left, middle, right = st.columns(3)
    with left:
        p.chart(contours, "Contours of the measure over the simplex", on_click=_choose)
    with middle:
        p.chart(surface, "The measure as a surface over the simplex")
    with right:
        p.chart(ball, "The measure's unit ball")
    return p.index


def take_away(recipe: Recipe) -> None:
    """Offer the measure's values over the simplex."""

    def table() -> pd.DataFrame:
        points = geometry.simplex_grid(20)
        return pd.DataFrame(points, columns=["x1", "x2", "x3"]).assign(
            measure=diversity_measure(**recipe).values(points)
        )

    snippet = f"""
import focuss_core as fc
from focuss_core.measures.geometry import simplex_grid

measure = {picker.code(recipe)}
values = [measure(point) for point in simplex_grid(20)]
"""
    lesson.take_away("simplex", table, snippet)


def _choose(clicked: dict[str, Any]) -> None:
    if clicked.get("point_index") in range(len(figures.CLICKABLE)):
        url.update(point=", ".join(f"{share:g}" for share in figures.CLICKABLE[clicked["point_index"]]))


@cached
def _contours(recipes: list[Recipe], point: Vector) -> tuple[Film, list[str]]:
    measures = [diversity_measure(**recipe) for recipe in recipes]
    return film([figures.contours(each, point) for each in measures]), [
        _caption(each, point) for each in measures
    ]


@cached
def _surface_and_ball(recipes: list[Recipe]) -> tuple[Film, Film]:
    measures = [diversity_measure(**recipe) for recipe in recipes]
    return film(list(map(figures.surface, measures))), film(list(map(figures.ball, measures)))


def _caption(measure: Measure, point: Vector) -> str:
    grid = geometry.simplex_grid(30)
    heights = geometry.heights(measure, grid)
    if np.isnan(heights).any():
        return words.shape(lowest="undefined")
    if not np.ptp(heights):
        return words.shape(lowest="flat")
    lowest = grid[np.argmin(heights)]
    places = {1: "at the corners", 2: "on the edges", 3: "inside" if np.ptp(lowest) else "at the centre"}
    place = places[int(np.count_nonzero(lowest))]
    if measure([0.5, 0.5, 0]) == -np.inf:
        place = "on the edges, where it is −∞"
    return words.shape(
        lowest=place, below=geometry.share_below(measure, point), point_is_even=not np.ptp(point)
    )

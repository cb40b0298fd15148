"""Lorentz curves, rankings, counterexamples and the race between measures."""

from collections.abc import Mapping, Sequence

import numpy as np

from focuss_core.arrays import Vector
from focuss_core.demos.measure_ranking import Comparison
from focuss_core.linear.solution import Solution
from focuss_core.measures import Measure, derivative_test, geometry, lorentz_curve
from focuss_core.problems import Problem

from ....kit.figures.base import (
    BLUE,
    GREEN,
    GUIDE,
    ORANGE,
    TRUTH,
    VERMILION,
    Figure,
    Trace,
    axis,
    bars,
    faded,
    figure,
    line,
    markers,
    padded,
    rule,
)

X_COLOUR, Y_COLOUR = BLUE, ORANGE
# Where `lorentz_pair` puts each curve, for the bars that move them in the browser.
UNSMOOTHED_TRACE, Y_TRACE, X_TRACE = 1, 2, 3
_HEIGHT = 350
# For charts whose axes follow a live slider: fitting margins to labels would redraw them several times a frame.
_FIXED = {"l": 76, "r": 12, "t": 60, "b": 46, "autoexpand": False}
_STEPS = np.linspace(0, 1, 25)
# Entries below this size are drawn on the chart's floor, and count as zero.
_FLOOR = 1e-8
_DASHES = ("solid", "dash", "dot", "dashdot")


def _curve(shares: Vector, colour: str, name: str) -> Trace:
    # Markers tell the curves apart without colour, where there is room for them.
    is_x = colour == X_COLOUR
    marker = {"size": 7 if len(shares) < 15 else 0, "symbol": "circle" if is_x else "diamond"}
    return line(
        np.arange(len(shares)),
        shares,
        colour,
        name,
        width=2.5,
        mode="lines+markers",
        marker=marker,
        legendrank=2 - is_x,
    )


def _lorentz(traces: list[Trace], n: int, squared: bool, title: str) -> Figure:
    equal = line([0, n], [0, 1], GUIDE, width=1, dash="dot", hoverinfo="skip")
    x = axis("The k largest entries", (-0.02 * n, 1.03 * n), dtick=1 if n <= 12 else None)
    y = axis(f"Their share of {'Σx²' if squared else 'Σ|x|'}", (-0.02, 1.04), tickformat="~%")
    return figure([equal, *traces], x=x, y=y, title=title, height=_HEIGHT)


def lorentz_pair(comparison: Comparison, unsmoothed: Vector, squared: bool) -> Figure:
    """Both curves, and faintly where x's was before it was smoothed."""
    before = line(np.arange(len(unsmoothed)), unsmoothed, faded(X_COLOUR, 0.4), dash="dash", hoverinfo="skip")
    curves = [before, _curve(comparison.y_curve, Y_COLOUR, "y"), _curve(comparison.x_curve, X_COLOUR, "x")]
    return _lorentz(curves, len(comparison.x), squared, title="Lorentz curves: higher is more concentrated")


def rankings(comparison: Comparison) -> Figure:
    """Where x and y lie, for each measure that is finite at a spike, between that spike and a flat vector."""
    rows = [row for row in comparison.rankings if np.isfinite(row.spike)]
    x, y = np.array(
        [[(value - row.spike) / (row.flat - row.spike) for value in (row.x, row.y)] for row in rows]
    ).T
    places = np.arange(len(rows))
    links = np.column_stack([x, y, np.full(len(rows), np.nan)]).ravel()
    traces = [
        line(links, np.repeat(places, 3), GUIDE, hoverinfo="skip"),
        markers(y, places, Y_COLOUR, "y", size=11, symbol="diamond"),
        markers(x, places, X_COLOUR, "x", size=10, legendrank=1),
    ]
    ends = axis(
        "Diversity (d<sub>p</sub> is Σ|x|<sup>p</sup>)",
        (-0.06, 1.06),
        tickvals=[0, 1],
        ticktext=["one spike", "all equal"],
        zeroline=False,
    )
    names = axis("", (len(rows) - 0.5, -0.5), tickvals=places, ticktext=[subscripted(row.name) for row in rows],
                 zeroline=False, automargin=True)  # fmt: skip
    return figure(traces, x=ends, y=names, title="Each measure: left is more concentrated", height=_HEIGHT)


def subscripted(name: str) -> str:
    """Return "d_0.5" with a true subscript."""
    return f"d<sub>{name[2:]}</sub>" if name.startswith("d_") else name


def _changing(title: str) -> str:
    """Streamlit makes a title bold, but not one that a live slider puts in its place."""
    return f"<b>{title}</b>"


def enlarged_curves(x: Vector, y: Vector, squared: bool, title: str) -> Figure:
    """The Lorentz curves of two vectors, enlarged where they differ if that would not show otherwise."""
    upper, lower = (lorentz_curve(vector, squared=squared) for vector in (x, y))
    chart = _lorentz(
        [_curve(lower, Y_COLOUR, "y"), _curve(upper, X_COLOUR, "x")], len(x), squared, _changing(title)
    )
    chart["layout"]["margin"] = _FIXED
    k = int(np.argmax(np.abs(upper - lower)))
    gap = abs(upper[k] - lower[k])
    if 0 < gap < 0.03:
        layout = chart["layout"]
        layout["title"]["text"] = _changing(f"{title}, enlarged")
        layout["xaxis"] |= {"range": [k - 1.1, k + 1.1], "dtick": 1}
        layout["yaxis"]["range"] = list(padded(upper[k], lower[k], margin=2))
    return chart


def path(measure: Measure, x: Vector, y: Vector, squared: bool, chord: bool) -> Figure:
    """The measure on the way from y to x, against its value at y or against the chord."""
    values = geometry.change_along(measure, y, x, _STEPS, squared=squared)
    traces = [
        line([0, 1], [values[0], values[-1 if chord else 0]], GUIDE, width=1.2, dash="dash"),
        line(_STEPS, values, GREEN, width=3),
        markers([0], values[:1], Y_COLOUR, size=12, symbol="diamond"),
        markers([1], values[-1:], X_COLOUR, size=11),
    ]
    way = axis("From y to x", (-0.06, 1.06), tickvals=[0, 1], ticktext=["y", "x"], zeroline=False)
    title = _changing("It should stay above its chord" if chord else "The measure should fall")
    return figure(
        traces,
        x=way,
        y=axis("", padded(values), title={"text": "Change in the measure", "standoff": 18}),
        title=title,
        height=_HEIGHT,
        margin=_FIXED,
    )


def slopes(measure: Measure, x: Vector, y: Vector, squared: bool) -> Figure:
    """The derivative test between y and x, at a point where it fails if there is one."""
    power = 2 if squared else 1
    points = np.linspace(y**power, x**power, 11)[[5, 2, 8, 1, 9]] ** (1 / power)
    tests = [derivative_test(measure, point, squared=squared) for point in points]
    test = next((test for test in tests if not test.passed), tests[0])
    entries, first = np.unique(test.entries, return_index=True)
    heights = test.slopes[first]
    rise = np.arange(0) if test.passed else np.argmax(np.diff(heights)) + np.arange(2)
    traces = [
        line(entries, heights, GREEN, mode="lines+markers", marker={"size": 9}),
        line(entries[rise], heights[rise], VERMILION, width=5, hoverinfo="skip"),
    ]
    title = _changing(f"Derivative test: {'no slope rises' if test.passed else 'a slope rises'}")
    ticks = {"tickvals": entries, "tickformat": ".3~g"} if len(entries) <= 4 else {}
    entry = axis(f"Size of an entry, {'x²' if squared else '|x|'}", log=True, autorange=True) | ticks
    return figure(traces, x=entry, y="Slope of the measure", title=title, height=_HEIGHT, margin=_FIXED)


def sorted_entries(
    problem: Problem, solutions: Mapping[str, Solution], colours: Sequence[str], step: int
) -> Figure:
    """Each runner's magnitudes at one step, largest first. The bars of `nonzeros` serve as its legend."""
    ranks = np.arange(1, len(problem.x) + 1)
    truth = np.sort(np.abs(problem.x[problem.support]))[::-1]
    traces = [markers(ranks[: len(truth)], truth, TRUTH, "True entries", size=13, symbol="circle-open")]
    for index, ((name, solution), colour) in enumerate(zip(solutions.items(), colours, strict=True)):
        sizes = np.maximum(np.sort(np.abs(at_step(solution, step)))[::-1], _FLOOR)
        # Runners that find the same vector lie on one another, and the dashes let each show through.
        traces.append(
            line(
                ranks,
                sizes,
                colour,
                subscripted(name),
                width=5 if index == 0 else 2.5,
                dash=_DASHES[index % len(_DASHES)],
                showlegend=False,
            )
        )
    ticks = {"tickvals": [_FLOOR, 1e-6, 1e-3, 1, 1e3], "ticktext": ["≈ 0", "10⁻⁶", "10⁻³", "1", "10³"]}
    top = 10 * max(1, *(np.abs(solution.x).max() for solution in solutions.values()))
    y = axis("Size of the entry", (_FLOOR / 3, top), log=True, **ticks)
    return figure(traces, x=axis("Entries, largest first", padded(ranks, margin=0.02)), y=y, height=290)


def nonzeros(
    problem: Problem, solutions: Mapping[str, Solution], colours: Sequence[str], step: int
) -> Figure:
    """How many nonzeros each runner has at one step."""
    counts = [np.count_nonzero(is_nonzero(at_step(solution, step))) for solution in solutions.values()]
    names = [subscripted(name) for name in solutions]
    trace = bars(
        counts,
        names,
        list(colours),
        orientation="h",
        width=min(0.7, len(names) / 7),
        texttemplate="%{x}",
        textposition="outside",
        cliponaxis=False,
    )
    r, n = len(problem.support), len(problem.x)
    x = axis(f"Entries above 10⁻⁸ (the truth has {r})", (0, 1.1 * n))
    y = axis("", autorange="reversed", automargin=True, type="category")
    return figure([trace], x=x, y=y, height=290, shapes=[rule(x=r, colour=TRUTH)])


def is_nonzero(x: Vector) -> Vector:
    return np.abs(x) > _FLOOR


def at_step(solution: Solution, step: int) -> Vector:
    """Return the iterate at a step, or the result if the descent ended sooner."""
    return solution.iterates[min(step, solution.n_iter)]

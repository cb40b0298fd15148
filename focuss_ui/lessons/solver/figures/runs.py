"""How FOCUSS's answer changes with p, and from step to step."""

from collections.abc import Callable, Sequence
from functools import reduce
from typing import Any

import numpy as np

from focuss_core.arrays import Indices, Matrix, Vector
from focuss_core.linear.system import in_blocks
from focuss_core.solvers import Diagnostics, Solution
from focuss_core.solvers.runs import FocussRun

from ....kit import text
from ....kit.figures.base import (
    FOCUSS,
    GREEN,
    GUIDE,
    INK,
    SHANNON,
    SKY,
    TRUTH,
    WRONG,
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
from ....kit.figures.film import Each, Film, film, film_of
from .pictures import MOST_STEMS, Scene, heights, largest, stem_limits

VISIBLE = 0.01
"""An entry can be seen above this share of the largest."""
_FLOOR = 1e-13
# A run that has settled wobbles by less than this share of its biggest fall, which is drawn as no change.
_LEAST_RISE = 1e-10
FIRST_STEPS = 30
_P_AXIS = axis("p", (2.08, -1.08), dtick=1)


def count_visible(x: Vector) -> int:
    return int(visible_counts(x[None])[0])


def visible_counts(xs: Matrix) -> list[int]:
    """Count the entries of each row that can be seen."""

    def count(rows: Matrix) -> Vector:
        sizes = np.abs(rows)
        return (sizes > VISIBLE * sizes.max(axis=1, keepdims=True)).sum(axis=1)

    return in_blocks(count, xs, xs.shape[1]).tolist()


def _cursors(traces: list[Trace], places: Sequence[float], limits: Sequence[float], **layout: Any) -> Film:
    """One figure, with an upright line at each place in turn."""
    at = Each(np.array([places, places], float).T)
    cursor = line(at, list(limits), INK, width=1, dash="dot", hoverinfo="skip")
    return film_of(figure([*traces, cursor], **layout), len(places))


def _bundle(
    x: Vector, rows: Callable[[Indices], Matrix], reach: Vector, scene: Scene, keep: Vector
) -> list[Trace]:
    """Some columns as lines, in two traces: those that `keep` marks, and others that `reach` far."""
    strongest, marked = largest(reach, MOST_STEMS // 2), np.flatnonzero(keep)
    others, kept = strongest[~keep[strongest]], marked[largest(reach[marked])]

    def joined(columns: Indices, colour: str, name: str, width: float) -> Trace:
        y = np.vstack([rows(columns), np.full(len(columns), np.nan)]).T.ravel()
        places = np.tile(np.append(x, np.nan), len(columns))
        return line(places.astype(np.float32), y, colour, name, width=width, hoverinfo="skip")

    name, colour = ("Kept", FOCUSS) if scene.truth is None else ("True columns", TRUTH)
    return [joined(others, faded(GUIDE, 0.6), "Others", 1), joined(kept, colour, name, 2)]


def _true_size(scene: Scene) -> list[dict[str, Any]]:
    if scene.truth is None:
        return []
    label = {
        "text": "true r",
        "textposition": "start",
        "yanchor": "top",
        "font": {"color": TRUTH, "size": 12},
    }
    return [rule(y=len(scene.truth.support), colour=TRUTH) | {"label": label}]


def counts(scene: Scene, p_values: Sequence[float], xs: Matrix) -> Film:
    """The number of entries above each of two thresholds, against p."""
    p = np.array(p_values)
    traces = [
        line(p, np.count_nonzero(xs, axis=1), SKY, "> 10⁻¹²", dash="dot"),
        line(p, np.array(visible_counts(xs)), FOCUSS, f"> {VISIBLE:.0%}"),
    ]
    limits = (0, 1.06 * xs.shape[1])
    shapes = _true_size(scene)
    y = axis("Entries above each threshold", limits)
    return _cursors(traces, p_values, limits, x=_P_AXIS, y=y, title="Count of nonzeros", shapes=shapes)


def paths(scene: Scene, p_values: Sequence[float], xs: Matrix) -> Film:
    """Every coefficient against p."""
    keep = (scene.truth.x if scene.truth else xs[np.abs(np.subtract(p_values, 0.5)).argmin()]) != 0
    limits = stem_limits(scene, xs)
    reach = np.nan_to_num(np.abs(xs).max(axis=0))
    traces = _bundle(np.array(p_values), lambda columns: heights(xs[:, columns]), reach, scene, keep)
    y = axis(scene.size_label(xs), limits)
    return _cursors(
        traces, p_values, limits, x=_P_AXIS, y=y, title="The path of every coefficient", height=300
    )


def _shares(decreases: Matrix) -> tuple[Matrix, Matrix]:
    """Each step's change in cost over its run's greatest, since the scale changes with p; and whether it rose."""
    drops = np.where(np.isfinite(decreases), decreases, 0)
    greatest = np.abs(drops).max(axis=-1, initial=0, keepdims=True)
    shares = drops / np.where(greatest > 0, greatest, 1)
    rose = shares <= -_LEAST_RISE
    return np.maximum(np.where(rose, -shares, shares), _FLOOR), rose


def rises(run: Diagnostics | FocussRun, steps: int) -> Vector:
    """Whether each step raised the cost by enough to be drawn."""
    return _shares(run.decreases[:steps])[1]


def _fall_traces(fell: tuple[Any, Any], vanished: tuple[Any, Any], rose: tuple[Any, Any]) -> list[Trace]:
    return [
        line(*fell, FOCUSS, "Fall", mode="lines+markers", marker={"size": 3}),
        markers(*vanished, WRONG, "Entries vanish", size=7, symbol="x"),
        markers(*rose, INK, "Rise", size=11, symbol="triangle-up"),
    ]


def falls(run: Diagnostics | FocussRun, steps: int = FIRST_STEPS) -> list[Trace]:
    """The size of each step's change in cost: a line for the falls and, in the last trace, a mark for each rise."""
    shares, rose = _shares(run.decreases[:steps])
    step, pruning = np.arange(1, len(shares) + 1), run.pruned[:steps] > 0
    fell = np.where(rose, np.nan, shares)
    return _fall_traces((step, fell), (step[pruning], shares[pruning]), (step[rose], shares[rose]))


def _fall_axis(any_rise: bool) -> dict[str, Any]:
    label = f"Fall {'or rise ' * any_rise}in cost (biggest = 1)"
    return axis(label, (_FLOOR / 4, 4), log=True, dtick=4)


def _first_falls(traces: list[Trace], any_rise: bool) -> Figure:
    x = axis(f"Step, the first {FIRST_STEPS}", (0, FIRST_STEPS + 1))
    title = "How far the cost moves" if any_rise else "How far the cost falls"
    return figure(traces if any_rise else traces[:-1], x=x, y=_fall_axis(any_rise), title=title)


def falls_by_p(runs: Sequence[list[Trace]]) -> Film:
    """For each p, the `falls` of its first steps."""
    any_rise = any(len(run[-1]["x"]) for run in runs)
    return film([_first_falls(run, any_rise) for run in runs])


def falls_of_runs(runs: Sequence[FocussRun]) -> Film:
    """`falls_by_p` at a stroke, for runs that account for their `FIRST_STEPS`."""
    step = np.arange(1, FIRST_STEPS + 1)
    taken = step <= np.array([len(run.pruned) for run in runs])[:, None]
    decreases, pruned = np.zeros((2, *taken.shape))
    decreases[taken] = np.concatenate([run.decreases for run in runs])
    pruned[taken] = np.concatenate([run.pruned for run in runs])
    shares, rose = _shares(decreases)
    marked = taken & ~rose, pruned > 0, rose
    traces = _fall_traces(*((step, Each(np.where(where, shares, np.nan))) for where in marked))
    return film_of(_first_falls(traces, bool(rose.any())), len(runs))


def falls_by_step(run: Diagnostics | FocussRun, steps: int) -> Film:
    """How far the cost falls at each step of one run."""
    x, count = axis("Step", (-0.3, steps + 0.3)), int(rises(run, steps).sum())
    title = f"Rounding raises the cost at {text.count(count, 'step')}" if count else "No step raises the cost"
    layout = {"x": x, "y": _fall_axis(count > 0), "title": title, "height": 300}
    return _cursors(falls(run, steps), range(steps + 1), (_FLOOR / 4, 4), **layout)


def magnitudes(scene: Scene, iterates: Matrix, final: Vector) -> Film:
    """Each entry's size over the largest, on a log scale, step by step."""
    peaks = np.maximum([np.abs(x).max() for x in iterates], 1e-300)
    reach = reduce(np.maximum, (np.abs(x) / peak for x, peak in zip(iterates, peaks, strict=True)))

    def shares(columns: Indices) -> Matrix:
        return np.maximum(np.abs(iterates[:, columns]) / peaks[:, None], _FLOOR / 100)

    steps, limits = range(len(iterates)), (_FLOOR, 4)
    traces = _bundle(np.array(steps), shares, reach, scene, (scene.truth.x if scene.truth else final) != 0)
    x, y = axis("Step", (-0.3, len(steps) - 0.7)), axis("|xᵢ| over the largest", limits, log=True, dtick=4)
    return _cursors(traces, steps, limits, x=x, y=y, title="The size of every entry")


def weights_and_q(scene: Scene, run: Diagnostics, steps: int) -> Film:
    """The `weights_film` of a run's heaviest columns."""
    shown = largest(run.weights[: steps + 1].max(axis=0))
    return weights_film(scene, shown, run.weights[:steps, shown], run.q[:steps, shown])


def weights_film(scene: Scene, shown: Indices, weights: Matrix, q: Matrix) -> Film:
    """For the columns `shown`, the weights that each step used, over the greatest, and the |q| that it found."""
    places, blank = scene.places[shown], np.full((1, len(shown)), np.nan)
    # The start is the step from equal weights.
    weights = np.vstack(
        [np.ones(len(shown)), weights / np.maximum(weights.max(axis=1, keepdims=True), 1e-300)]
    )
    q = np.vstack([blank, np.abs(q)])
    x = axis(scene.place_label, padded(scene.places, margin=0.03))
    y = axis("Weight, and |qᵢ|", (-0.05, min(max(padded([1.0], q)[1], 1.1), 2.5)))
    traces = [
        bars(places, Each(weights), faded(FOCUSS, 0.4), "Weight, over the greatest"),
        markers(places, Each(q), GREEN, "|qᵢ|", size=7),
    ]
    return film_of(figure(traces, x=x, y=y, title="The weights, and q = x ÷ weights", height=300), len(q))


def orders(p_values: Sequence[float], measured: Sequence[float | None]) -> Figure:
    """The measured order of convergence beside 2 − p."""
    traces = [
        line([1, -1], [1, 3], GUIDE, "Theory: 2 − p", dash="dash"),
        markers(p_values, measured, FOCUSS, "Measured"),
    ]
    x = axis("p", (1.1, -1.1), dtick=0.5)
    return figure(traces, x=x, y="Order", title="The order of convergence: higher is faster", height=300)


def sizes_by_start(scene: Scene, runs: Sequence[Solution]) -> Film:
    """The nonzeros that each start ends with; the one on show is solid."""
    starts, sizes = np.arange(1, len(runs) + 1), [len(run.support) for run in runs]
    shapes = _true_size(scene)
    every, x = bars(starts, sizes, faded(FOCUSS, 0.35)), axis("Start", (0.4, len(runs) + 0.6), dtick=1)
    y = axis("Nonzeros", (0, 1.1 * max(*sizes, 1)))
    return film(
        [
            figure(
                [every, bars([start], [size], FOCUSS)],
                x=x,
                y=y,
                title="Where each start ends",
                shapes=shapes,
                barmode="overlay",
            )
            for start, size in zip(starts, sizes, strict=True)
        ]
    )


def sorted_sizes(focuss_x: Vector, shannon_x: Vector) -> Figure:
    """Both solutions' entries, largest first, on a log scale. Zeros sit on the floor."""
    ranks = np.arange(1, min(len(focuss_x), 4 * MOST_STEMS) + 1)

    def shares(x: Vector) -> Vector:
        return np.maximum(np.sort(np.abs(x))[::-1][: len(ranks)] / (np.abs(x).max() or 1), 1e-8)

    traces = [
        markers(ranks, shares(shannon_x), SHANNON, "Shannon", symbol="diamond"),
        markers(ranks, shares(focuss_x), FOCUSS, "FOCUSS", size=7),
    ]
    ticks = {"tickvals": [1e-8, 1e-6, 1e-4, 1e-2, 1], "ticktext": ["0", "10⁻⁶", "10⁻⁴", "10⁻²", "1"]}
    y = axis("|xᵢ| over the largest", (3e-9, 3), log=True, **ticks)
    return figure(traces, x="Entries, largest first", y=y, title="Small, or zero?")

"""Each kind of problem in its natural picture."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from focuss_core.arrays import Indices, Matrix, Vector
from focuss_core.lengths import root_mean_square
from focuss_core.problems import Problem, arrival_angles

from ....kit import text
from ....kit.figures.base import (
    FOCUSS,
    GREEN,
    GUIDE,
    INK,
    PURPLE,
    TRUTH,
    Figure,
    Trace,
    axis,
    faded,
    figure,
    line,
    markers,
    padded,
    stalk_heights,
    stems,
)
from ....kit.figures.film import Each, Film, film_of

# Past this many columns only the largest entries get a stem, since a browser draws each one separately.
MOST_STEMS = 200
# A column's name goes to the browser in every frame.
_LONGEST_NAME = 60


@dataclass(frozen=True, kw_only=True, eq=False)
class Scene:
    """A problem as it is drawn. `truth` is None for a user's own."""

    kind: str
    A: Matrix
    b: Vector
    truth: Problem | None = None
    names: tuple[str, ...] | None = None

    @property
    def snapshots(self) -> int:
        return self.b.size // len(self.b)

    def drawn(self, x: Matrix) -> Matrix:
        """Return one number for each column of A, of x or of a stack of them: for snapshots, its row's RMS."""
        return x if self.snapshots == 1 else root_mean_square(x)

    def size_label(self, x: Matrix) -> str:
        if self.snapshots > 1:
            return "|xᵢ|, RMS over snapshots"
        return "|xᵢ|" if np.iscomplexobj(x) else "xᵢ"

    @property
    def places(self) -> Vector:
        return arrival_angles() if self.kind == "array" else np.arange(self.A.shape[1])

    @property
    def place_label(self) -> str:
        labels = {
            "array": "Direction, in degrees",
            "blur": "Time",
            "tones": "Atom: the spikes, then the cosines",
        }
        return labels.get(self.kind, "Column of A, counted from 0")


def heights(x: Matrix) -> Matrix:
    """Real entries keep their sign; complex ones are drawn by magnitude."""
    return np.abs(x) if np.iscomplexobj(x) else x


def largest(sizes: Vector, count: int = MOST_STEMS) -> Indices:
    """Return where the greatest sizes are, in the order of their places."""
    return np.arange(len(sizes)) if len(sizes) <= count else np.sort(np.argpartition(-sizes, count)[:count])


def stemmed(x: Vector) -> Indices:
    """Return the entries that get a stem."""
    shown = largest(np.abs(x))
    return shown if len(x) <= MOST_STEMS else shown[x[shown] != 0]


def _extremes(x: Matrix) -> Vector:
    """The least and the greatest finite height, with no copy of a large x."""
    values = heights(x)
    where = np.isfinite(values)
    return np.array([values.min(where=where, initial=0), values.max(where=where, initial=0)])


def stem_limits(scene: Scene, *solutions: Matrix) -> tuple[float, float]:
    """Return limits for these solutions. One that has blown up is cut off, so that the truth stays visible."""
    low, high = padded([0.0], *map(_extremes, solutions))
    if scene.truth is None:
        return low, high
    reach = 3 * float(np.abs(scene.truth.x).max())
    true_low, true_high = padded([0.0], heights(scene.truth.x), *(trace["y"] for trace in _backdrop(scene)))
    return min(max(low, -reach), true_low), max(min(high, reach), true_high)


def solutions(
    scene: Scene,
    xs: Matrix,
    *,
    name: str = "FOCUSS",
    colour: str = FOCUSS,
    limits: tuple[float, float] | None = None,
    title: str = "",
    height: int = 340,
    zoom: bool = False,
) -> list[Figure]:
    """Return a figure for each frame of `solution_film`."""
    frames = solution_film(
        scene, xs, name=name, colour=colour, limits=limits, title=title, height=height, zoom=zoom
    )
    return [frames.still(k) for k in range(len(xs))]


def solution_film(
    scene: Scene,
    xs: Matrix,
    *,
    name: str = "FOCUSS",
    colour: str = FOCUSS,
    limits: tuple[float, float] | None = None,
    title: str = "",
    height: int = 340,
    zoom: bool = False,
) -> Film:
    """Return a frame for each row of `xs`: its stems against the true ones, on shared axes.

    `zoom` closes in on a sensor array's sources, for a small chart.
    """
    places, fixed = scene.places, _backdrop(scene)
    if scene.truth is not None:
        true = scene.truth.support
        rings = heights(scene.truth.x[true])
        fixed.append(markers(places[true], rings, TRUTH, name and "True x", size=13, symbol="circle-open"))
    x_axis = axis(scene.place_label, padded(places, margin=0.03))
    if zoom and scene.kind == "array" and scene.truth is not None:
        sources = places[scene.truth.support]
        x_axis = axis("Degrees, near the sources", (sources.min() - 20, sources.max() + 20))
    low, high = limits or stem_limits(scene, xs)
    least, greatest = _extremes(xs)
    is_cut = least < low or greatest > high
    y_axis = axis(scene.size_label(xs) + ", tall stems cut off" * bool(is_cut), (low, high))
    stalks, dots = stems(places[:0], [], colour, name, size=7 if len(places) <= 64 else 4.5)
    if len(places) <= MOST_STEMS:
        stalks |= {"x": np.repeat(places, 3), "y": Each(stalk_heights(heights(xs)))}
        dots |= {"x": places, "y": Each(heights(xs))}
        hover: Any = _names(scene, np.arange(len(places)))
    else:
        shown = list(map(stemmed, xs))
        at, tops = [places[some] for some in shown], [heights(xs[k, some]) for k, some in enumerate(shown)]
        stalks |= {"x": Each([np.repeat(x, 3) for x in at]), "y": Each(list(map(stalk_heights, tops)))}
        dots |= {"x": Each(at), "y": Each(tops)}
        hover = Each([_names(scene, some) for some in shown])
    if scene.names is not None:
        dots["hovertext"] = hover
    return film_of(figure([*fixed, stalks, dots], x=x_axis, y=y_axis, title=title, height=height), len(xs))


def _names(scene: Scene, columns: Indices) -> list[str]:
    names = [scene.names[j] for j in columns] if scene.names else []
    return [text.chart(name[:_LONGEST_NAME] + "…" * (len(name) > _LONGEST_NAME)) for name in names]


def _backdrop(scene: Scene) -> list[Trace]:
    """What one sees without a solver, on the scale of the true x."""
    if scene.truth is None or scene.kind not in ("blur", "array"):
        return []
    seen = scene.b if scene.kind == "blur" else np.abs(scene.A.conj().T @ scene.b)
    scaled = seen * np.abs(scene.truth.x).max() / np.abs(seen).max()
    name = "Blurred b, rescaled" if scene.kind == "blur" else "Beamformer, rescaled"
    return [line(scene.places, scaled, GUIDE, name, width=1.5, fill="tozeroy", fillcolor=faded(GUIDE, 0.15))]


def fits(scene: Scene, xs: Matrix) -> list[Figure]:
    """Return a figure for each frame of `fit_film`."""
    frames = fit_film(scene, xs)
    return [frames.still(k) for k in range(len(xs))]


def row_stride(scene: Scene) -> int:
    """Return how far apart the rows of b are that are drawn."""
    return -(-len(scene.b) // MOST_STEMS)


def fit_film(scene: Scene, xs: Matrix) -> Film:
    """Return a frame for each x: b or its first snapshot beside Ax, or beside its spikes and its cosines."""
    m, stride = len(scene.b), row_stride(scene)
    rows = np.arange(0, m, stride)
    A, b = scene.A[::stride], scene.b[rows].real
    if scene.snapshots > 1:
        b, xs = b[:, 0], xs[..., 0]
    if scene.kind == "tones":
        title, label = "The signal, split into spikes and cosines", "Time"
        parts = {"Cosines": (GREEN, xs[:, m:] @ A[:, m:].T), "Spikes": (PURPLE, xs[:, :m] @ A[:, :m].T)}
    else:
        title, label = (
            f"The {'data' if scene.snapshots == 1 else 'first snapshot of'} b, and the fit Ax",
            {"array": "Sensor", "blur": "Time"}.get(scene.kind, "Row of A"),
        )
        parts = {"Ax": (FOCUSS, (xs @ A.T).real)}
    limits = padded(b, *(values for _, values in parts.values() if scene.kind == "tones"))
    x_axis, y_axis = (
        axis(label, padded(rows, margin=0.03)),
        axis("Real part" if np.iscomplexobj(xs) else "Value", limits),
    )
    lines = [line(rows, Each(values), colour, name) for name, (colour, values) in parts.items()]
    traces = [*lines, markers(rows, b, INK, "b", size=6)]
    return film_of(figure(traces, x=x_axis, y=y_axis, title=title, height=300), len(xs))

"""Each kind of problem in its natural picture."""

from dataclasses import dataclass

import numpy as np

from focuss_core.arrays import Matrix, Vector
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
    stems,
)

# Past this many columns only the largest entries get a stem, since a browser draws each one separately.
MOST_STEMS = 200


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


def stem_limits(scene: Scene, *solutions: Matrix) -> tuple[float, float]:
    """Return limits for these solutions. One that has blown up is cut off, so that the truth stays visible."""
    low, high = padded([0.0], *map(heights, solutions))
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
    """Return a figure for each row of `xs`: its stems against the true ones, on shared axes.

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
    is_cut = heights(xs).min() < low or heights(xs).max() > high
    y_axis = axis(scene.size_label(xs) + ", tall stems cut off" * bool(is_cut), (low, high))
    names = None if scene.names is None else np.array([text.chart(name) for name in scene.names])
    size, figures = 7 if len(places) <= 64 else 4.5, []
    for x in xs:
        shown = np.arange(len(x))
        if len(x) > MOST_STEMS:
            shown = np.sort(np.argsort(-np.abs(x))[: min(MOST_STEMS, np.count_nonzero(x))])
        hover = {} if names is None else {"hovertext": names[shown].tolist()}
        found = stems(places[shown], heights(x[shown]), colour, name, size=size, **hover)
        figures.append(figure([*fixed, *found], x=x_axis, y=y_axis, title=title, height=height))
    return figures


def _backdrop(scene: Scene) -> list[Trace]:
    """What one sees without a solver, on the scale of the true x."""
    if scene.truth is None or scene.kind not in ("blur", "array"):
        return []
    seen = scene.b if scene.kind == "blur" else np.abs(scene.A.conj().T @ scene.b)
    scaled = seen * np.abs(scene.truth.x).max() / np.abs(seen).max()
    name = "Blurred b, rescaled" if scene.kind == "blur" else "Beamformer, rescaled"
    return [line(scene.places, scaled, GUIDE, name, width=1.5, fill="tozeroy", fillcolor=faded(GUIDE, 0.15))]


def fits(scene: Scene, xs: Matrix) -> list[Figure]:
    """Return a figure for each x: b or its first snapshot beside Ax, or beside its spikes and its cosines."""
    m = len(scene.b)
    rows = np.arange(0, m, -(-m // MOST_STEMS))
    A, b = scene.A[rows], scene.b[rows].real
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
    data = markers(rows, b, INK, "b", size=6)
    return [
        figure(
            [*(line(rows, values[k], colour, name) for name, (colour, values) in parts.items()), data],
            x=x_axis,
            y=y_axis,
            title=title,
            height=300,
        )
        for k in range(len(xs))
    ]

"""Learning a hidden dictionary while scoring each step against it: the paper's Figure 2 and Table 1."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..arrays import Indices, Matrix, Seed, Vector
from ..display import Result
from ..learning import HiddenDictionary, Snapshot, Step, hidden_dictionary, learn_dictionary, match_atoms
from ..measures import diversity_measure
from ..progress import OnProgress, Progress, report
from .measure_race import Recipe

METHOD_NAMES = {
    "cndl": "CNDL",
    "fdl": "FDL",
    "aml-batch": "AML, batch",
    "aml-gradient": "AML, gradient",
    "online": "Online",
}


@dataclass(frozen=True)
class Setup:
    """An m × n dictionary, and signals that each use from `r[0]` to `r[1]` of its atoms."""

    m: int
    n: int
    signals: int
    r: tuple[int, int]
    snr_db: float | None = None

    def draw(self, seed: Seed) -> HiddenDictionary:
        return hidden_dictionary(self.m, self.n, self.signals, self.r, snr_db=self.snr_db, seed=seed)

    def __str__(self) -> str:
        r = "–".join(map(str, sorted(set(self.r))))
        noise = "" if self.snr_db is None else f", {self.snr_db:g} dB"
        return f"{self.m}×{self.n}, r = {r}{noise}"


SQUARE = Setup(20, 20, 1000, (4, 4))
SMALL = Setup(20, 30, 1000, (7, 7))
LARGE = Setup(64, 128, 10_000, (10, 15))


def as_published(method: str, sweeps: int = 500) -> dict[str, Any]:
    """Return the keywords under which a method runs as the paper states it. The online one needs none."""
    return {} if method == "online" else {"sweeps": sweeps, "rescale": False, "refit": False}


@dataclass(frozen=True, kw_only=True, eq=False)
class Point(Result):
    """The scores at one step. Matches are in per cent; that of the codes is from a sample."""

    passes: float
    atoms: float
    codes: float
    diversity: float
    restarted: int
    lengths: Vector
    likeness: Matrix
    """|cos| between each true atom (a row) and each learned atom, in whole per cent."""
    partners: Indices
    """The learned atom that is paired with each true one."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Training(Result):
    """One method's learning curves. Once it has finished, the last point scores all the codes."""

    method: str
    points: tuple[Point, ...]

    def at(self, passes: float) -> Point:
        """Return the latest point that took no more passes than this, or else the first."""
        return next((point for point in reversed(self.points) if point.passes <= passes), self.points[0])

    def curve(self, name: str) -> Vector:
        return np.array([getattr(point, name) for point in self.points])


def train(
    hidden: HiddenDictionary,
    n_nonzero: int,
    method: str,
    *,
    sweeps: int = 500,
    seed: Seed = 0,
    measure: Recipe | None = None,
    mu: float = 1.0,
    on_progress: OnProgress = None,
) -> Training:
    """Learn the hidden dictionary from its signals. Progress carries the `Training` so far.

    `measure` and `mu` are for the paper's methods alone.
    """
    points: list[Point] = []

    def watch(progress: Progress) -> None:
        snapshot = progress.partial
        if snapshot and (not points or progress.fraction == 1 or _is_news(snapshot.step, points[-1])):
            points.append(_score(hidden, snapshot))
        so_far = Training(method=method, points=tuple(points))
        report(on_progress, progress.fraction, progress.note.lower(), so_far)

    n, settings = len(hidden.codes), as_published(method, sweeps)
    if method != "online":
        settings |= {"measure": measure and diversity_measure(**measure), "mu": mu}
    learned = learn_dictionary(
        hidden.Y, n, n_nonzero=n_nonzero, method=method, seed=seed, workers=1, on_progress=watch, **settings
    )
    matched = match_atoms(hidden.atoms, learned.atoms).codes_matched(hidden.codes, learned.codes)
    points[-1] = replace(points[-1], codes=100 * matched / hidden.Y.shape[1])
    return Training(method=method, points=tuple(points))


def compare(
    setup: Setup,
    methods: Sequence[str],
    *,
    sweeps: int = 500,
    seed: int = 0,
    on_progress: OnProgress = None,
    **options: Any,
) -> list[Training]:
    """Train each method on the same signals, with `train`'s `options`. Progress carries the trainings so far."""
    hidden = setup.draw(seed)
    done: list[Training] = []
    # The online method takes about as long at any size, and a sweep's time goes with the entries of the codes.
    costs = [3e6 / (setup.signals * setup.n) if method == "online" else sweeps for method in methods]

    def relay(progress: Progress) -> None:
        note = f"{METHOD_NAMES[progress.partial.method]}, {progress.note}"
        spent = sum(costs[: len(done)]) + progress.fraction * costs[len(done)]
        report(on_progress, spent / sum(costs), note, [*done, progress.partial])

    for method in methods:
        done.append(train(hidden, setup.r[1], method, sweeps=sweeps, seed=seed, on_progress=relay, **options))
    return done


def _is_news(step: Step, last: Point) -> bool:
    """Scoring costs as much as a small sweep, so later steps are scored only now and then."""
    return step.restarted + last.restarted > 0 or step.passes >= min(1.05 * last.passes, last.passes + 10)


def _score(hidden: HiddenDictionary, snapshot: Snapshot) -> Point:
    matching = match_atoms(hidden.atoms, snapshot.atoms)
    matched = matching.codes_matched(hidden.codes[:, snapshot.signals], snapshot.codes)
    return Point(
        passes=snapshot.step.passes,
        atoms=100 * matching.atoms_matched / len(hidden.codes),
        codes=100 * matched / len(snapshot.signals),
        diversity=snapshot.step.diversity,
        restarted=snapshot.step.restarted,
        lengths=snapshot.lengths,
        likeness=np.rint(100 * np.abs(matching.cosines)).astype(np.uint8),
        partners=matching.learned,
    )

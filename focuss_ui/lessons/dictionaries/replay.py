"""The job behind the learning curves. It trains and draws, so that the page has only to show."""

import time
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from focuss_core.arrays import Vector
from focuss_core.experiments.dictionary_recovery import Setup, Training, compare
from focuss_core.progress import OnProgress, Progress

from ...kit.figures.base import Figure
from ...kit.figures.film import Film, film
from . import words
from .figures import scores as figures

LENGTHS = "lengths"
"""The view of the atoms' lengths. Each other view is a method's matches, under that method's key."""
_SECONDS_BETWEEN_SKETCHES = 0.2
_COLUMNS = {"passes": "passes", "atoms": "atoms_percent", "codes": "codes_percent", "diversity": "nonzeros"}


@dataclass(frozen=True)
class Sketch:
    """The charts while learning goes on. The matches are those of the method at work."""

    curves: Figure
    matches: Figure
    lengths: Figure


@dataclass(frozen=True)
class Replay:
    """A frame and a caption for each moment, in every view, so that another view needs no more learning."""

    moments: list[float]
    curves: Film
    views: dict[str, Film]
    of_matches: list[str]
    of_lengths: list[str]
    scores: dict[str, dict[str, Vector]]
    """Each method's curves, under their headings in the CSV."""


def learn(
    setup: Setup, methods: Sequence[str], sweeps: int, *, on_progress: OnProgress = None, **options: Any
) -> Replay:
    """Run `compare`, with its `options`. Progress carries a recent `Sketch`."""
    sketch, due = None, 0.0

    def relay(progress: Progress) -> None:
        nonlocal sketch, due
        if on_progress is None:
            return
        if time.monotonic() >= due:
            sketch, due = (
                _sketch(setup, sweeps, progress.partial),
                time.monotonic() + _SECONDS_BETWEEN_SKETCHES,
            )
        on_progress(replace(progress, note=progress.note.replace("sweep", "pass"), partial=sketch))

    return _replay(setup, sweeps, compare(setup, methods, sweeps=sweeps, on_progress=relay, **options))


def _span(sweeps: int, trainings: Sequence[Training]) -> tuple[float, float]:
    planned = [sweeps for training in trainings if training.method != "online"]
    passes = [*planned, *(point.passes for training in trainings for point in training.points)]
    return min(passes), max(*passes, 2 * min(passes))


def _sketch(setup: Setup, sweeps: int, trainings: Sequence[Training]) -> Sketch:
    latest = [training.points[-1] for training in trainings]
    return Sketch(
        figures.learning_curves(trainings, _span(sweeps, trainings), float(np.mean(setup.r))),
        figures.matches(trainings[-1], latest[-1]),
        figures.lengths(trainings, latest),
    )


def _replay(setup: Setup, sweeps: int, trainings: Sequence[Training]) -> Replay:
    first, last = span = _span(sweeps, trainings)
    # A large matrix makes heavy frames.
    grid = np.geomspace(first, last, 40 if setup.n < 100 else 16)[:-1]
    moments = sorted(
        {float(f"{value:.2g}") for value in grid if value < 0.95 * last} | {float(np.ceil(last))}
    )
    diversity = float(np.mean(setup.r))
    views = {
        each.method: film([figures.matches(each, each.at(until)) for until in moments]) for each in trainings
    }
    views[LENGTHS] = film(
        [figures.lengths(trainings, [each.at(until) for each in trainings]) for until in moments]
    )
    standings = [[_standing(setup, each, until) for each in trainings] for until in moments]
    return Replay(
        moments=moments,
        curves=film([figures.learning_curves(trainings, span, diversity, until) for until in moments]),
        views=views,
        of_matches=[words.standings(learners=now, n=setup.n, about_lengths=False) for now in standings],
        of_lengths=[words.standings(learners=now, n=setup.n, about_lengths=True) for now in standings],
        scores={
            each.method: {title: each.curve(name) for name, title in _COLUMNS.items()} for each in trainings
        },
    )


def _standing(setup: Setup, training: Training, until: float) -> words.Standing:
    point = training.at(until)
    return words.Standing(
        method=training.method,
        atoms=round(point.atoms * setup.n / 100),
        codes_percent=point.codes,
        shortest=float(point.lengths.min()),
        passes=point.passes if point is training.points[-1] else None,
    )

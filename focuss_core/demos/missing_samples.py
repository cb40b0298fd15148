"""Filling in a signal from a few of its samples, by supposing that it is made of few tones."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

import numpy as np

from ..arrays import Indices, Matrix, Vector
from ..display import Result, Summary
from ..linear.solves import by_pseudoinverse
from ..solvers.descent import Descent, barely_moved
from ..solvers.loop import reweight
from ..solvers.weights import power
from ..validation import as_count, as_generator

LENGTH, TONES = 240, 60
_MOST_STEPS = 1000


@dataclass(frozen=True, kw_only=True, eq=False)
class Guesses(Result):
    """A hidden signal, where it was sampled, and FOCUSS's guess at each step, one a row."""

    signal: Vector
    recipe: Vector
    """How much of each tone the signal holds."""
    sampled: Indices
    recipes: Matrix
    signals: Matrix

    @property
    def errors(self) -> Vector:
        """Each guess's distance from the hidden signal, relative to that signal's size."""
        return np.linalg.norm(self.signals - self.signal, axis=1) / np.linalg.norm(self.signal)

    def _summary(self) -> Summary:
        return Summary(
            f"the error goes from {self.errors[0]:.3g} to {self.errors[-1]:.3g}",
            self._facts("signal", "recipe", "sampled", "recipes", "signals"),
        )


def fill_in(samples: int, tones: int, *, seed: int, steps: int | None = 16, p: float = 0.8) -> Guesses:
    """Hide `tones` cosines in a signal, sample it at random, and run the plain FOCUSS step on the samples.

    With `steps=None` it runs until it settles, and the guesses end where the eye could not tell the rest apart.

    >>> import focuss_core as fc
    >>> guesses = fc.demos.fill_in(samples=30, tones=3, seed=0)
    >>> guesses.errors[-1].round(3).item()
    0.0
    """
    rng = as_generator(seed)
    cosines = np.cos(np.pi * np.outer(np.arange(LENGTH) + 0.5, np.arange(1, TONES + 1)) / LENGTH)
    recipe = np.zeros(TONES)
    present = rng.choice(TONES // 2, as_count("tones", tones, at_most=TONES // 2), replace=False)
    recipe[present] = rng.uniform(0.5, 1, tones) * rng.choice([-1, 1], tones)
    sampled = np.sort(rng.permutation(LENGTH)[: as_count("samples", samples, at_most=LENGTH)])
    A, b = cosines[sampled], cosines[sampled] @ recipe
    # Equal weights make the first step the minimum-norm solution. This solve needs no compiling.
    iterates = reweight(A, b, np.ones(TONES), power(p), solve=by_pseudoinverse)
    history = _to_the_end(iterates) if steps is None else np.array(list(islice(iterates, steps + 1)))
    return Guesses(
        signal=cosines @ recipe, recipe=recipe, sampled=sampled, recipes=history, signals=history @ cosines.T
    )


def _to_the_end(iterates: Iterator[Vector]) -> Matrix:
    run = Descent(next(iterates), _MOST_STEPS, history=True)
    run.follow(iterates, barely_moved(1e-9))
    visibly_short = np.abs(run.iterates - run.last).max(axis=1) > 1e-4 * np.abs(run.last).max()
    return run.iterates[: np.flatnonzero(visibly_short).max(initial=0) + 2]

"""Independent random trials, on any executor, with the same outcome on each."""

import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np

from ..progress import OnProgress, report
from ..validation import as_count, as_executor

T = TypeVar("T")
Trial = Callable[[np.random.Generator], T]
# A report is where a caller can cancel, so slow trials do not wait for the end of their chunk.
_REPORT_SECONDS = 0.3


@dataclass(frozen=True, kw_only=True)
class Run:
    """How to run an experiment. `quick` asks for a token size: it checks the code, not the paper."""

    seed: int = 0
    quick: bool = False
    executor: Executor | None = None
    on_progress: OnProgress = None


def run_trials(
    trial: Trial[T],
    count: int,
    *,
    seed: int,
    chunk: int = 25,
    executor: Executor | None = None,
    on_progress: OnProgress = None,
) -> list[T]:
    """Return the outcomes of `count` calls of `trial`. Progress carries the outcomes so far."""
    outcomes: list[T] = []
    for _, batch in _run_chunks([trial], count, seed, chunk, executor):
        outcomes = outcomes + batch
        report(on_progress, len(outcomes) / count, f"{len(outcomes)} of {count} trials", outcomes)
    return outcomes


def run_grid(
    trials: Sequence[Trial[T]],
    count: int,
    *,
    seed: int,
    chunk: int = 25,
    executor: Executor | None = None,
    on_progress: OnProgress = None,
) -> list[list[T]]:
    """Return `count` outcomes for each of several settings. Progress carries the outcomes so far.

    Trial i has the same generator in every setting, so settings can be compared in pairs. To leave the
    process a trial must be picklable: a module's function, or a `functools.partial` of one.
    """
    outcomes: list[list[T]] = [[] for _ in trials]
    done = 0
    for setting, batch in _run_chunks(trials, count, seed, chunk, executor):
        outcomes[setting] = outcomes[setting] + batch
        done, total = done + len(batch), count * len(trials)
        report(on_progress, done / total, f"{done} of {total} trials", list(outcomes))
    return outcomes


def _run_chunks(
    trials: Sequence[Trial[Any]], count: int, seed: int, chunk: int, executor: Executor | None
) -> Iterator[tuple[int, list[Any]]]:
    """Yield each chunk's setting and outcomes. Settings take turns, so all of them sharpen together."""
    count, seed = as_count("trials", count), as_count("seed", seed, at_least=0)
    tasks = [
        (setting, range(start, min(start + chunk, count)))
        for start in range(0, count, chunk)
        for setting in range(len(trials))
    ]
    executor = as_executor(executor)
    if executor is None:
        for setting, indices in tasks:
            batch, due = [], time.monotonic() + _REPORT_SECONDS
            for index in indices:
                batch += _run_chunk(trials[setting], seed, [index])
                if index == indices[-1] or time.monotonic() > due:
                    yield setting, batch
                    batch, due = [], time.monotonic() + _REPORT_SECONDS
        return
    futures = [executor.submit(_run_chunk, trials[setting], seed, indices) for setting, indices in tasks]
    try:
        for (setting, _), future in zip(tasks, futures, strict=True):
            yield setting, future.result()
    finally:
        for future in futures:
            future.cancel()


def _run_chunk(trial: Trial[T], seed: int, indices: Sequence[int]) -> list[T]:
    return [trial(np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(i,)))) for i in indices]

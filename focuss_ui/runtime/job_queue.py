"""Long computations, shared fairly between visitors. Nothing here calls Streamlit."""

import contextlib
import logging
import os
import sys
import threading
import time
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import zip_longest
from typing import Any

import cachetools

from focuss_core.errors import InputError
from focuss_core.progress import Progress

from .cache import size_of

Work = Callable[[Callable[[Progress], None]], Any]


class QueueFullError(Exception):
    """No place is free."""


class _UnwatchedError(Exception):
    """Raised inside a job, from its progress callback, to end it."""


@dataclass(eq=False)
class Job:
    """One computation. When `done`, it has its `result` or a `failure` that says why not."""

    key: str
    progress: Progress = field(default_factory=lambda: Progress(fraction=0.0))
    result: Any = None
    failure: str = ""
    done: threading.Event = field(default_factory=threading.Event)
    turn_began: float = 0.0
    is_long: bool = False
    """Whether it has needed more than one turn."""


class JobQueue:
    """Runs `slots` jobs at a time, in turns, so that a long one never holds up a short one.

    A visitor watches one job. Visitors who ask for the same key share it, and it ends when the last of them
    has cancelled, asked for another, or not been heard from for `patience` seconds (a sixth of that while
    other jobs wait).
    """

    def __init__(
        self,
        *,
        slots: int = 2,
        places: int = 32,
        turn: float = 1.0,
        patience: float = 30.0,
        result_bytes: int = 100 * 2**20,
    ) -> None:
        self._slots, self._places, self._turn, self._patience = slots, places, turn, patience
        self._changed = threading.Condition()
        self._line: deque[Job] = deque()
        self._watching: dict[str, tuple[Job, float]] = {}
        self._finished: cachetools.LRUCache[str, Job] = cachetools.LRUCache(
            result_bytes, getsizeof=lambda job: min(size_of(job.result) + 4096, result_bytes)
        )

    def finished(self, key: str) -> Job | None:
        """Return the job for `key` if it has ended, well or badly, and is still remembered."""
        with self._changed:
            return self._finished.get(key)

    def watch(self, visitor: str, key: str, work: Work) -> Job:
        """Return the job for `key`, started if need be, and note that the visitor still wants it."""
        with self._changed:
            job = self._finished.get(key) or next((job for job in self._line if job.key == key), None)
            if job is None:
                self.leave(visitor)
                if len(self._line) >= self._places:
                    raise QueueFullError
                job = Job(key)
                self._line.append(job)
                threading.Thread(target=self._run, args=(job, work), name="job", daemon=True).start()
            if not job.done.is_set():
                self._watching[visitor] = (job, time.monotonic())
            return job

    def leave(self, visitor: str) -> None:
        """Stop watching. The job goes on only if someone else watches it."""
        with self._changed:
            self._watching.pop(visitor, None)
            self._changed.notify_all()

    def forget(self, key: str) -> None:
        """Drop a finished job, so that it can be tried again."""
        with self._changed:
            self._finished.pop(key, None)

    def place(self, job: Job) -> int:
        """Return 0 for a running job, 1 for the next in line, and so on."""
        with self._changed:
            # New and long jobs alternate in the order, so that neither kind can starve the other.
            lanes = [[other for other in self._line if other.is_long == long] for long in (False, True)]
            order = [other for pair in zip_longest(*lanes) for other in pair if other]
            return max(order.index(job) - self._slots + 1, 0) if job in order else 0

    def _run(self, job: Job, work: Work) -> None:
        _lower_priority()
        try:
            self._take_turn(job)
            job.result = work(lambda progress: self._report(job, progress))
        except _UnwatchedError:
            return
        except InputError as error:
            job.failure = str(error)
        except Exception:
            logging.getLogger(__name__).exception("A background job failed")
            job.failure = "The computation failed unexpectedly. The server's terminal has the details."
        job.progress = Progress(fraction=1.0)
        with self._changed:
            self._finished[job.key] = job
            self._release(job)
            job.done.set()

    def _report(self, job: Job, progress: Progress) -> None:
        job.progress = progress
        with self._changed:
            if len(self._line) > self._slots and time.monotonic() - job.turn_began > self._turn:
                job.is_long, job.turn_began = True, 0.0
                self._release(job, requeue=True)
            self._take_turn(job)

    def _take_turn(self, job: Job) -> None:
        """Return once the job may run. If nobody watches it, give up its place and end it."""
        with self._changed:
            while self._is_watched(job):
                if not self.place(job):
                    job.turn_began = job.turn_began or time.monotonic()
                    return
                job.turn_began = 0.0
                self._changed.wait(1.0)
            self._release(job)
            raise _UnwatchedError

    def _is_watched(self, job: Job) -> bool:
        crowded = len(self._line) > self._slots
        recent = time.monotonic() - self._patience / (6 if crowded else 1)
        return job in self._line and any(j is job and seen > recent for j, seen in self._watching.values())

    def _release(self, job: Job, *, requeue: bool = False) -> None:
        if job in self._line:
            self._line.remove(job)
        if requeue:
            self._line.append(job)
        else:
            self._watching = {visitor: seen for visitor, seen in self._watching.items() if seen[0] is not job}
        self._changed.notify_all()


def _lower_priority() -> None:
    """Let pages have the cores first. Only Linux gives a thread, and those that it starts, a priority."""
    if sys.platform == "linux":
        with contextlib.suppress(OSError):
            os.nice(5)

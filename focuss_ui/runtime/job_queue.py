"""Deciding whose long computation runs. Nothing here calls Streamlit."""

import contextlib
import logging
import statistics
import threading
import time
from collections import defaultdict, deque
from collections.abc import Callable, MutableMapping
from dataclasses import dataclass, field
from typing import Any

import cachetools

from focuss_core.errors import InputError
from focuss_core.progress import Progress

from .cache import Store, size_of

Work = Callable[[Callable[[Progress], None]], Any]
"""Given a function to report to. If it has a method `paused`, that context is entered while the job is held."""

# A job passes those that need so many times as long.
_PASSING = 4
# Seconds. Shorter jobs count as equal; a new kind is taken to need the second; and one function may do a small
# problem or a large one, so a job is never taken to need more than the third until it has been tried.
_INSTANT, _UNKNOWN, _UNTRIED = 0.25, 2.0, 5.0
# A connection that drops for less than this keeps its job running.
_BLINK = 1.0
_SECONDS_BETWEEN_LOOKS = 0.1


class QueueFullError(Exception):
    """No place is free."""


class _StoppedError(Exception):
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
    """When it last got a slot, or 0 while it has none."""
    is_long: bool = False
    """Whether it has given way to another."""


@dataclass(eq=False)
class _Entry:
    """A job in the line."""

    job: Job
    work: Work
    kind: str
    arrived: float
    has_thread: bool = False
    earlier_seconds: float = 0.0
    """How long its thread ran before this turn."""
    measured: float | None = None
    """How long the whole job takes, to judge by its own progress."""
    need: float = 0.0
    """The seconds that it is thought to need still."""
    is_ahead_of_time: bool = False

    @property
    def seconds(self) -> float:
        return self.earlier_seconds + (time.monotonic() - self.job.turn_began if self.job.turn_began else 0)


@dataclass
class _Watch:
    entry: _Entry
    heard: float
    connected: Callable[[], bool] | None
    is_ahead_of_time: bool


class JobQueue:
    """Runs `slots` jobs at a time: first come, first served, except that a short job passes much longer ones.

    A job keeps its slot for at least a `turn`. Of two slots or more, one is the oldest job's, so none starves.
    No more than `slots` jobs are held half done; beyond that, the one that has done least begins again later.

    A visitor watches one job. Visitors who ask for the same key share it, and it ends when the last of them
    has cancelled, asked for another, or gone. One who comes back within `patience` seconds has their old place.
    """

    def __init__(
        self,
        *,
        slots: int = 2,
        places: int | None = 32,
        turn: float = 1.0,
        patience: float = 30.0,
        result_bytes: int = 100 * 2**20,
    ) -> None:
        self._slots, self._places, self._turn, self._patience = slots, places, turn, patience
        self._changed = threading.Condition()
        self._line: dict[str, _Entry] = {}
        self._order: list[_Entry] = []
        self._ordered_at = 0.0
        self._running: set[_Entry] = set()
        self._held: set[_Entry] = set()
        self._watching: dict[str, _Watch] = {}
        self._absent: MutableMapping[tuple[str, str], float] = cachetools.TTLCache(1000, patience)
        self._durations: dict[str, deque[float]] = defaultdict(lambda: deque(maxlen=5))
        self._finished = Store(result_bytes, lambda job: min(size_of(job.result) + 4096, result_bytes))

    def finished(self, key: str, *, keep: bool = False) -> Job | None:
        """Return the job for `key` if it has ended, well or badly, and is still remembered; for good, if `keep`."""
        with self._changed:
            job = self._finished.get(key)
            if keep and job is not None and not job.failure:
                self._finished.keep(key)
            return job

    def watch(
        self,
        visitor: str,
        key: str,
        work: Work,
        *,
        kind: str = "",
        connected: Callable[[], bool] | None = None,
        ahead_of_time: bool = False,
    ) -> Job:
        """Return the job for `key`, queued if need be, and note that the visitor still wants it.

        Jobs of one `kind` are expected to take as long as the last few did. The visitor is there for as long as
        `connected` says so or, without it, for `patience` seconds. Work done `ahead_of_time` gives way to any other.
        """
        with self._changed:
            if (job := self._finished.get(key)) is not None:
                return job
            now, before = time.monotonic(), self._watching.get(visitor)
            if key not in self._line:
                self.leave(visitor)
                if self._places is not None and len(self._line) >= self._places:
                    raise QueueFullError
                self._line[key] = _Entry(Job(key), work, kind, self._absent.pop((visitor, key), now))
            entry = self._line[key]
            self._watching[visitor] = _Watch(entry, now, connected, ahead_of_time)
            if before is None or before.entry is not entry:
                self._arrange()
            return entry.job

    def leave(self, visitor: str) -> None:
        """Stop watching. The job goes on only if someone else watches it."""
        with self._changed:
            if self._watching.pop(visitor, None):
                self._arrange()

    def forget(self, key: str) -> None:
        """Drop a finished job, so that it can be tried again."""
        with self._changed:
            self._finished.pop(key, None)

    def place(self, job: Job) -> int:
        """Return 0 for a running job, 1 for the next in line, and so on."""
        return max(len(self._up_to(job)) - self._slots, 0)

    def seconds_left(self, job: Job) -> float:
        """Guess how long the job and those before it will take."""
        *before, own = [entry.need for entry in self._up_to(job)] or [0.0]
        return own + (sum(before) / self._slots if len(before) >= self._slots else 0)

    def _up_to(self, job: Job) -> list[_Entry]:
        order = self._order
        return next((order[: i + 1] for i, entry in enumerate(order) if entry.job is job), [])

    def _arrange(self) -> None:
        """Drop the jobs that nobody watches, put the rest in order, and give free slots to the first."""
        self._ordered_at = now = time.monotonic()
        self._drop_unwatched(now)
        self._estimate_needs()
        line = sorted(self._line.values(), key=lambda entry: entry.arrived)
        wanted = [entry for entry in line if not entry.is_ahead_of_time]
        self._order = self._in_order(wanted, now) or line
        for entry in self._order[: self._slots]:
            if entry not in self._running and len(self._running) < self._slots:
                self._running.add(entry)
                entry.job.turn_began = now
                if not entry.has_thread:
                    entry.has_thread = True
                    threading.Thread(target=self._run, args=(entry,), name="job", daemon=True).start()
        self._changed.notify_all()

    def _drop_unwatched(self, now: float) -> None:
        for visitor, watch in list(self._watching.items()):
            if watch.connected is not None and watch.connected():
                watch.heard = now
            elif now - watch.heard > (self._patience if watch.connected is None else _BLINK):
                self._absent[visitor, watch.entry.job.key] = watch.entry.arrived
                del self._watching[visitor]
        self._line = {watch.entry.job.key: watch.entry for watch in self._watching.values()}
        wanted = {watch.entry for watch in self._watching.values() if not watch.is_ahead_of_time}
        for entry in self._line.values():
            entry.is_ahead_of_time = entry not in wanted

    def _estimate_needs(self) -> None:
        usual = {kind: statistics.median(seconds) for kind, seconds in self._durations.items()}
        for entry in self._line.values():
            seconds, fraction = entry.seconds, entry.job.progress.fraction
            if seconds > self._turn / 2:
                # With no word of progress, it is taken to be half done.
                entry.measured = seconds / (fraction if fraction > 0 else 0.5)
            if entry.measured is not None:
                usual[entry.kind] = max(usual.get(entry.kind, 0), entry.measured)
        for entry in self._line.values():
            whole = entry.measured or min(usual.get(entry.kind, _UNKNOWN), _UNTRIED)
            # A job that sticks at 99% must not pass for a short one.
            entry.need = max(whole - entry.seconds, entry.seconds / 10, _INSTANT)

    def _in_order(self, line: list[_Entry], now: float) -> list[_Entry]:
        order = [
            entry for entry in line if entry in self._running and now - entry.job.turn_began < self._turn
        ]
        rest = [entry for entry in line if entry not in order]
        if self._slots > 1 and rest and rest[0] is line[0]:
            order.append(rest.pop(0))
        needs = sorted(entry.need for entry in rest)
        while rest:
            first = next(i for i, entry in enumerate(rest) if entry.need <= _PASSING * needs[0])
            order.append(rest.pop(first))
            needs.remove(order[-1].need)
        return order

    def _run(self, entry: _Entry) -> None:
        job, has_ended = entry.job, True
        try:
            job.result = entry.work(lambda progress: self._report(entry, progress))
        except _StoppedError:
            has_ended = False
        except InputError as error:
            job.failure = str(error)
        except Exception:
            logging.getLogger(__name__).exception("A background job failed")
            job.failure = "The computation failed unexpectedly. The server's terminal has the details."
        with self._changed:
            job.progress = Progress(fraction=float(has_ended))
            if has_ended:
                self._durations[entry.kind].append(entry.seconds)
                self._finished[job.key] = job
                self._watching = {
                    name: each for name, each in self._watching.items() if each.entry is not entry
                }
            self._give_up_slot(entry)
            entry.has_thread, entry.earlier_seconds = False, 0.0
            self._arrange()
        if has_ended:
            job.done.set()

    def _report(self, entry: _Entry, progress: Progress) -> None:
        """Return once the job may go on, or raise to end it."""
        entry.job.progress = progress
        with self._changed:
            if time.monotonic() - self._ordered_at > _SECONDS_BETWEEN_LOOKS:
                self._arrange()
            if entry in self._order[: self._slots]:
                return
            if not self._is_in_line(entry):
                raise _StoppedError
        with getattr(entry.work, "paused", contextlib.nullcontext)(), self._changed:
            self._hold(entry)

    def _hold(self, entry: _Entry) -> None:
        entry.job.is_long = True
        self._give_up_slot(entry)
        self._held.add(entry)
        try:
            self._arrange()
            while entry not in self._running:
                held = self._held - self._running
                is_spare = len(held) > self._slots and entry is min(held, key=lambda each: each.seconds)
                if is_spare or not self._is_in_line(entry):
                    raise _StoppedError
                self._changed.wait()
        finally:
            self._held.remove(entry)

    def _is_in_line(self, entry: _Entry) -> bool:
        return self._line.get(entry.job.key) is entry

    def _give_up_slot(self, entry: _Entry) -> None:
        entry.earlier_seconds, entry.job.turn_began = entry.seconds, 0.0
        self._running.discard(entry)

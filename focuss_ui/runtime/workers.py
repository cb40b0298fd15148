"""Worker processes, which run jobs outside the server's interpreter and can be ended at any moment.

The standard library's pools can neither end one call nor hear from it while it runs.
"""

import contextlib
import logging
import multiprocessing
import os
import sys
import threading
from collections.abc import Callable, Iterator
from types import ModuleType
from typing import Any, TypeVar

import psutil

from focuss_core.errors import InputError
from focuss_core.parallel import worker_count
from focuss_core.progress import Progress

from . import cache, worker
from .line import WaitingLine
from .worker import pack, unpack

T = TypeVar("T")

_SECONDS_BETWEEN_LOOKS = 0.1
# A worker that a job has left this much larger is replaced.
_BLOATED = 100 * 10**6
# Pages estimate a job's memory before it starts. This is for an estimate that was wrong.
_MOST_GROWTH = 800 * 10**6


def usual_count() -> int:
    """Return FOCUSS_WORKERS or, without it, one for each core that has memory enough, and at least two."""
    if asked := os.environ.get("FOCUSS_WORKERS"):
        if not (asked.isdecimal() and int(asked) > 0):
            raise SystemExit(f"FOCUSS_WORKERS must be a whole number above 0, not {asked!r}.")
        return int(asked)
    return max(2, min(worker_count(None), psutil.virtual_memory().total // (2 * _MOST_GROWTH)))


@contextlib.contextmanager
def _without_main() -> Iterator[None]:
    """A new process would run the main script again, which may be a page, or start a second server."""
    main, sys.modules["__main__"] = sys.modules["__main__"], ModuleType("__main__")
    try:
        yield
    finally:
        sys.modules["__main__"] = main


class _Worker:
    def __init__(self, warm: bool) -> None:
        # Forks of one warm process start in milliseconds and share its memory, but are safe only on Linux.
        context: Any = multiprocessing.get_context("forkserver" if sys.platform == "linux" else "spawn")
        if warm and sys.platform == "linux":
            context.set_forkserver_preload([worker.WARM_MODULE, worker.__name__])
        self.connection, theirs = context.Pipe()
        self._process = context.Process(target=worker.serve, args=(theirs, warm), name="worker", daemon=True)
        with theirs, _without_main():
            self._process.start()
        self._meter: psutil.Process | None = None
        self._size_when_ready = 0

    def send(self, kind: str, value: object) -> None:
        self.connection.send_bytes(pack((kind, value)))

    def hear(self, seconds: float | None) -> tuple[str, Any]:
        """Return its next message, or ("", None) if there is none by then."""
        if not self.connection.poll(seconds):
            return "", None
        kind, value = unpack(self.connection.recv_bytes())
        if kind == "ready":
            self._meter, self._size_when_ready = psutil.Process(value[0]), value[1]
        return kind, value

    def growth(self) -> int:
        return 0 if self._meter is None else self._meter.memory_info().rss - self._size_when_ready

    def is_alive(self) -> bool:
        return bool(self._process.is_alive())

    def kill(self) -> None:
        self._process.kill()
        self.connection.close()


class Pool:
    """Lends a worker to each call, and keeps `count` of them started. Until `start`, a call runs in its own thread."""

    def __init__(self, count: int, *, warm: bool = True, budget: int = _MOST_GROWTH) -> None:
        self.count, self.budget, self._warm = count, budget, warm
        self.is_started = False
        self._idle: list[_Worker] = []
        self._lent = 0
        self._lock = threading.Lock()

    def start(self) -> None:
        """Return when workers are ready, or have proved not to run here."""
        # A new interpreter is to find the modules that this one has, and none from the current folder.
        os.environ.update(PYTHONPATH=os.pathsep.join(map(os.path.abspath, sys.path)), PYTHONSAFEPATH="1")
        os.environ.update(OPENBLAS_NUM_THREADS="1", OMP_NUM_THREADS="1")
        try:
            self._idle = [_Worker(self._warm) for _ in range(self.count)]
            for each in self._idle:
                each.hear(None)
            self.is_started = True
        except (OSError, EOFError):
            logging.getLogger(__name__).exception("No worker process starts here, so jobs run in threads")

    def stop(self) -> None:
        with self._lock:
            self.is_started = False
            while self._idle:
                self._idle.pop().kill()

    @contextlib.contextmanager
    def lend(self) -> Iterator[_Worker]:
        """Yield a worker. If the caller raises, it may be in the middle of anything, and is killed."""
        with self._lock:
            self._idle = [each for each in self._idle if each.is_alive()]
            lent = self._idle.pop() if self._idle else _Worker(self._warm)
            self._lent += 1
        is_sound = False
        try:
            yield lent
            is_sound = lent.growth() < _BLOATED
        finally:
            with self._lock:
                self._lent -= 1
                is_needed = self.is_started and len(self._idle) + self._lent < self.count + is_sound
                if is_sound and is_needed:
                    self._idle.append(lent)
                else:
                    lent.kill()
                    if is_needed:
                        self._idle.insert(0, _Worker(self._warm))


class WorkerCall:
    """`function(*args, **kwargs, on_progress=...)`, as work for the job queue."""

    def __init__(self, pool: Pool, function: Callable[..., Any], /, *args: Any, **kwargs: Any) -> None:
        self._pool, self._call = pool, (function, args, kwargs)
        self._worker: _Worker | None = None

    def __call__(self, report: Callable[[Progress], None]) -> Any:
        if not self._pool.is_started:
            function, args, kwargs = self._call
            return function(*args, **kwargs, on_progress=report)
        try:
            with self._pool.lend() as self._worker:
                self._worker.send("call", pack(self._call))
                kind, value = self._attend(self._worker, report)
        except (OSError, EOFError, psutil.NoSuchProcess):
            raise InputError(
                "The computation was ended from outside. The server may be out of memory."
            ) from None
        if kind == "error":
            raise value
        return value

    def _attend(self, lent: _Worker, report: Callable[[Progress], None]) -> tuple[str, Any]:
        """Return the worker's last word. Report all the while, news or not, since that is where a job is ended."""
        progress = Progress(fraction=0.0)
        while True:
            kind, value = lent.hear(_SECONDS_BETWEEN_LOOKS)
            if kind in ("result", "error"):
                return kind, value
            if kind == "progress":
                progress = value
            elif kind == "get":
                lent.send("answer", cache.shelf.look_up(value))
            elif kind == "put":
                cache.shelf.put(*value)
            if lent.growth() > self._pool.budget:
                raise InputError(
                    f"The computation was stopped: it needed more than the {self._pool.budget / 1e6:,.0f} MB of memory "
                    "that one job may have. Try a smaller problem, or the library, which has no limit."
                )
            report(progress)

    @contextlib.contextmanager
    def paused(self) -> Iterator[None]:
        """Hold the function at its next report."""
        if self._worker is not None:
            self._worker.send("pause", True)
        yield
        if self._worker is not None:
            self._worker.send("pause", False)


POOL = Pool(usual_count())
EXPRESS = Pool(1)
_EXPRESS_LINE = WaitingLine(1)


@cache.cached
def at_once(function: Callable[..., T], *args: Any) -> T:
    """Return `function(*args, on_progress=...)`, which takes milliseconds, from a worker that runs no jobs.

    A hundred pages that did such work themselves would fill the server's one interpreter.
    """
    with _EXPRESS_LINE.turn():
        return WorkerCall(EXPRESS, function, *args)(lambda progress: None)

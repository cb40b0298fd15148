"""Compiling the engine behind the first page, so that no later page seems frozen.

A lesson's package may define `warm_up`, which runs each kernel that its page opens with, and `warm_up_later`,
for kernels that only some settings need.
"""

import asyncio
import contextlib
import importlib
import logging
import sys
import threading
from collections.abc import AsyncIterator, Callable
from typing import Any

import streamlit as st
from streamlit.runtime import Runtime
from threadpoolctl import threadpool_limits

from . import rehearsal, sessions, upkeep, visitors
from .course import PAGES, lesson_of
from .workers import EXPRESS, POOL

Stage = tuple[str, str]
STAGES = [(page.name, function) for function in ("warm_up", "warm_up_later") for page in PAGES]

# The stages still to run, next first. It is empty unless a server is running.
_cold: list[Stage] = []
_changed = threading.Condition()


def work_of(stage: Stage) -> Callable[[], None] | None:
    """Import a stage's lesson, and return its function if it has one."""
    return getattr(lesson_of(stage[0]), stage[1], None)


def wait_for(page: str, function: str = "warm_up") -> None:
    """Move a stage to the front of the line and wait until it has run, with a word on why."""
    stage = (page, function)
    if stage not in _cold or work_of(stage) is None:
        return
    note = "Preparing the engine. The first start after an install compiles it, which can take a minute."
    with st.spinner(note, show_time=True), _changed:
        _cold[:] = sorted(_cold, key=lambda other: other != stage)
        _changed.wait_for(lambda: stage not in _cold)


def warm(stage: Stage) -> None:
    try:
        if work := work_of(stage):
            work()
    except Exception:
        logging.getLogger(__name__).exception("Could not prepare the page %s", stage[0])


def _prepare(server: Runtime, ready: threading.Event) -> None:
    importlib.import_module("scipy.linalg")
    # Visitors and jobs already fill the cores, and the matrices are too small to gain from BLAS's threads.
    threadpool_limits(1)
    while _cold:
        warm(stage := _cold[0])
        with _changed:
            _cold.remove(stage)
            _changed.notify_all()
    threading.Thread(target=upkeep.tidy_for_ever, args=[server], name="upkeep", daemon=True).start()
    # Only now, so that the workers load what has been compiled, and do not compile it too.
    POOL.start()
    EXPRESS.start()
    ready.set()


async def _prepare_and_rehearse(server: Runtime) -> None:
    # A thread of the loop's own would have to finish compiling before Ctrl+C could end the server.
    ready = threading.Event()
    threading.Thread(target=_prepare, args=[server, ready], name="warm-up", daemon=True).start()
    while not ready.is_set():
        await asyncio.sleep(0.2)
    try:
        await rehearsal.rehearse(server)
    except Exception:
        logging.getLogger(__name__).exception("Could not compute the defaults and presets ahead of time")


@contextlib.asynccontextmanager
async def lifespan(_app: Any) -> AsyncIterator[None]:
    """While the server runs: warm the pages, start the workers, rehearse, and sweep up after closed tabs."""
    # A page waits this long for the interpreter, behind another, each time that NumPy has let go of it.
    sys.setswitchinterval(0.001)
    upkeep.limit_arenas()
    visitors.server = server = Runtime.instance()
    _cold[:] = STAGES
    preparing = asyncio.create_task(_prepare_and_rehearse(server))
    sweeping = asyncio.create_task(sessions.keep_sweeping(sessions.manager_of(server)))
    try:
        yield
    finally:
        preparing.cancel()
        sweeping.cancel()
        POOL.stop()
        EXPRESS.stop()

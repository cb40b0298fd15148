"""Compiling the engine behind the first page, so that no later page seems frozen."""

import contextlib
import gc
import importlib
import logging
import threading
from collections.abc import AsyncIterator
from typing import Any

import streamlit as st
from threadpoolctl import threadpool_limits

from .course import PAGES

# The pages that are still to be warmed, next first. It is empty unless a server is running.
_cold: list[str] = []
_changed = threading.Condition()


def warm_up(page: str) -> None:
    """Import a page's lesson and call its `warm_up`, which runs each kernel that the page needs."""
    lesson = importlib.import_module(f"{__package__}.lessons.{page}")
    if hasattr(lesson, "warm_up"):
        lesson.warm_up()


def _warm_all() -> None:
    importlib.import_module("scipy.linalg")
    # Visitors and jobs already fill the cores, and the matrices are too small to gain from BLAS's threads.
    threadpool_limits(1)
    while _cold:
        page = _cold[0]
        try:
            warm_up(page)
        except Exception:
            logging.getLogger(__name__).exception("Could not prepare the page %s", page)
        with _changed:
            _cold.remove(page)
            _changed.notify_all()
    # The compiler and the libraries leave a million objects that every full collection would walk.
    gc.collect()
    gc.freeze()


def wait_for(page: str) -> None:
    """Move a page to the front of the line and wait until it is warm, with a word on why."""
    if page not in _cold or not hasattr(importlib.import_module(f"{__package__}.lessons.{page}"), "warm_up"):
        return
    note = "Preparing the engine. The first start after an install compiles it, which can take a minute."
    with st.spinner(note, show_time=True), _changed:
        _cold[:] = sorted(_cold, key=lambda name: name != page)
        _changed.wait_for(lambda: page not in _cold)


@contextlib.asynccontextmanager
async def lifespan(_app: Any) -> AsyncIterator[None]:
    """Warm the pages while the server runs."""
    _cold[:] = [page.name for page in PAGES]
    threading.Thread(target=_warm_all, name="warm-up", daemon=True).start()
    yield

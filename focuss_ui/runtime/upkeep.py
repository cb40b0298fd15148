"""Giving memory back to the system."""

import contextlib
import ctypes
import gc
import sys
import time

from streamlit.runtime import Runtime

from . import sessions, visitors

_SECONDS_BETWEEN_ROUNDS = 5
# Walking every object takes a third of a second, so it waits until nobody has been about for this long.
_QUIET_SECONDS = 20
_M_ARENA_MAX = -8


def _ask_glibc(function: str, *arguments: int) -> None:
    """Other C libraries lack these functions, and the habit of hoarding that calls for them."""
    if sys.platform == "linux":
        with contextlib.suppress(AttributeError):
            getattr(ctypes.CDLL(None), function)(*arguments)


def limit_arenas() -> None:
    """Every run of a page has a new thread, and glibc would give those eight heaps a core to leave half empty."""
    _ask_glibc("mallopt", _M_ARENA_MAX, 2)


def release_memory() -> None:
    gc.collect()
    _ask_glibc("malloc_trim", 0)


def freeze_survivors() -> None:
    """The compiler and the libraries leave a million objects, which every full collection would otherwise walk.

    What was frozen before is looked at again, since it includes whoever was visiting then.
    """
    gc.unfreeze()
    release_memory()
    gc.freeze()


def tidy_for_ever(server: Runtime) -> None:
    manager = sessions.manager_of(server)
    frozen_in = set(sessions.held_by(manager))
    freeze_survivors()
    while True:
        time.sleep(_SECONDS_BETWEEN_ROUNDS)
        if visitors.quiet_seconds() > _QUIET_SECONDS and frozen_in - (
            present := set(sessions.held_by(manager))
        ):
            frozen_in = present
            freeze_survivors()
        else:
            release_memory()

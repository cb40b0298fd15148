"""Running a long computation behind a page, with progress, a preview and Cancel."""

import contextlib
import secrets
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, TypeVar

import streamlit as st

from ..runtime import cache, visitors
from ..runtime.cache import call_key
from ..runtime.job_queue import Job, JobQueue
from ..runtime.workers import POOL, WorkerCall
from . import charts, text, url

T = TypeVar("T")

# It needs no limit on its places: a connected visitor has one at most, and a waiting job costs nothing.
QUEUE = JobQueue(slots=POOL.count, places=None, result_bytes=40 * 2**20)
POLL_SECONDS = 0.7
_SOONEST_POLL, _LATEST_POLL = 0.2, 4.0
_LONG_WAIT = 10
# A job that is this quick never shows its progress bar.
_GRACE_SECONDS = 0.15
_FOLLOWED = "job followed in this run"
# A class can push a result out of the shared store within seconds, so a visitor holds those that their page shows.
_SHOWN, _SHOWN_BEFORE = "jobs shown in this run", "jobs shown before"


@contextlib.contextmanager
def page_run() -> Iterator[None]:
    """Draw a page inside this. If it turns out to show no job, the visitor's last one is abandoned."""
    state, followed = st.session_state, list[str]()
    state[_SHOWN_BEFORE] = state.get(_SHOWN_BEFORE, {}) | state.get(_SHOWN, {})
    state[_FOLLOWED], state[_SHOWN] = followed, {}
    visitors.note_activity()
    cache.keeping.set(visitors.is_rehearsing())
    try:
        yield
    except Exception:
        QUEUE.leave(_visitor())
        raise
    # A run that Streamlit interrupts does not get here, and leaves this to the next.
    state[_SHOWN_BEFORE] = {}
    if not followed:
        QUEUE.leave(_visitor())


def _finished(key: str) -> Job | None:
    held = st.session_state.get(_SHOWN_BEFORE, {}).get(key)
    return QUEUE.finished(key, keep=visitors.is_rehearsing()) or held


def _hold(job: Job) -> None:
    """Keep a finished job for the page's next run. A failed one is not kept, so that it can be tried again."""
    if not job.failure:
        st.session_state.get(_SHOWN, {})[job.key] = job


def _visitor() -> str:
    return st.session_state.setdefault("visitor", secrets.token_hex(8))


def run(
    label: str,
    function: Callable[..., T],
    *args: Any,
    button: str | None = None,
    preview: Callable[[Any], None] | None = None,
    on_cancel: Callable[[], None] | None = None,
    grace: float = _GRACE_SECONDS,
    **kwargs: Any,
) -> T | None:
    """Return `function(*args, **kwargs, on_progress=...)` if it has finished; otherwise show its progress.

    The function is module-level and never calls Streamlit. It may run in a worker process, so its arguments and
    results must pickle. It reports often, since a report is where it gives way to a shorter job. It starts at
    once or, given `button`, on a click. `preview` draws the latest partial result. A visitor has one job at a
    time, so a later one on the page waits for an earlier one. The page waits `grace` seconds for it, and only
    then shows progress.
    """
    key, visitor = call_key(function, *args, **kwargs), _visitor()
    # For each label, the visitor's last word: the key that it was about, and whether they want it.
    wishes: dict[str, tuple[str, bool]] = st.session_state.setdefault("job wishes", {})

    def wish(wanted: bool) -> None:
        wishes[label] = (key, wanted)
        if not wanted:
            QUEUE.leave(visitor)
            if on_cancel:
                on_cancel()

    watch = partial(
        QUEUE.watch,
        visitor,
        key,
        WorkerCall(POOL, function, *args, **kwargs),
        kind=f"{function.__module__}.{function.__qualname__}",
        connected=visitors.connection(),
        ahead_of_time=visitors.is_rehearsing(),
    )
    job = _finished(key)
    if job is None:
        about, wanted = wishes.get(label, ("", False))
        if not (wanted if about == key else button is None):
            if about == key:
                st.caption(f"{label}: cancelled.")
            st.button(
                button or "Start again", key=f"start {label}", type="primary", on_click=partial(wish, True)
            )
            return None
        if followed := st.session_state.get(_FOLLOWED, []):
            st.caption(f"{label}: it starts after “{followed[0]}”.")
            return None
        job = watch()
        if not job.done.wait(grace if not QUEUE.place(job) or QUEUE.seconds_left(job) < grace else 0):
            followed.append(label)
            _follow(label, job, watch, preview, cancel=partial(wish, False), first_figures={})
            return None
    if job.failure:
        st.error(text.markdown(job.failure))
        st.button("Try again", key=f"retry {label}", on_click=QUEUE.forget, args=(key,))
    _hold(job)
    return job.result


def result(function: Callable[..., T], *args: Any, **kwargs: Any) -> T | None:
    """Return what `run` would if the job has finished, and start nothing."""
    job = _finished(call_key(function, *args, **kwargs))
    return None if job is None else job.result


@st.fragment(run_every=POLL_SECONDS)
def _follow(
    label: str,
    job: Job,
    watch: Callable[[], Job],
    preview: Callable[[Any], None] | None,
    cancel: Callable[[], None],
    first_figures: dict[str, Any],
) -> None:
    # A job that was dropped while its visitor was offline is queued again.
    job = job if job.done.is_set() else watch()
    if job.done.is_set():
        _hold(job)
        url.redraw()
    progress, place = job.progress, QUEUE.place(job)
    # A hundred pages that all asked twice a second would leave the server no time for anything else.
    seconds_left = QUEUE.seconds_left(job)
    seconds = min(seconds_left / 2, POLL_SECONDS * max(place, 1), _LATEST_POLL)
    visitors.poll_again_in(max(seconds, POLL_SECONDS if place else _SOONEST_POLL))
    note = f"waiting for a turn, number {place} in the queue" if place else text.markdown(progress.note)
    title = f"{label}: {note}" if note else label
    title += " · Leaving this section ends it." if seconds_left > _LONG_WAIT else ""
    with st.container(horizontal=True, vertical_alignment="bottom", wrap=False):
        st.progress(min(max(float(progress.fraction), 0.0), 1.0), title)
        if st.button("Cancel", key=f"cancel {label}"):
            cancel()
            url.redraw()
    if preview is not None and progress.partial is not None:
        with charts.steady(first_figures):
            preview(progress.partial)

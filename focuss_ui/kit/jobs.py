"""Running a long computation behind a page, with progress, a preview and Cancel."""

import secrets
from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar

import streamlit as st

from ..runtime.cache import call_key
from ..runtime.job_queue import Job, JobQueue, QueueFullError
from . import charts, text, url

T = TypeVar("T")

QUEUE = JobQueue()
POLL_SECONDS = 0.7
# A job that is this quick never shows its progress bar.
_GRACE_SECONDS = 0.15
_FOLLOWED = "job followed in this run"


def begin_run() -> None:
    """Note that the page is being drawn from its top."""
    st.session_state[_FOLLOWED] = []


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

    The function is module-level, never calls Streamlit, and reports often, since a report is where it can be
    cancelled or give way. It starts at once or, given `button`, on a click. `preview` draws the latest
    partial result. A visitor has one job at a time, so a later one on the page waits for an earlier one.
    The page waits `grace` seconds for it, and only then shows progress.
    """
    key = call_key(function, *args, **kwargs)
    visitor = st.session_state.setdefault("visitor", secrets.token_hex(8))
    # For each label, the visitor's last word: the key that it was about, and whether they want it.
    wishes: dict[str, tuple[str, bool]] = st.session_state.setdefault("job wishes", {})

    def wish(wanted: bool) -> None:
        wishes[label] = (key, wanted)
        if not wanted:
            QUEUE.leave(visitor)
            if on_cancel:
                on_cancel()

    def watch() -> Job:
        return QUEUE.watch(visitor, key, lambda report: function(*args, **kwargs, on_progress=report))

    job = QUEUE.finished(key)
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
        try:
            job = watch()
        except QueueFullError:
            st.warning("Every place in the queue is taken. Try again in a moment.")
            st.button("Try again", key=f"retry {label}")
            return None
        if not job.done.wait(0 if QUEUE.place(job) else grace):
            followed.append(label)
            _follow(label, watch, preview, cancel=partial(wish, False), first_figures={})
            return None
    if job.failure:
        st.error(text.markdown(job.failure))
        st.button("Try again", key=f"retry {label}", on_click=QUEUE.forget, args=(key,))
    return job.result


def result(function: Callable[..., T], *args: Any, **kwargs: Any) -> T | None:
    """Return what `run` would if the job has finished, and start nothing."""
    job = QUEUE.finished(call_key(function, *args, **kwargs))
    return None if job is None else job.result


@st.fragment(run_every=POLL_SECONDS)
def _follow(
    label: str,
    watch: Callable[[], Job],
    preview: Callable[[Any], None] | None,
    cancel: Callable[[], None],
    first_figures: dict[str, Any],
) -> None:
    try:
        job = watch()
    except QueueFullError:
        url.redraw()
    if job.done.is_set():
        url.redraw()
    progress, place = job.progress, QUEUE.place(job)
    note = f"waiting for a turn, number {place} in the queue" if place else text.markdown(progress.note)
    with st.container(horizontal=True, vertical_alignment="bottom", wrap=False):
        st.progress(min(max(float(progress.fraction), 0.0), 1.0), f"{label}: {note}" if note else label)
        if st.button("Cancel", key=f"cancel {label}"):
            cancel()
            url.redraw()
    if preview is not None and progress.partial is not None:
        with charts.steady(first_figures):
            preview(progress.partial)

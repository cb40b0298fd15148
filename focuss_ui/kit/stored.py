"""Opening on an experiment's stored results, and rerunning it from the page.

A rerun's seed is a setting, so a link can carry it. A visitor has one job at a time, so reruns take turns, in
the order of the setting `rerunning`.
"""

from collections.abc import Callable, Collection, Iterable
from functools import partial

import streamlit as st

from focuss_core.papers import catalogue, store
from focuss_core.papers.findings import Outcome

from ..runtime.cache import cached, call_key
from . import controls, jobs, text, url

_load = cached(store.load)


def outcome(key: str, *, preview: Callable[[object], None] | None = None) -> Outcome:
    """Return an experiment's outcome, with a line on where it comes from and a button that reruns it.

    The stored one stands in until a rerun has finished.
    """
    record, seed, queue = _load(key), _seed(key), _queue()
    row = st.container(horizontal=True, vertical_alignment="center")
    fresh = None
    if key in queue[1:]:
        _wait(key, queue[queue.index(key) - 1])
    elif seed != record.seed:
        fresh = _rerun(key, preview)
    if fresh is None:
        row.caption(
            f"Stored results: seed {record.seed}, from `focuss-explorer reproduce`, "
            f"which took {max(record.seconds, 1):.0f} s."
        )
    else:
        row.caption(f"Computed here with seed {seed}, in {max(fresh.seconds, 1):.0f} s.")
    row.button(
        "Rerun with a new seed",
        key=f"button rerun-{key}",
        on_click=lambda: _ask(key, controls.another_seed(seed)),
        disabled=key in queue and fresh is None,
    )
    return (fresh or record).outcome


def follow_others(shown: Collection[str]) -> None:
    """Go on with the rerun whose turn it is, if its experiment is not among those that the page will show."""
    while (queue := _queue()) and queue[0] not in shown and _rerun(queue[0]) is not None:
        pass


def settings(keys: Iterable[str]) -> dict[str, int]:
    """Return the settings with which a link opens on these experiments' finished reruns."""
    return {f"rerun-{key}": _seed(key) for key in keys if jobs.result(store.run, key, seed=_seed(key))}


def _seed(key: str) -> int:
    return int(url.number(f"rerun-{key}", _load(key).seed, 0, controls.LARGEST_SEED))


def _queue() -> list[str]:
    """Return the keys of the reruns that have not ended, the one whose turn it is first."""
    asked = [each.key for each in catalogue.experiments() if url.text(f"rerun-{each.key}")]
    return [
        key
        for key in dict.fromkeys([*url.text("rerunning").split(","), *asked])
        if key in asked
        and _seed(key) != _load(key).seed
        and jobs.QUEUE.finished(call_key(store.run, key, seed=_seed(key))) is None
    ]


def _ask(key: str, seed: int | None) -> None:
    """Put a rerun at the end of the queue or, with no seed, take it out."""
    queue = [other for other in _queue() if other != key] + [key] * (seed is not None)
    url.update(**{f"rerun-{key}": seed}, rerunning=",".join(queue) or None)


def _title(key: str) -> str:
    return f"“{text.markdown(catalogue.find(key).title)}”"


def _rerun(key: str, preview: Callable[[object], None] | None = None) -> store.Record | None:
    seed, cancel = _seed(key), partial(_ask, key, None)
    label = f"Rerunning {_title(key)} with seed {seed}"
    return jobs.run(label, store.run, key, seed=seed, preview=preview, on_cancel=cancel)


@st.fragment(run_every=jobs.POLL_SECONDS)
def _wait(key: str, ahead: str) -> None:
    if key not in _queue()[1:]:
        url.redraw()
    with st.container(horizontal=True, vertical_alignment="bottom", wrap=False):
        st.progress(0.0, f"Seed {_seed(key)} waits for the rerun of {_title(ahead)}")
        if st.button("Cancel", key=f"cancel waiting {key}"):
            _ask(key, None)
            url.redraw()

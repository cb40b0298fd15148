"""Opening on an experiment's stored results, and rerunning it from the page."""

from collections.abc import Callable

import streamlit as st

from focuss_core.papers import store
from focuss_core.papers.findings import Outcome

from ..runtime.cache import cached
from . import controls, jobs, url

_load = cached(store.load)


def outcome(key: str, *, preview: Callable[[object], None] | None = None) -> Outcome:
    """Return an experiment's outcome, with a line on where it comes from and a button that reruns it.

    The stored one stands in until a rerun has finished.
    """
    record = _load(key)
    # The seed of the rerun is a setting, so a link can carry it.
    setting = f"rerun-{key}"
    seed = int(url.number(setting, record.seed, 0, controls.LARGEST_SEED))
    row = st.container(horizontal=True, vertical_alignment="center")
    fresh = None
    if seed != record.seed and url.text("rerunning", key) == key:
        fresh = jobs.run(
            f"Rerunning with seed {seed}",
            store.run,
            key,
            seed=seed,
            preview=preview,
            on_cancel=lambda: url.update(**{setting: None}, rerunning=None),
        )
    elif seed != record.seed:
        fresh = jobs.result(store.run, key, seed=seed)
    if fresh is None:
        row.caption(
            f"Stored results: seed {record.seed}, from `focuss-explorer reproduce`, "
            f"which took {record.seconds:.0f} s."
        )
    else:
        row.caption(f"Computed here with seed {seed}, in {fresh.seconds:.0f} s.")
    row.button(
        "Rerun with a new seed",
        key=f"button {setting}",
        on_click=lambda: url.update(**{setting: controls.another_seed(seed)}, rerunning=key),
    )
    return (fresh or record).outcome

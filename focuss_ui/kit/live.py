"""A slider that moves charts while it is being dragged, with no round trip to the server."""

import math
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from . import charts, components, controls, text, transcript, url
from .figures.film import Film

GRACE = 2.0
"""The seconds for which a page waits for a job that makes frames, so that a progress bar seldom replaces them."""


@dataclass
class Slider:
    """Where a live slider was last released."""

    name: str
    index: int
    value: float
    _charts: int = 0

    def chart(
        self, film: Film, alt: str, *, on_click: Callable[[dict[str, Any]], None] | None = None
    ) -> None:
        """Draw a chart that follows this slider. The film has a frame for each of its values."""
        key = f"live-{self.name}-{self._charts}"
        self._charts += 1
        # Streamlit rebuilds a chart whose figure changes, so a film stays at the frame that it opened on.
        opened = st.session_state.setdefault("opening frames", {})
        if opened.get(key, (None, 0))[0] != hash(film.changes):
            opened[key] = (hash(film.changes), self.index)
        with st.container(key=key):
            charts.show(film.figure(opened[key][1]), alt, on_click=on_click)


def slider(
    name: str,
    label: str,
    values: Sequence[float],
    default: float,
    *,
    captions: Sequence[str] = (),
    show: Callable[[float], str] = text.signed,
    marks: Sequence[float] = (),
    seconds: float = 6.0,
    run: Hashable = None,
) -> Slider:
    """Show a live slider over `values`, from left to right, whose setting in the URL is `name`.

    `captions` has a sentence for each value: plain text, in which **this** is bold. `marks` are the values
    labelled on the track, besides its ends. Play sweeps the whole track in `seconds`. If the values are the
    frames of one `run`, another run opens at `default` again.
    """
    url.tie(run, name)
    index = controls.nearest(name, values, default)
    key = url.widget_key(f"live-{name}")

    def moved(event: Any) -> None:
        if isinstance(event, dict) and event.get("index") in range(len(values)):
            st.session_state[f"{key} heard"] = event.get("sent")
            url.update(**{name: float(values[int(event["index"])])})

    marked = {0, len(values) - 1, *(int(np.abs(np.subtract(values, mark)).argmin()) for mark in marks)}
    data = {
        "name": name,
        "label": label,
        "index": index,
        "heard": st.session_state.get(f"{key} heard", 0),
        "texts": [show(value) for value in values],
        "captions": list(captions),
        "marks": sorted(marked),
        "seconds": seconds,
        **_scale(values),
    }
    transcript.current().is_live = True
    components.mount("slider", key=key, data=data, moved=moved)
    return Slider(name, index, values[index])


def at_rest(name: str) -> DeltaGenerator:
    """Return a container for what follows the slider only once it is released. A saved copy says so."""
    return st.container(key=f"at-rest-{name}")


def _scale(values: Sequence[float]) -> dict[str, float]:
    """Evenly spaced values are the input's own; any others are counted from 0."""
    step = round(float(values[-1] - values[0]) / max(len(values) - 1, 1), 10)
    if step and all(math.isclose(gap, step, rel_tol=1e-9) for gap in np.diff(values)):
        return {"first": round(float(values[0]), 10), "step": step}
    return {"first": 0, "step": 1}

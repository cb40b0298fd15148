"""Showing a figure."""

import contextlib
from collections.abc import Callable, Iterator
from contextvars import ContextVar
from functools import cache
from typing import Any

import orjson
import plotly.graph_objects as go
import plotly.io
import streamlit as st

from ..runtime.cache import digest
from . import components
from .figures.base import Figure, to_json

_CONFIG = {"displayModeBar": False, "showTips": False, "scrollZoom": False}
_steady: ContextVar[dict[str, go.Figure] | None] = ContextVar("steady", default=None)


class _Unchecked(go.Figure):
    """Hands Streamlit a figure as it is. Plotly's checks and copies would cost more than the rest of a rerun,
    so the tests do the checking."""

    def __init__(self, figure: Figure) -> None:
        self._spec = orjson.loads(to_json(figure))
        self._spec["layout"]["template"] = _template()

    def to_dict(self) -> Figure:
        return self._spec


@cache
def _template() -> dict[str, Any]:
    """Streamlit's own, through which its front end colours a chart for the theme."""
    return plotly.io.templates["streamlit"].to_plotly_json()


def show(figure: Figure, alt: str, *, on_click: Callable[[dict[str, Any]], None] | None = None) -> None:
    """Draw a figure. `alt` describes it to a screen reader, and tells it from the page's other charts.

    `on_click` is a callback that gets the clicked point: its "x", "y", "curve_number" and "point_index".
    """
    unchecked = _Unchecked(figure)
    if (first_figures := _steady.get()) is not None:
        _repaint(first_figures.setdefault(alt, unchecked), unchecked, alt)
        return
    if on_click is None:
        st.plotly_chart(unchecked, config=_CONFIG, alt=alt)
        return

    def deliver() -> None:
        for point in st.session_state[alt]["selection"]["points"][:1]:
            on_click(dict(point))

    st.plotly_chart(unchecked, config=_CONFIG, alt=alt, key=alt, on_select=deliver, selection_mode="points")


@contextlib.contextmanager
def steady(first_figures: dict[str, go.Figure]) -> Iterator[None]:
    """Inside this, `show` repaints a chart that it has drawn before, and keeps its first figure here.

    Streamlit rebuilds a chart whose figure has changed, so one that is redrawn at every poll would blink.
    """
    token = _steady.set(first_figures)
    try:
        yield
    finally:
        _steady.reset(token)


def _repaint(first: go.Figure, latest: go.Figure, alt: str) -> None:
    key = f"steady-{digest(alt)[:12]}"
    with st.container(key=key, gap=None):
        st.plotly_chart(first, config=_CONFIG, alt=alt)
        components.mount(
            "repaint", key=f"repaint-{key}", data={"chart": key, "figure": to_json(latest.to_dict()).decode()}
        )

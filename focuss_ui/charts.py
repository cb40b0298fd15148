"""Showing a figure."""

from collections.abc import Callable
from typing import Any

import plotly.graph_objects as go
import streamlit as st

from .figures.base import Figure

_CONFIG = {"displayModeBar": False, "showTips": False, "scrollZoom": False}


def show(figure: Figure, alt: str, *, on_click: Callable[[dict[str, Any]], None] | None = None) -> None:
    """Draw a figure. `alt` describes it to a screen reader, and tells it from the page's other charts.

    `on_click` is a callback that gets the clicked point: its "x", "y", "curve_number" and "point_index".
    """
    # Validation costs more than all the rest of a rerun, so the tests do it instead.
    unchecked = go.Figure(figure, _validate=False)
    if on_click is None:
        st.plotly_chart(unchecked, config=_CONFIG, alt=alt)
        return

    def deliver() -> None:
        for point in st.session_state[alt]["selection"]["points"][:1]:
            on_click(dict(point))

    st.plotly_chart(unchecked, config=_CONFIG, alt=alt, key=alt, on_select=deliver, selection_mode="points")

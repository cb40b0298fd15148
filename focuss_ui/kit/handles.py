"""Numeric settings that the visitor changes by dragging things in a picture."""

import math
from collections.abc import Mapping
from typing import Any

import streamlit as st

from . import components, url


def picture(script: str, settings: Mapping[str, float], **data: Any) -> None:
    """Show frontend/`script`.js, which extends `handles.js`, and write what is dragged there to the URL."""
    key = url.widget_key(f"picture-{script}")

    def dragged(event: Any) -> None:
        if isinstance(event, dict) and isinstance(changes := event.get("changes"), dict):
            st.session_state[f"{key} heard"] = event.get("sent")
            url.update(**{name: changes[name] for name in settings if _is_number(changes.get(name))})

    heard = st.session_state.get(f"{key} heard", 0)
    components.mount(
        script, key=key, data={"settings": dict(settings), "heard": heard, **data}, dragged=dragged
    )


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float) and -math.inf < value < math.inf

"""Vectors that the visitor types or drags."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np
import streamlit as st

from focuss_core.arrays import Vector
from focuss_core.errors import InputError

from ...kit import components, url

_TOP = 10


def parse(name: str, typed: str, shortest: int, longest: int) -> Vector:
    """Return the magnitudes of the numbers in a line of text."""
    words = re.findall(r"[^\s,;()\[\]]+", typed.replace("−", "-"))
    if not shortest <= len(words) <= longest:
        wanted = f"{shortest} to {longest}" if shortest < longest else str(longest)
        raise InputError(f"{name} needs {wanted} numbers, separated by commas, and has {len(words)}.")
    values = np.array([_number(name, word) for word in words])
    if not values.any():
        raise InputError(f"{name} is all zeros, so its entries have no shares. Make one of them positive.")
    return values


def _number(name: str, word: str) -> float:
    try:
        value = abs(float(word))
    except ValueError:
        value = np.nan
    if not (value == 0 or 1e-100 <= value <= 1e100):
        raise InputError(f"{name} holds “{word[:20]}”, which is not 0 or a number of size 1e-100 to 1e100.")
    return value


def bars(
    name: str,
    values: Vector,
    colour: str,
    *,
    chart: str,
    curves: Mapping[int, float],
    squared: bool,
    smoothing: float | None = None,
) -> None:
    """Show the setting `name` as bars to drag.

    During a drag the browser moves Lorentz curves of the chart in the container with the key `chart`:
    `curves` gives the place of each among the traces, and how far it is smoothed. Given `smoothing`, the bars
    also follow the live slider of that name.
    """
    key = url.widget_key(f"bars-{name}")

    def edited(event: Any) -> None:
        if isinstance(event, dict) and isinstance(event.get("text"), str):
            st.session_state[f"{key} heard"] = event.get("sent")
            url.update(**{name: event["text"][:200]})

    # The bars run to 10, or for typed numbers of another size to the next 1, 2 or 5 times a power of ten.
    decade = 10 ** np.floor(np.log10(values.max()))
    rounded = next(step * decade for step in (1, 2, 5, 10, 20) if step * decade >= values.max())
    top = _TOP if 0.5 <= values.max() <= _TOP else float(rounded)
    data = {
        "name": name,
        "values": values.tolist(),
        "top": top,
        "step": top / 20,
        "colour": colour,
        "heard": st.session_state.get(f"{key} heard", 0),
        "chart": chart,
        "curves": [{"trace": trace, "smoothing": smoothing} for trace, smoothing in curves.items()],
        "squared": squared,
        "smoothing": smoothing,
    }
    components.mount("bars", key=key, data=data, edited=edited)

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
    words = _words(name, typed)
    if not shortest <= len(words) <= longest:
        wanted = f"{shortest} to {longest}" if shortest < longest else str(longest)
        raise InputError(f"{name} needs {wanted} numbers, separated by commas, and has {len(words)}.")
    values = np.array([_number(name, word) for word in words])
    if not values.any():
        raise InputError(f"{name} is all zeros, so its entries have no shares. Make one of them positive.")
    return values


def _words(name: str, typed: str) -> list[str]:
    """Split a line into its numbers. Where only semicolons or spaces part them, a comma is a decimal point."""
    line = re.sub(r"[()\[\]]", " ", typed.replace("−", "-"))
    groups = re.findall(r"[^\s;]+", line)
    if len(groups) > 1 and "." not in line and all(re.fullmatch(r"[^,]+|[^,]*\d,\d[^,]*", g) for g in groups):
        return [group.replace(",", ".") for group in groups]
    if re.fullmatch(r"\s*(-?\d+,\d+,\s+)+-?\d+,\d+\s*", line):
        raise InputError(
            f"The commas in {name} could be decimal points or separators. Write 0.5, 0.3 or 0,5; 0,3."
        )
    return re.findall(r"[^\s,;]+", line)


def _number(name: str, word: str) -> float:
    try:
        value = abs(float(word))
    except ValueError:
        value = np.nan
    if not (value == 0 or 1e-100 <= value <= 1e100):
        raise InputError(f"{name} holds “{word[:20]}”, which is not 0 or a number of size 1e-100 to 1e100.")
    return value


def _changed(name: str, typed: str, shown: int, changes: Mapping[str, Any]) -> str:
    """Return a typed vector with the entries that were dragged, by their index, replaced."""
    try:
        words = _words(name, typed)
    except InputError:
        return typed
    dragged = {i: value for i in range(shown) if isinstance(value := changes.get(str(i)), int | float)}
    words += ["0"] * (max(dragged, default=0) + 1 - len(words))
    return ", ".join(f"{dragged[i]:g}" if i in dragged else word for i, word in enumerate(words))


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
        if isinstance(event, dict) and isinstance(event.get("changes"), dict):
            st.session_state[f"{key} heard"] = event.get("sent")
            # The visitor may have typed since these bars were drawn, and may be doing so in this very run.
            box = url.widget_key(name)
            st.session_state[box] = _changed(name, st.session_state[box], len(values), event["changes"])
            url.update(**{name: st.session_state[box]})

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

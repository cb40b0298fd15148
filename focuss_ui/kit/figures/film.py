"""A figure for every position of a live slider, packed so that the browser can move between them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from .base import Figure, to_json


@dataclass(frozen=True)
class Film:
    """`first` is a whole figure. `changes` is the JSON that the slider reads: what differs in each frame."""

    first: Figure
    changes: str
    frames: list[dict[str, Any]]

    def figure(self, index: int) -> Figure:
        """Return the figure of one frame, which carries all the others."""
        frame = self.frames[index]
        data = list(self.first["data"])
        for position, change in zip(frame["traces"], frame["data"], strict=True):
            data[position] = data[position] | change
        return {"data": data, "layout": self.first["layout"] | frame["layout"] | {"meta": self.changes}}


def film(figures: Sequence[Figure]) -> Film:
    """Pack figures that have the same traces with the same keys, and differ in their values.

    Scatter and bar traces under a fixed layout move fastest; any other change redraws the chart.
    """
    first = figures[0]
    varying = {
        position: keys
        for position in range(len(first["data"]))
        if (keys := _varying_keys([figure["data"][position] for figure in figures]))
    }
    layout_keys = _varying_keys([figure["layout"] for figure in figures])
    frames: list[dict[str, Any]] = [
        {
            "traces": list(varying),
            "data": [{key: figure["data"][i][key] for key in keys} for i, keys in varying.items()],
            "layout": {key: figure["layout"][key] for key in layout_keys},
        }
        for figure in figures
    ]
    lean = [frame | {"data": list(map(_rounded, frame["data"]))} for frame in frames]
    return Film(first, to_json(lean).decode(), frames)


def _varying_keys(versions: list[dict[str, Any]]) -> list[str]:
    return [key for key, value in versions[0].items() if not all(_same(value, v[key]) for v in versions[1:])]


def _same(a: Any, b: Any) -> bool:
    if a is b:
        return True
    if isinstance(a, np.ndarray) and isinstance(b, np.ndarray):
        return a.shape == b.shape and a.tobytes() == b.tobytes()
    try:
        return bool(a == b)
    except ValueError:  # There are arrays inside.
        return to_json(a) == to_json(b)


def _rounded(value: Any) -> Any:
    """Return a frame's value with its arrays cut to seven digits, which halves what is sent."""
    if isinstance(value, dict):
        return {key: _rounded(item) for key, item in value.items()}
    if not (isinstance(value, np.ndarray) and value.dtype == np.float64):
        return value
    # Single precision does it at a stroke, for all but the most extreme units.
    if 1e-20 < np.abs(value).max(initial=0, where=np.isfinite(value)) < 1e30:
        return value.astype(np.float32)
    return value

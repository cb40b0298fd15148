"""A figure for every position of a live slider, packed so that the browser can move between them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from .base import Figure, to_json


@dataclass(frozen=True)
class Each:
    """In a trace for `film_of`, a value for each frame: best of all the rows of one array."""

    values: Any


@dataclass(frozen=True, eq=False)
class Frames(Sequence[dict[str, Any]]):
    """What differs in each frame. It is kept by key and not by frame, as a few arrays instead of many."""

    length: int
    data: dict[int, dict[str, Any]]
    """For a trace's position and one of its keys, the value in each frame."""
    layout: dict[str, Any]

    def __len__(self) -> int:
        return self.length

    def __getitem__(self, index: Any) -> Any:
        index = range(self.length)[index]
        if isinstance(index, range):
            return [self[k] for k in index]
        return {
            "traces": list(self.data),
            "data": [{key: values[index] for key, values in trace.items()} for trace in self.data.values()],
            "layout": {key: values[index] for key, values in self.layout.items()},
        }


@dataclass(frozen=True)
class Film:
    """`first` is a whole figure. `changes` is the JSON that the slider reads: what differs in each frame."""

    first: Figure
    changes: str
    frames: Sequence[dict[str, Any]]

    def still(self, index: int) -> Figure:
        """Return the figure of one frame, alone."""
        return _changed(self.first, self.frames[index])

    def figure(self, index: int) -> Figure:
        """Return the figure of one frame, which carries all the others."""
        figure = self.still(index)
        figure["layout"]["meta"] = self.changes
        return figure


def film(figures: Sequence[Figure]) -> Film:
    """Pack figures that have the same traces with the same keys, and differ in their values.

    Scatter and bar traces under a fixed layout move fastest; any other change redraws the chart.
    """

    def by_key(versions: list[dict[str, Any]]) -> dict[str, Any]:
        return {key: _stacked([version[key] for version in versions]) for key in _varying_keys(versions)}

    traces = [by_key([figure["data"][i] for figure in figures]) for i in range(len(figures[0]["data"]))]
    return _pack(figures[0], len(figures), traces, by_key([figure["layout"] for figure in figures]))


def film_of(figure: Figure, length: int) -> Film:
    """Pack one figure whose traces hold `Each`. That is several times quicker than a figure for each frame."""
    traces = [
        {key: value.values for key, value in trace.items() if isinstance(value, Each)}
        for trace in figure["data"]
    ]
    return _pack(figure, length, traces, {})


def _pack(figure: Figure, length: int, traces: list[dict[str, Any]], layout: dict[str, Any]) -> Film:
    frames = Frames(length, {position: trace for position, trace in enumerate(traces) if trace}, layout)
    lean = {
        i: {key: _all_rounded(values) for key, values in trace.items()} for i, trace in frames.data.items()
    }
    return Film(_changed(figure, frames[0]), to_json(Frames(length, lean, layout)[:]).decode(), frames)


def _changed(figure: Figure, frame: dict[str, Any]) -> Figure:
    data = list(figure["data"])
    for position, change in zip(frame["traces"], frame["data"], strict=True):
        data[position] = data[position] | change
    return {"data": data, "layout": figure["layout"] | frame["layout"]}


def _stacked(values: list[Any]) -> Any:
    """Return arrays of one shape and type as the rows of one."""
    kinds = {(value.shape, value.dtype) if isinstance(value, np.ndarray) else None for value in values}
    return np.array(values) if len(kinds) == 1 and None not in kinds else values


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


def _all_rounded(values: Any) -> Any:
    return _rounded(values) if isinstance(values, np.ndarray) else list(map(_rounded, values))


def _rounded(value: Any) -> Any:
    """Return a value with its arrays cut to seven digits, which halves what is sent."""
    if isinstance(value, dict):
        return {key: _rounded(item) for key, item in value.items()}
    if not (isinstance(value, np.ndarray) and value.dtype == np.float64):
        return value
    # Single precision does it at a stroke, unless some row is in the most extreme units.
    peaks = np.abs(value).max(axis=-1, initial=0, where=np.isfinite(value))
    is_ordinary = (peaks == 0) | ((peaks > 1e-20) & (peaks < 1e30))
    return value.astype(np.float32, order="C") if is_ordinary.all() else value

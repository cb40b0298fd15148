"""Which columns of a table are b: one, or several snapshots or responses that share the columns of A."""

import re
from collections.abc import Sequence

import numpy as np
import streamlit as st

from focuss_core.arrays import Vector
from focuss_core.files.contents import Table

from .tables import MENU_WIDTH, Part, named

NAMES = ["b", "y", "rhs", "response", "target", "measurements", "snapshots", "responses", "targets"]
# A menu of more columns than this offers the first and the last of them.
_MENU_COLUMNS = 2000
# In the menu, in place of a column's index.
_ALL = -1
_NUMBERED = re.compile(r"(\D*?)[\W_]*\d[\d.]*\W*")


def guess(table: Table, *, shared: bool, last_is_b: bool) -> list[int]:
    """Return the columns that are b by the look of them, or none. A `shared` table holds A as well."""
    names, every = table.columns, list(range(table.values.shape[1]))
    if not names:
        return [] if shared or _counts(table.values[:, 0]) else every
    offered = [names[column] for column in _offered(len(names))]
    # In a table with columns a, b and c, the name b says nothing.
    wanted = NAMES[1:] if named(offered, ["c"]) else NAMES
    if name := named(offered, wanted):
        return [names.index(name)]
    for stem, columns in _series(names).items():
        # Responses stand together at one end. B1, B2, … at the front are likelier to be bands.
        is_last, is_first = columns == every[-len(columns) :], columns == every[: len(columns)]
        is_named = stem in wanted and (is_last or (is_first and stem != "b"))
        if not shared or (is_named and len(columns) < len(every)):
            return columns
    # The last column, unless it is a wavelength and another has a name.
    wordy = [name for name in offered if not name.replace(".", "").isdigit()]
    return [len(names) - 1 - names[::-1].index(wordy[-1])] if last_is_b and wordy else []


def _series(names: Sequence[str]) -> dict[str, list[int]]:
    """Return the runs of names such as y1, y2 and y3 by their stem, the longest first."""
    series: dict[str, list[int]] = {}
    for column, name in enumerate(names):
        # The pattern backtracks, and a name can be of any length.
        if len(name) < 80 and (match := _NUMBERED.fullmatch(name.strip())):
            series.setdefault(match[1].lower(), []).append(column)
    return {stem: run for stem, run in sorted(series.items(), key=lambda item: -len(item[1])) if len(run) > 1}


def _counts(column: Vector) -> bool:
    """Whether a column rises evenly, as an index or a time does."""
    with np.errstate(all="ignore"):
        steps = np.diff(column.real)
        return len(steps) > 1 and steps[0] > 0 and bool(np.allclose(steps, steps[0], rtol=1e-2, atol=0))


def _offered(width: int) -> list[int]:
    half = _MENU_COLUMNS // 2
    return list(range(width) if width <= _MENU_COLUMNS else [*range(half), *range(width - half, width)])


def pick(part: Part, table: Table, guessed: Sequence[int], *, shared: bool, line: str) -> list[int]:
    """Return the columns that the visitor picks. `line` is what the file calls one: a column, or a row."""
    width, names = table.values.shape[1], table.columns
    offered = sorted({*_offered(width), *guessed}) if len(guessed) < width else _offered(width)

    def label(column: int) -> str:
        if column == _ALL:
            return f"All {width:,}, as snapshots"
        return f"{column + 1}: {names[column]}" if names else f"{line} {column + 1}"

    menu = offered if shared else [_ALL, *offered]
    default = [_ALL] if len(guessed) == width else guessed
    chosen = st.selectbox(
        f"The {line} that is b",
        menu,
        menu.index(default[0]) if default else None,
        format_func=label,
        width=MENU_WIDTH,
        **part.widget(f"{line}/{part.options()}"),
    )
    if chosen is None or chosen == _ALL:
        return [] if chosen is None else list(range(width))
    others = st.multiselect(
        f"More {line}s of b",
        offered,
        default[1:],
        format_func=label,
        placeholder="None",
        help="Further snapshots or responses. One set of A's columns is chosen for them all.",
        width=MENU_WIDTH,
        **part.widget(f"more {line}s/{part.options()}"),
    )
    return sorted({chosen, *others})

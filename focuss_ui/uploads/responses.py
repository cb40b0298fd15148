"""Which columns of a table are b: one, or several snapshots or responses that share the columns of A."""

import re
from collections import Counter
from collections.abc import Callable, Sequence

import numpy as np
from streamlit.delta_generator import DeltaGenerator

from focuss_core.arrays import Matrix, Vector
from focuss_core.files.choices import Reading
from focuss_core.files.drafts import Draft
from focuss_core.files.suspects import rises_evenly

from .tables import MENU_WIDTH, Part, named
from .traits import is_code, menu_of

NAMES = ["b", "y", "rhs", "response", "target", "measurements", "snapshots", "responses", "targets"]
# What people most often want to predict, the surest first. A name may go on with its unit.
_OUTCOMES = [
    rf"{word}(\s*[(\[].*|[_ ](usd|eur|gbp))?"
    for word in (
        *("outcome", "output", "label", "sales", "demand", "yield", "quality", "profit", "revenue"),
        *("salary", "wage", "(sale[_ ]?)?price", "cost", "charges"),
    )
]
# In the menu, in place of a column's index.
_ALL = -1
_NUMBERED = re.compile(r"(\D*?)[\W_]*\d[\d.]*\W*")
# A column with this share of b's variance all but equals it, if there are rows enough to tell.
_TWIN, _FEWEST_ROWS = 0.99, 8


def guess(draft: Draft, outcome: Reading, *, shared: bool, last_is_b: bool) -> list[int]:
    """Return the draft's columns that are b by the look of them, or none. A `shared` table holds A as well."""
    widths = Counter(outcome.origins.tolist())
    every = list(widths)
    if not draft.header:
        return [] if shared or rises_evenly(outcome.table.values[:, 0]) else every
    offered = {draft.given_name(column)[:80]: column for column in menu_of(every)}
    # Among columns a, b and c, the name b says nothing. Nor does y among x, y and z.
    mute = {name for name, after in (("b", "c"), ("y", "z")) if named(list(offered), [after])}
    wanted = [name for name in NAMES if name not in mute]
    if name := named(list(offered), wanted):
        return [offered[name]]
    for stem, places in _series([draft.given_name(column) for column in every]).items():
        # Responses stand together at one end. B1, B2, … at the front are likelier to be bands.
        columns = [every[place] for place in places]
        is_last, is_first = columns == every[-len(columns) :], columns == every[: len(columns)]
        is_named = stem in wanted and (is_last or (is_first and stem != "b"))
        if not shared or (is_named and len(columns) < len(every)):
            return columns
    # Not a wavelength, while another column has a name, nor a category of many values.
    wordy = {name: j for name, j in offered.items() if not name.replace(".", "").isdigit() and widths[j] == 1}
    if not last_is_b or not wordy:
        return []
    first, last = min(wordy.values()), max(wordy.values())
    if name := named([draft.given_name(last)[:80]], _OUTCOMES) or named(list(wordy), _OUTCOMES):
        return [wordy[name]]
    # A table that ends in a code, such as a region's, tends to begin with its response.
    return [first if is_code(draft, last, 4) and first == 0 and not is_code(draft, first) else last]


def _series(names: Sequence[str]) -> dict[str, list[int]]:
    """Return the runs of names such as y1, y2 and y3 by their stem, the longest first."""
    series: dict[str, list[int]] = {}
    for column, name in enumerate(names):
        # The pattern backtracks, and a name can be of any length.
        if len(name) < 80 and (match := _NUMBERED.fullmatch(name.strip())):
            series.setdefault(match[1].lower(), []).append(column)
    return {stem: run for stem, run in sorted(series.items(), key=lambda item: -len(item[1])) if len(run) > 1}


def pick(
    part: Part,
    among: list[int],
    label: Callable[[int], str],
    guessed: Sequence[int],
    places: Sequence[DeltaGenerator],
    *,
    shared: bool,
    line: str,
) -> list[int]:
    """Return those that the visitor picks, in menus at two `places`. A `line` is a column, or a row."""
    is_all = len(guessed) == len(among) and not shared
    offered = menu_of(among) if is_all else sorted({*menu_of(among), *guessed})
    menu, default = offered if shared else [_ALL, *offered], [_ALL] if is_all else guessed
    chosen = places[0].selectbox(
        f"The {line} that is b",
        menu,
        menu.index(default[0]) if default else None,
        format_func=lambda item: f"All {len(among):,}, as snapshots" if item == _ALL else label(item),
        width=MENU_WIDTH,
        **part.choice_widget(line),
    )
    if chosen is None or chosen == _ALL:
        return [] if chosen is None else among
    others = places[1].multiselect(
        f"More {line}s of b",
        offered,
        default[1:],
        format_func=label,
        placeholder="None",
        help="Further snapshots or responses. One set of A's columns is chosen for them all.",
        width=MENU_WIDTH - 40,
        **part.choice_widget(f"more {line}s"),
    )
    return sorted({chosen, *others})


def twin(A: Matrix, b: Vector) -> tuple[int, float] | None:
    """Return the column of A that all but equals a column of b, in any units, and their correlation."""
    if len(A) < _FEWEST_ROWS:
        return None
    with np.errstate(all="ignore"):
        centred = [M - M.mean(axis=0) for M in (A, b.reshape(len(b), -1)[:, :20])]
        U, V = (M / np.linalg.norm(M, axis=0) for M in centred)
        # A constant's rounding errors correlate with nothing.
        correlations = np.nan_to_num(np.abs(U.conj().T @ V), posinf=0).max(axis=1) * (A[0] != A).any(axis=0)
    best = int(correlations.argmax())
    return (best, float(correlations[best])) if correlations[best] ** 2 >= _TWIN else None

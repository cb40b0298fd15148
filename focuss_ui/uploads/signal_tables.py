"""The control for a table whose rows or columns are signals."""

from dataclasses import dataclass

import streamlit as st

from focuss_core.arrays import Matrix
from focuss_core.files import suspects
from focuss_core.files.contents import Table

from ..kit import text
from ..runtime.cache import digest
from . import sheets
from .slots import drop_zone
from .step import TableStep, menu_row, settle
from .tables import FORMATS, frozen, largest, named, parts_of, pick, show_reading
from .traits import SIGNALS

_WAYS = ["A row", "A column"]
# Fewer columns than this are too few signals to learn from, whatever stands beside them.
_FEWEST_SIGNALS = 8


@dataclass(frozen=True, kw_only=True, eq=False)
class Signals:
    """Signals, as the columns of Y, and the Python `code` that reads them from the visitor's file.

    `guesses` has a clause for each guess that a result rests on.
    """

    Y: Matrix
    name: str
    code: str
    digest: str
    guesses: tuple[str, ...] = ()


def signals(key: str, *, real: bool = True, label: str = "Your signals") -> Signals | None:
    """One table, whose rows or columns are signals."""
    upload = drop_zone(key, label, help=FORMATS, slim=True)
    parts = upload and parts_of(upload)
    if not upload or not parts:
        return None
    are_sheets, known = sheets.are_sheets(parts), named(list(parts), ["Y", "signals", "X", "data"])
    guess = known or (sheets.main_sheet if are_sheets else largest)(parts)
    menus, pane = menu_row(key), st.container()
    with menus:
        part = pick("Sheet" if are_sheets else "Table", parts, guess, upload.widget("signals"))
    way_menu = menus.empty()
    step = settle(part, "signals", SIGNALS, menus, real=real)
    result = None
    if step and step.table:
        likely = _likely_way(step, step.table)
        way = way_menu.radio("Each signal is", _WAYS, likely, horizontal=True, **part.choice_widget("way"))
        guesses = [*sheets.guesses(parts, part, guess) * (not known), *step.guesses()]
        guesses += [f"each signal is {way.lower()}"] * (way == _WAYS[likely])
        result = _oriented(step, step.table, way == _WAYS[0], tuple(guesses))
    if step:
        with pane:
            step.show()
    show_reading([(part, step.table if step else None)])
    return result


def _likely_way(step: TableStep, table: Table) -> int:
    """Return 0 for rows, and 1 for columns. An id names a signal, and a time runs along one."""
    rows, columns = table.values.shape
    reasons = {step.traits.doubts.get(column) for column in step.left_out}
    if suspects.ID in reasons and rows >= _FEWEST_SIGNALS:
        return 0
    # Otherwise there are nearly always more signals than each has entries.
    return int(columns > rows or (suspects.TIME in reasons and columns >= _FEWEST_SIGNALS))


def _oriented(step: TableStep, table: Table, by_rows: bool, guesses: tuple[str, ...]) -> Signals:
    part = step.part

    def build() -> Signals:
        Y = frozen(table.values.T if by_rows else table.values)
        code = f"Y = {part.code()}{'.T' * by_rows}"
        return Signals(Y=Y, name=part.upload.name, code=code, digest=digest(Y), guesses=guesses)

    result = part.upload.remember("oriented", (part.identity, by_rows, guesses), build)
    (rows, columns), (length, number) = table.values.shape, result.Y.shape
    st.markdown(
        f"Read {rows:,} × {columns:,} numbers: **{text.count(number, 'signal')}** of length {length:,}."
    )
    return result

"""A table as it was read, with what was set aside in grey and the reason beside it."""

import html
import itertools
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import streamlit as st

from focuss_core.arrays import Matrix, Vector
from focuss_core.files.cells import NUMBER
from focuss_core.files.drafts import FOOTER, HEADER, TITLE, Draft

from ..kit import text

_ROWS, _ROWS_OF_A_KIND, _MORE_ROWS = 3, 2, 500
_COLUMNS, _COLUMNS_OF_A_KIND = 24, 6


@dataclass(frozen=True)
class View:
    """What to say of a draft's rows and columns, by their indices in it."""

    rows_aside: Mapping[int, str] = field(default_factory=dict)
    columns_aside: Mapping[int, str] = field(default_factory=dict)
    heads: Mapping[int, str] = field(default_factory=dict)
    """A word above some of the columns that are used."""
    marked: Sequence[int] = ()
    """The columns that stand out."""
    faulty: Sequence[int] = ()
    """The rows that keep the table from being read."""


def show(values: Matrix, names: Sequence[str] | None, beside: Sequence[tuple[str, Vector]] = ()) -> None:
    """Show the first rows of a matrix, and some named vectors `beside` it."""
    names = names or [f"column {column + 1}" for column in range(values.shape[1])]
    corner = np.column_stack([*(vector[:_ROWS] for _, vector in beside), values[:_ROWS]])
    draft = Draft.of_array(corner, [*(name for name, _ in beside), *names], "")
    show_draft(draft, View(marked=range(len(beside))))


def show_draft(draft: Draft, view: View, more: Mapping[str, Any] | None = None) -> None:
    """Show the first rows, and a few of each kind that is set aside. `more` makes a switch for a longer look."""
    # Not st.dataframe: its own download button would write the names as formulas.
    beside = st.container(horizontal=True, vertical_alignment="bottom")
    place, rows = beside.empty(), _rows(draft, view, _ROWS, _ROWS_OF_A_KIND)
    longer = _rows(draft, view, _MORE_ROWS, _MORE_ROWS // 10)
    if more and len(longer) > len(rows):
        is_all = len(longer) + 1 >= len(draft.grid.kinds)
        rows = longer if beside.toggle(f"Show {'all' if is_all else 'more'} rows", **more) else rows
    columns = _columns(draft, view)
    kinds = ["aside" if j in view.columns_aside else "marked" if j in view.marked else "" for j in columns]
    head = "".join(_head(draft, view, column, kind) for column, kind in zip(columns, kinds, strict=True))
    body = "".join(
        _row(
            draft,
            view,
            row,
            columns,
            kinds,
            is_apart=row > above + 1 + (above < 0 or _is_header(view, row - 1)),
        )
        for above, row in itertools.pairwise([-1, *rows])
    )
    place.html(
        '<div class="table-step" tabindex="0" role="group" aria-label="The table as it was read">'
        f'<table><thead><tr><th scope="col">row</th>{head}</tr></thead><tbody>{body}</tbody></table></div>',
        width="content",
    )


def _is_header(view: View, row: int) -> bool:
    return view.rows_aside.get(row) == HEADER


def _rows(draft: Draft, view: View, used: int, of_a_kind: int) -> list[int]:
    by_reason = defaultdict(list, {"": list(view.faulty)})
    for row, reason in view.rows_aside.items():
        by_reason[reason].append(row)
    by_reason.pop(HEADER, None)
    data = (row for row in range(len(draft.grid.kinds)) if row not in view.rows_aside)
    aside = (row for rows in by_reason.values() for row in sorted(rows)[:of_a_kind])
    return sorted({*itertools.islice(data, used), *aside})


def _columns(draft: Draft, view: View) -> list[int | None]:
    """Return the columns to show, with None for each run of those that are not."""
    shown = {*range(min(draft.width, _COLUMNS))}
    if draft.width > _COLUMNS:
        kinds = range(draft.width), view.marked, sorted(view.columns_aside), [draft.width - 1]
        shown = {column for kind in kinds for column in kind[:_COLUMNS_OF_A_KIND]}
    columns: list[int | None] = []
    for left, column in itertools.pairwise([-1, *sorted(shown)]):
        columns += [None, column] if column > left + 1 else [column]
    return columns


def _head(draft: Draft, view: View, column: int | None, kind: str) -> str:
    if column is None:
        return '<th scope="col">…</th>'
    word = view.columns_aside.get(column) or view.heads.get(column, "")
    return f'<th scope="col" class="{kind}"><small>{_text(word)}</small>{_text(draft.name(column))}</th>'


def _row(
    draft: Draft, view: View, row: int, columns: list[int | None], kinds: list[str], is_apart: bool
) -> str:
    reason = view.rows_aside.get(row, "")
    if reason in (TITLE, FOOTER):
        line = " ".join(filter(None, draft.cells(row, list(range(min(draft.width, _COLUMNS))))))
        cells = f'<td class="line" colspan="{len(columns)}">{_text(line, 70)}</td>'
    else:
        cells = "".join(
            f'<td class="{kind}">{"…" if column is None else _text(_cell(draft, row, column))}</td>'
            for column, kind in zip(columns, kinds, strict=True)
        )
    classes = ["aside"] * bool(reason) + ["apart"] * is_apart + ["faulty"] * (row in view.faulty)
    number = f"{draft.grid.row_numbers[row]} <small>{reason}</small>"
    return f'<tr class="{" ".join(classes)}"><th scope="row">{number}</th>{cells}</tr>'


def _cell(draft: Draft, row: int, column: int) -> str:
    if draft.grid.kinds[row, column] != NUMBER:
        return draft.cells(row, [column])[0]
    value = draft.grid.values[row, column].item()
    is_whole = not value.imag and abs(value) < 1e12 and not value.real % 1
    return text.signed(value.real, ".0f") if is_whole else text.signed(value, ".6g").replace("j", "i")


def _text(cell: str, most: int = 24) -> str:
    return html.escape(cell if len(cell) <= most else cell[: most - 1] + "…")

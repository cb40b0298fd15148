"""The corner of a table, to show what was read."""

import html
from collections.abc import Sequence

import streamlit as st

from focuss_core.arrays import Matrix, Vector

from ..kit import text

_ROWS, _COLUMNS = 3, 8
_CELL = "padding:1px 10px;text-align:right;white-space:nowrap;border-bottom:1px solid #8884"


def show(values: Matrix, names: Sequence[str] | None, beside: Sequence[tuple[str, Vector]] = ()) -> None:
    """Show the first rows of the first columns and of the last, and some named vectors `beside` them."""
    # Not st.dataframe: its own download button would write the names as formulas.
    width = values.shape[1]
    shown = range(width) if width <= _COLUMNS else [*range(_COLUMNS - 2), None, width - 1]
    columns = [
        ["…"] * (1 + min(len(values), _ROWS))
        if column is None
        else _column(names[column] if names else f"column {column + 1}", values[:, column])
        for column in shown
    ]
    head, *body = zip(*(_column(*vector) for vector in beside), *columns, strict=True)
    rows = [_row("th", head, len(beside)), *(_row("td", cells, len(beside)) for cells in body)]
    st.html(
        '<div style="overflow-x:auto" tabindex="0" role="group" aria-label="The first rows">'
        '<table style="border-collapse:collapse;font-size:0.85rem;font-variant-numeric:tabular-nums">'
        f"{''.join(rows)}</table></div>"
    )


def _column(name: str, values: Vector) -> list[str]:
    name = name if len(name) <= 24 else name[:23] + "…"
    return [name, *(text.signed(value, ".6g").replace("j", "i") for value in values[:_ROWS].tolist())]


def _row(tag: str, cells: Sequence[str], apart: int) -> str:
    rules = [";border-right:2px solid #8888" * (number == apart) for number in range(1, len(cells) + 1)]
    tags = [
        f'<{tag} style="{_CELL}{rule}">{html.escape(cell)}</{tag}>'
        for cell, rule in zip(cells, rules, strict=True)
    ]
    return f"<tr>{''.join(tags)}</tr>"

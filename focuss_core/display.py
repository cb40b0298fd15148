"""How a result shows itself: a few lines in a shell, and a small table in a notebook."""

import dataclasses
import html
import numbers
import textwrap
from collections.abc import Mapping, Sequence, Sized
from itertools import islice
from typing import Any

import numpy as np

from .validation import counted

_WIDTH, _CELL_WIDTH = 100, 40
_TEXT_ROWS, _HTML_ROWS = 5, 30
_TEXT_COLUMNS, _HTML_COLUMNS = 8, 20
_SHORT_LIST = 8


@dataclasses.dataclass(frozen=True)
class Summary:
    """What a result says of itself. All of it is plain text or plain values, and of any length."""

    headline: str = ""
    facts: Mapping[str, Any] = dataclasses.field(default_factory=dict)
    """Values under the names of the attributes that hold them. A large array shows as its shape."""
    table: Mapping[str, Any] = dataclasses.field(default_factory=dict)
    """Equally long columns under their headings. Only the first rows show, so put the telling ones there."""


class Result:
    """The base of a dataclass that shows its `_summary`: unless it overrides that, its public fields."""

    def __init_subclass__(cls) -> None:
        # `dataclass` writes a repr into any class that has none of its own, whatever it inherits.
        cls.__repr__ = cls.__repr__  # type: ignore[method-assign]

    def _summary(self) -> Summary:
        fields = dataclasses.fields(self)  # type: ignore[arg-type]
        return Summary(facts=self._facts(*(field.name for field in fields if field.repr)))

    def _facts(self, *names: str) -> dict[str, Any]:
        return {name: getattr(self, name) for name in names}

    def __repr__(self) -> str:
        summary = self._summary()
        title = f"{type(self).__name__}: {_printable(summary.headline)}".removesuffix(": ")
        # A no-break space keeps each fact on one line.
        facts = ", ".join(
            f"{name}={_brief(value)}".replace(" ", "\xa0") for name, value in summary.facts.items()
        )
        lines = [*_wrapped(title), *_wrapped(f"  {facts}")]
        return "\n".join([*lines, *_text_table(summary.table)]).replace("\xa0", " ")

    def _repr_html_(self) -> str:
        summary = self._summary()
        facts = ", ".join(
            f"<code>{_escaped(name)}</code>&nbsp;=&nbsp;{html.escape(_brief(value))}"
            for name, value in summary.facts.items()
        )
        # No colour is set, so the notebook's theme holds. The classes keep MathJax from a name with $ in it.
        return (
            '<div class="tex2jax_ignore mathjax_ignore">'
            f"<p><strong>{type(self).__name__}</strong> {_escaped(summary.headline)}</p>"
            f"{facts and f'<p>{facts}</p>'}{_html_table(summary.table)}</div>"
        )


def columns_of(rows: Sequence[Any], *names: str) -> dict[str, list[Any]]:
    """Return a `Summary`'s table of these attributes, with a row for each object."""
    return {name: [getattr(row, name) for row in rows] for name in names}


def _wrapped(text: str) -> list[str]:
    return textwrap.wrap(
        text, _WIDTH, subsequent_indent="  ", break_on_hyphens=False, max_lines=2, placeholder=" …"
    )


def _text_table(table: Mapping[str, Any]) -> list[str]:
    """Return lines that fit a terminal, with shorter cells if need be, and then with fewer columns."""
    lines = _text_lines(table, _TEXT_COLUMNS, 2 * _CELL_WIDTH)
    for count in range(_TEXT_COLUMNS, 0, -1):
        if max(map(len, lines), default=0) > _WIDTH:
            lines = _text_lines(table, count, _CELL_WIDTH)
    return lines


def _text_lines(table: Mapping[str, Any], most_columns: int, width: int) -> list[str]:
    columns, left_out = _cells(table, _TEXT_ROWS, most_columns, width)
    padded = [
        [(cell.ljust if is_text else cell.rjust)(max(map(len, cells))) for cell in cells]
        for cells, is_text in columns
    ]
    lines = ["  ".join(row).rstrip() for row in zip(*padded, strict=True)]
    return [f"  {line}" for line in [*lines, left_out] if line]


def _html_table(table: Mapping[str, Any]) -> str:
    columns, left_out = _cells(table, _HTML_ROWS, _HTML_COLUMNS, 10 * _CELL_WIDTH)
    if not columns:
        return ""

    def row(index: int, tag: str) -> str:
        return "".join(
            f'<{tag} style="text-align: {"left" if is_text else "right"}">{html.escape(cells[index])}</{tag}>'
            for cells, is_text in columns
        )

    body = "".join(f"<tr>{row(index, 'td')}</tr>" for index in range(1, len(columns[0][0])))
    note = left_out and f"<p>{left_out}</p>"
    return f"<table><thead><tr>{row(0, 'th')}</tr></thead><tbody>{body}</tbody></table>{note}"


def _cells(
    table: Mapping[str, Any], most_rows: int, most_columns: int, width: int
) -> tuple[list[tuple[list[str], bool]], str]:
    """Return the columns that fit, each as its heading and cells and whether they are text, and what does not."""
    length = min(map(len, table.values()), default=0)
    if not length:
        return [], ""
    # The note on what is left out takes a row's place.
    fits = length <= most_rows and len(table) <= most_columns
    rows = length if fits else min(length, most_rows - 1)
    columns = []
    for heading, values in islice(table.items(), most_columns):
        cells = [heading, *islice(values, rows)]
        texts = [_clipped(cell, width) if isinstance(cell, str) else _brief(cell) for cell in cells]
        columns.append((texts, isinstance(cells[1], str)))
    hidden = {"more row": length - rows, "more column": len(table) - len(columns)}
    left_out = " and ".join(counted(count, noun) for noun, count in hidden.items() if count)
    return columns, left_out and f"… {left_out}"


def _brief(value: Any) -> str:
    """Return a few words for any value: itself if it is small, and otherwise its kind and size."""
    if isinstance(value, np.generic) or (isinstance(value, np.ndarray) and not value.ndim):
        value = value.item()
    if value is None or isinstance(value, numbers.Integral):
        return str(value)
    if isinstance(value, numbers.Complex):
        return f"{value:.{4 if isinstance(value, complex) else 5}g}"
    if isinstance(value, str):
        return f"'{_clipped(value, _CELL_WIDTH)}'"
    is_flat = isinstance(value, list | tuple | np.ndarray) and getattr(value, "ndim", 1) == 1
    if is_flat and len(value) <= _SHORT_LIST and all(map(np.isscalar, value)):
        listed = f"[{', '.join(map(_brief, value))}]"
        if len(listed) <= _CELL_WIDTH:
            return listed
    if shape := getattr(value, "shape", None):
        return f"<{'×'.join(map(str, shape))} {'array' if isinstance(value, np.ndarray) else 'matrix'}>"
    return f"<{counted(len(value), 'item') if isinstance(value, Sized) else type(value).__name__}>"


def _printable(text: str) -> str:
    """Return text on one line, and with nothing in it that a terminal would obey."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in " ".join(text.split()))


def _clipped(text: str, width: int) -> str:
    text = _printable(text)
    return text if len(text) <= width else text[: width - 1] + "…"


def _escaped(text: str) -> str:
    return html.escape(_printable(text))

"""A table as it was found, with all that stands round it, before the caller's choices are applied."""

import dataclasses
import functools
from collections import Counter
from dataclasses import dataclass, field

import numpy as np

from ..arrays import Indices, Matrix
from .cells import MISSING, NUMBER
from .dialects import NO_SEPARATOR
from .grids import Grid, Kinds

# Why a row or a column is no part of the numbers, in the words that a page shows beside it.
HEADER, TITLE, UNITS, REPEATED_HEADER, FOOTER = "names", "title", "units", "names again", "footer"
TOTAL, NO_NUMBERS, WORDS, LABELS, BLANK = "total", "no numbers", "text", "row labels", "empty"


@dataclass(frozen=True, kw_only=True, eq=False)
class Draft:
    """A grid, the names in its header, and the reason for each row and column that is not data.

    Rows and columns are indices into the grid. `subject` is what a message calls an array; text has none.
    """

    grid: Grid
    header: list[str] | None = None
    rows_aside: dict[int, str] = field(default_factory=dict)
    columns_aside: dict[int, str] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    subject: str = ""
    counter: int | None = None
    """A first column of data that counts the rows."""

    @classmethod
    def of_array(cls, values: Matrix, names: list[str] | None, subject: str) -> "Draft":
        """Return the draft of a matrix, in which whatever is not finite is missing."""
        rows, columns = values.shape
        grid = Grid(
            lines=(),
            separator=NO_SEPARATOR,
            row_numbers=np.arange(1, rows + 1),
            widths=np.broadcast_to(columns, rows),
            kinds=np.where(np.isfinite(values), np.uint8(NUMBER), np.uint8(MISSING)),
            values=values,
        )
        return cls(grid=grid, header=names, subject=subject)

    @property
    def width(self) -> int:
        return self.grid.kinds.shape[1]

    @functools.cached_property
    def rows(self) -> Indices:
        """The rows of data."""
        return all_but(len(self.grid.kinds), list(self.rows_aside))

    @functools.cached_property
    def columns(self) -> Indices:
        """The columns of numbers."""
        return all_but(self.width, list(self.columns_aside))

    @functools.cached_property
    def kinds(self) -> Kinds:
        """The kinds of the cells in the rows of data."""
        return take(self.grid.kinds, self.rows)

    @functools.cached_property
    def repeated_names(self) -> set[str]:
        return {name for name, count in Counter(self.header or ()).items() if name and count > 1}

    def given_name(self, column: int) -> str:
        """Return what the header calls a column, which may be nothing."""
        return self.header[column] if self.header else ""

    def name(self, column: int) -> str:
        """Return a name that no other column has."""
        name, place = self.given_name(column), f"column {column + 1}"
        return f"{name} ({place})" if name in self.repeated_names else name or place

    def cells(self, row: int, columns: list[int]) -> list[str]:
        """Return some of a row's cells as text, with numbers in Python's notation."""
        kinds, values = self.grid.kinds[row, columns], self.grid.values[row, columns].tolist()
        texts = self.grid.texts(row) if self.grid.lines and (kinds != NUMBER).any() else None
        return [
            texts[column] if texts and kind != NUMBER else number_text(value)
            for column, kind, value in zip(columns, kinds, values, strict=True)
        ]

    def compact(self) -> "Draft":
        """Return a draft that is cheaper to keep: a line of numbers alone is not needed as text."""
        if not self.grid.lines:
            return self
        needed = (self.grid.kinds != NUMBER).any(axis=1).tolist()
        lines = [line if keep else "" for line, keep in zip(self.grid.lines, needed, strict=True)]
        return dataclasses.replace(self, grid=dataclasses.replace(self.grid, lines=lines))


def number_text(value: complex) -> str:
    return format(value if value.imag else value.real, ".12g")


def all_but(count: int, excluded: list[int] | Indices) -> Indices:
    """Return the indices below `count` that are not excluded."""
    keep = np.ones(count, bool)
    keep[excluded] = False
    return np.flatnonzero(keep)


def take(cells: Matrix, rows: Indices, columns: Indices | None = None) -> Matrix:
    """Return the cells at these rising indices, without a copy where they are whole rows in a run."""
    is_run = len(rows) and rows[-1] - rows[0] + 1 == len(rows)
    part = cells[rows[0] : rows[-1] + 1] if is_run else cells[rows]
    return part if columns is None or len(columns) == cells.shape[1] else part.take(columns, axis=1)

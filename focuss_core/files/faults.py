"""The cells that keep a table from being read, and what gets past them."""

import numpy as np

from ..arrays import Indices
from ..errors import InputError
from .cells import EMPTY, NUMBER, TEXT, is_number
from .contents import quote
from .dialects import SPACES
from .drafts import Draft, take


class BadCell(InputError):
    """A cell is not a number. `column` is its column's name, and `rows` are those whose loss would help."""

    def __init__(self, reason: str, column: str, rows: tuple[int, ...], is_missing: bool) -> None:
        super().__init__(reason, column, rows, is_missing)
        self.reason, self.column, self.rows, self.is_missing = reason, column, rows, is_missing

    def __str__(self) -> str:
        column = f"its column with ignore=[{self.column if len(self.column) <= 60 else '…'!r}]"
        if not self.rows:
            return f"{self.reason} Leave out {column}."
        if self.is_missing:
            return f"{self.reason} Fill it in, or leave out such rows with drop_missing=True, or {column}."
        return (
            f"{self.reason} Correct it, or leave out its row with ignore_rows=[{self.rows[0]}], or {column}."
        )


def short_rows(draft: Draft, rows: Indices, *, drop_missing: bool) -> Indices:
    """Return the places among `rows` of those that lack cells, or refuse rows whose cells may have shifted."""
    grid, columns = draft.grid, draft.columns
    kinds, widths = take(grid.kinds, rows), grid.widths[rows]
    if (widths == widths[0]).all():
        return np.array([], int)
    faults = kinds[:, columns] != NUMBER
    lengths = widths
    # Where spaces separate, a row of another length has shifted its cells, even if they are all numbers.
    if grid.separator != SPACES:
        lengths = np.where(kinds[:, -1] != EMPTY, widths, np.minimum(widths, columns[-1] + 1))
        beyond = faults & (columns >= widths[:, None]) & [not draft.given_name(j) for j in columns.tolist()]
        if not beyond.any():
            return np.array([], int)
    tally = np.bincount(lengths)
    usual = int(lengths[0] if tally[lengths[0]] == tally.max() else tally.argmax())
    odd = np.flatnonzero(lengths > usual if drop_missing else lengths != usual)
    if not len(odd):
        return np.flatnonzero(lengths < usual)
    length, number = int(lengths[odd[0]]), int(grid.row_numbers[rows[odd[0]]])
    raise RaggedRow(
        f"Row {number} has {length} {'cell' if length == 1 else 'cells'} where other rows have {usual}: column "
        f"{min(length, usual) + 1} {'is missing' if length < usual else 'is one too many'}. Every row needs the "
        "same length.",
        tuple(grid.row_numbers[rows[odd]].tolist()),
        bool((lengths[odd] < usual).all()),
    )


class RaggedRow(InputError):
    """Some `rows` have another length than the rest. If all are shorter, they are as good as incomplete."""

    def __init__(self, reason: str, rows: tuple[int, ...], is_missing: bool) -> None:
        super().__init__(reason, rows, is_missing)
        self.reason, self.rows, self.is_missing = reason, rows, is_missing

    def __str__(self) -> str:
        if self.is_missing:
            return f"{self.reason} Fill it in, or leave out such rows with drop_missing=True."
        return f"{self.reason} Correct it, or leave it out with ignore_rows=[{self.rows[0]}]."


def bad_cell(draft: Draft, rows: Indices, columns: Indices, faults: np.ndarray) -> BadCell:
    """Return the error for the first of the `faults`, a mask over the rows and the columns."""
    grid = draft.grid
    place, across = divmod(int(faults.argmax()), len(columns))
    row, column = int(rows[place]), int(columns[across])
    is_missing = bool(grid.kinds[row, column] != TEXT)
    alike = faults & ((take(grid.kinds, rows, columns) != TEXT) == is_missing)
    numbers = tuple(grid.row_numbers[rows[alike.any(axis=1)]].tolist())
    if draft.subject:
        value = "NaN" if np.isnan(grid.values[row, column]) else "infinity"
        reason = f"{draft.subject} holds {value} in row {row + 1}, column {column + 1}."
    else:
        where = f"Row {grid.row_numbers[row]}, column {column + 1}"
        where += f" ({quote(draft.given_name(column))})" if draft.given_name(column) else ""
        reason = f"{where} {_fault(grid.texts(row)[column], is_missing)}."
    if more := int(faults.sum()) - 1:
        reason += f" {more:,} more {'cell is' if more == 1 else 'cells are'} not usable either."
    return BadCell(reason, draft.name(column), numbers, is_missing)


def _fault(cell: str, is_missing: bool) -> str:
    if not cell:
        return "is empty"
    if is_missing:
        return f"holds {quote(cell)}, not a finite number"
    if is_number(cell):
        return f"holds {quote(cell)}, whose decimal mark is not the table's"
    return f"holds {quote(cell)}, which is not a number"

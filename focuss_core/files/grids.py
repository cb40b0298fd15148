"""Lines of text as a grid of classified cells, before anything is known of headers or labels."""

import itertools
import operator
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..arrays import Indices, Matrix
from .cells import EMPTY, MISSING, NUMBER, classify
from .dialects import NO_SEPARATOR, SPACES, split
from .sources import check_cells

Kinds = NDArray[np.uint8]

_BLOCK_CELLS = 50_000


@dataclass(frozen=True, kw_only=True, eq=False)
class Grid:
    """Each cell's kind and value. Its text is split from its line again when a message needs it."""

    lines: Sequence[str]
    separator: str
    # Each line's row in the file, from 1: comments and blank lines are not in the grid.
    row_numbers: Indices
    widths: Indices
    kinds: Kinds
    values: Matrix

    def texts(self, row: int) -> list[str]:
        """Return the cells of a row, as many as the grid is wide."""
        cells = [cell.strip() for cell in split(self.lines[row], self.separator)]
        return cells + [""] * (self.kinds.shape[1] - len(cells))

    def follows_gap(self, row: int) -> bool:
        """Return whether a blank row or a comment stands above the row."""
        return row > 0 and bool(self.row_numbers[row] - self.row_numbers[row - 1] > 1)

    def gaps(self, rows: Indices) -> Indices:
        """Return the places among these rising rows that a blank row or a comment parts from the next."""
        return np.flatnonzero(np.diff(self.row_numbers[rows]) > np.diff(rows))


def check_grid(rows: int, columns: int) -> None:
    """Refuse a grid that is over the limit even without a header and a column of labels."""
    check_cells("The table", rows, columns, margin=1)


def parse_grid(lines: Sequence[str], row_numbers: Indices, separator: str, decimal: str) -> Grid:
    """Return the grid of lines that are not blank."""
    size = len if separator in (SPACES, NO_SEPARATOR) else operator.methodcaller("count", separator)
    widest = _width(max(lines, key=size), separator)
    check_grid(len(lines), widest)
    step = max(_BLOCK_CELLS // widest, 1)
    # Short blocks come first, so that a header slows little, and the rest learn which columns hold text.
    edges = sorted({0, *(edge for edge in (1, 2, 8) if edge < len(lines)), *range(8, len(lines), step)})
    blocks: list[tuple[Kinds, Matrix, Indices]] = []
    for start, stop in itertools.pairwise([*edges, len(lines)]):
        wordy = np.flatnonzero(blocks[-1][0][-1, : blocks[-1][2][-1]] != NUMBER).tolist() if blocks else []
        block = lines[start:stop]
        parsed = _parse_plain(block, separator, decimal, wordy)
        blocks.append(parsed or _parse_any(block, separator, decimal))
        check_grid(len(lines), blocks[-1][0].shape[1])
    shape = len(lines), max(kinds.shape[1] for kinds, _, _ in blocks)
    all_kinds = np.full(shape, EMPTY, np.uint8)
    all_values = np.zeros(shape, np.result_type(*{values.dtype for _, values, _ in blocks}))
    for start, (kinds, values, _) in zip(edges, blocks, strict=True):
        place = np.s_[start : start + len(kinds), : kinds.shape[1]]
        all_kinds[place], all_values[place] = kinds, values
    widths = np.concatenate([widths for _, _, widths in blocks])
    return Grid(
        lines=lines,
        separator=separator,
        row_numbers=row_numbers,
        widths=widths,
        kinds=all_kinds,
        values=all_values,
    )


def _width(line: str, separator: str) -> int:
    """Return the number of cells in a line, without making them all at once."""
    if separator != SPACES:
        check_grid(1, line.count(separator) + 1)
        return len(split(line, separator)) if '"' in line else line.count(separator) + 1
    width = 0
    for start in range(0, len(line), _BLOCK_CELLS):
        piece = line[max(start - 1, 0) : start + _BLOCK_CELLS]
        width += len(piece.split()) - (start > 0 and not piece[0].isspace())
        check_grid(1, width)
    return max(len(split(line, separator)) if '"' in line else width, 1)


def _parse_plain(
    lines: Sequence[str], separator: str, decimal: str, wordy: list[int]
) -> tuple[Kinds, Matrix, Indices] | None:
    """Parse at NumPy's speed if the lines are plain numbers, but for no numbers in the `wordy` columns."""
    # NumPy does not see a quote that follows a separator and a space.
    if decimal == separator or (wordy and separator != SPACES and any(' "' in line for line in lines)):
        return None
    if decimal == ",":
        # A point then separates thousands, and must not pass for the decimal mark.
        lines = [line.replace(".", "!").replace(",", ".") for line in lines]
    try:
        values = np.loadtxt(
            lines,
            delimiter=None if separator == SPACES else separator,
            comments=None,
            quotechar='"',
            ndmin=2,
            converters=dict.fromkeys(wordy, lambda cell: classify(_restore(cell, decimal), decimal)[0]),
        )
    except ValueError:
        return None
    if len(values) != len(lines) or (values[:, wordy] == NUMBER).any():
        return None
    kinds = np.where(np.isfinite(values), np.uint8(NUMBER), np.uint8(MISSING))
    kinds[:, wordy] = values[:, wordy]
    return kinds, values, np.full(len(lines), values.shape[1])


def _restore(cell: str, decimal: str) -> str:
    return cell if decimal == "." else cell.replace(".", ",").replace("!", ".")


def _parse_any(lines: Sequence[str], separator: str, decimal: str) -> tuple[Kinds, Matrix, Indices]:
    rows = [split(line, separator) for line in lines]
    widths = np.array([len(row) for row in rows])
    check_grid(len(rows), int(widths.max()))
    present = np.arange(widths.max()) < widths[:, None]
    cells = [classify(cell, decimal) for row in rows for cell in row]
    numbers = np.array([value for _, value in cells])
    kinds, values = np.full(present.shape, EMPTY, np.uint8), np.zeros(present.shape, numbers.dtype)
    kinds[present], values[present] = [kind for kind, _ in cells], numbers
    return kinds, values, widths

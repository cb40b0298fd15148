"""Finding the table in a grid: its rows of data, its columns of numbers, and the cells that spoil it."""

import re

import numpy as np

from ..arrays import Indices
from ..errors import InputError
from .cells import EMPTY, MISSING, NUMBER, TEXT, is_almost_number, is_number
from .contents import Options, Table, listing, quote
from .dialects import SPACES, split
from .grids import Grid
from .headers import LABEL_NAMES, find_head, is_counter
from .sources import check_cells

_SUMMARY = re.compile(
    r"(?i)((grand|column) )?(totals?|sum|summe|gesamt|mean|average|avg|median|std|sd|st\.? ?dev)[.:]?"
)
# These are also people's names, so they count only below another summary.
_EXTREME = re.compile(r"(?i)(min|max)(imum)?[.:]?")


def extract_table(grid: Grid, options: Options, notes: list[str], comment: str | None = None) -> Table:
    """Return the table in a grid. A `comment` just above it may hold its names, as `numpy.savetxt` writes."""
    numeric = _numeric_columns(grid, options)
    head = find_head(grid, numeric, options, notes)
    stop = _end_of_data(grid, numeric, head.start, notes)
    names = head.names
    if names is None and comment and head.start == 0 and options.header is not False:
        names = _names_in(comment, grid)
    rows = slice(head.start, stop)
    columns = _data_columns(grid, rows, names, options, notes)
    _check_every_cell(grid, rows, columns, names)
    check_cells("The table", stop - head.start, len(columns))
    values = grid.values[rows]
    values = values if len(columns) == values.shape[1] else values.take(columns, axis=1)
    gaps = np.flatnonzero(np.diff(grid.row_numbers[rows]) > 1)
    if len(gaps):
        notes.append(f"Rows without data were skipped after row {listing(grid.row_numbers[rows][gaps])}.")
    may_be_total = len(values) > 3 and values.shape[1] > 1 and values[-1].all()
    if may_be_total and np.allclose(values[:-1].sum(axis=0), values[-1], rtol=1e-6, atol=0):
        notes.append("The last row is the sum of the others, and was kept as data.")
    return Table(
        values=values,
        columns=names and [names[column] or f"column {column + 1}" for column in columns],
        notes=tuple(notes),
    )


def _numeric_columns(grid: Grid, options: Options) -> Indices:
    """Return the columns that hold numbers in most of the rows that hold any."""
    is_numeric = grid.kinds == NUMBER
    is_numeric[:, 0] &= not options.labels
    counts = is_numeric.sum(axis=1)
    if not counts.any():
        first = quote(" ".join(filter(None, grid.texts(min(1, len(counts) - 1)))))
        besides = " besides the row labels" if options.labels else ""
        raise InputError(f"There are no numbers{besides}, only cells such as {first}.")
    # Rows such as "Samples, 60" in a long preamble must not outvote a short table.
    rows = 2 * counts >= np.median(np.repeat(counts, np.minimum(counts, 4)))
    votes = is_numeric[rows].sum(axis=0)
    return np.flatnonzero(2 * votes >= min(rows.sum(), 2 * votes.max()))


def _end_of_data(grid: Grid, numeric: Indices, start: int, notes: list[str]) -> int:
    """Return the row after the data: totals and notes may follow them."""
    stop = len(grid.lines)
    while stop - 1 > start and len(grid.lines) - stop < 50 and _is_footer(grid, numeric, start, stop - 1):
        stop -= 1
    if stop < len(grid.lines):
        example = quote(" ".join(filter(None, grid.texts(stop))))
        notes.append(
            f"Rows below the data were set aside: row {listing(grid.row_numbers[stop:])} ({example})."
        )
    return stop


def _is_footer(grid: Grid, numeric: Indices, start: int, row: int) -> bool:
    kinds = grid.kinds[row]
    filled = np.flatnonzero(kinds != EMPTY)
    if not len(filled) or not (kinds == TEXT).any():
        return False
    texts = grid.texts(row)
    lead = texts[int((kinds == TEXT).argmax())]
    above = [cell for r in range(max(row - 3, start), row) for cell in grid.texts(r)[: filled[0] + 1]]
    is_extreme = _EXTREME.fullmatch(lead) and any(map(_SUMMARY.fullmatch, above))
    if (_SUMMARY.fullmatch(lead) or is_extreme) and len(numeric) + len(filled) > 2:
        # In a table of statistics, such rows are the data.
        return not any(
            _SUMMARY.fullmatch(cell) for r in (start, start + 1) if r < row for cell in grid.texts(r)
        )
    if kinds[filled[0]] != TEXT or (kinds[numeric] == NUMBER).all() or is_almost_number(lead):
        return False
    is_prose = ":" in lead.rstrip("0123456789:") + lead[-1] or len(" ".join(texts).split()) > 2 + len(numeric)
    if (kinds[numeric] == NUMBER).any():
        apart = grid.follows_gap(row) or lead.endswith(":")
        return apart and filled[0] in numeric and (kinds == NUMBER).sum() <= (kinds == TEXT).sum()
    alone = len(filled) == 1 and len(numeric) > 1 and filled[0] in numeric
    return grid.follows_gap(row) or is_prose or alone or (len(filled) == 1 and len(lead.split()) > 2)


def _names_in(comment: str, grid: Grid) -> list[str] | None:
    names = [name.strip() for name in split(comment.lstrip("#%/ "), grid.separator)]
    if grid.separator != SPACES and comment.startswith("%"):
        names[:1] = split(comment, grid.separator)[:1]
    if len(names) != grid.widths[0] or not all(names) or (len(names) == 1 and not names[0].isidentifier()):
        return None
    return names + [""] * (grid.kinds.shape[1] - len(names))


def _data_columns(
    grid: Grid, rows: slice, names: list[str] | None, options: Options, notes: list[str]
) -> Indices:
    """Return the columns of data, and note those of labels, text or nothing."""
    kinds = grid.kinds[rows]
    numbers, missing, words = ((kinds == kind).sum(axis=0) for kind in (NUMBER, MISSING, TEXT))
    used = np.flatnonzero(numbers + missing + words)
    if not len(used):
        raise InputError("There are no numbers below the header.")
    first, last = int(used[0]), int(used[-1])

    def title(column: int) -> str:
        return quote(names[column]) if names and names[column] else str(column + 1)

    keep = numbers + missing + words > 0
    wordy = []
    is_wordy = words > 2 * numbers
    is_wordy[first] |= bool(words[first] and names and LABEL_NAMES.fullmatch(names[first]))
    for column in np.flatnonzero(is_wordy).tolist():
        cells = [grid.texts(rows.start + row)[column] for row in np.flatnonzero(kinds[:, column] == TEXT)[:3]]
        # With nothing else to go by, text among the numbers is a fault.
        expected = (
            (names and (len(kinds) > 1 or column == last))
            or column == first
            or (len(kinds) > 1 and not numbers[column] and column == last)
        )
        expected = expected or (len(kinds) > 2 and not numbers[column]) or not numbers[: column + 1].any()
        if expected and not any(map(is_almost_number, cells)) and (column != first or options.labels is None):
            keep[column] = False
            wordy.append(f"{title(column)} (such as {quote(cells[0])})")
        if len(wordy) > 1000:
            raise InputError("More than a thousand columns hold text: this is not a table of numbers.")
    if wordy:
        notes.append(f"Text was set aside: column {listing(wordy, 4)}.")

    whole = numbers[first] == len(kinds) and keep.sum() > 1
    counts = whole and len(kinds) > 1 and is_counter(grid.values[rows, first])
    name = names[first] if names else None
    is_index = whole and name is not None and LABEL_NAMES.fullmatch(name) is not None
    is_index = is_index and (counts or not name or name.startswith("Unnamed"))
    if options.labels or (is_index and options.labels is None):
        keep[first] = False
        notes.append(f"Column {title(first)} was set aside as row labels.")
        # Each round trip through pandas adds another index.
        for column in range(first + 1, last if names else 0):
            if not (names and re.fullmatch(r"Unnamed: 0(\.\d+)?", names[column])):
                break
            keep[column] = False
            notes.append(f"Column {title(column)} was set aside as row labels.")
    elif counts and len(kinds) > 2 and options.labels is None:
        notes.append(f"Column {title(first)} counts the rows, and was kept as data.")

    unused = np.flatnonzero(numbers + missing + words == 0).tolist()
    for column in unused:
        # Between others, only a nameless column of several rows passes for a spacer.
        keep[column] = first < column < last and (len(kinds) == 1 or bool(names and names[column]))
    if empty := [title(column) for column in unused if first < column < last or (names and names[column])]:
        notes.append(f"Empty columns were set aside: {listing(empty)}.")
    if not keep.any():
        raise InputError("No column is made of numbers: this is text, not a table.")
    return np.flatnonzero(keep)


def _check_every_cell(grid: Grid, rows: slice, columns: Indices, names: list[str] | None) -> None:
    """Name the first cell that is not a number, or the first row of another length."""
    faults = grid.kinds[rows][:, columns] != NUMBER
    widths = grid.widths[rows]
    # Where spaces separate, a row of another length has shifted its cells, even if they are all numbers.
    if not faults.any() and (grid.separator != SPACES or (widths == widths[0]).all()):
        return
    lengths = np.where((grid.kinds[rows] != EMPTY)[:, -1], widths, np.minimum(widths, columns[-1] + 1))
    lengths = widths if grid.separator == SPACES else lengths
    tally = np.bincount(lengths)
    usual = int(lengths[0] if tally[lengths[0]] == tally.max() else tally.argmax())
    row, place = divmod(int(faults.argmax()), len(columns))
    row, column = rows.start + row, int(columns[place])
    named_here = names is not None and bool(names[column])
    if (lengths != usual).any() and (not faults.any() or (column >= grid.widths[row] and not named_here)):
        odd = int((lengths != usual).argmax())
        fault = "is missing" if lengths[odd] < usual else "is one too many"
        raise InputError(
            f"Row {grid.row_numbers[rows.start + odd]} has {lengths[odd]} "
            f"{'cell' if lengths[odd] == 1 else 'cells'} where other rows have {usual}: column "
            f"{min(lengths[odd], usual) + 1} {fault}. Every row needs the same length."
        )
    cell = grid.texts(row)[column]
    where = f"Row {grid.row_numbers[row]}, column {column + 1}"
    where += f" ({quote(names[column])})" if names and named_here else ""
    if not cell:
        fault, advice = "is empty", "Fill it in, or delete its row or column."
    elif grid.kinds[row, column] == MISSING:
        fault, advice = (
            f"holds {quote(cell)}, not a finite number",
            "Fill it in, or delete its row or column.",
        )
    elif is_number(cell):
        fault, advice = (
            f"holds {quote(cell)}, whose decimal mark is not the table's",
            "Use one mark throughout.",
        )
    else:
        fault, advice = (
            f"holds {quote(cell)}, which is not a number",
            "Correct it, or delete its row or column.",
        )
    more = int(faults.sum()) - 1
    others = f" {more:,} more {'cell is' if more == 1 else 'cells are'} not usable either." if more else ""
    raise InputError(f"{where} {fault}.{others} {advice}")

"""Finding the table in a grid: its rows of data, its columns of numbers, and why the rest are neither."""

import re

import numpy as np

from ..arrays import Indices
from ..errors import InputError
from ..labels import listing
from . import drafts
from .cells import EMPTY, MISSING, NUMBER, TEXT, is_almost_number, is_number
from .contents import Options, quote
from .dialects import SPACES, split
from .drafts import Draft, take
from .grids import Grid
from .headers import LABEL_NAMES, Head, find_head, is_blank, is_counter, is_units
from .totals import SUMMARY, find_totals, statistics_at_end, times_used


def draft_table(grid: Grid, options: Options, notes: list[str], comment: str | None = None) -> Draft:
    """Return a grid's layout. A `comment` just above it may hold its names, as `numpy.savetxt` writes."""
    numeric = _numeric_columns(grid, options)
    head = find_head(grid, numeric, options, notes)
    names = head.names
    if names is None and comment and head.start == 0 and options.header is not False:
        names = _names_in(comment, grid)
    aside = _rows_aside(grid, numeric, head, names, notes)
    rows = drafts.all_but(len(grid.lines), list(aside))
    columns_aside, counter = _columns_aside(grid, rows, names, options, notes)
    if len(gaps := grid.gaps(rows)):
        notes.append(f"Rows without data were skipped after row {listing(grid.row_numbers[rows][gaps])}.")
    last, others = grid.values[rows[-1], numeric], take(grid.values, rows[:-1])
    may_be_total = len(rows) > 3 and len(numeric) > 1 and last.all()
    if may_be_total and np.allclose(others.sum(axis=0)[numeric], last, rtol=1e-6, atol=0):
        notes.append("The last row is the sum of the others, and was kept as data.")
    return Draft(
        grid=grid,
        header=names,
        rows_aside=aside,
        columns_aside=columns_aside,
        notes=tuple(notes),
        counter=counter,
    )


def _rows_aside(
    grid: Grid, numeric: Indices, head: Head, names: list[str] | None, notes: list[str]
) -> dict[int, str]:
    """Return the reason for each row that is not data."""
    aside = dict.fromkeys(range(head.start), drafts.TITLE)
    if head.row is not None:
        aside[head.row] = drafts.HEADER
        for row in range(head.row + 1, head.start):
            if is_blank(grid, numeric, row):
                aside[row] = drafts.NO_NUMBERS
            elif is_units(grid, numeric, row):
                aside[row] = drafts.UNITS
    stop = _end_of_data(grid, numeric, head.start)
    for row in range(stop, len(grid.lines)):
        filled = grid.kinds[row, numeric] == NUMBER
        is_total = filled.all() or (filled.any() and any(map(SUMMARY.fullmatch, grid.texts(row))))
        aside[row] = drafts.TOTAL if is_total else drafts.FOOTER
    if below := [row for row, reason in aside.items() if reason == drafts.FOOTER]:
        example = quote(" ".join(filter(None, grid.texts(below[0]))))
        notes.append(
            f"Rows below the data were set aside: row {listing(grid.row_numbers[below])} ({example})."
        )
    if again := _header_again(grid, head, stop):
        aside |= dict.fromkeys(again, drafts.REPEATED_HEADER)
        notes.append(f"The header recurs, and was set aside: row {listing(grid.row_numbers[again])}.")
    named = bool(names) and not all(is_number(name) for name in names or () if name)
    totals, doubtful = find_totals(grid, drafts.all_but(len(grid.lines), list(aside)), numeric, named=named)
    if len(doubtful):
        numbers = listing(grid.row_numbers[doubtful])
        notes.append(f"Labelled like a total but not adding up, and so kept as data: row {numbers}.")
    return aside | dict.fromkeys(totals.tolist(), drafts.TOTAL)


def _header_again(grid: Grid, head: Head, stop: int) -> list[int]:
    """Return the rows that repeat the header or its units, as they do where files were joined end to end."""
    if head.row is None or (grid.kinds[head.row] == NUMBER).any():
        return []
    lines = set(grid.lines[head.row : head.start])
    wordy = np.flatnonzero(~(grid.kinds[head.start : stop] == NUMBER).any(axis=1)) + head.start
    return [row for row in wordy.tolist() if grid.lines[row] in lines]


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


def _end_of_data(grid: Grid, numeric: Indices, start: int) -> int:
    """Return the row after the data: totals and notes may follow them."""
    stop = len(grid.lines)
    while stop - 1 > start and len(grid.lines) - stop < 50:
        if (first := statistics_at_end(grid, numeric, start, stop)) < stop - 1:
            stop = first
        elif _is_footer(grid, numeric, start, stop - 1):
            stop -= 1
        else:
            break
    return stop


def _is_footer(grid: Grid, numeric: Indices, start: int, row: int) -> bool:
    kinds = grid.kinds[row]
    filled = np.flatnonzero(kinds != EMPTY)
    if not len(filled) or not (kinds == TEXT).any():
        return False
    texts = grid.texts(row)
    lead = texts[column := int((kinds == TEXT).argmax())]
    if SUMMARY.fullmatch(lead) and len(numeric) + len(filled) > 2:
        # A label that recurs may be a category, so its arithmetic has to tell.
        if times_used(grid, lead, column) > 2:
            return False
        # In a table of statistics, such rows are the data.
        return not any(
            SUMMARY.fullmatch(cell) for r in (start, start + 1) if r < row for cell in grid.texts(r)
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


def _columns_aside(
    grid: Grid, rows: Indices, names: list[str] | None, options: Options, notes: list[str]
) -> tuple[dict[int, str], int | None]:
    """Return the reason for each column of text, labels or nothing, and a kept column that counts the rows."""
    kinds = take(grid.kinds, rows)
    numbers, missing, words = ((kinds == kind).sum(axis=0) for kind in (NUMBER, MISSING, TEXT))
    used = np.flatnonzero(numbers + missing + words)
    if not len(used):
        raise InputError("There are no numbers below the header.")
    first, last = int(used[0]), int(used[-1])

    def title(column: int) -> str:
        return quote(names[column]) if names and names[column] else str(column + 1)

    keep = numbers + missing + words > 0
    aside: dict[int, str] = {}
    is_wordy = words > 2 * numbers
    is_wordy[first] |= bool(words[first] and names and LABEL_NAMES.fullmatch(names[first]))
    for column in np.flatnonzero(is_wordy).tolist():
        cells = [grid.texts(rows[row])[column] for row in np.flatnonzero(kinds[:, column] == TEXT)[:3]]
        # With nothing else to go by, text among the numbers is a fault.
        expected = (
            (names and (len(kinds) > 1 or column == last))
            or column == first
            or (len(kinds) > 1 and not numbers[column] and column == last)
        )
        expected = expected or (len(kinds) > 2 and not numbers[column]) or not numbers[: column + 1].any()
        if expected and not any(map(is_almost_number, cells)) and (column != first or options.labels is None):
            keep[column] = False
            aside[column] = drafts.WORDS
        if len(aside) > 1000:
            raise InputError("More than a thousand columns hold text: this is not a table of numbers.")

    whole = numbers[first] == len(kinds) and keep.sum() > 1
    counts = whole and len(kinds) > 1 and is_counter(grid.values[rows, first])
    name = names[first] if names else None
    is_index = whole and name is not None and LABEL_NAMES.fullmatch(name) is not None
    is_index = is_index and (counts or not name or name.startswith("Unnamed"))
    if options.labels or (is_index and options.labels is None):
        keep[first], aside[first] = False, drafts.LABELS
        notes.append(f"Column {title(first)} was set aside as row labels.")
        # Each round trip through pandas adds another index.
        for column in range(first + 1, last if names else 0):
            if not (names and re.fullmatch(r"Unnamed: 0(\.\d+)?", names[column])):
                break
            keep[column], aside[column] = False, drafts.LABELS
            notes.append(f"Column {title(column)} was set aside as row labels.")
    counter = first if counts and keep[first] and len(kinds) > 2 and options.labels is None else None

    unused = np.flatnonzero(numbers + missing + words == 0).tolist()
    for column in unused:
        # Between others, only a nameless column of several rows passes for a spacer.
        keep[column] = first < column < last and (len(kinds) == 1 or bool(names and names[column]))
    if empty := [title(column) for column in unused if first < column < last or (names and names[column])]:
        notes.append(f"Empty columns were set aside: {listing(empty)}.")
    if not keep.any():
        raise InputError("No column is made of numbers: this is text, not a table.")
    return {column: aside.get(column, drafts.BLANK) for column in np.flatnonzero(~keep).tolist()}, counter

"""Where a table's data start, and which row above them names the columns."""

import re
from dataclasses import dataclass

import numpy as np

from ..arrays import Indices, Vector
from ..errors import InputError
from .cells import EMPTY, MISSING, NUMBER, TEXT, is_almost_number
from .contents import OpenQuestion, Options, listing, quote
from .dialects import SPACES
from .grids import Grid

# What people call a column of row labels.
LABEL_NAMES = re.compile(
    r"(?i)|#|unnamed: \d+(\.\d+)?|index|idx|level_\d|row ?(name|label)?s?|(sample|row|subject)?[ _]?id"
    r"|samples?|names?|labels?|obs|no\.?|nr\.?|\.\.\.1"
)
_LONE_DECIMAL = re.compile(r"(?<![\w.,])\d+[.,]\d+(?![\w.,])")
_UNIT = re.compile(r"[(\[].*[)\]]")


@dataclass(frozen=True, kw_only=True)
class Head:
    """The grid's first row of data, and a name for each of its columns if there is a header."""

    start: int
    names: list[str] | None


def is_counter(values: Vector) -> bool:
    """Return whether the values count up in ones from 0 or 1."""
    return values[0] in (0, 1) and bool((values == values[0] + np.arange(len(values))).all())


def find_head(grid: Grid, numeric: Indices, options: Options, notes: list[str]) -> Head:
    """Return the head of a grid whose `numeric` columns hold mostly numbers."""
    start = _first_data_row(grid, numeric)
    header = _words_header(grid, numeric, start, options)
    if header is None and start + 1 < len(grid.lines) and options.header is not False:
        if options.header or _is_numeric_header(grid, numeric, start, notes):
            header, start = start, start + 1
    if above := [row for row in range(start) if row != header]:
        example = quote(" ".join(filter(None, grid.texts(above[0]))))
        notes.append(
            f"Text above the data was set aside: row {listing(grid.row_numbers[above])} ({example})."
        )
    if header is None:
        return Head(start=start, names=None)
    names = grid.texts(header)
    if _lacks_corner(grid, header, start):
        names = ["", *names[:-1]]
    # The app's own downloads put an apostrophe before a name that a spreadsheet would run as a formula.
    return Head(start=start, names=[re.sub(r"^'(?=\s*[=+\-@])", "", name) for name in names])


def _first_data_row(grid: Grid, numeric: Indices) -> int:
    """Return the first row that is neither words nor a title, which may be a damaged row of data."""
    kinds = grid.kinds
    full = (kinds[:, numeric] == NUMBER).all(axis=1)
    span = int(numeric[-1]) + 1
    seen_names = False
    for row in range(len(kinds)):
        numbers, words = np.flatnonzero(kinds[row] == NUMBER), np.flatnonzero(kinds[row] == TEXT)
        if not len(words):
            return row
        if not len(numbers):
            in_numeric = kinds[row, numeric]
            if (in_numeric == MISSING).any() and not (in_numeric == TEXT).any():
                return row
            seen_names = seen_names or (in_numeric == TEXT).all()
            continue
        if words[0] > numbers[0] and (full[row] or len(words) <= len(numbers)):
            return row
        last = max(words[-1], numbers[-1])
        is_pair = len(numbers) == 1 and grid.texts(row)[words[0]].endswith((":", "="))
        if is_pair and not (full[row:].all() and len(numeric) == 1 and _is_key(grid, len(kinds) - 1)):
            continue
        if full[row] and not (len(numbers) == 1 and not seen_names and _names_follow(grid, numeric, row)):
            return row
        if full[row] or _names_follow(grid, numeric, row, after_names=seen_names):
            continue
        if seen_names:
            return row
        starts_with_word = words[0] in numeric or (row + 1 < len(kinds) and grid.follows_gap(row + 1))
        mostly_words = 2 * (kinds[row, numeric] == TEXT).sum() > len(numeric)
        if not (mostly_words or (starts_with_word and last + 1 != span and len(words) >= len(numbers))):
            return row
    raise InputError("No row is made of numbers: this is text, not a table.")


def _is_key(grid: Grid, row: int) -> bool:
    return grid.texts(row)[0].endswith((":", "="))


def _names_follow(grid: Grid, numeric: Indices, row: int, *, after_names: bool = False) -> bool:
    """Return whether the row is in a preamble: a few rows that a gap and a row of names end."""
    for below in range(row + 1, min(row + 30, len(grid.kinds) - 1)):
        kinds = grid.kinds[below]
        if (kinds[numeric] == TEXT).all() and not (kinds == NUMBER).any():
            return grid.follows_gap(below) or (len(numeric) > 1 and not after_names)
        if len(numeric) > 1 and (kinds[numeric] == NUMBER).all():
            break
        if kinds[0] != TEXT:
            break
    return False


def _words_header(grid: Grid, numeric: Indices, start: int, options: Options) -> int | None:
    """Return the row above the data that names the most columns, if one names most of them."""
    if options.header is False:
        return None
    width = _filled_width(grid, start)
    scores = {}
    for row in range(start - 1, max(start - 5, -1), -1):
        texts, filled = grid.texts(row), _filled_width(grid, row)
        if _lacks_corner(grid, row, start):
            texts = ["", *texts]
        elif grid.separator == SPACES and filled != width:
            continue
        elif 1 < grid.widths[row] < width and row == start - 1 and not grid.follows_gap(start):
            if not re.search(r", |:", grid.lines[row]) and (grid.kinds[row] != NUMBER).all():
                raise InputError(
                    f"The header in row {grid.row_numbers[row]} has {filled} names, but row "
                    f"{grid.row_numbers[start]} has {width} cells. Give each column a name, and put quotes "
                    "round numbers that hold commas."
                )
            continue
        names = [texts[column] for column in numeric if texts[column]]
        if 2 * len(names) > len(numeric) or (len(names) == 1 and filled > 1 and len(numeric) == 2):
            is_units = all(_UNIT.fullmatch(name) for name in names)
            scores[row] = (not is_units, len(set(names)), -row if width > 1 else row)
        if scores and grid.follows_gap(row):
            break
    if not scores:
        return None
    header = max(scores, key=lambda row: scores[row])
    last = start - 1
    cells = [grid.texts(last)[column] for column in numeric]
    damaged = [
        is_almost_number(cell) or bool(_LONE_DECIMAL.search(cell) and len(cells) == 1) for cell in cells
    ]
    labelled = last != header and len(cells) == 1 and width > 1 and not _UNIT.fullmatch(cells[0])
    if (
        options.header is None
        and last in scores
        and not grid.follows_gap(start)
        and (all(damaged) or labelled)
    ):
        raise _header_or_data(grid, last, int(numeric[0]))
    return header


def _filled_width(grid: Grid, row: int) -> int:
    return int(np.flatnonzero(grid.kinds[row] != EMPTY).max(initial=-1)) + 1


def _lacks_corner(grid: Grid, header: int, start: int) -> bool:
    """Return whether the header has no cell above the row labels, as R and pandas' printout leave it."""
    if grid.widths[header] + 1 != grid.widths[start] or grid.kinds[start, grid.widths[start] - 1] == EMPTY:
        return False
    if grid.kinds[start, 0] == TEXT or re.match(r'"[^"]*".[^"]', grid.lines[start]):
        return True
    return grid.kinds[start, 0] == NUMBER and is_counter(grid.values[start : start + 50, 0])


def _header_or_data(grid: Grid, row: int, column: int) -> OpenQuestion:
    cell = grid.texts(row)[column]
    fault = f"holds {quote(cell)}, which is not a number" if cell else "is empty"
    return OpenQuestion(
        f"Row {grid.row_numbers[row]}, column {column + 1} {fault}. Either that cell needs mending, or the "
        "row is a header.",
        "header",
    )


def _is_numeric_header(grid: Grid, numeric: Indices, row: int, notes: list[str]) -> bool:
    """Return whether a first row with numbers in it names the columns, as wavelengths or 0, 1, 2 do."""
    kinds = grid.kinds[row]
    columns = numeric[kinds[numeric] == NUMBER]
    others = numeric[kinds[numeric] != NUMBER]
    below = np.arange(row + 1, min(row + 201, len(grid.lines)))
    below = below[(grid.kinds[below][:, columns] == NUMBER).all(axis=1)]
    if not len(columns) or not len(below) or (kinds == MISSING).any():
        return False
    first, body = grid.values[row, columns], grid.values[below][:, columns]
    if first.imag.any():
        return False
    first = first.real
    counts = is_counter(first) and all(grid.texts(row)[column].isdigit() for column in columns)
    odd = _is_axis(first, body)
    corner = grid.texts(row)[0]
    has_labels = bool((grid.kinds[below, 0] == TEXT).all())
    quoted = grid.lines[row].count('"') >= 2 * len(columns) + grid.lines[below[0]].count('"') - 2 * has_labels
    quoted = quoted and grid.lines[row].endswith('"') and not any(grid.lines[r].endswith('"') for r in below)
    shown = f"Row {grid.row_numbers[row]} ({listing([grid.texts(row)[column] for column in columns], 3)})"

    if quoted or (has_labels and kinds[0] != NUMBER and LABEL_NAMES.fullmatch(corner)):
        is_header = True
    elif _lacks_corner(grid, row, row + 1) and (counts or odd):
        is_header = True
    elif len(others):
        # pandas' corner above its index, or a response's name beside the wavelengths.
        if (kinds[others] == EMPTY).any() and list(others) != [0]:
            return False
        is_corner = kinds[others[0]] == EMPTY
        is_header = odd or (counts and (len(first) > 2 or first[0] == 0 and (is_corner or len(first) > 1)))
        is_header = is_header or (is_corner and len(below) > 2 and is_counter(grid.values[below, 0]))
        if not is_header:
            raise _header_or_data(grid, row, int(others[0]))
    else:
        # pandas writes 1.0 for a whole float, so only its header can be bare digits.
        written_as_floats = not any(
            grid.texts(r)[column].lstrip("-").isdigit() for r in below[:5] for column in columns[:50]
        )
        from_pandas = counts and first[0] == 0 and written_as_floats
        is_header = (from_pandas and len(first) > 2) or (odd and has_labels)
        if not is_header:
            pair = from_pandas and len(first) == 2 and len(body) > 2 and not _is_monotonic(body[:, 0].real)
            if odd or pair:
                raise OpenQuestion(
                    f"{shown} runs in order and is unlike the rows below it. It can be a header of numbers, "
                    "such as wavelengths, or the first row of data.",
                    "header",
                )
            if from_pandas or (counts and first[0] == 0 and len(first) > 1):
                notes.append(f"{shown} was read as data, though pandas writes such a row as a header.")
    if is_header:
        notes.append(f"{shown} was read as the columns' names.")
    return bool(is_header)


def _is_monotonic(values: Vector) -> bool:
    return bool((values[1:] > values[:-1]).all() or (values[1:] < values[:-1]).all())


def _is_axis(first: Vector, body: Vector) -> bool:
    """Return whether a row is in order and unlike the body, as chance would seldom make it."""
    if len(first) < 3 or not _is_monotonic(first):
        return False
    body = body.real
    steps = np.diff(first)
    even = np.ptp(steps) <= 0.05 * np.abs(steps).min()
    if len(body) > 1 and (even or len(first) >= 8):
        distance = np.abs(first - np.median(body, axis=0))
        if np.median(distance) > 10 * np.ptp(body) and np.abs(first).max() > np.abs(body).max():
            return True
    in_order = sum(_is_monotonic(row) for row in body)
    whole_above_fractions = (first % 1 == 0).all() and (body % 1 != 0).mean() > 0.8
    if even and whole_above_fractions and len(first) >= 5:
        return True
    return 2 * in_order < len(body) and len(first) >= (6 if even else 12)

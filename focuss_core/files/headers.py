"""Where a table's data start, and which row above them names the columns."""

import re
from dataclasses import dataclass

import numpy as np

from ..arrays import Indices, Vector
from ..errors import InputError
from ..labels import listing
from .cells import EMPTY, MISSING, NUMBER, TEXT, is_almost_number
from .contents import OpenQuestion, Options, quote
from .dialects import SPACES
from .grids import Grid

# What people call a column of row labels.
LABEL_NAMES = re.compile(
    r"(?i)|#|unnamed: \d+(\.\d+)?|index|idx|level_\d|row ?(name|label)?s?|(sample|row|subject)?[ _]?id"
    r"|samples?|names?|labels?|obs|no\.?|nr\.?|\.\.\.1"
)
_LONE_DECIMAL = re.compile(r"(?<![\w.,])\d+[.,]\d+(?![\w.,])")
_SYMBOL = (
    r"(?:[GMkhdcmµμunp]?(?:g|m|s|[lL]|V|Hz|Pa|Wh?|mol|bar|cal|eV|Ω|B)|[GMkmµμun][AJNTFS]|°?[CK]|°F?|min|h|ppm|ppb"
    r"|Nm|dB|rpm|rad|deg|psi|mph|mmHg|bpm|ft|in|mi|lbs?|oz|ha|yrs?|hrs?|sec)(?:[²³]|\^?-?[23]|[\^⁻]-?[1¹²³])?"
)
_UNIT = re.compile(
    rf"[(\[].*[)\]]|{_SYMBOL}(?:[ ·*]{_SYMBOL})?|[-–%‰]|[kKM]?[$€£¥][kKM]?|[\w°µ$€£]{{1,4}}/[\w²³]{{1,4}}"
    r"|[kM]?(?:USD|EUR|GBP|CHF|JPY|CNY|INR)|a\.?u\.|(?i:units?|deg ?[CF]|sq ?(?:ft|m)|percent|counts|dollars|euros"
    r"|years|months|weeks|days|hours|minutes|seconds|(?:kilo|centi|milli)?(?:met(?:re|er)s|grams|lit(?:re|er)s)"
    r"|miles|feet|inches|pounds|tonnes|degrees|celsius|kelvin|volts|watts|amps)"
)


@dataclass(frozen=True, kw_only=True)
class Head:
    """The grid's first row of data, and a name for each of its columns if there is a header."""

    start: int
    names: list[str] | None
    row: int | None = None
    """The header's row."""


def is_units(grid: Grid, numeric: Indices, row: int) -> bool:
    """Return whether a row's words are units. A third will do, since no list has them all."""
    texts = grid.texts(row)
    words = [texts[column] for column in numeric if grid.kinds[row, column] in (TEXT, MISSING)]
    return bool(words) and 3 * sum(bool(_UNIT.fullmatch(word[:40])) for word in words) >= len(words)


def is_blank(grid: Grid, numeric: Indices, row: int) -> bool:
    """Return whether a row has nothing where the numbers are, as a heading or a record without values has."""
    return bool((grid.kinds[row, numeric] == EMPTY).all())


def is_counter(values: Vector) -> bool:
    """Return whether the values count up in ones from 0 or 1."""
    return values[0] in (0, 1) and bool((values == values[0] + np.arange(len(values))).all())


def find_head(grid: Grid, numeric: Indices, options: Options, notes: list[str]) -> Head:
    """Return the head of a grid whose `numeric` columns hold mostly numbers."""
    start = _first_data_row(grid, numeric)
    header = _words_header(grid, numeric, start, options)
    may_be_header = header is None and start + 1 < len(grid.lines) and options.header is not False
    if may_be_header and (options.header or _is_numeric_header(grid, numeric, start, notes)):
        header, start = start, start + 1
    if above := [row for row in range(start) if row != header]:
        example = quote(" ".join(filter(None, grid.texts(above[0]))))
        notes.append(
            f"Text above the data was set aside: row {listing(grid.row_numbers[above])} ({example})."
        )
    if header is None:
        return Head(start=start, names=None)
    names = _header_cells(grid, header, start)
    names = names if any(names) else grid.texts(header)
    # The app's own downloads put an apostrophe before a name that a spreadsheet would run as a formula.
    return Head(start=start, row=header, names=[re.sub(r"^'(?=\s*[=+\-@])", "", name) for name in names])


def _first_data_row(grid: Grid, numeric: Indices) -> int:
    """Return the first row that is neither words nor a title, which may be a damaged row of data."""
    kinds = grid.kinds
    full = (kinds[:, numeric] == NUMBER).all(axis=1)
    span = int(numeric[-1]) + 1
    seen_names = False
    for row in range(len(kinds)):
        numbers, words = np.flatnonzero(kinds[row] == NUMBER), np.flatnonzero(kinds[row] == TEXT)
        if not len(words):
            # A dash is the unit of a pure number.
            if row and len(numeric) > 1 and not len(numbers) and {*grid.texts(row)} - {""} == {"-"}:
                continue
            # In a file with one column, a blank row can be written as an empty cell.
            if (kinds[row] == EMPTY).all() and (kinds[row + 1 : row + 2, numeric] == TEXT).any():
                continue
            return row
        if not len(numbers):
            in_numeric = kinds[row, numeric]
            if (in_numeric == MISSING).any() and not (in_numeric == TEXT).any():
                return row
            seen_names = seen_names or (in_numeric == TEXT).all()
            continue
        # A ratio's unit is 1.
        is_ones = seen_names and (grid.values[row, numbers] == 1).all() and not full[row]
        if is_ones and (kinds[row, numeric] == TEXT).sum() > 1 and is_units(grid, numeric, row):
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
    scores, end = {}, start
    while end and is_blank(grid, numeric, end - 1):
        end -= 1
    for row in range(start - 1, max(end - 5, -1), -1):
        cells = _header_cells(grid, row, start)
        names = [cells[column] for column in numeric if cells[column]]
        # pandas leaves the name of its index out.
        if 2 * len(names) > len(numeric) or (len(numeric) == 2 and cells[numeric[1]]):
            scores[row] = (_is_names(grid, numeric, row, names), len(set(names)), row)
        if scores and grid.follows_gap(row):
            break
    if not scores:
        _check_no_short_header(grid, start)
        return None
    last = start - 1
    if options.header is None and last in scores and not grid.follows_gap(start):
        texts = grid.texts(last)
        cells = [texts[column] for column in numeric]
        # Above a lone column of numbers, a faulty first cell looks like a name.
        second_name = len(scores) > 1 and _filled_width(grid, start) > 1 and not _UNIT.fullmatch(cells[0])
        if all(map(is_almost_number, cells)) or (
            len(cells) == 1 and (second_name or _LONE_DECIMAL.search(cells[0]))
        ):
            raise _header_or_data(grid, last, int(numeric[0]))
    return max(scores, key=lambda row: scores[row])


def _is_names(grid: Grid, numeric: Indices, row: int, cells: list[str]) -> bool:
    """Return whether a row is not units. If only some cells are, it needs as many names above it."""
    if 2 * sum(bool(_UNIT.fullmatch(cell[:40])) for cell in cells) > len(cells):
        return False
    if row == 0 or grid.follows_gap(row) or not is_units(grid, numeric, row):
        return True
    above = grid.texts(row - 1)
    return len({above[column] for column in numeric} - {""}) < max(len(set(cells)), 3)


def _header_cells(grid: Grid, row: int, start: int) -> list[str]:
    """Return a row's cells, each above its column. They are all empty if the row can only be a title."""
    texts, width = grid.texts(row), _filled_width(grid, start)
    blank = [""] * len(texts)
    if _lacks_corner(grid, row, start):
        return ["", *texts[:-1]]
    if grid.separator == SPACES:
        if grid.widths[row] == width and not grid.lines[row].rstrip().endswith(("=", ":")):
            return texts
        names = re.split(r"\s\s+|\t", grid.lines[row].strip())
        return names + blank[width:] if len(names) == width else blank
    is_detail = 0 < (grid.kinds[row] == NUMBER).sum() >= (grid.kinds[row] == TEXT).sum()
    return blank if is_detail or grid.widths[row] < width else texts


def _check_no_short_header(grid: Grid, start: int) -> None:
    """Refuse names that are too few for the row below: the columns may have shifted or split."""
    row, width = start - 1, _filled_width(grid, start)
    if row < 0 or grid.separator == SPACES or grid.follows_gap(start) or (grid.kinds[row] == NUMBER).any():
        return
    if 1 < grid.widths[row] < width and not re.search(r", |:", grid.lines[row]):
        raise InputError(
            f"The header in row {grid.row_numbers[row]} has {grid.widths[row]} names, but row "
            f"{grid.row_numbers[start]} has {width} cells. Give each column a name, and put quotes round "
            "numbers that hold commas."
        )


def _filled_width(grid: Grid, row: int) -> int:
    return int(np.flatnonzero(grid.kinds[row] != EMPTY).max(initial=-1)) + 1


def _lacks_corner(grid: Grid, header: int, start: int) -> bool:
    """Return whether the header has no cell above the row labels, as R and pandas' printout leave it."""
    if not grid.widths[header] + 1 == grid.widths[start] == _filled_width(grid, start):
        return False
    if grid.kinds[start, 0] == TEXT or re.match(r'"[^"]*"[^"]+$', grid.lines[start]):
        return True
    rows = slice(start, start + 50)
    index = grid.values[rows, 0][grid.kinds[rows, 0] == NUMBER]
    if grid.separator == SPACES and grid.lines[header][0] == " " and grid.lines[start][0].isdigit():
        return bool((index.real % 1 == 0).all() and len(set(index)) == len(index))
    # One word above two columns is a title.
    return len(index) > 2 and grid.widths[header] > 1 and is_counter(index)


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
    kinds, texts = grid.kinds[row], grid.texts(row)
    columns, others = numeric[kinds[numeric] == NUMBER], numeric[kinds[numeric] != NUMBER]
    below = np.arange(row + 1, min(row + 201, len(grid.lines)))
    below = below[(grid.kinds[row + 1 : row + 201, columns] == NUMBER).all(axis=1)]
    if not len(columns) or not len(below) or (kinds == MISSING).any() or grid.values[row, columns].imag.any():
        return False
    first, body = grid.values[row, columns].real, grid.values[np.ix_(below, columns)].real
    counts = is_counter(first) and all(texts[column].isdigit() for column in columns)
    from_zero, odd = counts and first[0] == 0, _is_axis(first, body)
    left = int((grid.kinds[below[0]] != EMPTY).argmax())
    has_labels = bool((grid.kinds[below, left] == TEXT).all()) and kinds[left] != NUMBER
    shown = f"Row {grid.row_numbers[row]} ({listing([texts[column] for column in columns], 3)})"

    if (
        _only_row_in_quotes(grid, row, below, len(columns))
        or (has_labels and (odd or LABEL_NAMES.fullmatch(texts[left])))
        or (_lacks_corner(grid, row, row + 1) and (counts or odd))
    ):
        is_header = True
    elif len(others):
        # pandas' empty corner above its index, or a response's name beside the wavelengths.
        is_corner = (kinds[others] == EMPTY).any()
        if is_corner and list(others) != [left]:
            return False
        is_header = odd or (counts and len(first) > 2) or (from_zero and (is_corner or len(first) > 1))
        is_header = is_header or (is_corner and len(below) > 2 and is_counter(grid.values[below, left]))
        if not is_header:
            raise _header_or_data(grid, row, int(others[0]))
    else:
        # pandas writes 1.0 for a whole float, so only its header can be bare digits.
        cells = [cell for r in below[:5] for cell in grid.texts(r)[columns[0] : columns[-1] + 1]]
        from_pandas = from_zero and not any(cell.lstrip("-").isdigit() for cell in cells)
        is_header = from_pandas and len(first) > 2
        # Two columns that start with 0, 1 are as likely a curve, such as the cosine, if the first is in order.
        pair = from_pandas and len(first) == 2 and len(body) > 2 and not _is_monotonic(body[:, 0])
        count_alone = from_zero and len(first) > 2 and not all(map(_is_monotonic, body))
        # In a Toeplitz matrix, the next row is this one moved along.
        if not is_header and (odd or pair or count_alone) and (body[0, 1:] != first[:-1]).any():
            raise OpenQuestion(
                f"{shown} runs in order and is unlike the rows below it. It can be a header of numbers, "
                "such as wavelengths, or the first row of data.",
                "header",
            )
        if not is_header and (from_pandas or (from_zero and len(first) > 1)):
            notes.append(f"{shown} was read as data, though pandas writes such a row as a header.")
    if is_header:
        notes.append(f"{shown} was read as the columns' names.")
    return bool(is_header)


def _only_row_in_quotes(grid: Grid, row: int, below: Indices, numbers: int) -> bool:
    """Return whether the row's numbers are stored as text, as R writes names, and the others' are not."""
    line, others = grid.lines[row], [grid.lines[r] for r in below]
    if not line.endswith('"') or any(other.endswith('"') for other in others):
        return False
    # A number can also be in quotes because it holds a comma.
    return line.count('"') >= 2 * numbers and not any("," in cell for cell in grid.texts(row))


def _is_monotonic(values: Vector) -> bool:
    return bool((values[1:] > values[:-1]).all() or (values[1:] < values[:-1]).all())


def _is_axis(first: Vector, body: Vector) -> bool:
    """Return whether a row is in order and unlike the body, as chance would seldom make it."""
    if len(first) < 3 or not _is_monotonic(first):
        return False
    steps = np.diff(first)
    even = np.ptp(steps) <= 0.05 * np.abs(steps).min()
    if len(body) > 1 and (even or len(first) >= 8):
        distance = np.abs(first - np.median(body, axis=0))
        if np.median(distance) > 10 * np.ptp(body) and np.abs(first).max() > np.abs(body).max():
            return True
    in_order = sum(_is_monotonic(row) for row in body)
    is_whole = bool((first % 1 == 0).all())
    if even and is_whole and len(first) >= 5 and (body % 1 != 0).mean() > 0.8:
        return True
    return 2 * in_order < len(body) and (len(first) >= 6 if even else len(first) >= 12 and is_whole)

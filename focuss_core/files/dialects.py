"""How a text file is written: its encoding, its separator and its decimal mark."""

import codecs
import csv
import functools
import re
from collections import Counter
from collections.abc import Sequence

from .cells import decimal_evidence, is_number
from .contents import OpenQuestion, quote

SPACES = " "
# The separator of a file with one column. Decoding removes it from the text.
NO_SEPARATOR = "\0"

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_INVISIBLE = "\0\x1a\ufeff\u200b\u200e\u200f"
_WORD = re.compile(r'"((?:[^"]|"")*+)"(?!\S)|(\S+)')
_PAIR = re.compile(r"([+-]?\d+)(?:,(\d+)([eE][+-]?\d+)?)?")
_SAMPLE_LINES, _SAMPLE_WIDTH = 24, 400


def decode(data: bytes) -> tuple[str, list[str]]:
    """Return the text with plain line ends, and a note if its encoding is a guess."""
    notes = []
    encoding = next((name for mark, name in _MARKS.items() if data.startswith(mark)), None)
    if encoding is None:
        even, odd = data[:4000:2], data[1:4000:2]
        if 2 * odd.count(0) > len(odd) > 4 * even.count(0):
            encoding = "utf-16-le"
        elif 2 * even.count(0) > len(even) > 4 * odd.count(0):
            encoding = "utf-16-be"
    try:
        text = data.decode(encoding or "utf-8", errors="replace" if encoding else "strict")
    except UnicodeDecodeError:
        text = data.decode("cp1252", errors="replace")
        notes.append("The text is not UTF-8, and was read as Windows-1252.")
    for mark in _INVISIBLE:
        text = text.replace(mark, "")
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return text, notes


def split(line: str, separator: str) -> list[str]:
    """Return a line's cells, without their quotes."""
    if '"' not in line:
        return line.split() if separator == SPACES else line.split(separator)
    if separator == SPACES:
        return [bare or quoted.replace('""', '"') for quoted, bare in _WORD.findall(line)]
    return next(csv.reader([line], delimiter=separator, skipinitialspace=True))


def sample(lines: Sequence[str]) -> list[str]:
    """Return the starts of the first lines, the last, and some between."""
    count = len(lines)
    rows = {*range(min(count, 8)), *range(0, count, count // _SAMPLE_LINES + 1), *range(count)[-2:]}
    return [_start(lines[row]) for row in sorted(rows)]


def _start(line: str) -> str:
    if len(line) <= _SAMPLE_WIDTH:
        return line
    # Half a cell could pass for another notation.
    head = line[:_SAMPLE_WIDTH]
    return head[: next((head.rfind(mark) for mark in "\t;| ," if mark in head[_SAMPLE_WIDTH // 2 :]), None)]


def find_separator(lines: Sequence[str]) -> str:
    """Return the separator that leaves the most digits in cells that are numbers."""
    rows = sample(lines)

    @functools.cache
    def numbers(separator: str) -> list[list[str]]:
        return [[cell for cell in split(row, separator) if is_number(cell)] for row in rows]

    def digits(separator: str) -> int:
        return sum(character.isdigit() for row in numbers(separator) for cell in row for character in cell)

    def most_rows_have(separator: str) -> bool:
        with_digits = [row for row in rows if re.search(r"\d", row)] or rows
        return 2 * sum(len(split(row, separator)) > 1 for row in with_digits) >= len(with_digits)

    def is_regular(separator: str) -> bool:
        widths = {len(split(row, separator)) for row in rows}
        return len(widths) == 1 and widths != {1}

    candidates = [mark for mark in "\t;|," if any(len(split(row, mark)) > 1 for row in rows)]
    # Tabs and semicolons between numbers are never chance, as commas and spaces can be.
    for mark in candidates:
        if mark != "," and most_rows_have(mark) and 2 * digits(mark) > max(digits(","), digits(SPACES)):
            return mark
    best = max([*candidates, SPACES], key=digits)
    if best == SPACES and is_regular(",") and not is_regular(SPACES):
        return ","
    if best == SPACES and most_rows_have(","):
        # In "Jan 5,12" and "12,5 Jan" the space belongs to a label.
        by_spaces = [sum("," in cell for cell in row) for row in numbers(SPACES)]
        plain = [sum("," not in cell for cell in row) for row in numbers(SPACES)]
        if digits(",") and max(by_spaces) <= 1 and (not any(plain) or all(map(_has_letters, rows))):
            return ","
    if best == SPACES and not any(len(cells) > 1 for cells in numbers(SPACES)):
        if "," in candidates and _are_pairs([row for row in rows if row[:1].isdigit()]):
            return ","
        if not most_rows_have(SPACES):
            return NO_SEPARATOR
    return best


def _has_letters(row: str) -> bool:
    return bool(re.search(r"[^\W\d]{2}", row))


def _are_pairs(rows: Sequence[str]) -> bool:
    return all(_PAIR.fullmatch(row.strip()) for row in rows)


def is_one_column(lines: Sequence[str], decimal: str | None, notes: list[str]) -> bool:
    """Return whether lines such as `1,5` are one column with decimal commas, and not two whole numbers."""
    first = next((row for row, line in enumerate(lines[:200]) if _PAIR.fullmatch(line.strip())), None)
    if first is None or decimal == ".":
        return False
    pairs = []
    for line in lines[first : first + 2000]:
        if match := _PAIR.fullmatch(line.strip()):
            pairs.append(match)
        elif len(cells := split(line, ",")) > 1 and any(map(is_number, cells)):
            return False
    split_pairs = [pair for pair in pairs if pair[2]]
    names = len(split(lines[first - 1], ",")) if first and ", " not in lines[first - 1] else 0
    if not split_pairs or (names > 1 and decimal is None):
        return False
    if decimal == ",":
        return True
    example = quote(split_pairs[0][0])
    question = OpenQuestion(
        f"Lines such as {example} can be one number with a decimal comma, or two whole numbers.", "decimal"
    )
    if any(pair[1] == "-0" or pair[3] or (pair[2][0] == "0" and pair[2] != "0") for pair in split_pairs):
        return not any(re.match(r"[+-]?0\d", pair[1]) for pair in pairs)
    # A fraction seldom ends in a zero, and one whole number in ten does.
    like_fractions = not any(pair[2].endswith("0") for pair in split_pairs)
    if len(split_pairs) < len(pairs) or names == 1:
        if like_fractions and len(split_pairs) < len(pairs) and names == 1:
            return True
        raise question
    longer = sum(len(pair[2]) > len(pair[1].lstrip("+-")) for pair in split_pairs)
    endings = [pair[2][-1] for pair in split_pairs if len(pair[2]) > 1]
    if like_fractions and (2 * longer > len(pairs) > 1 or (len(endings) >= 40 and len(set(endings)) > 5)):
        raise question
    notes.append(f"Lines such as {example} were read as two whole numbers, not as one with a decimal comma.")
    return False


def find_decimal(cells: Sequence[str], separator: str, notes: list[str]) -> str:
    """Return the decimal mark of the cells."""
    points, commas, either = decimal_evidence(cells)
    marks = Counter("," if "," in cell else "." for cell in either)
    if points or commas:
        # Numbers such as 1.234 all through a file outweigh one stray 1,5, which is then reported.
        decimal = "," if commas > points and 20 * (commas + marks[","]) > marks["."] else "."
    elif marks[","] and (marks["."] or separator != ";"):
        example = quote(next(cell for cell in either if "," in cell))
        raise OpenQuestion(f"The comma in {example} can be a decimal mark or separate thousands.", "decimal")
    else:
        decimal = "," if marks[","] else "."
        if either and separator == ";":
            notes.append(
                f"The mark in {quote(either[0])} was read as a decimal mark, not as one of thousands."
            )
        return decimal
    if grouped := [cell for cell in either if decimal not in cell]:
        notes.append(f"The mark in {quote(grouped[0])} was read as separating thousands.")
    elif decimal == ",":
        notes.append("Commas were read as decimal marks.")
    return decimal

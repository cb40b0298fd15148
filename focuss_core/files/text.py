"""CSV, TSV and plain text."""

import itertools
import operator
import re

import numpy as np

from ..arrays import Indices
from ..errors import InputError
from ..labels import listing
from . import dialects
from .contents import Entry, Options
from .drafts import Draft
from .entries import drafted_entry
from .grids import check_grid, parse_grid
from .layout import draft_table
from .sources import TABLE_FORMATS

# Not a spreadsheet's error, such as #N/A, nor a row labelled #1.
_COMMENT = re.compile(r"\s*(?:%|//|```|#(?![A-Z/0]+[!?]|N/A|NV\b| of |\d*[,;\t]|#+[,;\t]))")
# Below the first row, this is data under a label such as "% fat".
_LABELLED = re.compile(r"[#%] ?[^\W\d][^,;\t]*[,;\t][-+\d.,;\teE]+")
_RULE = re.compile(r"[\s|+:]*[-=_]{3}[-=_\s|+:]*")
_BLANK = re.compile(r'[\s,;|]*|(?:""[,;\t])+""')
_SURELY_CELLS = re.compile(r'[ \t"+-]*+[^\W_]')
# As long as a spreadsheet's cell can be.
_QUOTED = re.compile(r'(?<![^\n,;\t| ])"(?:[^"]|""){0,32767}+"(?![^\n,;\t| ])')
_SPACED_COMPLEX = re.compile(r"(?<=[\d.]) +([+-]) +(?=[\d.]++(?:[eE][+-]?\d++)?[ij]\b)")
_THIN_THOUSANDS = re.compile(r"(?<=\d)[\xa0\u202f\u2009](?=\d{3}(?!\d))")
_OTHER_TEXT = {
    r"(?:#.*\n)?# name: .*\n# type: ": "in Octave's text format. Save it again with save -v7",
    r"\s*<(?:[?!]|html|table|svg)": "HTML or XML, not a table. Save the table as CSV or .xlsx",
    r"\s*(?:\[\s*)?\{\s*[\"\\]": "JSON or rich text, not a table. Save the table as CSV",
}


def text_contents(data: bytes) -> dict[str, Entry]:
    """Return the one table in a text file."""
    return {"": drafted_entry(lambda options: _read_text(data, options))}


def _read_text(data: bytes, options: Options) -> Draft:
    text, notes = dialects.decode(data)
    _check_is_table(text[:4000])
    check_grid(text.count("\n"), 1)
    if not text.isascii():
        text = _THIN_THOUSANDS.sub("", text)
    if ("i" in text or "j" in text) and (" + " in text or " - " in text):
        text = _SPACED_COMPLEX.sub(r"\1", text)
    lines = text.split("\n")
    if '"' in text and any(line.count('"') % 2 for line in lines):
        lines = _QUOTED.sub(lambda cell: cell[0].replace("\n", " "), text).split("\n")
    del text
    stated = re.fullmatch(r'"?sep=([,;|\t])"?[,;\t]*', lines[0])
    if stated:
        lines[0] = ""
    lines, row_numbers, comments = content_lines(lines, options, notes)
    if _ends_rows_like_matlab(lines):
        lines = [line.removesuffix(";") for line in lines]
    separator = stated[1] if stated else dialects.find_separator(lines)
    if separator == "," and not stated and dialects.is_one_column(lines, options.decimal, notes):
        separator = dialects.NO_SEPARATOR
    decimal = options.decimal or dialects.find_decimal(_telling_cells(lines, separator), separator, notes)
    grid = parse_grid(lines, row_numbers, separator, decimal)
    if comments:
        notes.append(f"Comments were set aside: row {listing(list(comments))}.")
    return draft_table(grid, options, notes, comment=comments.get(int(row_numbers[0]) - 1))


def _ends_rows_like_matlab(lines: list[str]) -> bool:
    """Return whether semicolons only end rows of several numbers. `1,5;` is one number and an empty cell."""
    first = lines[0]
    is_one_number = re.fullmatch(r"[+-]?[\d.]*,?\d*;", first[:100])
    return first.endswith(";") and not is_one_number and all(";" not in line[:-1] for line in lines)


def _check_is_table(start: str) -> None:
    for pattern, what in _OTHER_TEXT.items():
        if re.match(pattern, start):
            raise InputError(f"This is {what}.")
    if 50 * len(re.findall(r"[\x01-\x08\x0e-\x19\x1c-\x1f\ufffd]", start)) > len(start):
        raise InputError(f"This is not a table. The formats read are {TABLE_FORMATS}.")


def content_lines(
    lines: list[str], options: Options, notes: list[str]
) -> tuple[list[str], Indices, dict[int, str]]:
    """Return the lines that hold cells, their row numbers, and the comments by row number."""
    keep = np.ones(len(lines), bool)
    comments = {}
    dropped = 0
    for row, line in itertools.compress(
        enumerate(lines), map(operator.not_, map(_SURELY_CELLS.match, lines))
    ):
        if _BLANK.fullmatch(line) or (_RULE.fullmatch(line) and (len(line) > 3 or row < 2)):
            keep[row] = False
        elif _COMMENT.match(line) and not (row > dropped and _LABELLED.fullmatch(line)):
            keep[row] = False
            comments[row + 1] = line
        dropped += not keep[row]
    keep[: options.skip_rows] = False
    if options.skip_footer:
        keep[np.flatnonzero(keep)[-options.skip_footer :]] = False
    if options.skip_rows or options.skip_footer:
        notes.append(
            f"Rows were skipped: {options.skip_rows} at the top, {options.skip_footer} at the bottom."
        )
    if not keep.any():
        raise InputError("There are no numbers: every row is blank, a comment or skipped.")
    return list(itertools.compress(lines, keep.tolist())), np.flatnonzero(keep) + 1, comments


def _telling_cells(lines: list[str], separator: str) -> list[str]:
    """Return a sample of the cells with a comma and of those with a point, however rare either is."""
    cells: list[str] = []
    comma = '"' if separator == "," else ","
    if separator != ";" and not any(comma in line for line in lines):
        return cells
    for mark in ",.":
        sign = comma if mark == "," else mark
        marked = [line for line in lines if sign in line]
        step = len(marked) // 100 + 1
        found: list[str] = []
        for line in itertools.chain(marked[:4], marked[4::step]):
            found += [cell for cell in dialects.split(line[:100_000], separator)[:5000] if mark in cell][:20]
        cells += [cell for cell in found if mark == "," or "," not in cell]
    return cells

"""Workbooks: .xlsx, .xls and .ods. A sheet becomes lines of text, so that one set of rules finds every table."""

import dataclasses
import functools
import re
from collections.abc import Callable
from typing import Any

import orjson

from ..errors import InputError
from ..labels import listing
from .archives import open_archive
from .cells import is_number
from .contents import Entry, Options, quote
from .dialects import find_decimal
from .drafts import Draft, all_but, take
from .entries import drafted_entry, unusable_entry
from .grids import check_grid, parse_grid
from .isolation import MAX_MEMORY, ChildFailed, run_child
from .layout import draft_table
from .sheet_xml import UNCOMPUTED, prepared
from .sources import MAX_CELLS, MAX_ENTRIES, check_entries, over_the_limit
from .text import content_lines

OFFICE_MAGIC = b"\xd0\xcf\x11\xe0"

# A sheet with no more cells than this is looked into, since it may be a page of notes.
_NOTES_CELLS = 200
# Filling memory takes time, so a small file is stopped sooner. The least holds a bare sheet of the most cells.
_LEAST_MEMORY, _MEMORY_PER_BYTE = 420_000_000, 500
_SUMMARY = re.compile(r"=\s*(SUM|SUBTOTAL|AVERAGE|MEDIAN|MIN|MAX|COUNTA?|STDEV[.\w]*)\(", re.IGNORECASE)
_RECALCULATE = (
    "Open the workbook in Excel or LibreOffice, recalculate all (Ctrl+Shift+F9 in LibreOffice) and save it."
)
# calamine reports whatever keeps it from opening a workbook as an unknown format, a password too.
_LOCKED = "This workbook has a password. Save a copy without one."
_ODS_MANIFEST = "META-INF/manifest.xml"
# The record FilePass, which follows the workbook's first and perhaps WriteProtect.
_XLS_PASSWORD = re.compile(rb"\x09\x08\x10\0\0\x06\x05\0.{12}(?:\x86\0\0\0)?\x2f\0", re.DOTALL)

# Each row from the first, as JSON.
Rows = list[bytes]


def workbook_contents(data: bytes) -> dict[str, Entry]:
    """Return the sheets of a workbook that have cells, the hidden ones last."""
    data = _checked_office_file(data) if data.startswith(OFFICE_MAGIC) else _checked_archive(data)
    names, sheets = _read(data, 0, MAX_ENTRIES)
    check_entries(len(names))
    entries = {}
    for place, (name, hidden) in sorted(enumerate(names), key=lambda sheet: sheet[1][1]):
        notes = [f"The sheet {quote(name)} is hidden in the workbook."] if hidden else []
        # Those that follow a sheet that is too large or damaged are read only when they are wanted.
        sheet = sheets[place] if place < len(sheets) else functools.partial(_read_one, data, place)
        if entry := _sheet_entry(name, sheet, notes):
            entries[name] = entry
    return entries


def _checked_archive(data: bytes) -> bytes:
    archive = open_archive(data)
    if _ODS_MANIFEST in archive.namelist() and b"encryption-data" in archive.open(_ODS_MANIFEST).read(
        100_000
    ):
        raise InputError(_LOCKED)
    return prepared(data)


def _checked_office_file(data: bytes) -> bytes:
    def has_stream(name: str) -> bool:
        return f"{name}\0".encode("utf-16-le") in data

    if has_stream("EncryptedPackage") or _XLS_PASSWORD.search(data):
        raise InputError(_LOCKED)
    if not any(map(has_stream, ["Workbook", "Book", "WORKBOOK", "BOOK"])):
        raise InputError(
            "This is an old Office file that holds no workbook, or an .xls file that is cut short."
        )
    return data


def _read(data: bytes, first: int, count: int) -> tuple[list[tuple[str, bool]], list[bytes | Exception]]:
    """Return each sheet's name and whether it is hidden, and the sheets that were read, or what stopped that."""
    faults: list[Exception] = []
    try:
        allowed = min(_LEAST_MEMORY + _MEMORY_PER_BYTE * len(data), MAX_MEMORY)
        output = run_child("sheets", data, MAX_CELLS, first, count, max_memory=allowed)
    except ChildFailed as failure:
        output, faults = failure.output, [failure]
        if failure.too_large or re.search(r"(?i)limit|exceed|overflow", failure.last_words):
            faults = [over_the_limit("The workbook")]
    *blocks, _ = output.split(b"\n\n")
    if not blocks:
        raise faults[0]
    return orjson.loads(blocks[0]), [*blocks[1:], *faults]


def _read_one(data: bytes, place: int) -> bytes | Exception:
    return _read(data, place, 1)[1][0]


def _sheet_entry(
    name: str, sheet: bytes | Exception | Callable[[], bytes | Exception], notes: list[str]
) -> Entry | None:
    cells = _few_cells(sheet) if isinstance(sheet, bytes) and b"\n" in sheet else None
    if cells == [] or sheet == b"0 0":
        return None
    if cells and not any(is_number(str(cell)) for cell in cells):
        if any(cell.startswith(UNCOMPUTED) for cell in cells):
            return unusable_entry(name, "a sheet of formulas that were never computed", _RECALCULATE)
        return unusable_entry(name, "a sheet of text")
    return drafted_entry(
        lambda options: _draft(_rows(sheet() if callable(sheet) else sheet), options, [*notes])
    )


def _few_cells(sheet: bytes) -> list[Any] | None:
    """Return a sheet's filled cells, unless they are many."""
    cells: list[Any] = []
    for row in re.finditer(rb"\n(\[.+\])", sheet):
        cells += [cell for cell in orjson.loads(row[1]) if cell != ""]
        if len(cells) > _NOTES_CELLS:
            return None
    return cells


def _rows(sheet: bytes | Exception) -> Rows:
    if isinstance(sheet, Exception):
        raise sheet
    shape, *rows = sheet.split(b"\n")
    check_grid(*map(int, shape.split()))
    return rows


def _draft(rows: Rows, options: Options, notes: list[str]) -> Draft:
    worded = {place: orjson.loads(row) for place, row in enumerate(rows) if b'"' in row.replace(b'""', b"")}
    # Only numbers that were stored as text have a notation.
    words = [
        cell
        for cells in worded.values()
        for cell in cells
        if type(cell) is str and ("," in cell or "." in cell) and cell[0] != UNCOMPUTED
    ]
    decimal = options.decimal or find_decimal(words[:: len(words) // 2000 + 1], "\t", notes)
    lines = [
        "\t".join([_as_text(cell, decimal) for cell in worded[place]]).rstrip("\t")
        if place in worded
        else _plain_line(row, decimal)
        for place, row in enumerate(rows)
    ]
    mark = UNCOMPUTED.encode()
    uncomputed = {place + 1: cells for place, cells in worded.items() if mark in rows[place]}
    del rows, worded, words
    lines, row_numbers, _ = content_lines(lines, options, notes)
    if totals := [line for line in _uncomputed_totals(uncomputed, row_numbers.tolist()) if line]:
        notes.append(f"Totals that were never computed were set aside: row {listing(row_numbers[totals])}.")
        kept = all_but(len(lines), totals)
        lines, row_numbers = [lines[line] for line in kept], row_numbers[kept]
    return _with_word_on_zeros(draft_table(parse_grid(lines, row_numbers, "\t", decimal), options, notes))


def _with_word_on_zeros(draft: Draft) -> Draft:
    """LibreOffice can save the zeros of uncomputed formulas again, and drop the sign that they are stale."""
    if not draft.header or len(draft.rows) < 3:
        return draft
    zeros = draft.columns[~take(draft.grid.values, draft.rows, draft.columns).any(axis=0)]
    if not len(zeros):
        return draft
    names = listing([quote(draft.name(column)) for column in zeros[:100].tolist()])
    note = f"Column {names} is 0 in every row. If it holds formulas, they may never have been computed."
    return dataclasses.replace(draft, notes=(*draft.notes, note))


def _uncomputed_totals(rows: dict[int, list[Any]], row_numbers: list[int]) -> list[int]:
    """Return the lines that are totals without results, and refuse other formulas that were never computed.

    One row of them can pass for text, because Python's writers store a column named =1+1 as a formula.
    """
    totals, others = [], 0
    for line, number in enumerate(row_numbers if rows else ()):
        cells = rows.get(number, [])
        formulas = {j: cell[1:] for j, cell in enumerate(cells) if str(cell).startswith(UNCOMPUTED)}
        if not formulas:
            continue
        # A formula that is shared with the cell before has no text of its own.
        if all(formula == "=" or _SUMMARY.match(formula) for formula in formulas.values()):
            totals.append(line)
        else:
            others += 1
        has_numbers = any(type(cell) in (int, float) for cell in cells)
        if has_numbers or others > 1 or len(totals) > max(len(row_numbers) // 2, 1):
            raise InputError(
                f"Cell {_letters(min(formulas))}{number} holds a formula that was never computed, so the file "
                f"lacks its result. {_RECALCULATE}"
            )
    return totals


def _letters(column: int) -> str:
    return (_letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


def _plain_line(row: bytes, decimal: str) -> str:
    """Return the line for a row without text, whose JSON is all but that already."""
    line = (row[1:-1] + b",").replace(b'""', b"").replace(b".0,", b",").rstrip(b",").decode()
    line = line.replace(",", "\t").replace(".", decimal).replace("null", "NaN")
    return line.replace("true", '"True"').replace("false", '"False"')


def _as_text(cell: Any, decimal: str) -> str:
    if type(cell) in (float, int):
        return repr(cell).removesuffix(".0").replace(".", decimal)
    text = "NaN" if cell is None else str(cell).removeprefix(UNCOMPUTED)
    return text and '"' + " ".join(text.replace('"', '""').split()) + '"'

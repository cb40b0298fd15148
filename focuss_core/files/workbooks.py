"""Excel's .xlsx workbooks. A sheet becomes lines of text, so that one set of rules finds every table."""

import functools
import html
import io
import itertools
import re
import zipfile
from collections.abc import Iterator
from typing import Any

from ..errors import InputError
from .archives import open_archive
from .cells import is_number
from .contents import Entry, Options, Table, unusable_entry
from .dialects import find_decimal
from .grids import check_grid, parse_grid
from .layout import extract_table
from .sources import MAX_BYTES, MAX_CELLS
from .text import content_lines

_EXCEL_ROWS = 2**20
# A sheet with no more cells than this is looked into, since it may be a page of notes.
_NOTES_CELLS = 200
# More than Excel's 16,384 columns need for one row.
_CHUNK = 4_000_000
# Styles and shared strings are loaded whole, at up to a kilobyte for each tag.
_MAX_OTHER_TAGS = 600_000
_MAX_OTHER_BYTES = 50_000_000
_UNREAD_PARTS = re.compile(r"calcChain|pivotCache|/media/|/drawings/|/embeddings/|/externalLinks/")
_UNCOMPUTED = re.compile(rb"<c\b([^<>]*+)>\s*<f\b[^<>]*+>(?:([^<]*+)</f>)?\s*(?:<v\s*/>|<v></v>)?\s*</c>")


def workbook_contents(data: bytes) -> dict[str, Entry]:
    """Return the sheets of a workbook that have cells."""
    from openpyxl import load_workbook

    archive = open_archive(data)
    cells = _count_cells(archive)
    book = load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
    entries = {}
    for sheet in book.worksheets:
        count = cells.get(sheet._worksheet_path, MAX_CELLS)
        if count and count <= _NOTES_CELLS and _is_notes(sheet):
            entries[sheet.title] = unusable_entry(sheet.title, "a sheet of text")
        elif count:
            entries[sheet.title] = Entry(load=functools.partial(_read_sheet, sheet, archive))
    return entries


def _is_notes(sheet: Any) -> bool:
    cells = [cell for row in _rows(sheet) for cell in row if cell is not None]
    return bool(cells) and not any(is_number(str(cell)) for cell in cells)


def _count_cells(archive: zipfile.ZipFile) -> dict[str, int]:
    """Count the filled cells in each sheet, at the speed of unpacking, and refuse what is over the limit."""
    parts = [part for part in archive.filelist if not _UNREAD_PARTS.search(part.filename)]
    sheets = {part.filename: 0 for part in parts if re.search(r"worksheets/[^/]+$", part.filename)}
    other_bytes = sum(part.file_size for part in parts if part.filename not in sheets)
    if sum(part.file_size for part in archive.filelist) > MAX_BYTES or other_bytes > _MAX_OTHER_BYTES:
        raise _too_large()
    sheet_tags = other_tags = 0
    for part in parts:
        rows = 0
        with archive.open(part) as file:
            while chunk := file.read(_CHUNK):
                tags = chunk.count(b"<")
                if part.filename in sheets:
                    sheets[part.filename] += chunk.count(b"c>")
                    rows += chunk.count(b"row>")
                    sheet_tags += tags
                else:
                    other_tags += tags
                endless_row = part.filename in sheets and len(chunk) == _CHUNK and b"row" not in chunk
                filled = sum(sheets.values())
                # A filled cell has four tags, or six with a formula. The margin is for headers and labels.
                spare_tags = other_tags + max(sheet_tags - 9 * filled, 0) // 4
                if (
                    filled > 1.02 * MAX_CELLS
                    or spare_tags > _MAX_OTHER_TAGS
                    or endless_row
                    or b"<!ENTITY" in chunk
                ):
                    raise _too_large()
        if rows:
            check_grid(rows, sheets[part.filename] // rows)
    return sheets


def _read_sheet(sheet: Any, archive: zipfile.ZipFile, options: Options) -> Table:
    rows = _rows(sheet)
    _fill_in_formulas(rows, _uncomputed(sheet, archive))
    notes: list[str] = []
    # Only numbers that were stored as text have a notation.
    words = [cell for row in rows for cell in row if type(cell) is str and ("," in cell or "." in cell)]
    decimal = options.decimal or find_decimal(words[:: len(words) // 2000 + 1], "\t", notes)
    lines = ["\t".join([_as_text(cell, decimal) for cell in row]) for row in rows]
    del rows
    lines, row_numbers, _ = content_lines(lines, options, notes)
    return extract_table(parse_grid(lines, row_numbers, "\t", decimal), options, notes)


def _uncomputed(sheet: Any, archive: zipfile.ZipFile) -> Iterator[tuple[str, str]]:
    """Yield the place and the text of each formula without a stored result, which would pass for empty."""
    tail = b""
    with archive.open(sheet._worksheet_path) as file:
        while chunk := file.read(_CHUNK):
            chunk, tail = tail + chunk, chunk[-10_000:]
            for match in _UNCOMPUTED.finditer(chunk) if b"<f" in chunk else ():
                # A formula whose result is the empty string has been computed.
                if b't="str"' not in match[1]:
                    place = re.search(rb'\br="([A-Z]+\d+)"', match[1])
                    yield (
                        place[1].decode() if place else "A1",
                        "=" + html.unescape((match[2] or b"").decode()),
                    )


def _fill_in_formulas(rows: list[tuple[Any, ...]], formulas: Iterator[tuple[str, str]]) -> None:
    """Show uncomputed formulas as text if they fill a row of names or of totals, and otherwise refuse them.

    Python's writers store a column named =1+1 as a formula.
    """
    from openpyxl.utils.cell import coordinate_to_tuple

    cells: list[Any] = []
    only_row = None
    for place, formula in formulas:
        row, column = coordinate_to_tuple(place)
        if only_row is None and row <= _EXCEL_ROWS:
            only_row = row
            rows += [()] * (row - len(rows))
            cells = list(rows[row - 1])
        if row != only_row or any(isinstance(cell, int | float) for cell in rows[row - 1]):
            raise InputError(
                f"Cell {place} holds a formula without its result. Open the workbook in Excel or LibreOffice "
                "and save it, so that the results are stored."
            )
        cells += [None] * (column - len(cells))
        cells[column - 1] = formula
    if only_row:
        rows[only_row - 1] = tuple(cells)


def _rows(sheet: Any) -> list[tuple[Any, ...]]:
    # The size that a sheet states is often wrong, and cells beyond it would be dropped.
    sheet.reset_dimensions()
    rows: list[tuple[Any, ...]] = []
    width = visited = 0
    for row in itertools.islice(sheet.iter_rows(values_only=True), _EXCEL_ROWS):
        if row:
            visited += len(row)
            if visited > 2 * MAX_CELLS:
                raise _too_large()
            # Cells that are only formatted do not count.
            end = len(row) if row.count(None) < len(row) else 0
            while end and row[end - 1] is None:
                end -= 1
            row, width = row[:end], max(width, end)
            if end:
                check_grid(len(rows) + 1, width)
        rows.append(row or ())
    return rows


def _too_large() -> InputError:
    return InputError(f"The workbook unpacks to more than the limit of {MAX_CELLS // 10**6} million cells.")


def _as_text(cell: Any, decimal: str) -> str:
    if type(cell) in (float, int):
        return repr(cell) if decimal == "." else repr(cell).replace(".", ",")
    return "" if cell is None else '"' + " ".join(str(cell).replace('"', '""').split()) + '"'

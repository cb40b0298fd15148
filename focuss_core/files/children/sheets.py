"""Writes a workbook's sheets, as calamine reads them. It aborts when it cannot have the memory for a range.

The first line is JSON for each sheet's name and whether it is hidden. Each sheet then has a line with its height
and width, counted from A1, a line of JSON for each row, and a blank line. A sheet over the limit has no rows.
"""

import datetime
import io
import sys

import orjson
from python_calamine import CalamineSheet, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum


def _as_text(moment: object) -> str:
    return f"{moment} 00:00:00" if type(moment) is datetime.date else str(moment)


def _rows(sheet: CalamineSheet, top: int, left: int) -> list[bytes]:
    margin: list[object] = [""] * left
    options = orjson.OPT_PASSTHROUGH_DATETIME | orjson.OPT_APPEND_NEWLINE
    # A copy gives back the spare kilobyte that orjson leaves in each result.
    rows = [bytes(memoryview(orjson.dumps(margin + row, _as_text, options))) for row in sheet.iter_rows()]
    return [b"[]\n"] * top + rows[-sheet.height :]


def main(max_cells: int, first: int, count: int) -> None:
    """Write `count` sheets from the `first` on, or fewer if together they pass the limit."""
    output = sys.stdout.buffer
    book = CalamineWorkbook.from_filelike(io.BytesIO(sys.stdin.buffer.read()))
    sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    names = [(sheet.name, sheet.visible != SheetVisibleEnum.Visible) for sheet in sheets]
    output.write(orjson.dumps(names) + b"\n\n")
    cells = 0
    for name, _ in names[first : first + count]:
        output.flush()
        sheet = book.get_sheet_by_name(name)
        height, width = (last + 1 for last in sheet.end or (-1, -1))
        fits = max(height - 1, 1) * max(width - 1, 1) <= max_cells
        rows = _rows(sheet, *sheet.start) if sheet.start and fits else []
        output.writelines([b"%d %d\n" % (height, width), *rows, b"\n"])
        del sheet, rows
        if (cells := cells + height * width) > max_cells:
            break


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))

"""Making small files in memory."""

import io
import struct
import zipfile
import zlib

import numpy as np
import openpyxl
import pandas as pd
import scipy.io
from PIL import Image

from benchmarks.bombs import written

RAMP = np.arange(256, dtype=np.uint8).reshape(8, 32)
COLOUR_RAMP = np.dstack([RAMP, RAMP[::-1], RAMP // 2])

# How a camera stores an upright scene under each orientation.
STORED = {
    1: lambda pixels: pixels,
    2: np.fliplr,
    3: lambda pixels: np.rot90(pixels, 2),
    4: np.flipud,
    5: lambda pixels: pixels.swapaxes(0, 1),
    6: np.rot90,
    7: lambda pixels: np.rot90(pixels, 2).swapaxes(0, 1),
    8: lambda pixels: np.rot90(pixels, -1),
}


def mat(variables, **options):
    return written(scipy.io.savemat, variables, **options)


def workbook(**sheets):
    """Return a workbook with a sheet for each list of rows, or vector."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows if isinstance(rows, list) else pd.DataFrame(rows).to_numpy().tolist():
            sheet.append(row)
    return written(book.save)


def picture(pixels, kind="PNG", **options):
    image = pixels if isinstance(pixels, Image.Image) else Image.fromarray(pixels)
    return written(image.save, kind, **options)


def raw_png(rows, width, depth, colour_type, **chunks):
    """Write the PNGs that Pillow cannot."""
    chunks = {
        "IHDR": struct.pack(">2I5B", width, len(rows), depth, colour_type, 0, 0, 0),
        **chunks,
        "IDAT": zlib.compress(b"".join(b"\0" + row.tobytes() for row in rows)),
        "IEND": b"",
    }
    parts = [name.encode() + content for name, content in chunks.items()]
    return b"\x89PNG\r\n\x1a\n" + b"".join(
        (len(p) - 4).to_bytes(4) + p + zlib.crc32(p).to_bytes(4) for p in parts
    )


def with_sheet_edited(data, old, new, part="xl/worksheets/sheet1.xml"):
    with zipfile.ZipFile(io.BytesIO(data)) as source, zipfile.ZipFile(file := io.BytesIO(), "w") as copy:
        assert old in source.read(part)
        for name in source.namelist():
            copy.writestr(name, source.read(name).replace(old, new))
    return file.getvalue()

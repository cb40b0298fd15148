"""Getting a file's bytes, and the limits that hold before they are unpacked."""

import contextlib
import os
import re
from collections.abc import Iterator
from typing import IO

from ..errors import InputError

Source = str | os.PathLike[str] | IO[bytes] | bytes

MAX_CELLS = 5_000_000
MAX_PIXELS = 80_000_000
# Holds the most cells as complex numbers in full precision. The app takes smaller uploads than this.
MAX_BYTES = 300_000_000
MAX_ENTRIES = 2000

TABLE_FORMATS = "CSV or text, .xlsx, .xls, .ods, .npy, .npz, .mat, HDF5, Matrix Market or LIBSVM"

_FOREIGN = {
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\0|MM\0\*|RIFF....WEBP|BM....\0\0\0\0|....ftyp(hei|mif|avif)": "an image",
    rb"\0...ftyp": "a video",
    rb"%PDF-": "a PDF document",
    rb"\xd0\xcf\x11\xe0": "an old Office file",
    rb"PK\x03\x04": "a zip archive or an Office document",
    rb"\x1f\x8b|BZh\d1AY|\xfd7zXZ|7z\xbc\xaf|Rar!": "a compressed archive, or R's own format",
    rb"\x80[\x02-\x05]": "a Python pickle, which could run code and is never loaded",
    rb"\x89HDF": "an HDF5 file",
    rb"PAR1[\0-\x1f]": "a Parquet file",
}


def read_bytes(source: Source) -> bytes:
    """Return all of a file, given as a path, a binary file object or its content."""
    try:
        if isinstance(source, str | os.PathLike):
            with open(source, "rb") as file:
                data = _read_all(file)
        elif isinstance(source, bytes | bytearray | memoryview):
            data = bytes(source)
        elif hasattr(source, "read"):
            data = _read_all(source)
        else:
            raise TypeError(f"expected a path or a binary file, not {type(source).__name__}")
    except (OSError, ValueError, TypeError) as error:
        raise InputError(f"The file cannot be opened: {error}.") from None
    if not data:
        raise InputError("The file is empty.")
    if len(data) > MAX_BYTES:
        raise InputError(f"The file is larger than the limit of {MAX_BYTES // 10**6} MB.")
    return data


def _read_all(file: IO[bytes]) -> bytes:
    # A buffer that was just written, or read before, stands at its end.
    with contextlib.suppress(OSError, AttributeError):
        file.seek(0)
    pieces: list[bytes] = []
    size = 0
    while size <= MAX_BYTES and (piece := file.read(1 << 20)):
        pieces.append(piece.encode() if isinstance(piece, str) else piece)
        size += len(piece)
    return b"".join(pieces)


def foreign_format(data: bytes) -> str | None:
    """Return what a file is, if it is of a kind that people upload by mistake."""
    return next((what for magic, what in _FOREIGN.items() if re.match(magic, data, re.DOTALL)), None)


def check_entries(count: int) -> None:
    """Refuse a file with more variables or parts than anyone could pick from."""
    if count > MAX_ENTRIES:
        raise InputError(f"The file has more than the limit of {MAX_ENTRIES:,} variables or parts.")


def check_cells(what: str, rows: int, columns: int, *, margin: int = 0) -> None:
    """Refuse a table that is over the limit, even with `margin` fewer rows and columns."""
    if max(rows - margin, 1) * max(columns - margin, 1) > MAX_CELLS:
        raise InputError(
            f"{what} has {rows:,} × {columns:,} cells, and the limit is {MAX_CELLS // 10**6} million cells."
        )


def over_the_limit(what: str) -> InputError:
    """Return the error for something whose shape is unknown, or less than what it unpacks to."""
    return InputError(f"{what} unpacks to more than the limit of {MAX_CELLS // 10**6} million cells.")


def check_pixels(width: int, height: int) -> None:
    """Refuse an image that is over the limit."""
    if width * height > MAX_PIXELS:
        raise InputError(
            f"The image has {width:,} × {height:,} pixels, and the limit is {MAX_PIXELS // 10**6} megapixels."
        )


@contextlib.contextmanager
def decoding(kind: str) -> Iterator[None]:
    """Report any failure of a library's decoder as a damaged file: each has its own dozen exceptions."""
    try:
        yield
    except InputError:
        raise
    except Exception as error:
        raise InputError(f"This {kind} is damaged or cut short. Save it again.") from error

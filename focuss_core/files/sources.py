"""Getting a file's bytes, and the limits that hold before they are unpacked."""

import contextlib
import os
from collections.abc import Iterator
from typing import IO

from ..errors import InputError

Source = str | os.PathLike[str] | IO[bytes] | bytes

MAX_CELLS = 5_000_000
MAX_PIXELS = 80_000_000
# Holds the most cells as complex numbers in full precision. The app takes smaller uploads than this.
MAX_BYTES = 300_000_000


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


def check_cells(what: str, rows: int, columns: int) -> None:
    """Refuse a table that is over the limit."""
    if max(rows, 1) * max(columns, 1) > MAX_CELLS:
        raise InputError(
            f"{what} has {rows:,} × {columns:,} cells, and the limit is {MAX_CELLS // 10**6} million cells."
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

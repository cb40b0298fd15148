"""What reading a table from text will take. Every line and every column is an object, however short."""

import re

import numpy as np

from focuss_core.errors import InputError
from focuss_core.files.formats import format_of

READING_BYTES = 900 * 10**6
# For each line or column, as benchmarks/largest_tables.py measures them.
_OF_NUMBERS, _WITH_WORDS = 150, 360
_HEADER_BYTES = 4096
_IN_NUMBERS = b"0123456789.,;eE+- \t\r\n"
# One such character, an emoji for example, makes Python keep four bytes for every other.
_WIDE_CHARACTER = re.compile(rb"[\xf0-\xf4][\x80-\xbf]{3}")


def check_cost(data: bytes) -> None:
    """Refuse text that is within the limit on cells, but too long or too wide to read in `READING_BYTES`."""
    if format_of(data)[0] != "text file":
        return
    ending = b"\n" if data.count(b"\n") >= data.count(b"\r") else b"\r"
    lines = data.count(ending)
    copies = 3 if data.isascii() else 12 if _WIDE_CHARACTER.search(data) else 6
    each = _WITH_WORDS if data[_HEADER_BYTES:].translate(None, _IN_NUMBERS) else _OF_NUMBERS
    size = copies * len(data) + each * lines
    if size <= READING_BYTES:
        size += each * _most_cells(data, ending)
    if size > READING_BYTES:
        raise InputError(
            f"Reading so many rows or columns as text would take over the limit of {READING_BYTES // 10**6} MB of "
            "memory. Upload fewer, or save the numbers as .npy or .npz."
        )


def _most_cells(data: bytes, ending: bytes) -> int:
    """Return about how many cells the longest line has."""
    ends = np.r_[0, np.flatnonzero(np.frombuffer(data, np.uint8) == ord(ending)), len(data)]
    longest = np.diff(ends).argmax()
    line = data[ends[longest] : ends[longest + 1]]
    is_space = np.frombuffer(line, np.uint8) == ord(" ")
    return max(*map(line.count, b",;\t|"), int(np.count_nonzero(is_space[1:] > is_space[:-1])))

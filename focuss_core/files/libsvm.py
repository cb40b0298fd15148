"""LIBSVM and SVMlight files, whose lines are `response index:value index:value …`."""

import dataclasses
import io
import itertools
import re

import numpy as np

from ..errors import InputError
from .contents import Entry, Options, quote
from .dialects import decode
from .drafts import Draft
from .entries import drafted_entry
from .sources import check_cells

_NUMBER = r"[+-]?+(?:(?:\d++\.?+\d*+|\.\d++)(?:e[+-]?+\d++)?+|nan|inf(?:inity)?+)"
_PAIRS = rf"(?:\s++qid:\d++)?+(?:\s++\d{{1,18}}+:{_NUMBER})*+"
_LINE = re.compile(_NUMBER + _PAIRS, re.IGNORECASE | re.ASCII)
_SEVERAL_LABELS = re.compile(rf"\d++(?:,\d++)++{_PAIRS}", re.IGNORECASE | re.ASCII)
_INDEX = re.compile(r"\s(\d+):")
_CLOCKS = re.compile(r"\S+(?:\s+[0-2]?\d:[0-5]\d(?:\.\d+)?)+")
_SAMPLE_LINES = 50
_SUBJECT = "The LIBSVM file"


def is_libsvm(start: str) -> bool:
    """Return whether most lines at the start of a text are LIBSVM's, and not numbers beside times of day."""
    lines = list(itertools.islice(filter(None, map(_content, start.split("\n"))), _SAMPLE_LINES))
    sound = [line for line in lines if _LINE.fullmatch(line) or _SEVERAL_LABELS.fullmatch(line)]
    indices = {tuple(_INDEX.findall(line)) for line in sound}
    if 2 * len(sound) < len(lines) or not any(indices):
        return False
    if not all(_CLOCKS.fullmatch(line) for line in sound if ":" in line):
        return True
    lengths = {len(row) for row in indices if row}
    counts_up = len(indices) == 1 and len(row := indices.pop()) > 1 and row[:2] in [("0", "1"), ("1", "2")]
    return counts_up or len(lengths) > 1


def _content(line: str) -> str:
    return line.partition("#")[0].strip()


def libsvm_contents(data: bytes) -> dict[str, Entry]:
    """Return the one table in a file: its features, named by their indices, and then its response."""
    text = decode(data)[0]
    check_cells(_SUBJECT, text.count("\n"), 2, margin=1)
    lines, row_numbers, last = [], [], 0
    for number, line in enumerate(map(_content, text.split("\n")), 1):
        if line:
            lines.append(line)
            row_numbers.append(number)
            # Indices rise, so the last is the largest.
            index = line.rpartition(":")[0][-30:].split()[-1:]
            if index and index[0].isdecimal():
                last = max(last, int(index[0]))
            check_cells(_SUBJECT, len(lines), last)
    # scikit-learn says so in a comment, which matters if the first feature is never there.
    from_zero = "indices are zero-based" in text[:1000] or any(
        " 0:" in line or "\t0:" in line for line in lines
    )
    first = 0 if from_zero else 1

    def draft(_: Options) -> Draft:
        values = _values(lines, row_numbers, first, last)
        names = [f"feature {index}" for index in range(first, last + 1)] + ["target"]
        plain = Draft.of_array(values, names, _SUBJECT)
        notes = [
            "The file is in LIBSVM's format: its response is the last column, and absent features are 0."
        ]
        notes += ["Query ids were set aside."] * ("qid:" in lines[0])
        grid = dataclasses.replace(plain.grid, row_numbers=np.array(row_numbers))
        return dataclasses.replace(plain, grid=grid, notes=tuple(notes))

    return {"": drafted_entry(draft, (len(lines), last - first + 2))}


def _values(lines: list[str], row_numbers: list[int], first: int, last: int) -> np.ndarray:
    from sklearn.datasets import load_svmlight_file

    file = io.BytesIO("\n".join(lines).encode())
    try:
        features, response = load_svmlight_file(file, n_features=last - first + 1, zero_based=not first)
    except (ValueError, OverflowError):
        for number, line in zip(row_numbers, lines, strict=True):
            if fault := _fault(line):
                raise InputError(f"Row {number} of this LIBSVM file, {quote(line)}, {fault}.") from None
        raise
    return np.column_stack([features.toarray(), response])


def _fault(line: str) -> str | None:
    if _SEVERAL_LABELS.fullmatch(line):
        return "has several labels, and one response is read"
    if not _LINE.fullmatch(line):
        return "is not a response followed by pairs such as 3:0.5"
    indices = list(map(int, _INDEX.findall(line)))
    return None if indices == sorted(set(indices)) else "has indices that do not rise"

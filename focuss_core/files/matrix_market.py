"""Matrix Market's .mtx files: coordinate or array; real, integer, complex or pattern; of any symmetry."""

import io
import re
from typing import Any

from ..errors import InputError
from .contents import Entry, quote
from .dialects import decode
from .entries import array_entry

# Below a title or a comment too, since the entries would otherwise pass for a table of three columns.
_BANNER = re.compile(r"(?:\A\s*+%%?|%%)MatrixMarket\b(.{0,200})", re.IGNORECASE)
_KIND = re.compile(
    r"matrix (coordinate|array) (real|double|integer|unsigned-integer|complex|(?<=coordinate )pattern) "
    r"(general|symmetric|skew-symmetric|hermitian)\b"
)
_SIZES = re.compile(r"^[ \t]*+[^%\s].*", re.MULTILINE)
_NUMBER = r"[+-]?+(?:(?:\d++\.?+\d*+|\.\d++)(?:[ed][+-]?+\d++)?+|nan|inf(?:inity)?+)"
_VALUES = {"pattern": 0, "complex": 2}


def is_matrix_market(start: str) -> bool:
    """Return whether a text starts like a Matrix Market file."""
    return bool(_BANNER.search(start))


def matrix_market_contents(data: bytes) -> dict[str, Entry]:
    """Return the one matrix in a file."""
    text = decode(data)[0].lower()
    banner = next(_BANNER.finditer(text))
    stated = " ".join(banner[1].split())
    if not (kind := _KIND.match(stated)):
        raise InputError(
            f"This Matrix Market file says that it holds {quote(stated)}, which is not a kind of matrix. Its first "
            "line should be like “%%MatrixMarket matrix coordinate real general”."
        )
    layout, field, symmetry = kind.groups()
    line = _SIZES.search(text, banner.end())
    sizes = line[0].split() if line else []
    if not line or len(sizes) != 2 + (layout == "coordinate") or not all(map(str.isdecimal, sizes)):
        raise InputError("This Matrix Market file lacks the line that gives its size, below its comments.")
    rows, columns, *count = map(int, sizes)
    if symmetry != "general" and rows != columns:
        raise InputError(f"This Matrix Market file says that a {rows:,} × {columns:,} matrix is {symmetry}.")
    triangle = rows * (rows - 1 if symmetry == "skew-symmetric" else rows + 1) // 2
    expected = count[0] if count else rows * columns if symmetry == "general" else triangle

    def unpack() -> Any:
        from scipy.io import mmread

        first_row = text.count("\n", 0, line.end()) + 1
        body = _checked(text[line.end() :], first_row, 2 * len(count), _VALUES.get(field, 1), expected)
        # Whole numbers are read as real ones, which do not overflow.
        head = f"%%MatrixMarket matrix {layout} {field if field in _VALUES else 'real'} {symmetry}\n"
        try:
            return mmread(io.BytesIO(f"{head}{' '.join(sizes)}\n{body}\n".encode()))
        except (ValueError, OverflowError) as error:
            if "index" not in str(error).lower() and "range" not in str(error):
                raise
            raise InputError(
                f"This Matrix Market file has an entry outside its {rows:,} × {columns:,} matrix. Rows and columns "
                "count from 1."
            ) from None

    return {"": array_entry("", (rows, columns), unpack)}


def _checked(body: str, first_row: int, indices: int, values: int, expected: int) -> str:
    """Return the entries as SciPy wants them. It trusts their stated count, and would read 1,5 or 1D3 as 1."""
    body = re.sub(r"%.*", "", body) if "%" in body else body
    entry = r"[ \t]++".join([r"\d++"] * indices + [_NUMBER] * values)
    sound = re.match(rf"(?:\s*+{entry}[ \t]*+(?:\n|\Z))*+\s*+", body, re.ASCII)
    if sound and sound.end() < len(body):
        row = first_row + body.count("\n", 0, sound.end())
        faulty = body[sound.end() : sound.end() + 100].partition("\n")[0]
        wanted = ["a row", "a column"][:indices] + [[], ["a value"], ["a real", "an imaginary part"]][values]
        raise InputError(
            f"Row {row} of this Matrix Market file holds {quote(faulty)}, not {' and '.join(wanted)}."
        )
    body = re.sub(r"\n\s+", "\n", body).strip()
    if (found := body.count("\n") + bool(body)) != expected:
        entries = "1 entry" if found == 1 else f"{found:,} entries"
        raise InputError(f"This Matrix Market file has {entries}, and its header calls for {expected:,}.")
    return body.replace("d", "e").replace("+", "")

"""What one cell of text means: a number in either notation, a missing value, or words."""

import cmath
import math
import re
import string
from collections.abc import Iterable

EMPTY, NUMBER, MISSING, TEXT = range(4)

_DIGITS = r"(?:\d++\.?\d*+|\.\d++)"
_UNSIGNED = rf"{_DIGITS}(?:[eE][+-]?\d++|[dD][+-]\d++)?"
_REAL = re.compile(rf"([+-]?)[$€£¥]? ?([+-]?{_UNSIGNED}) ?([%€]?)")
_COMPLEX = re.compile(rf"(?:([+-]?{_UNSIGNED}) *(?=[+-]))?(\+-|[+-]?) *({_UNSIGNED}|(?<=[+-]))\*?[ijIJ]")
# Thousands in threes, by commas, apostrophes or spaces, or by commas in India's twos.
_GROUPED = re.compile(
    r"[^\w.,]{0,3}[1-9](?:\d{0,2}([,'’ ])\d{3}(?:\1\d{3})*|\d?(?:,\d\d)+,\d{3})(?:\.\d*)?[ %€]*"
)
_MISSING = re.compile(
    r"(?i:[+-]?(?:nan|inf|infinity|∞)|n/a|n\.a\.|null|none|missing|<na>|\(?nan[+-].*j\)?)|NA|na|NaT"
    r"|[-–—?.]|--+|#[A-Z/0]+[!?]|#N/A|#NV|##+|[+-]?1\.#[A-Z]+\d*"
)
_DECORATED = re.compile(rf"[\[({{<>≤≥~≈ ]*[+-]?{_UNSIGNED}[\])}};*\- ]*")
_TRUTH = {"true": 1.0, "false": 0.0}
# All letters but those that start NaN, inf, missing, true and false.
_STARTS_NO_NUMBER = frozenset(string.ascii_letters) - frozenset("nimtfNIMTF")
_SIGNS = {"−": "-", "–": "-", "－": "-", "＋": "+", "．": ".", "\xa0": " ", "\u202f": " ", "\u2009": " "}
_TO_POINT = {".": str.maketrans(_SIGNS), ",": str.maketrans({**_SIGNS, ",": ".", ".": ","})}


def parse(cell: str, decimal: str) -> complex | None:
    """Return the number in a cell, as a float unless it is written as complex, or None."""
    text = cell.translate(_TO_POINT[decimal]).strip()
    if _GROUPED.fullmatch(text):
        text = re.sub("[,'’ ]", "", text)
    if match := _REAL.fullmatch(text):
        sign, digits, unit = match.groups()
        return (-1 if sign == "-" else 1) * _float(digits) / (100 if unit == "%" else 1)
    if match := _COMPLEX.fullmatch(text[1:-1] if text[:1] + text[-1:] == "()" else text):
        real, sign, imaginary = match.groups()
        return complex(_float(real or "0"), (-1 if "-" in sign else 1) * _float(imaginary or "1"))
    return _TRUTH.get(text.lower())


def _float(digits: str) -> float:
    return float(digits.lower().replace("d", "e"))


def classify(cell: str, decimal: str) -> tuple[int, complex]:
    """Return a cell's kind, and its value if that kind is NUMBER."""
    if not cell or cell.isspace():
        return EMPTY, math.nan
    if cell[0] in _STARTS_NO_NUMBER:
        return TEXT, math.nan
    # Python's own float is many times faster than `parse`, but would read the label 1_2 as twelve.
    if "_" not in cell and (decimal == "." or "." not in cell):
        try:
            number = float(cell if decimal == "." else cell.replace(",", "."))
        except ValueError:
            pass
        else:
            return NUMBER if math.isfinite(number) else MISSING, number
    value = parse(cell, decimal)
    if value is None:
        return MISSING if _MISSING.fullmatch(cell.strip()) else TEXT, math.nan
    return NUMBER if cmath.isfinite(value) else MISSING, value


def is_number(cell: str) -> bool:
    """Return whether a cell holds a number in either notation."""
    return parse(cell, ".") is not None or parse(cell, ",") is not None


def is_almost_number(cell: str) -> bool:
    """Return whether text is surely meant as a number: `(1.5)`, `<0.01`, `[3`, or the other notation."""
    return is_number(cell) or bool(_DECORATED.fullmatch(cell.replace(",", ".")) and ",]" not in cell)


def decimal_evidence(cells: Iterable[str]) -> tuple[int, int, list[str]]:
    """Count the cells that need a decimal point and those that need a comma, and list those such as 1,234."""
    points, commas, either = 0, 0, []
    for cell in cells:
        if "." not in cell and "," not in cell:
            continue
        by_point, by_comma = parse(cell, ".") is not None, parse(cell, ",") is not None
        points += by_point and not by_comma
        commas += by_comma and not by_point
        if by_point and by_comma:
            either.append(cell.strip())
    return points, commas, either

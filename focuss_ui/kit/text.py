"""Numbers as words, and users' text kept as text wherever it is shown."""

import html
import re
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas as pd

_PUNCTUATION = re.compile(r"([!-/:-@\[-`{-~])")
# Streamlit makes links, icons, emoji and arrows of these even when they are escaped; a word joiner stops it.
_REWRITTEN = re.compile(r"(?<=:)(?=\S)|(?<=www)(?=\.)|(?<=@)|(?<=[-<>~])(?=[-=>])", re.IGNORECASE)
_FORMULA = re.compile(r"\s*[=+\-@]|[\t\r]")


def markdown(text: str) -> str:
    """Return Markdown that reads as `text`, on one line."""
    return _PUNCTUATION.sub(r"\\\1", _REWRITTEN.sub("\u2060", " ".join(text.split())))


def chart(text: str) -> str:
    """Return a label that Plotly shows as `text`, with no tag, formula or template in it."""
    return html.escape(text, quote=False).replace("$", "&#36;").replace("%{", "&#37;{")


def count(number: int, noun: str, plural: str | None = None) -> str:
    """Return "1 step" or "9 steps"."""
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


def percent(share: float, digits: int = 0) -> str:
    """Return a share in per cent, with more digits where so few would read as none or as all."""
    for places in range(digits, digits + 3):
        if round(100 * share, places) not in (0, 100) or share in (0, 1):
            return f"{100 * share:,.{places}f}%"
    return f"under {10**-places:.{places}f}%" if share < 0.5 else "about 100%"


def listed(names: Sequence[str]) -> str:
    """Return "a", "a and b" or "a, b and c"."""
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def guessed(clauses: Sequence[str]) -> str:
    """Return what a verdict adds about the guesses that were made in reading an upload, if any were."""
    return f" Guessed from the file: {markdown('; '.join(clauses))}." if clauses else ""


def signed(number: float, spec: str = "g") -> str:
    """Format a number with a true minus sign."""
    return format(number + 0.0, spec).replace("-", "−")


def rounded(number: float, digits: int = 3) -> str:
    """Format a number to some significant digits. Thousands are written out, as 4,840 and not 4.84e+03."""
    short = signed(number, f".{digits}g")
    is_thousands = isinstance(number, float) and 10**digits - 0.5 <= abs(number) < 1e9
    return signed(float(f"{number:.{digits}g}"), ",.0f") if is_thousands else short


def to_csv(table: "pd.DataFrame") -> bytes:
    """Return the table, without its index, as a CSV in which no spreadsheet finds a formula."""
    safe = table.apply(lambda column: column if column.dtype.kind in "biufc" else column.map(_cell))
    safe = safe.set_axis([_cell(name) for name in table.columns], axis="columns")
    # Excel needs the byte-order mark to read UTF-8.
    return safe.to_csv(index=False).encode("utf-8-sig")


def _cell(value: Any) -> Any:
    return f"'{value}" if isinstance(value, str) and _FORMULA.match(value) else value

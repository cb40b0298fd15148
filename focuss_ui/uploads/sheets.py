"""Which sheet of a workbook holds the data, and whether another holds b.

Two sheets are more often a raw and a clean copy, or two years, than A and b. So they pair only on good evidence.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from focuss_core.errors import InputError
from focuss_core.files.contents import OpenQuestion, Options, quote

from .tables import Part, draft_of, named

# Beyond these, reading every sheet for a guess would keep the visitor waiting.
_MOST_BYTES, _MOST_SHEETS = 2 * 10**6, 12


@dataclass(frozen=True)
class _Outline:
    rows: float
    columns: float
    names: frozenset[str] = frozenset()


_NO_TABLE, _UNKNOWN = _Outline(0, 0), _Outline(math.inf, math.inf)


def are_sheets(parts: Mapping[str, Part]) -> bool:
    """Return whether the parts are several sheets. Unlike variables, those have no shape until they are read."""
    return len(parts) > 1 and all(part.entry.shape is None for part in parts.values())


def main_sheet(parts: Mapping[str, Part]) -> str:
    """Return the first sheet that is at least half as large as the largest: a summary often comes first."""
    sizes = {name: outline.rows * outline.columns for name, outline in _outlines(parts).items()}
    return next(name for name, size in sizes.items() if 2 * size >= max(sizes.values()))


def partner(parts: Mapping[str, Part], A: Part, names: list[str]) -> str | None:
    """Return the sheet that is b: one with one of the `names`, or the only other and a bare vector that fits."""
    outlines = _outlines(parts)
    ours = outlines.get(A.name, _UNKNOWN)
    others = {name: theirs for name, theirs in outlines.items() if name != A.name and theirs != _NO_TABLE}
    # Sheets that share most of their header are more of the same.
    others = {name: o for name, o in others.items() if 2 * len(o.names & ours.names) <= len(o.names)}
    fitting = [
        name for name, o in others.items() if _UNKNOWN in (o, ours) or ours.rows in (o.rows, o.columns)
    ]
    if name := named(list(others), ["b", "y", "rhs"]) or named(fitting, names):
        return name
    vectors = [name for name in fitting if 1 in (others[name].rows, others[name].columns)]
    return vectors[0] if len(others) == len(vectors) == 1 and not ours.names else None


def guesses(parts: Mapping[str, Part], chosen: Part, guess: str) -> list[str]:
    """Return the clause for a verdict, if the sheet is still the one that was guessed."""
    return [f"the data are on sheet {quote(guess)}"] if are_sheets(parts) and chosen.name == guess else []


def _outlines(parts: Mapping[str, Part]) -> dict[str, _Outline]:
    upload = next(iter(parts.values())).upload
    if len(upload.data) > _MOST_BYTES or len(parts) > _MOST_SHEETS:
        return dict.fromkeys(parts, _UNKNOWN)
    return upload.remember("outlines", None, lambda: {name: _outline(part) for name, part in parts.items()})


def _outline(part: Part) -> _Outline:
    try:
        draft = draft_of(part.entry, Options())
    except OpenQuestion:
        return _UNKNOWN
    except InputError:
        return _NO_TABLE
    names = frozenset(draft.given_name(column) for column in draft.columns.tolist()) - {""}
    return _Outline(len(draft.rows), len(draft.columns), names)

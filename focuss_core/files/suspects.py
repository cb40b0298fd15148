"""Columns of numbers that are seldom meant as data: ids, times, and those that are mostly gaps or words.

`read_table` keeps them, since a program may want them. A page that knows what the table is for leaves them out.
"""

import re

import numpy as np

from ..arrays import Vector
from .cells import NUMBER, TEXT
from .drafts import Draft
from .headers import LABEL_NAMES, is_counter

ID, TIME, AXIS, GAPS, MIXED = "an id", "a time or an axis", "rises evenly", "mostly missing", "partly text"

_ID = re.compile(r"(?i:(?:.*[\W_])?(?:id|uid|uuid)|id[\W_].*)|.*[a-z](?:Id|ID)")
_SERIAL = re.compile(
    r"(?i).*[\W_](?:no\.?|nr\.?|num|number|#|key|code)|serial|subject|patient|participant|trial|case|record"
    r"|run|beat|signal|rownames?"
)
_TIME = re.compile(
    r"(?i)(?:elapsed[\W_]*)?(?:t|time(?:stamp|[\W_]?step)?|zeit|temps|tiempo|date|day|year|epoch|frame|step|ms"
    r"|sec(?:ond)?s?|minutes?|hours?|wave(?:length|number)|lambda|nm|freq(?:uency)?|hz|m/z|depth)(?:[\W_].*)?"
)
# Ids and times stand at an edge, and in a wider table the middle is not worth the search.
_EDGE = 200


def find_suspects(draft: Draft) -> dict[int, str]:
    """Return the reason to doubt each doubtful column."""
    found = {}
    columns = draft.columns
    for column in np.unique(np.r_[columns[:_EDGE], columns[-_EDGE:]]).tolist() if len(columns) > 1 else ():
        name = draft.given_name(column)[:80].strip()
        is_first = column == columns[0]
        if (
            draft.header
            and not name
            and len(draft.rows) > 2
            and is_counter(draft.grid.values[draft.rows, column])
        ):
            found[column] = ID
        elif is_first or _ID.fullmatch(name) or _SERIAL.fullmatch(name) or _TIME.fullmatch(name):
            values = draft.grid.values[draft.rows[draft.kinds[:, column] == NUMBER], column].real
            if reason := len(values) > 2 and _role(name, values, is_first):
                found[column] = reason
    # Where the next column rises evenly too, ramps are what the table is about.
    if found.get(columns[0]) == AXIS and rises_evenly(draft.grid.values[draft.rows, columns[1]]):
        del found[columns[0]]
    if draft.header or draft.subject:
        numbers, words = ((draft.kinds == kind).sum(axis=0)[columns] for kind in (NUMBER, TEXT))
        rows = len(draft.rows)
        for reason, doubtful in ((GAPS, 2 * numbers < rows), (MIXED, words > max(4, rows / 10))):
            # A stray cell beyond the header makes a column too, but its row is at fault.
            found |= {j: reason for j in columns[doubtful].tolist() if draft.subject or draft.given_name(j)}
    return found


def _role(name: str, values: Vector, is_first: bool) -> str | None:
    is_whole = not (values % 1).any()
    is_serial = bool(_SERIAL.fullmatch(name) or (name and LABEL_NAMES.fullmatch(name)))
    if is_whole and (_ID.fullmatch(name) or (is_serial and len(np.unique(values)) == len(values))):
        return ID
    steps = np.diff(values)
    if _TIME.fullmatch(name) and ((steps > 0).all() or (steps < 0).all()):
        return TIME
    return AXIS if is_first and len(values) > 4 and rises_evenly(values) else None


def rises_evenly(values: Vector) -> bool:
    """Return whether the values rise in equal steps, as an index or a time does."""
    with np.errstate(all="ignore"):
        steps = np.diff(values.real)
        return len(steps) > 1 and steps[0] > 0 and bool(np.allclose(steps, steps[0], rtol=1e-2, atol=0))

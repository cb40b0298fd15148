"""What a table's columns look like, and so what a page leaves out or converts until the visitor says otherwise."""

from dataclasses import dataclass

import numpy as np

from focuss_core.arrays import Indices
from focuss_core.files import suspects
from focuss_core.files.categories import MOST_LEVELS, find_categories
from focuss_core.files.cells import EMPTY, MISSING, NUMBER
from focuss_core.files.drafts import WORDS, Draft

# A menu of more columns than this offers the first and the last of them.
_MENU_COLUMNS = 2000
_SAMPLE_ROWS = 2000


@dataclass(frozen=True)
class Use:
    """What a table is for. `records` are observations: one may be dropped, and a category is a predictor."""

    leaves_out: tuple[str, ...] = ()
    records: bool = False


PREDICTORS = Use((suspects.ID, suspects.GAPS, suspects.MIXED), records=True)
MATRIX = Use((suspects.ID, suspects.TIME))
SIGNALS = Use((suspects.ID, suspects.TIME, suspects.AXIS, suspects.GAPS, suspects.MIXED))


@dataclass(frozen=True, kw_only=True)
class Traits:
    """Columns of a draft, by what may be done with them."""

    doubts: dict[int, str]
    """Those that are left out at first, with the reason."""
    categories: list[int]
    """Those that become indicators at first."""
    convertible: list[int]
    gapped: frozenset[int]
    drops: bool
    """Whether incomplete rows are dropped at first."""


def traits_of(draft: Draft, use: Use) -> Traits:
    found = suspects.find_suspects(draft)
    # Beside one other column, a time is what that column depends on.
    reasons = set(use.leaves_out) - ({suspects.TIME} if use == MATRIX and len(draft.columns) < 3 else set())
    categories = sorted(find_categories(draft, draft.rows)) if use.records else []
    doubts = {j: reason for j, reason in found.items() if reason in reasons and j not in categories}
    wordy = [column for column, reason in draft.columns_aside.items() if reason == WORDS]
    wordy += [column for column, reason in found.items() if reason == suspects.MIXED]
    codes = [j for j in menu_of(draft.columns.tolist()) if is_code(draft, j)] if use.records else []
    gapped = ((draft.kinds == EMPTY) | (draft.kinds == MISSING)).any(axis=0)
    return Traits(
        doubts=doubts if len(doubts) < len(draft.columns) else {},
        categories=categories,
        convertible=sorted({*wordy, *codes}),
        gapped=frozenset(np.flatnonzero(gapped).tolist()),
        drops=use.records,
    )


def is_code(draft: Draft, column: int, most: int = MOST_LEVELS) -> bool:
    """Return whether a column holds three to `most` whole numbers that recur, as the codes of categories do."""
    rows = draft.rows[:: len(draft.rows) // _SAMPLE_ROWS + 1]
    levels = np.unique(draft.grid.values[rows[draft.grid.kinds[rows, column] == NUMBER], column].real)
    return 3 <= len(levels) <= min(most, len(rows) / 4) and not (levels % 1).any()


def menu_of(columns: list[int] | Indices) -> list[int]:
    """Return as many of the columns as a menu can hold."""
    half = _MENU_COLUMNS // 2
    return list(map(int, columns if len(columns) <= _MENU_COLUMNS else [*columns[:half], *columns[-half:]]))

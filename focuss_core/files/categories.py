"""Columns of categories, and their indicators."""

import unicodedata
from dataclasses import dataclass

import numpy as np

from ..arrays import Indices, Matrix
from .cells import EMPTY, MISSING, NUMBER, TEXT
from .drafts import WORDS, Draft, number_text, take
from .suspects import MIXED, find_suspects

# A column of text with more values than this is taken for names or remarks, unless the caller names it.
MOST_LEVELS = 20
# Elsewhere a missing value, but among categories as good an answer as "some".
_AN_ANSWER = "none"
_SAMPLE_ROWS = 500


@dataclass(frozen=True, eq=False)
class Category:
    """A column's values in order, and for each row the index of its own, or −1 if it has none."""

    levels: list[str]
    codes: Indices

    def indicators(self, kept: Indices) -> tuple[list[str], Matrix]:
        """Return the levels that get a column of zeros and ones in the kept rows, and those columns.

        Of two levels the second does. Of more, each does: a sparse fit can then pick the one that stands out.
        """
        codes = self.codes[kept]
        present = np.unique(codes)
        present = present[1:] if len(present) == 2 else present
        return [self.levels[code] for code in present], codes[:, None] == present


def read_categories(draft: Draft, rows: Indices, columns: list[int]) -> dict[int, Category]:
    """Return the columns as categories. Of spellings that a reader would take for one, the first stands."""
    kinds = take(draft.grid.kinds, rows, np.array(columns, int))
    wordy = [column for column, kind in zip(columns, kinds.T, strict=True) if (kind == TEXT).any()]
    cells = [draft.cells(row, wordy) for row in rows.tolist()] if wordy else []
    found = {}
    for column, kind in zip(columns, kinds.T, strict=True):
        if column in wordy:
            place = wordy.index(column)
            found[column] = _of_words([row[place] for row in cells], kind)
        else:
            levels, codes = np.unique(draft.grid.values[rows[kind == NUMBER], column], return_inverse=True)
            found[column] = Category([number_text(level) for level in levels], np.full(len(rows), -1))
            found[column].codes[kind == NUMBER] = codes
    return found


def _of_words(cells: list[str], kinds: Indices) -> Category:
    spellings: dict[str, str] = {}
    keys = {}
    for cell, kind in dict(zip(cells, kinds.tolist(), strict=True)).items():
        key = " ".join(unicodedata.normalize("NFKC", cell).casefold().split()).removesuffix(".")
        if kind != EMPTY and (kind != MISSING or key == _AN_ANSWER):
            spellings.setdefault(key, cell)
            keys[cell] = key
    order = {key: code for code, key in enumerate(sorted(spellings))}
    codes = np.array([order[keys[cell]] if cell in keys else -1 for cell in cells], int)
    return Category([spellings[key] for key in order], codes)


def find_categories(draft: Draft, rows: Indices) -> dict[int, Category]:
    """Return the columns that are text, or partly so, and mostly filled with a few values that recur."""
    columns = [column for column, reason in draft.columns_aside.items() if reason == WORDS]
    columns += [column for column, reason in find_suspects(draft).items() if reason == MIXED]
    # A sample rules out names and dates, without splitting every line.
    sample = read_categories(draft, rows[:: len(rows) // _SAMPLE_ROWS + 1], sorted(columns))
    few = [column for column, category in sample.items() if len(category.levels) <= MOST_LEVELS]
    return {
        column: category
        for column, category in read_categories(draft, rows, few).items()
        if 2 <= len(category.levels) <= min(MOST_LEVELS, len(rows) / 2)
        and np.mean(category.codes >= 0) >= 0.8
    }

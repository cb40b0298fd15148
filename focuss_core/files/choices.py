"""From a draft to a table: leaving out rows and columns, and turning categories into indicators."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..arrays import Indices, Matrix
from ..errors import InputError
from ..labels import listing
from ..validation import counted
from .categories import Category, find_categories, read_categories
from .cells import EMPTY, NUMBER, TEXT
from .contents import Options, Table, quote
from .drafts import TOTAL, WORDS, Draft, all_but, take
from .faults import BadCell, bad_cell, short_rows
from .sources import check_cells
from .suspects import ID, find_suspects


@dataclass(frozen=True, kw_only=True, eq=False)
class Reading:
    """A table, and where its parts stand in the draft."""

    table: Table
    origins: Indices
    """For each of the table's columns, the draft's."""
    rows: Indices
    missing: Indices
    """The draft's rows that were dropped for a missing value."""


def apply_choices(draft: Draft, options: Options) -> Reading:
    """Return the table that the options make of a draft, or name the cell that is in the way."""
    ignored = columns_named(draft, options.ignore, "ignore")
    rows = chosen_rows(draft, options)
    categories = _categories(draft, rows, options.categories, ignored)
    numeric = np.setdiff1d(draft.columns, [*ignored, *categories], assume_unique=True)
    if options.ignore_rows:
        # A row's stray cell made a column, which goes with the row.
        is_used = (take(draft.grid.kinds, rows, numeric) != EMPTY).any(axis=0)
        numeric = numeric[is_used | [bool(draft.given_name(column)) for column in numeric.tolist()]]
    if not len(numeric) and not categories:
        raise InputError("Every column was left out.")
    kept = _complete(draft, rows, numeric, categories, options.drop_missing)
    values, origins, names = _assemble(draft, rows[kept], numeric, categories, kept)
    missing = rows[all_but(len(rows), kept)]
    notes = [*draft.notes, *_row_notes(draft, options, missing), *_column_notes(draft, ignored, categories)]
    table = Table(values=values, columns=names, notes=tuple(notes), rows=draft.grid.row_numbers[rows[kept]])
    return Reading(table=table, origins=origins, rows=rows[kept], missing=missing)


def columns_named(draft: Draft, names: Sequence[str], option: str) -> list[int]:
    """Return the columns that have these names. One that the header repeats stands for all that have it."""
    if not names:
        return []
    known: dict[str, list[int]] = {}
    for column in range(draft.width):
        for name in {draft.name(column), draft.given_name(column) or draft.name(column)}:
            known.setdefault(name, []).append(column)
    for name in names:
        if name not in known:
            there = listing([quote(draft.name(column)) for column in range(draft.width)], 12)
            raise InputError(f"{option} names {quote(name)}, but the columns are {there}.")
    return sorted({column for name in names for column in known[name]})


def totals_of(draft: Draft) -> list[int]:
    return sorted(row for row, reason in draft.rows_aside.items() if reason == TOTAL)


def chosen_rows(draft: Draft, options: Options) -> Indices:
    """Return the rows of data that the options leave in, complete or not."""
    numbers = draft.grid.row_numbers
    rows = np.union1d(draft.rows, totals_of(draft)).astype(int) if options.keep_totals else draft.rows
    if options.ignore_rows:
        if (last := max(options.ignore_rows)) > numbers[-1]:
            raise InputError(f"Row {last:,} cannot be left out: the table ends at row {numbers[-1]:,}.")
        rows = rows[~np.isin(numbers[rows], options.ignore_rows)]
    if not len(rows):
        raise InputError("Every row was left out.")
    return rows


def _categories(
    draft: Draft, rows: Indices, wanted: bool | tuple[str, ...], ignored: list[int]
) -> dict[int, Category]:
    if wanted is True:
        found = find_categories(draft, rows)
    else:
        found = read_categories(draft, rows, columns_named(draft, wanted or (), "categories"))
    return {column: category for column, category in found.items() if column not in ignored}


def _complete(
    draft: Draft, rows: Indices, numeric: Indices, categories: dict[int, Category], drop_missing: bool
) -> Indices:
    """Return the places among `rows` of those that have every value."""
    short = short_rows(draft, rows, drop_missing=drop_missing)
    columns = np.union1d(numeric, list(categories)).astype(int) if categories else numeric
    kinds = take(draft.grid.kinds, rows, columns)
    faults, words = kinds != NUMBER, kinds == TEXT
    for column, category in categories.items():
        place = np.searchsorted(columns, column)
        faults[:, place], words[:, place] = category.codes < 0, False
    if not faults.any() and not len(short):
        return np.arange(len(rows))
    if not drop_missing:
        raise bad_cell(draft, rows, columns, faults)
    incomplete = (faults & ~words).any(axis=1)
    incomplete[short] = True
    if (words := words & ~incomplete[:, None]).any():
        raise bad_cell(draft, rows, columns, words)
    if incomplete.all():
        gaps = faults.sum(axis=0)
        name = draft.name(int(columns[gaps.argmax()]))
        reason = f"No row is complete. {quote(name)} lacks the most values, {gaps.max():,} of {len(rows):,}."
        raise BadCell(reason, name, (), True)
    return np.flatnonzero(~incomplete)


def _assemble(
    draft: Draft, rows: Indices, numeric: Indices, categories: dict[int, Category], kept: Indices
) -> tuple[Matrix, Indices, list[str] | None]:
    """Return the values, each column's origin, and the names. Indicators stand where their category did."""
    levels = sum(len(category.levels) for category in categories.values())
    check_cells("The table" + " with its indicators" * bool(levels), len(rows), len(numeric) + levels)
    values = take(draft.grid.values, rows, numeric)
    if not categories:
        return values, numeric, draft.header and [draft.name(column) for column in numeric.tolist()]
    blocks, origins, names = [values], numeric.tolist(), [draft.name(column) for column in numeric.tolist()]
    for column, category in categories.items():
        present, indicators = category.indicators(kept)
        blocks.append(indicators)
        origins += [column] * len(present)
        names += [f"{draft.name(column)} = {level}" for level in present]
    order = np.argsort(origins, kind="stable")
    return np.hstack(blocks).take(order, axis=1), np.array(origins)[order], [names[j] for j in order]


def _row_notes(draft: Draft, options: Options, missing: Indices) -> list[str]:
    numbers, notes = draft.grid.row_numbers, []
    if (totals := totals_of(draft)) and not options.keep_totals:
        label = np.flatnonzero(draft.grid.kinds[totals[0]] == TEXT)[:1].tolist()
        example = f" ({quote(draft.cells(totals[0], label)[0])})" if label else ""
        notes.append(f"Totals and other summaries were set aside: row {listing(numbers[totals])}{example}.")
    if options.ignore_rows:
        notes.append(f"Left out: row {listing(options.ignore_rows)}.")
    if len(missing):
        were = "was" if len(missing) == 1 else "were"
        notes.append(
            f"{counted(len(missing), 'row')} with a missing value {were} dropped: row {listing(numbers[missing])}."
        )
    return notes


def _column_notes(draft: Draft, ignored: list[int], categories: dict[int, Category]) -> list[str]:
    def title(column: int) -> str:
        return quote(draft.name(column)) if draft.given_name(column) else str(column + 1)

    def example(column: int) -> str:
        row = draft.rows[(draft.kinds[:, column] == TEXT).argmax()]
        return f"{title(column)} (such as {quote(draft.cells(row, [column])[0])})"

    notes, taken = [], {*ignored, *categories}
    if wordy := [j for j, reason in draft.columns_aside.items() if reason == WORDS and j not in taken]:
        notes.append(f"Text was set aside: column {listing([*map(example, wordy[:4]), *wordy[4:]], 4)}.")
    if categories:
        notes.append(f"Categories became indicators: column {listing(list(map(title, categories)))}.")
    if ignored:
        notes.append(f"Left out: column {listing(list(map(title, ignored)))}.")
    if draft.header and draft.repeated_names:
        repeated = listing([quote(name) for name in sorted(draft.repeated_names)])
        notes.append(f"Several columns are called {repeated}, so each has its place added to its name.")
    if draft.counter is not None and draft.counter not in taken:
        notes.append(f"Column {title(draft.counter)} counts the rows, and was kept as data.")
        taken.add(draft.counter)
    suspects = find_suspects(draft) if draft.header else {}
    if ids := [title(j) for j, reason in suspects.items() if reason == ID and j not in taken]:
        notes.append(f"Column {listing(ids)} looks like an id, and was kept as data.")
    return notes

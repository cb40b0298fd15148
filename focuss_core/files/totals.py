"""Rows that summarize other rows: totals, subtotals and means, wherever they stand.

A label alone proves little, since Total is also a company and "Total cholesterol" a measurement. Nor does a sum
alone, among small whole numbers. So a row needs two signs: its label, its arithmetic, or its place.
"""

import bisect
import itertools
import re
from collections import defaultdict

import numpy as np
from numpy.typing import NDArray

from ..arrays import Indices, Matrix, Vector
from .cells import EMPTY, NUMBER, TEXT
from .drafts import all_but, take
from .grids import Grid

Mask = NDArray[np.bool_]

_SUMS = r"(?:sub-?|zwischen|gesamt)?(?:tota(?:ls?|le|ux|al)|sum(?:s|me|ma|a)?|ergebnis)|gesamt|somm[ea]|итого|всего"
_MEANS = r"means?|averages?|avg|mittelwert|durchschnitt|moyenne|promedio|overall"
_LABEL = re.compile(rf"(?i)(?<![^\W_])(?:{_SUMS}|{_MEANS})(?![^\W_])|[合小总總][计計]|平均")
_SURE = re.compile(r"(?i)\b(?:sub[- ]?total|grand total|zwischensumme|gesamt(?:summe|ergebnis))")
SUMMARY = re.compile(
    r"(?i)((grand|column) )?(totals?|sum|summe|gesamt|mean|average|avg|median|std|sd|st\.? ?dev)[.:]?"
)
# These may be people or regions too, so they count only beside another summary.
_STATISTIC = re.compile(
    r"(?i)(median|s\.?d|s\.?e\.?m?|st(d|andard)?[. ]*(dev(iation)?|err(or)?)?|var(iance)?|cv|count|n|range|mode|iqr"
    r"|min(imum)?|max(imum)?|(25|50|75)%)[.:]?"
)
_COUNT = re.compile(r"(?i)(count|n)[.:]?")
# So many rows at the end may be statistics.
_MOST_STATISTICS = 16
_NO_LETTERS = b"0123456789.+-"
# So many columns are evidence enough. A group is at most so many rows long, and a total spans so many groups.
_COLUMNS, _GROUP, _GROUPS = 16, 5000, 40
# A table with more labels than this that look like totals is about totals.
_MOST_LABELS = 5000
# A longer cell is prose.
_LONGEST_LABEL = 60


def find_totals(grid: Grid, rows: Indices, numeric: Indices, *, named: bool) -> tuple[Indices, Indices]:
    """Return which of the rows are totals, and which are labelled so but do not add up.

    Unless its columns are `named`, a matrix keeps a bare row of sums: it may be meant to lack full rank.
    """
    if len(numeric) > _COLUMNS:
        numeric = np.r_[numeric[: _COLUMNS // 2], numeric[-_COLUMNS // 2 :]]
    kinds = take(grid.kinds, rows)
    values = np.where(kinds[:, numeric] == NUMBER, take(grid.values, rows, numeric).real, 0)
    labels = _labels(grid, rows, kinds)
    # One group's statistics are no terms of the next group's total.
    terms = values.copy() if labels else values
    terms[_statistics_below(grid, rows, list(labels))] = 0
    labels = _without_categories(terms, labels)
    marked = _marked(grid, rows, kinds, numeric)
    found = _labelled(terms, labels, marked) if labels else []
    doubtful = [row for row in labels.keys() - found if _LABEL.fullmatch(labels[row].split()[-1])]
    found += _statistics_below(grid, rows, found)
    found += [len(rows) - 1] * (len(rows) - 1 not in found and _ends_in_margin(grid, rows))
    rest = all_but(len(rows), found)
    found += rest[_unlabelled(take(values, rest), marked[rest], named)].tolist()
    return rows[sorted(found)], rows[sorted(set(doubtful) - set(found))]


def _labels(grid: Grid, rows: Indices, kinds: NDArray[np.uint8]) -> dict[int, str]:
    """Return the labels that hold a word for a total, by their row's place among the rows."""
    wordy = np.flatnonzero((kinds == TEXT).any(axis=1))
    # Digits are most of a table, and a pattern would take long to pass them.
    lines = "\n".join([grid.lines[row] for row in rows[wordy].tolist()]).encode(errors="replace")
    letters = lines.translate(None, _NO_LETTERS).decode().split("\n")
    hits = {line for line in set(letters) if _LABEL.search(line)}
    places = [place for place, line in zip(wordy.tolist(), letters, strict=False) if line in hits]
    if len(places) > _MOST_LABELS:
        return {}
    cells = {place: next(filter(_LABEL.search, grid.texts(rows[place])), "") for place in places}
    return {place: cell for place, cell in cells.items() if 0 < len(cell) <= _LONGEST_LABEL}


def _without_categories(values: Matrix, labels: dict[int, str]) -> dict[int, str]:
    """Drop each label that recurs as "average" does among grades: in runs, or on rows that seldom add up."""
    bearers = defaultdict(list)
    for place, label in labels.items():
        bearers[label.casefold()].append(place)
    recurring = [places for label, places in bearers.items() if len(places) > 2 and not _SURE.search(label)]
    adding = set(_adding_up(values, list(labels))) if recurring else set()
    categories = {
        place
        for places in recurring
        if (np.diff(places) == 1).sum() > 1 or 3 * len(adding.intersection(places)) < 2 * len(places)
        for place in places
    }
    return {place: label for place, label in labels.items() if place not in categories}


def _marked(grid: Grid, rows: Indices, kinds: NDArray[np.uint8], numeric: Indices) -> Mask:
    """Return which rows look unlike data: they follow a blank row, or leave a usually filled cell empty."""
    empty = kinds == EMPTY
    usual = 3 * empty.sum(axis=0) <= len(rows)
    apart = empty[:, usual].any(axis=1)
    apart[grid.gaps(rows) + 1] = True
    return apart & (kinds[:, numeric] == NUMBER).any(axis=1)


def _adding_up(values: Matrix, places: list[int]) -> list[int]:
    """Return those of the labelled rows that are the sum or the mean of the groups above them or below."""
    plain = np.ones(len(values), bool)
    plain[places] = False
    sums = np.vstack([np.zeros(values.shape[1]), np.cumsum(values * plain[:, None], axis=0)])
    counts = np.r_[0, np.cumsum(plain)]
    # A heading, which has no numbers, starts a group as a total ends one.
    edges = sorted({0, *places, *np.flatnonzero(~values.any(axis=1))[:_MOST_LABELS].tolist(), len(values)})

    def adds_up(row: int) -> bool:
        at = bisect.bisect_left(edges, row)
        ends = np.array([0, *edges[max(at - _GROUPS, 0) : at + _GROUPS], len(values)])
        sizes = np.abs(counts[ends] - counts[row])
        spans = (np.sign(ends - row)[:, None] * (sums[ends] - sums[row]))[sizes > 0]
        cells = values[row]
        means = np.abs(spans / sizes[sizes > 0, None] - cells) <= np.minimum(
            _rounding(cells), abs(cells) / 50
        )
        agree = ((_near(spans, cells, 1e-3) | means) & (cells != 0)).sum(axis=1).max(initial=0)
        return bool(agree and 2 * agree >= np.count_nonzero(cells))

    return [row for row in places if adds_up(row)]


def _labelled(values: Matrix, labels: dict[int, str], marked: Mask) -> list[int]:
    """Return the labelled rows that add up, or that have another sign."""
    found = _adding_up(values, list(labels))
    # One of a series has been typed over, or has not kept up with its rows.
    is_series = len(found) > 1 and 2 * len(found) > len(labels)
    for row in labels.keys() - found:
        is_last_word = _LABEL.fullmatch(labels[row].split()[-1].rstrip(":"))
        if _SURE.search(labels[row]) or (is_last_word and (marked[row] or is_series)):
            found.append(row)
    return found if len(found) < len(values) else []


def _statistics_below(grid: Grid, rows: Indices, totals: list[int]) -> list[int]:
    """Return the rows such as "Min" and "Max" that follow a total. Elsewhere those may be people."""
    found, taken = [], set(totals)
    for total in totals:
        run: list[tuple[int, int, str]] = []
        while (row := total + len(run) + 1) < len(rows) and row not in taken:
            cells = grid.texts(rows[row])
            column = next((j for j, cell in enumerate(cells) if _STATISTIC.fullmatch(cell)), None)
            if column is None:
                break
            run.append((row, column, cells[column]))
        # A statistic stands once in a run, where the total has its label. A state such as SD has many rows.
        words = grid.kinds[rows[total]] == TEXT
        if len({label for *_, label in run}) == len(run) and all(words[column] for _, column, _ in run):
            found += [row for row, *_ in run]
    return found


def statistics_at_end(grid: Grid, numeric: Indices, start: int, stop: int) -> int:
    """Return the first row of a closing run such as N, Mean, SD, Min and Max, or `stop` if there is none."""
    labels = {}
    for row in range(stop - 1, max(stop - _MOST_STATISTICS, start - 1), -1):
        cells = grid.texts(row)[: numeric[0] + 1]
        label = next((cell for cell in cells if SUMMARY.fullmatch(cell) or _STATISTIC.fullmatch(cell)), None)
        if label is None or times_used(grid, label, cells.index(label)) > 2:
            break
        labels[row] = label
    first = min((row for row, label in labels.items() if SUMMARY.fullmatch(label)), default=stop)
    if first <= start + 1:
        # In a table of statistics, such rows are the data.
        return stop
    counted = first < stop and _COUNT.fullmatch(labels.get(first - 1, ""))
    return first - bool(counted and first - 1 - start in grid.values[first - 1, numeric])


def _ends_in_margin(grid: Grid, rows: Indices) -> bool:
    """Return whether the last row alone is labelled "All", as in a pivot table, whose means need not add up."""
    return len(rows) > 2 and grid.texts(rows[-1])[0] == "All" and times_used(grid, "All", 0) == 1


def times_used(grid: Grid, label: str, column: int) -> int:
    """Count the rows that have this label in the column, up to three."""
    rows = (row for row, line in enumerate(grid.lines) if label in line and grid.texts(row)[column] == label)
    return len(list(itertools.islice(rows, 3)))


def _unlabelled(values: Matrix, marked: Mask, named: bool) -> list[int]:
    """Return the rows that only their arithmetic and their place give away."""
    found: list[int] = []
    while (row := _next_sum(values, found[-1] + 1 if found else 0, marked)) is not None:
        found.append(row)
        if len(found) > _MOST_LABELS:
            return []
    # Subtotals run to the end of a table, or to its grand total. A chance sum does not.
    if not (named and len(found) > 1 and found[-1] >= len(values) - 2 and found[-1] >= 3 * len(found)):
        found = [row for row in found if marked[row]]
    for _ in range(2):
        rest = all_but(len(values), found)
        if len(rest) < 4:
            break
        for row, others in ((rest[-1], rest[:-1]), (rest[0], rest[1:])):
            if (named or marked[row]) and _summarizes(values[row], take(values, others), marked[row]):
                found.append(int(row))
                break
        else:
            break
    return found


def _next_sum(values: Matrix, start: int, marked: Mask) -> int | None:
    """Return the first row that is the sum of the rows from `start` to itself."""
    for length in (64, _GROUP):
        group = values[start : start + length]
        sums, terms = np.cumsum(group[:-1], axis=0), np.cumsum(group[:-1] != 0, axis=0)
        cells = group[1:]
        agree = _agreeing(cells, sums, terms, group[:-1])
        is_sum = _enough(agree, np.count_nonzero(cells, axis=1), marked[start + 1 : start + length])
        if is_sum.any():
            return start + 1 + int(is_sum.argmax())
    return None


def _summarizes(cells: Vector, others: Matrix, marked: bool) -> bool:
    """Return whether a row is the sum of all the others or, if it is `marked`, their mean."""
    sums, filled = others.sum(axis=0), int(np.count_nonzero(cells))
    largest = others[np.abs(others).argmax(axis=0), range(len(cells))]
    agree = _agreeing(cells, sums, np.count_nonzero(others, axis=0) - (not marked), largest)
    if marked and filled > 1:
        is_mean = _near(sums / len(others), cells, 1e-4) & (cells != 0) & (others != cells).any(axis=0)
        agree = max(agree, is_mean.sum())
    return bool(_enough(agree, filled, marked))


def _agreeing(cells: Matrix, sums: Matrix, terms: Matrix, largest: Matrix) -> Indices:
    """Count the cells that are a sum of several terms. In 1, 2, 4, 8, … each soon is, so that does not count."""
    return (_near(sums, cells, 1e-4) & (cells != 0) & (terms > 1) & (cells != 2 * largest)).sum(axis=-1)


def _enough(agree: Indices, filled: Indices | int, marked: Mask | bool) -> Mask:
    """Two columns must agree, and half of those filled. A marked row may fill just one."""
    return (agree >= np.where(marked, 1, 2)) & (2 * agree >= filled) & ((agree > 1) | (filled == 1))


def _near(sums: Matrix, cells: Matrix, share: float) -> Mask:
    return np.abs(sums - cells) <= share * np.abs(cells)


def _rounding(cells: Vector) -> Vector:
    """Return half a unit in each number's last written place."""
    places = np.arange(10)[:, None]
    scaled = cells * 10.0**places
    written = np.abs(scaled - np.round(scaled)) < 1e-6
    written[-1] = True
    return 0.5 * 10.0 ** -written.argmax(axis=0) + 1e-12 * np.abs(cells)

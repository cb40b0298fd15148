"""The outcomes as tables, with this code beside the release."""

import argparse
import math
from collections.abc import Iterator
from dataclasses import dataclass, field

from .. import harness
from .extremes import EXTREMES, Figure
from .rounds import Outcome
from .scenarios import SCENARIOS


@dataclass
class Results:
    """All that was measured on one tree."""

    outcomes: dict[str, dict[int, Outcome]] = field(default_factory=dict)
    figures: dict[str, Figure] = field(default_factory=dict)


def _number(value: float) -> str:
    if not math.isfinite(value):
        return "∞" if value > 0 else ""
    return f"{value:,.{2 if value < 1 else 1 if value < 100 else 0}f}"


def _ratio(new: float, old: float) -> str:
    return f"{new / old:.2f}" if math.isfinite(new) and 0 < old < math.inf else ""


def _pairs(table: str, old: Results, new: Results) -> Iterator[tuple[str, int, Outcome, Outcome]]:
    """Yield each scenario and size with its two outcomes. The release's is empty where it was not run."""
    for name, outcomes in new.outcomes.items():
        if SCENARIOS[name].table == table:
            theirs = old.outcomes.get(name) or old.outcomes.get(SCENARIOS[name].otherwise or "", {})
            for size in sorted(outcomes):
                yield name, size, theirs.get(size, Outcome(peak=math.nan)), outcomes[size]


def _waits(table: str, old: Results, new: Results) -> Iterator[list[object]]:
    rows = []
    for name, size, theirs, ours in _pairs(table, old, new):
        for place, (result, tally) in enumerate(ours.tallies.items()):
            their, alone = (
                theirs.tallies.get(result),
                new.outcomes[name].get(1, Outcome()).tallies.get(result),
            )
            previews = f" (a greedy preview for {tally.previews})" if tally.previews else ""
            row = [
                f"{SCENARIOS[name].label}: {result}{previews}",
                size,
                *([_number(min(their.seconds)), _number(their.median), their.lacking] if their else [""] * 3),
                *map(_number, [min(tally.seconds), tally.median, max(tally.seconds)]),
                tally.lacking,
                _ratio(tally.median, alone.median) if alone and size > 1 else "",
                _ratio(tally.median, their.median) if their else "",
            ]
            rows.append(((list(SCENARIOS).index(name), place, size), row))
    return (row for _, row in sorted(rows, key=lambda pair: pair[0]))


def _costs(table: str, old: Results, new: Results) -> Iterator[list[object]]:
    for name, size, theirs, ours in _pairs(table, old, new):
        # Another scenario's waits for the same results compare, but not the cost of all that it does.
        both = (theirs if name in old.outcomes else Outcome(peak=math.nan)), ours
        before, after = (
            it.cpu / it.finished if it.finished else math.inf if it.cpu else math.nan for it in both
        )
        yield [
            SCENARIOS[name].label,
            size,
            _number(before),
            _number(after),
            _ratio(after, before),
            *(_number(it.peak) for it in both),
            *(_number(it.afterwards) for it in both),
            len(ours.errors),
            f"{ours.own_cpu / ours.seconds:.0%}",
        ]


def _figures(table: str, old: Results, new: Results) -> Iterator[list[object]]:
    for name, ours in new.figures.items():
        if EXTREMES[name].table == table:
            theirs = old.figures.get(name, Figure(math.nan))
            cells = ["; ".join(filter(None, [_number(value), note])) for value, note in (theirs, ours)]
            yield [EXTREMES[name].label, *cells, _ratio(ours.value, theirs.value)]


def publish(options: argparse.Namespace, table: str, old: Results, new: Results) -> None:
    """Publish a scenario's tables, less the columns that are empty."""

    def show(name: str, header: list[str], rows: Iterator[list[object]]) -> None:
        if columns := [column for column in zip(header, *rows, strict=True) if any(map(str, column[1:]))]:
            titles, *body = zip(*columns, strict=True)
            harness.publish(options, f"classroom-{name}", titles, body)

    release = options.against
    waits = ["Wait for", "Visitors", f"{release}: first, s", "Median, s", "No result", "This code: first, s"]
    waits += ["Median, s", "Last, s", "No result", "Median ÷ alone", f"Median ÷ {release}'s"]
    costs = ["Cost of", "Visitors", f"CPU s a result: {release}", "CPU s a result", "Ratio"]
    costs += [f"Peak MB: {release}", "Peak MB", f"MB afterwards: {release}", "MB afterwards"]
    show(table, waits, _waits(table, old, new))
    show(f"{table}-cost", [*costs, "Errors", "The visitors' share of a core"], _costs(table, old, new))
    show(table, ["", release, "This code", "Ratio"], _figures(table, old, new))

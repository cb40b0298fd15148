"""What the solver playground says of many trials. A rate has a value, a low and a high end, in per cent."""

from collections.abc import Mapping
from typing import NamedTuple

from ...kit import text
from ...kit.facts import sentence

Rate = Mapping[str, float]


class Sizes(NamedTuple):
    m: int
    n: int
    r: int
    trials: int


def interval(rate: Rate) -> str:
    return f"{text.percent(rate['value'] / 100)} ({rate['low']:.0f}–{rate['high']:.0f})"


def _caveat(sizes: Sizes, counts_columns: bool = True) -> str:
    if sizes.n <= sizes.m:
        return " With no more unknowns than equations there is only one solution, so this tests nothing."
    if sizes.r == sizes.m and counts_columns:
        return (
            f" But at r = m any {sizes.m} columns fit b and pass this test: **it does not mean the true x**."
        )
    return ""


@sentence
def index_is_one(*, sizes: Sizes, rate: Rate, steps: float, rates: Mapping[float, float]) -> str:
    best = [text.signed(p) for p, value in rates.items() if value == max(rates.values())]
    if len(best) == len(rates):
        ranking = "No p does better than another."
    elif len(best) > 3:
        ranking = f"{len(best)} values of p tie for the best here."
    else:
        ranking = f"The best here {'is' if len(best) == 1 else 'are'} p = {text.listed(best)}."
    return (
        f"The index is 1 in **{interval(rate)}** of {sizes.trials:,} trials. A run takes "
        f"{text.count(round(steps), 'step')} on average.{_caveat(sizes) or ' ' + ranking}"
    )


@sentence
def tables(*, sizes: Sizes, definition: str, counts_columns: bool, best: float, any_p: Rate) -> str:
    if not any_p["value"]:
        return f"{definition}: **no p does that** in any of {sizes.trials:,} trials."
    return (
        f"{definition}: the best single p does that in **{text.percent(best / 100)}** of trials, and at least one p "
        f"does in **{interval(any_p)}**.{_caveat(sizes, counts_columns)}"
    )


@sentence
def restarts(
    *, sizes: Sizes, rates: Mapping[str, Rate], exact: Rate, most_starts: int, mean_starts: float | None
) -> str:
    starts = "" if mean_starts is None else f", and those need {mean_starts:.1f} on average"
    is_hollow = exact["value"] < rates["repeated"]["value"]
    true = f" In all, {interval(exact)} end on just the true columns." * is_hollow
    return (
        f"From the minimum-norm solution {interval(rates['minimum_norm'])} of trials end with at most "
        f"{text.count(sizes.r, 'column')}, and from one random start {interval(rates['random'])}. With up to "
        f"{most_starts} starts, **{interval(rates['repeated'])}** do{starts}.{_caveat(sizes)}{true}"
    )


@sentence
def phase(*, solver: str, m: int, n: int, reach: int | None, overall: float) -> str:
    up_to = "not even at the least r on this map" if reach is None else f"up to r = {reach}"
    return (
        f"With {m} equations in {n} unknowns, {solver} succeeds at least half the time **{up_to}**. "
        f"Over the whole map, **{text.percent(overall)}** of trials are exact."
    )

"""What the measure explorer says of a result."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from ...kit import text
from ...kit.facts import sentence


@sentence
def ranking(*, x_majorizes: bool, y_majorizes: bool, votes: Mapping[str, Sequence[str]]) -> str:
    """`votes` names the measures that call "x", "y" or "neither" the more concentrated."""
    if x_majorizes and y_majorizes:
        return "**The curves coincide**: x and y have the same shares, so at equal totals no measure tells them apart."
    if not x_majorizes and not y_majorizes:
        return (
            "**The curves cross**, so neither majorizes and the measures are free to differ: "
            f"{len(votes['x'])} call x more concentrated, and {len(votes['y'])} call y so."
        )
    winner, loser = "xy" if x_majorizes else "yx"
    verdict = "**x majorizes y**." if winner == "x" else "**x is majorized by y**."
    tally = (
        f"{len(votes[winner])} of {sum(map(len, votes.values()))} measures call {winner} more concentrated"
    )
    if not votes[loser]:
        return f"{verdict} {tally}, and none disagrees."
    others = f" and {len(votes[loser]) - 1} more" if len(votes[loser]) > 1 else ""
    return f"{verdict} {tally}. **Against the curves: {votes[loser][0]}{others}.**"


@sentence
def shape(*, lowest: str, below: float = 0.0, point_is_even: bool = False) -> str:
    """`lowest` is a place on the triangle, or "undefined" or "flat"."""
    if lowest == "undefined":
        return "The measure is **undefined** on part of the triangle, which is left blank."
    if lowest == "flat":
        return "The measure is **flat** over the triangle: it cannot tell a corner from the centre."
    if point_is_even:
        inside = "Nothing is more even than your point, so it has no hexagon."
    elif below:
        inside = f"**{text.percent(below)} of the hexagon is lower** than your point, yet more even: not Schur-concave."
    else:
        inside = (
            "The hexagon holds everything more even than your point, and no point sampled in it is lower."
        )
    return f"The measure is **lowest {lowest}**. {inside}"


class Check(NamedTuple):
    """What theory and one search say of one property."""

    known: bool | None
    counterexample: str | None
    tries: int
    entries: int
    can_lengthen: bool


def judgement(check: Check) -> tuple[str, str]:
    """Return the answer and its grounds: a counterexample, a theorem, or only a search that found nothing."""
    if check.counterexample is not None:
        return "No", check.counterexample
    tries = f"{check.tries:,} tries"
    if check.known is None:
        return "Perhaps", f"No violation found in {tries}. That is evidence, not proof."
    if check.known:
        return "Yes", f"A theorem says so, and the search agrees: no violation found in {tries}."
    advice = " Raise n." * check.can_lengthen
    return (
        "Not in general",
        f"A theorem says so, but {tries} with {check.entries:,} entries found no violation.{advice}",
    )


@sentence
def validity(*, subject: str, adjective: str, check: Check) -> str:
    answer, grounds = judgement(check)
    return f"**Is {subject} {adjective}? {answer}.** {grounds}"


class RunnerFacts(NamedTuple):
    """One measure's descent, at one step."""

    size: int
    right: int
    status: str
    """A solution's status, or "descending" before its last step."""
    exact: bool
    is_flat: bool
    """Whether the measure ends where it began."""


class Course(NamedTuple):
    """The problem of a race."""

    m: int
    r: int
    noisy: bool
    regularized: bool


def state(runner: RunnerFacts, course: Course) -> str:
    columns = (
        f"{runner.right} of {text.count(course.r, 'true column')} and {runner.size - runner.right} false"
    )
    if runner.status == "descending":
        return "Still descending"
    if runner.status == "runaway":
        return "Ran away"
    if runner.exact and runner.is_flat:
        return "Slid to the true vector, with no help from the measure"
    if runner.exact:
        return "Found the true vector"
    if runner.status == "max_iter":
        return f"Still descending, with {columns}" if course.regularized else "Still descending"
    if runner.size > course.m:
        return "Stayed dense"
    if course.regularized:
        return f"Kept {columns}"
    return f"Fitted the noise with {runner.size} columns" if course.noisy else "Stopped at a wrong vertex"


@sentence
def standings(*, runners: Mapping[str, RunnerFacts], course: Course) -> str:
    groups: dict[str, list[str]] = {}
    for name, runner in runners.items():
        groups.setdefault(state(runner, course), []).append(name)
    return " ".join(f"**{standing}:** {'; '.join(names)}." for standing, names in groups.items())

"""What an experiment of a paper is, and the rule by which its outcome is judged against the published one."""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

from ..arrays import ArrayLike
from ..display import Result, Summary, columns_of
from ..experiments.estimates import Estimate, percent_of, together
from ..experiments.trials import Run

Judgement = Literal[
    "reproduced", "better", "inconclusive", "not reproduced", "misprint", "not comparable", "not claimed"
]
Subject = dict[str, Any]
Data = dict[str, Any]


@dataclass(frozen=True, kw_only=True)
class Finding(Result):
    """One published claim beside our measurement. All fields are plain text."""

    claim: str
    published: str
    """What the paper gives, and where. If our copy has lost the number, this says so."""
    ours: str
    verdict: Judgement
    reason: str
    link: str = ""
    """Where the app shows it, if anywhere. The app fills this in, from the subject."""
    subject: Subject = field(default_factory=dict)

    def _summary(self) -> Summary:
        parts = self._facts("published", "ours", "reason")
        return Summary(
            self.claim, self._facts("verdict"), {"field": list(parts), "text": list(parts.values())}
        )


def about(topic: str, **parameters: Any) -> Subject:
    """Return a finding's subject: its topic, and the parameters at which it shows."""
    return {"topic": topic, **parameters}


def drawn_in(figure: str) -> Subject:
    """Return the subject of a finding that shows in a figure of the experiment's own data."""
    return about("a figure", figure=figure)


@dataclass(frozen=True, kw_only=True)
class Outcome(Result):
    """An experiment's findings, and any numbers that a page draws from it (JSON's types only)."""

    findings: list[Finding]
    data: Data = field(default_factory=dict)

    @property
    def tally(self) -> str:
        """How many findings have each verdict, in words."""
        verdicts = Counter(finding.verdict for finding in self.findings)
        return ", ".join(f"{count} {verdict}" for verdict, count in verdicts.items())

    def _summary(self) -> Summary:
        return Summary(self.tally, table=columns_of(self.findings, "verdict", "claim"))


@dataclass(frozen=True, kw_only=True)
class Experiment:
    """A named experiment. Its key names its file of stored results."""

    key: str
    title: str
    run: Callable[[Run], Outcome]
    findings_from: Callable[[Data], list[Finding]] | None = None
    """A slow experiment keeps all that its verdicts need in its data, and this judges them."""


def lies(ours: Estimate, *, above: float = -math.inf, below: float = math.inf) -> Judgement:
    """The rule, for a claim that a quantity lies in a range: is our interval inside it, outside, or on both sides?"""
    if above < ours.low and ours.high < below:
        return "reproduced"
    return "not reproduced" if ours.high <= above or below <= ours.low else "inconclusive"


def each_lies(ours: Sequence[Estimate], **limits: float) -> list[Judgement]:
    """Judge the rows of a claim about every row. To contradict it, one must allow for there being so many."""
    return [
        "reproduced" if lies(alone, **limits) == "reproduced" else lies(widened, **limits)
        for alone, widened in zip(ours, together(ours), strict=True)
    ]


def all_of(verdicts: Iterable[Judgement]) -> Judgement:
    """Return the verdict on a claim that has several parts: that of its weakest."""
    order: tuple[Judgement, ...] = ("not reproduced", "inconclusive", "reproduced")
    return min(verdicts, key=order.index)


def judge(
    ours: Estimate,
    published: float,
    *,
    slack: float,
    better: Literal["higher", "lower"] | None = None,
    within: float = math.inf,
) -> tuple[Judgement, str]:
    """Return a verdict on a published number, and its reason: reproduced if it is within `slack` of our interval.

    `slack` stands for the paper's own uncertainty: its rounding, and its sampling error. Any number agrees
    with a wide enough interval, so agreement is inconclusive unless ours is known to `within` either way.
    """
    interval = f"our 95% interval, {ours.low:.4g} to {ours.high:.4g}".replace("-", "−")
    near = f"within {slack:.2g} (the paper's own uncertainty) of" if slack else "inside"
    if ours.low - slack <= published <= ours.high + slack:
        if ours.high - ours.low > 2 * within:
            return "inconclusive", f"The published value is {near} {interval}, but that is too wide to tell."
        return "reproduced", f"The published value is {near} {interval}."
    side = "higher" if ours.value > published else "lower"
    verdict: Judgement = "better" if side == better else "not reproduced"
    return verdict, f"Ours is {side}: the published value is not {near} {interval}."


def ever(hits: ArrayLike) -> Judgement:
    """Judge a claim that something can happen. Once proves it; never refutes it, if that rules out 1 trial in 5."""
    rate = percent_of(hits)
    return "reproduced" if rate.value > 0 else lies(rate, above=20)


def holds(condition: bool) -> Judgement:
    """Return the verdict on a claim that is simply true or false."""
    return "reproduced" if condition else "not reproduced"


def as_printed(printed: bool, corrected: bool) -> Judgement:
    """Judge a statement that the paper has in another form elsewhere. If only that form holds, it is a misprint."""
    return "misprint" if corrected and not printed else holds(printed)

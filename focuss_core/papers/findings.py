"""What an experiment of a paper is, and how its outcome is judged against the published one."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Literal

from ..experiments.estimates import Estimate
from ..experiments.trials import Run

Judgement = Literal["reproduced", "better", "not reproduced", "not comparable"]
Subject = dict[str, Any]


@dataclass(frozen=True, kw_only=True)
class Finding:
    """One published claim beside our measurement. All fields are plain text."""

    claim: str
    published: str
    """What the paper gives, and where. If our copy has lost the number, this says so."""
    ours: str
    verdict: Judgement
    reason: str
    link: str = ""
    """Where the app shows it. The app fills this in, from the subject."""
    subject: Subject = field(default_factory=dict)


def about(topic: str, **parameters: Any) -> Subject:
    """Return a finding's subject: its topic, and the parameters at which it shows."""
    return {"topic": topic, **parameters}


@dataclass(frozen=True, kw_only=True)
class Outcome:
    """An experiment's findings, and any numbers that a page draws from it (JSON's types only)."""

    findings: list[Finding]
    data: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True, kw_only=True)
class Experiment:
    """A named experiment. Its key names its file of stored results."""

    key: str
    title: str
    run: Callable[[Run], Outcome]


def judge(
    ours: Estimate, published: float, *, slack: float, better: Literal["higher", "lower"] | None = None
) -> tuple[Judgement, str]:
    """Return a verdict and its reason: reproduced if `published` is within `slack` of our 95% interval.

    `slack` stands for the paper's own uncertainty: its rounding, and its sampling error.
    """
    interval = f"our 95% interval, {ours.low:.4g} to {ours.high:.4g}"
    if slack:
        interval += f", widened by {slack:.2g} for the paper's own uncertainty"
    if ours.low - slack <= published <= ours.high + slack:
        return "reproduced", f"The published value is inside {interval}."
    side = "higher" if ours.value > published else "lower"
    verdict: Judgement = "better" if side == better else "not reproduced"
    return verdict, f"Ours is {side}: the published value is outside {interval}."


def holds(condition: bool) -> Judgement:
    """Return the verdict on a claim that is simply true or false."""
    return "reproduced" if condition else "not reproduced"

"""How long computations report to their caller."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from .display import Result


@dataclass(frozen=True, kw_only=True)
class Progress(Result):
    """One report to an ``on_progress`` callback, which cancels the work by raising any exception.

    >>> import focuss_core as fc
    >>> reports = []
    >>> _ = fc.learn_dictionary([[2, 0, 1], [0, 3, 0]], 2, n_nonzero=1, on_progress=reports.append)
    >>> reports[0].note, reports[-1].fraction
    ('Searching', 1.0)
    """

    fraction: float
    """The share of the work that is done, from 0 to 1."""
    note: str = ""
    partial: Any = None
    """The result so far, if there is one. The computation never changes it afterwards."""


OnProgress = Callable[[Progress], None] | None


def report(on_progress: OnProgress, fraction: float, note: str = "", partial: Any = None) -> None:
    """Tell the callback, if there is one."""
    if on_progress is not None:
        on_progress(Progress(fraction=fraction, note=note, partial=partial))


def stage(on_progress: OnProgress, index: int, count: int, note: str = "") -> OnProgress:
    """Return the callback for one of `count` equal stages. The stage's partial results are dropped."""
    if on_progress is None:
        return None
    return lambda inner: report(on_progress, (index + inner.fraction) / count, note or inner.note)

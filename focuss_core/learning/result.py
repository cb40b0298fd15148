"""What a learner reports on its way, and what it returns."""

import os
from dataclasses import dataclass, field, replace
from typing import IO, ClassVar

import numpy as np

from ..arrays import Indices, Matrix, Vector
from ..display import Result, Summary
from ..validation import counted


@dataclass(frozen=True, kw_only=True)
class Step(Result):
    """The state of training after a sweep (the paper's methods) or a batch (online).

    >>> import focuss_core as fc
    >>> learned = fc.learn_dictionary([[2, 0, 1], [0, 3, 0]], 2, n_nonzero=1, method="cndl", sweeps=3)
    >>> [step.passes for step in learned.history]
    [1, 2, 3]
    """

    passes: float
    """The number of signals coded so far, over the number of signals."""
    error: float
    """‖Y − AX‖ / ‖Y‖ over the signals of this step, at the scale on which the method works."""
    diversity: float
    """The mean number of nonzero entries in those signals' codes."""
    restarted: int = 0
    """How many codes (CNDL) or atoms (online) began afresh in this step."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Snapshot(Result):
    """The `partial` of a progress report.

    >>> import focuss_core as fc
    >>> reports = []
    >>> _ = fc.learn_dictionary([[2, 0, 1], [0, 3, 0]], 2, n_nonzero=1, on_progress=reports.append)
    >>> snapshot = reports[0].partial
    >>> snapshot.atoms.shape, sorted(snapshot.signals.tolist())
    ((2, 2), [0, 1, 2])
    """

    SIGNALS: ClassVar[int] = 1000

    step: Step
    atoms: Matrix
    """m × n, with unit columns."""
    lengths: Vector
    """The atoms' lengths inside the method, over those they began with. Only FDL and AML change them."""
    signals: Indices
    """Which signals were coded in this step: at most `SIGNALS` of them."""
    codes: Matrix
    """Those signals' codes for the unit atoms, each right up to a positive factor."""

    def _summary(self) -> Summary:
        return Summary(
            f"after {self.step.passes:.3g} passes, with an error of {self.step.error:.3g}",
            self._facts("atoms", "lengths", "signals", "codes"),
        )


@dataclass(frozen=True, kw_only=True, eq=False)
class LearnedDictionary(Result):
    """Y ≈ atoms @ codes. The atoms (m × n) have unit columns, and the codes (n × N) are sparse.

    >>> import focuss_core as fc
    >>> import numpy as np
    >>> Y = [[3, 6, 0, 0], [4, 8, 1, 2]]
    >>> learned = fc.learn_dictionary(Y, 2, n_nonzero=1)
    >>> np.allclose(learned.atoms @ learned.codes, Y)
    True
    """

    atoms: Matrix
    codes: Matrix
    history: tuple[Step, ...] = field(repr=False)
    recent_signals: Matrix = field(repr=False)
    """A bounded sample of the latest signals, with which the online method tops up a small next batch."""

    def save(
        self, file: str | os.PathLike[str] | IO[bytes], *, codes: bool = True, recent_signals: bool = True
    ) -> None:
        """Write a .npz file for `load_dictionary`, under exactly this name, in place of any that has it.

        The `codes` and `recent_signals` give your signals away, so leave both out of a file to be shared.

        >>> import focuss_core as fc
        >>> learned = fc.learn_dictionary([[2, 0, 1, 0], [0, 3, 0, 1]], 2, n_nonzero=1)
        >>> learned.save("dictionary.npz")
        >>> again = fc.load_dictionary("dictionary.npz")
        >>> fc.learn_dictionary([[5], [0]], 2, n_nonzero=1, start=again).recent_signals.shape
        (2, 5)
        """
        from .storage import save

        kept = replace(
            self,
            codes=self.codes if codes else self.codes[:, :0],
            recent_signals=self.recent_signals if recent_signals else self.recent_signals[:, :0],
        )
        save(kept, file)

    def _summary(self) -> Summary:
        (m, n), count = self.atoms.shape, self.codes.shape[1]
        headline = f"{counted(n, 'atom')} of {counted(m, 'entry', 'entries')}"
        facts = self._facts("atoms", "codes", "history", "recent_signals")
        if not count:
            return Summary(headline, facts)
        uses = np.count_nonzero(self.codes, axis=1)
        order = np.argsort(-uses, kind="stable")
        return Summary(
            f"{headline}, and the codes of {counted(count, 'signal')}, which use {uses.sum() / count:.3g} on average",
            facts,
            {"atom": order, "signals that use it": uses[order]},
        )

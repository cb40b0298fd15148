"""What a learner reports on its way, and what it returns."""

import os
from dataclasses import dataclass, field, replace
from typing import IO, ClassVar

from ..arrays import Indices, Matrix, Vector


@dataclass(frozen=True, kw_only=True)
class Step:
    """The state of training after a sweep (the paper's methods) or a batch (online)."""

    passes: float
    """The number of signals coded so far, over the number of signals."""
    error: float
    """‖Y − AX‖ / ‖Y‖ over the signals of this step, at the scale on which the method works."""
    diversity: float
    """The mean number of nonzero entries in those signals' codes."""
    restarted: int = 0
    """How many codes (CNDL) or atoms (online) began afresh in this step."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Snapshot:
    """The `partial` of a progress report."""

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


@dataclass(frozen=True, kw_only=True, eq=False)
class LearnedDictionary:
    """Y ≈ atoms @ codes. The atoms (m × n) have unit columns, and the codes (n × N) are sparse."""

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

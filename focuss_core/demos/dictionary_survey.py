"""Learning a dictionary for signals whose true one is unknown, and what can be said of the result."""

from dataclasses import dataclass, field, replace

import numpy as np

from ..arrays import Indices, Matrix, Vector
from ..display import Result
from ..errors import InputError
from ..learning import LearnedDictionary, learn_dictionary
from ..progress import OnProgress

# These bound the memory that a survey takes.
MOST_SIGNALS, MOST_ENTRIES, MOST_ATOMS = 20_000, 4096, 256
MOST_REMEMBERED = 5_000_000
"""The numbers in a dictionary's recent signals. With so many, its file is still under 50 MB."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Survey(Result):
    """The atoms, most used first, and how well they code the signals. Errors are ‖Y − fit‖ / ‖Y‖."""

    atoms: Matrix
    usage: Vector
    """The share of the signals that use each atom."""
    error: float
    pca_error: float
    """That of the best fixed subspace with as many dimensions as a code has entries."""
    order: Indices = field(default_factory=lambda: np.arange(0))
    """Each atom's index in what `learn_dictionary` returned."""
    learned: LearnedDictionary | None = None
    """That result, to go on from: without its codes, and with at most `MOST_REMEMBERED`."""


def digits() -> Matrix:
    """Return 1,797 handwritten digits of 8×8 pixels: Alpaydin and Kaynak's, as scikit-learn ships them."""
    from sklearn.datasets import load_digits

    return load_digits().data.T


def stride_for(count: int) -> int:
    """Return the step at which a survey takes its signals from this many."""
    return -(-count // MOST_SIGNALS)


def survey(
    Y: Matrix,
    n_atoms: int,
    n_nonzero: int,
    *,
    seed: int = 0,
    start: LearnedDictionary | None = None,
    on_progress: OnProgress = None,
) -> Survey:
    """Learn from at most `MOST_SIGNALS` evenly spaced signals. Progress carries the learner's snapshots."""
    if len(Y) > MOST_ENTRIES:
        raise InputError(
            f"Each signal has {len(Y):,} entries, and the limit here is {MOST_ENTRIES:,}. "
            "Check whether the signals are the rows or the columns."
        )
    Y = Y[:, :: stride_for(Y.shape[1])]
    if not Y.any():
        raise InputError("Every signal is zero, so there is nothing to learn.")
    peak = np.abs(Y).max()
    # Near the largest float the codes would overflow. Dividing by a power of two changes no atom.
    unit = 2.0**32 if peak > 1e300 else 1.0
    start = start and replace(start, recent_signals=start.recent_signals / unit)
    learned = learn_dictionary(
        Y / unit, n_atoms, n_nonzero=n_nonzero, start=start, seed=seed, workers=1, on_progress=on_progress
    )
    Y, codes = Y / peak, learned.codes / (peak / unit)
    usage = np.mean(learned.codes != 0, axis=1)
    order = np.argsort(-usage, kind="stable")
    # An atom's sign is arbitrary: take the one with which the signals mostly use it.
    signs = np.where(codes.sum(axis=1) < 0, -1, 1)
    spectrum = np.linalg.svd(Y, compute_uv=False)
    return Survey(
        atoms=(learned.atoms * signs)[:, order],
        usage=usage[order],
        order=order,
        error=float(np.linalg.norm(Y - learned.atoms @ codes) / np.linalg.norm(Y)),
        pca_error=float(np.linalg.norm(spectrum[n_nonzero:]) / np.linalg.norm(spectrum)),
        learned=replace(
            learned,
            codes=np.zeros((n_atoms, 0)),
            recent_signals=unit * learned.recent_signals[:, : MOST_REMEMBERED // len(Y)],
        ),
    )

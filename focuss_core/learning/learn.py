"""The front end of all the learners."""

from dataclasses import fields, replace
from typing import Any

import numpy as np

from ..arrays import ArrayLike, Indices, Matrix, Seed
from ..errors import InputError
from ..measures.measure import Function
from ..parallel import worker_count
from ..progress import OnProgress, Progress
from ..validation import as_choice, as_count, as_generator, as_matrix
from .atoms import seed_atoms
from .online import OnlineLearner, OnlineSettings
from .result import LearnedDictionary, Step
from .sweeps import SweepSettings, learn_by_sweeps
from .updates import PAPER_METHODS

METHODS = ("online", *PAPER_METHODS)
# About as many signals for each atom as are needed to pin a dictionary down.
REMEMBERED_PER_ATOM = 40


def learn_dictionary(
    Y: ArrayLike,
    n_atoms: int,
    *,
    n_nonzero: int,
    method: str = "online",
    measure: Function | None = None,
    start: LearnedDictionary | ArrayLike | None = None,
    seed: Seed = 0,
    workers: int | None = None,
    on_progress: OnProgress = None,
    **settings: Any,
) -> LearnedDictionary:
    """Find unit atoms and sparse codes for which Y ≈ atoms @ codes. Signals and atoms are columns.

    `n_nonzero` is an upper bound for each code. `method` is "online", or one of Kreutz-Delgado et al.
    (2003): "cndl", "fdl", "aml-batch" or "aml-gradient". `start` is an earlier result, to go on from with
    new signals, or an m × n array of atoms. Progress reports carry a `Snapshot`, or nothing.

    The online method needs no `settings`, but takes those of `OnlineSettings`. The paper's methods take
    those of `SweepSettings`, and use one thread. They also take any `measure` in place of the ℓp one.

    >>> import focuss_core as fc
    >>> from focuss_core.learning import hidden_dictionary, match_atoms
    >>> hidden = hidden_dictionary(m=10, n=12, n_signals=400, r=2)
    >>> learned = fc.learn_dictionary(hidden.Y, 12, n_nonzero=2)
    >>> match_atoms(hidden.atoms, learned.atoms).atoms_matched
    12
    """
    Y = as_matrix("Y", Y, real=True)
    (m, count), n = Y.shape, as_count("n_atoms", n_atoms)
    n_nonzero = min(as_count("n_nonzero", n_nonzero), m, n)
    options = _as_settings(as_choice("method", method, METHODS), settings, measure)
    rng, workers = as_generator(seed), worker_count(workers)
    if start is None and count < n:
        hint = " If Y's signals are its rows, transpose it." if m >= n else ""
        raise InputError(
            f"Y has {count} signals (columns), too few to learn {n} atoms. "
            f"Give more signals, or ask for fewer atoms.{hint}"
        )
    atoms = None if start is None else _as_start(start, m, n, rng)
    pool = Y
    if method == "online" and isinstance(start, LearnedDictionary) and count < REMEMBERED_PER_ATOM * n:
        pool = np.hstack([Y, start.recent_signals[:, : REMEMBERED_PER_ATOM * n - count]])

    peaks = np.maximum(pool.max(axis=0), -pool.min(axis=0))
    # Dividing by a power of two is exact, and keeps squares from overflowing or vanishing.
    exponent = np.frexp(peaks.max())[1] if getattr(options, "rescale", True) else 0
    live = np.flatnonzero(peaks > 1e-100 * peaks.max())
    signals = np.ascontiguousarray(pool.T[live])
    np.ldexp(signals, -exponent, out=signals)
    on_progress = _with_indices(on_progress, live, count)
    history: list[Step] = []
    if not len(live):
        atoms = seed_atoms(signals, n, rng) if atoms is None else atoms
        codes = np.zeros((0, n))
    elif isinstance(options, OnlineSettings):
        learner = OnlineLearner(signals, n, n_nonzero, options, rng, workers, on_progress)
        atoms, codes, history = learner.run(atoms)
    else:
        atoms, codes, history = learn_by_sweeps(
            signals, atoms, n, n_nonzero, PAPER_METHODS[method], options, rng, on_progress
        )
    np.ldexp(codes, exponent, out=codes)
    if len(live) != count or pool is not Y:
        placed = np.zeros((count, n))
        placed[live[live < count]] = codes[live < count]
        codes = placed
    # The newest come first: the end of this batch, then the earlier batches.
    newest = np.concatenate([live[live < count][::-1], live[live >= count]])
    return LearnedDictionary(
        atoms=atoms.T.copy(),
        codes=codes.T,
        history=tuple(history),
        recent_signals=pool[:, newest[: REMEMBERED_PER_ATOM * n]],
    )


def _as_settings(
    method: str, settings: dict[str, Any], measure: Function | None
) -> OnlineSettings | SweepSettings:
    kind = OnlineSettings if method == "online" else SweepSettings
    if measure is not None:
        if method == "online":
            raise InputError(
                "The online method takes no measure. Choose one of the paper's, such as method='cndl'."
            )
        if "p" in settings:
            raise InputError("Give p or a measure, not both: p chooses the measure Σ|x|ᵖ.")
        settings = {**settings, "measure": measure}
    known = [field.name for field in fields(kind)]
    for name in settings:
        if name not in known:
            raise InputError(f"The method {method!r} has no setting {name!r}. It takes {', '.join(known)}.")
    return kind(**settings).checked()


def _as_start(start: LearnedDictionary | ArrayLike, m: int, n: int, rng: np.random.Generator) -> Matrix:
    atoms = as_matrix("start", start.atoms if isinstance(start, LearnedDictionary) else start, real=True)
    if atoms.shape != (m, n):
        raise InputError(
            f"start has {atoms.shape[1]} atoms of {len(atoms)} entries, but n_atoms is {n} "
            f"and Y's signals have {m} entries."
        )
    return seed_atoms(atoms.T, n, rng)


def _with_indices(on_progress: OnProgress, live: Indices, count: int) -> OnProgress:
    """Return a callback through which a snapshot's signals are numbered as in the caller's Y."""
    if on_progress is None:
        return None

    def relay(progress: Progress) -> None:
        if (snapshot := progress.partial) is not None:
            signals = live[snapshot.signals]
            own = signals < count
            snapshot = replace(snapshot, signals=signals[own], codes=snapshot.codes[:, own])
        on_progress(replace(progress, partial=snapshot))

    return relay

"""Signals made from a hidden dictionary, against which a learner can be scored."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Matrix, Seed
from ..display import Result
from ..errors import InputError
from ..lengths import unit_columns
from ..validation import as_count, as_generator, as_number

# The paper redraws smaller coefficients: they could not be told from zero.
SMALLEST_COEFFICIENT = 0.1


@dataclass(frozen=True, kw_only=True, eq=False)
class HiddenDictionary(Result):
    """Signals Y = atoms @ codes + noise. The atoms have unit norm.

    >>> import numpy as np
    >>> from focuss_core.learning import hidden_dictionary
    >>> hidden = hidden_dictionary()
    >>> np.allclose(hidden.Y, hidden.atoms @ hidden.codes)
    True
    """

    Y: Matrix
    atoms: Matrix
    codes: Matrix


def hidden_dictionary(
    m: int = 20,
    n: int = 30,
    n_signals: int = 1000,
    r: int | tuple[int, int] = 7,
    *,
    snr_db: float | None = None,
    seed: Seed = 0,
) -> HiddenDictionary:
    """The problem of Kreutz-Delgado et al. (2003), section 5: Gaussian atoms, r of them in each signal.

    A pair for r gives the least and the greatest number, drawn uniformly for each signal.

    >>> from focuss_core.learning import hidden_dictionary
    >>> hidden = hidden_dictionary(m=4, n=6, n_signals=5, r=2)
    >>> hidden.Y.shape, (hidden.codes != 0).sum(axis=0).tolist()
    ((4, 5), [2, 2, 2, 2, 2])
    """
    rng = as_generator(seed)
    atoms = rng.standard_normal((as_count("m", m), as_count("n", n)))
    return mix(atoms, n_signals, r, snr_db=snr_db, seed=rng)


def star(
    m: int = 2, arms: int = 3, n_signals: int = 600, r: int = 1, *, snr_db: float | None = 25, seed: Seed = 0
) -> HiddenDictionary:
    """A cloud whose arms, the atoms, are far enough apart to be told by eye, but not at right angles."""
    rng = as_generator(seed)
    atoms = spread_directions(as_count("m", m, at_least=2), as_count("arms", arms), rng)
    lean = spread_directions(m, 1, rng)
    return mix(atoms + 0.7 * lean @ (lean.T @ atoms), n_signals, r, snr_db=snr_db, seed=rng)


def spread_directions(m: int, count: int, rng: np.random.Generator) -> Matrix:
    """Return random unit columns, each the furthest of a few dozen from the lines through the earlier ones."""
    pool = unit_columns(rng.standard_normal((m, 8 * count)))
    chosen = [0]
    while len(chosen) < count:
        chosen.append(int(np.abs(pool[:, chosen].T @ pool).max(axis=0).argmin()))
    return pool[:, chosen]


def mix(
    atoms: Matrix, n_signals: int, r: int | tuple[int, int], *, snr_db: float | None = None, seed: Seed = 0
) -> HiddenDictionary:
    """Draw signals from the given atoms, at the paper's scale: N(0, 1) weights on columns of norm 1/√n."""
    rng = as_generator(seed)
    n, n_signals = atoms.shape[1], as_count("n_signals", n_signals)
    least, most = (as_count("r", bound, at_most=n) for bound in (r if isinstance(r, tuple) else (r, r)))
    if least > most:
        raise InputError(f"The range of r must rise, but it runs from {least} to {most}.")
    counts = rng.integers(least, most + 1, n_signals)
    active = rng.permuted(np.arange(n)[:, None] < counts, axis=0)
    values = rng.standard_normal(counts.sum())
    while (small := np.abs(values) <= SMALLEST_COEFFICIENT).any():
        values[small] = rng.standard_normal(small.sum())
    codes = np.zeros((n, n_signals))
    codes[active] = values / np.sqrt(n)
    atoms = unit_columns(atoms)
    Y = atoms @ codes
    if snr_db is not None:
        noise_std = np.sqrt(np.mean(Y**2)) * 10 ** (-as_number("snr_db", snr_db) / 20)
        Y += noise_std * rng.standard_normal(Y.shape)
    return HiddenDictionary(Y=Y, atoms=atoms, codes=codes)

"""Where the checks look for counterexamples.

Violations hide near the boundary, where some entries are far smaller than others, and along long tails
of equal entries. Uniform sampling misses both. So the candidates have a few distinct levels that lie
decades apart, and the levels are round numbers, so that whatever is found is easy to read and to check.
"""

from collections.abc import Iterator

import numpy as np

from ..arrays import Matrix

Pairs = tuple[Matrix, Matrix]

_RANDOM_TRANSFERS = 3600
_CHORDS = 2000
# Bounds the memory for long vectors, and lets a search stop early for short ones.
_BATCH_ROWS, _BATCH_ENTRIES = 600, 200_000


def transfers(n: int, rng: np.random.Generator) -> Iterator[Pairs]:
    """Yield batches (X, Y) in which x is y with an amount moved to an entry that is at least as large.

    So x majorizes y. Every majorization is a chain of such moves, so no other pairs are needed.
    """
    for rows in _batches(_ladder(), n):
        pair, amount, third, tail = rows.T
        Y = np.repeat(tail[:, None], n, axis=1)
        Y[:, :2], Y[:, 2:3] = pair[:, None], third[:, None]
        yield _moved(Y, amount), Y
    for rows in _batches(np.arange(_RANDOM_TRANSFERS), n):
        Y = levels(len(rows), n, rng)
        Y[:, 1] = _rounded(np.where(Y[:, 1] > 0, Y[:, 1], Y.max(axis=1)))
        Y[:, 0] = Y[:, 1] + _rounded(Y[:, 1] * _decades(rng, -1, 1.5, len(Y)), 1) * (rng.random(len(Y)) < 0.5)
        amount = np.minimum(_rounded(Y[:, 1] * _decades(rng, -2, 0.3, len(Y)), 1), Y[:, 1])
        # A swap is a majorization too, and catches a function that depends on the order of the entries.
        amount = np.where(rng.random(len(Y)) < 0.05, Y[:, 1] - Y[:, 0], amount)
        order = rng.permuted(np.tile(np.arange(n), (len(Y), 1)), axis=1)
        yield np.take_along_axis(_moved(Y, amount), order, 1), np.take_along_axis(Y, order, 1)


def chords(n: int, rng: np.random.Generator) -> Iterator[Pairs]:
    """Yield batches (X, Y) of the ends of chords in the positive orthant."""
    yield rng.integers(1, 4, (100, n)).astype(float), rng.integers(1, 10, (100, n)).astype(float)
    for rows in _batches(np.arange(_CHORDS), n):
        X = levels(len(rows), n, rng)
        changes = rng.standard_normal(X.shape) * _decades(rng, -1.5, 0, (len(X), 1))
        changed = rng.random(X.shape) < rng.random((len(X), 1))
        stretch = rng.choice([1, 1, 2, 10], (len(X), 1))
        yield X, _rounded(X * stretch * np.exp(changes * changed))


def levels(count: int, n: int, rng: np.random.Generator) -> Matrix:
    """Return rows of round numbers, some zero: a few levels of random lengths, or n different ones."""
    spread = rng.choice([1.0, 2.0, 4.0, 7.0], (count, 1))
    scale = _decades(rng, -2, 3, (count, 1))
    heights = _rounded(scale * 10 ** (-spread * rng.random((count, n + 3))))
    heights[:, -1] *= rng.random(count) < 0.7
    # The first two entries stand alone. Lengths are even on a log scale, so one long tail is common.
    ends = 1 + np.sort(n ** rng.random((count, 2)), axis=1)
    position = np.arange(n)
    level = n + (position >= ends[:, :1]).astype(int) + (position >= ends[:, 1:])
    alone = (position < 2) | (rng.random((count, 1)) < 0.25)
    return np.take_along_axis(heights, np.where(alone, position, level), 1)


def _ladder() -> Matrix:
    """Return rows (pair, amount, third, tail) for y = (pair, pair, third, tail, tail, …), smallest first."""
    coarse = [step * 10**decade for decade in range(9) for step in (1, 2, 3, 5)]
    fine = {
        round(step * 10**decade) for decade in range(8) for step in (1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 7, 8, 9)
    }
    boundary = [
        (pair, 1, third, tail) for pair in (1, 2, 3, 10) for third in [0, *coarse] for tail in {0, 1, third}
    ]
    tails = [
        (pair, max(1, _rounded(pair * share, 1)), 1, 1) for pair in fine for share in (0.1, 0.3, 0.6, 1.0)
    ]
    rows = np.unique(np.array(boundary + tails, dtype=float), axis=0)
    rows = rows[rows[:, 1] <= rows[:, 0]]
    return rows[np.argsort(rows.max(axis=1), kind="stable")]


def _batches(rows: Matrix, n: int) -> Iterator[Matrix]:
    size = max(1, min(_BATCH_ROWS, _BATCH_ENTRIES // n))
    return (rows[start : start + size] for start in range(0, len(rows), size))


def _moved(Y: Matrix, amount: Matrix) -> Matrix:
    X = Y.copy()
    X[:, 0] += amount
    X[:, 1] -= amount
    return X


def _decades(rng: np.random.Generator, low: float, high: float, shape: int | tuple[int, ...]) -> Matrix:
    return 10 ** rng.uniform(low, high, shape)


def _rounded(values: Matrix | float, digits: int = 2) -> Matrix:
    exponent = np.floor(np.log10(np.where(np.greater(values, 0), values, 1.0))) + 1 - digits
    # Whole powers of ten are exact, so 0.3 comes out as 0.3 and not as 3 × 0.1.
    up, down = 10 ** np.maximum(exponent, 0), 10 ** np.maximum(-exponent, 0)
    return np.round(values * down / up) * up / down

"""Choosing the size of the subset when the noise is unknown."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Indices, Matrix, Vector
from ..errors import InputError
from ..progress import OnProgress, report
from ..validation import as_count, as_generator, counted
from .choosing import Settings, search
from .regression import ROUNDING, Regression
from .rules import Sparsity
from .subset import SizeScores, Subset

# The search for a size ends once so many in a row have failed to beat the best.
_PATIENCE = 4


@dataclass(frozen=True)
class CrossValidation:
    """Use `Sparsity`, at the smallest size that predicts held-out rows as well as the best size does.

    "As well" is within one paired standard error of its squared error.
    """

    folds: int = 5
    seed: int = 0

    def __post_init__(self) -> None:
        object.__setattr__(self, "folds", as_count("folds", self.folds, at_least=2))
        as_count("seed", self.seed, at_least=0)

    def split(self, m: int) -> list[tuple[Indices, Indices]]:
        """Return the rows to fit and the rows to hold out, for each fold."""
        if self.folds > m:
            raise InputError(f"{self.folds} folds need at least {self.folds} rows, but there are only {m}.")
        order = as_generator(self.seed).permutation(m)
        return [(np.setdiff1d(order, held), held) for held in np.array_split(order, self.folds)]


def cross_validate(
    A: Matrix, b: Vector, rule: CrossValidation, settings: Settings, on_progress: OnProgress
) -> Subset:
    """Score sizes from zero upward, then select that many columns from all the rows."""
    folds = [
        (Regression.of(A[fitted], b[fitted], settings.intercept), held) for fitted, held in rule.split(len(b))
    ]
    whole = Regression.of(A, b, settings.intercept)
    unit = whole.b_norm
    sizes: list[int] = []
    errors, best = [], 0
    for size in _sizes(max(problem.rank for problem, _ in folds)):
        squared = np.empty(len(b))
        for index, (problem, held) in enumerate(folds):
            # How many sizes are left is unknown, so the fraction only approaches 1.
            done = len(sizes) + index / len(folds)
            pulse = _holding(on_progress, done / (done + _PATIENCE), f"Trying {counted(size, 'column')}")
            subset = search(problem, Sparsity(size), replace(settings, history=False), pulse)
            squared[held] = np.abs((subset.predict(A[held]) - b[held]) / unit) ** 2
        sizes.append(size)
        errors.append(squared)
        if squared.sum() < errors[best].sum() * (1 - 1e-9):
            best = len(sizes) - 1
        if len(sizes) > best + _PATIENCE and sizes[-1] >= 2 * _PATIENCE:
            break

    excess = np.array(errors) - errors[best]
    as_good = excess.mean(axis=1) <= excess.std(axis=1, ddof=1) / np.sqrt(len(b)) + ROUNDING
    chosen = sizes[int(np.argmax(as_good))]
    # All the rows together may be fitted exactly by fewer columns than a fold needed.
    pulse = _holding(on_progress, 1.0, "Fitting all the rows")
    subset = search(whole, Sparsity(chosen), replace(settings, fewer_will_do=True), pulse)
    scores = SizeScores(sizes=np.array(sizes), rmse=unit * np.sqrt(np.mean(errors, axis=1)), chosen=chosen)
    if chosen == 0:
        message = "No column was chosen: no subset predicted held-out rows clearly better than none."
    else:
        bound = "at most " if len(subset.support) < chosen else ""
        message = f"Cross-validation set the size to {bound}{chosen}. {subset.message}"
    return replace(subset, scores=scores, message=message)


def _holding(on_progress: OnProgress, fraction: float, note: str) -> OnProgress:
    """Return a callback that repeats one report, so that the caller can cancel within a selection."""
    return lambda _: report(on_progress, fraction, note)


def _sizes(largest: int) -> Iterator[int]:
    """Yield every size up to 20, and from there steps of a tenth."""
    size = 0
    while size < largest:
        yield size
        size += max(1, size // 10)
    yield largest

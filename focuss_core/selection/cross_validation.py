"""Choosing the size of the subset when the noise is unknown."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ..arrays import Indices, Matrix, Vector
from ..errors import InputError
from ..lengths import support_of
from ..linear.snapshots import as_columns
from ..linear.system import norm
from ..progress import OnProgress, stage
from ..validation import as_count, as_generator
from .choosing import Settings
from .cooling import Cooling
from .regression import ROUNDING, Regression
from .subset import SizeScores, Subset

# The search for a size ends once so many in a row have failed to beat the best.
_PATIENCE = 4
# Folds try twice the size that the criterion prefers, or so many columns if that is more.
_ROOM = 100
# Coefficients so many times as large as another subset's, for the same fit, are cancelling one another.
_CANCELLING = 3

Candidates = Callable[[Cooling, int], Indices]


@dataclass(frozen=True)
class CrossValidation:
    """Take the smallest size that predicts held-out rows as well as the best size does.

    "As well" is within one paired standard error of its squared error. The candidates are those of
    `InformationCriterion`. If the folds disagree on them, as on collinear data, steadier ones from the same run
    are preferred, unless they clearly predict worse.

    >>> import focuss_core as fc
    >>> problem = fc.problems.gaussian(40, 60, 3, snr_db=30, signs=True)
    >>> subset = fc.select_subset(problem.A, problem.b, fc.CrossValidation(folds=4))
    >>> subset.support.tolist() == problem.support.tolist()
    True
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
        return [(np.delete(np.arange(m), held), held) for held in np.array_split(order, self.folds)]


def cross_validate(
    A: Matrix, b: Vector, rule: CrossValidation, settings: Settings, on_progress: OnProgress
) -> Subset:
    """Find candidates in all the rows and in each fold, and let the folds choose their kind and size."""
    splits = rule.split(len(b))
    progress = stage(on_progress, 0, rule.folds + 1, "Fitting all the rows")
    whole = Cooling(Regression.of(A, b, settings.intercept, by_svd=False), settings, progress)
    hint = whole.problem.kept[whole.closest(whole.shortlist.best)]
    folds, most = [], max(2 * len(hint), _ROOM)
    for index, (fitted, held) in enumerate(splits, 1):
        problem = Regression.of(A[fitted], b[fitted], settings.intercept, by_svd=False)
        progress = stage(on_progress, index, rule.folds + 1, f"Fold {index} of {rule.folds}")
        # With fewer rows a search can miss what all the rows reveal, so it may try those columns too.
        (given,) = np.isin(problem.kept, hint).nonzero()
        folds.append((Cooling(problem, replace(settings, history=False), progress, given, most), held))

    def squared_errors(candidates: Candidates, size: int) -> Vector:
        squares = np.empty(len(b))
        for cooling, held in folds:
            x = cooling.problem.to_caller(cooling.problem.refit(candidates(cooling, size))[0])
            used = support_of(x)
            misses = A[np.ix_(held, used)] @ x[used] + cooling.problem.intercept_for(x) - b[held]
            squares[held] = (np.abs(as_columns(misses / whole.problem.b_norm)) ** 2).mean(axis=1)
        return squares

    def scored(candidates: Candidates) -> _Scored:
        sizes, errors, best = [], [], 0
        for size in _sizes(max(cooling.shortlist.largest for cooling, _ in folds), len(hint) + _PATIENCE):
            sizes.append(size)
            errors.append(squared_errors(candidates, size))
            if errors[-1].sum() < errors[best].sum() * (1 - 1e-9):
                best = len(sizes) - 1
            if len(sizes) > best + _PATIENCE and size >= len(hint) + 2 * _PATIENCE:
                break
        return _Scored(candidates, np.array(sizes), np.array(errors), errors[best])

    def bulk(family: _Scored) -> float:
        return norm(whole.problem.refit(family.candidates(whole, family.size))[0])

    winner = scored(Cooling.closest)
    if any(set(cooling.problem.kept[cooling.closest(len(hint))]) != set(hint) for cooling, _ in folds):
        steadiest = scored(Cooling.steadiest)
        if _as_good(steadiest.least, winner.least) and bulk(steadiest) < _CANCELLING * bulk(winner):
            winner = steadiest
    size, chosen = winner.size, winner.candidates(whole, winner.size)
    status, message = whole.outcome(len(chosen))
    if whole.run.converged and not size:
        message = "No column was chosen: no subset predicted held-out rows clearly better than none."
    elif size:
        message = f"Cross-validation set the size to {'at most ' * (len(chosen) < size)}{size}. {message}"
    rmse = whole.problem.b_norm * np.sqrt(winner.errors.mean(axis=1))
    return replace(
        whole.subset(chosen, (status, message)), scores=SizeScores(sizes=winner.sizes, rmse=rmse, chosen=size)
    )


class _Scored(NamedTuple):
    candidates: Candidates
    sizes: Indices
    errors: Matrix
    """Each held-out row's squared error, for each size."""
    least: Vector
    """Those of the best size."""

    @property
    def size(self) -> int:
        """The smallest that is as good as the best."""
        return int(self.sizes[np.argmax(_as_good(self.errors, self.least))])


def _as_good(errors: Matrix, best: Vector) -> Vector:
    excess = errors - best
    return excess.mean(axis=-1) <= excess.std(axis=-1, ddof=1) / np.sqrt(len(best)) + ROUNDING


def _sizes(largest: int, fine: int) -> Iterator[int]:
    """Yield every size up to `fine` and to 20, and from there steps of a tenth."""
    size = 0
    while size < largest:
        yield size
        size += 1 if size < fine else max(1, size // 10)
    yield largest

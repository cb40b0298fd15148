"""Choosing the subset from b alone, when neither the noise nor the size is known."""

from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Matrix, Vector
from ..progress import OnProgress
from .choosing import Settings
from .cooling import Cooling
from .regression import ROUNDING, Regression
from .subset import SizeScores, Subset


@dataclass(frozen=True)
class InformationCriterion:
    """Take the subset that describes b most briefly. It needs neither the noise level nor folds.

    The candidates come from FOCUSS with a falling λ, pruned by backward elimination and polished by exchanges.
    The criterion is a description length: gMDL (Hansen & Yu 2001), plus the cost of naming the columns.

    >>> import focuss_core as fc
    >>> problem = fc.problems.gaussian(40, 60, 3, snr_db=30, signs=True)
    >>> subset = fc.select_subset(problem.A, problem.b, fc.InformationCriterion())
    >>> subset.support.tolist() == problem.support.tolist()
    True
    """


def by_criterion(A: Matrix, b: Vector, settings: Settings, on_progress: OnProgress) -> Subset:
    problem = Regression.of(A, b, settings.intercept, by_svd=False)
    cooling = Cooling(problem, settings, on_progress)
    shortlist, size = cooling.shortlist, cooling.shortlist.best
    status, message = cooling.outcome(size)
    if status == "converged" and shortlist.errors[size] <= ROUNDING:
        message += " The fit is exact."
    elif status == "converged":
        variance = shortlist.errors[size] / ((problem.dof - size) * problem.system.snapshots)
        message += f" What is left suggests a noise level near {problem.b_norm * variance**0.5:.3g}."
    (sizes,) = np.isfinite(shortlist.errors).nonzero()
    rmse = problem.b_norm * np.sqrt(
        shortlist.errors[sizes] * (problem.outside + problem.energy.sum()) / b.size
    )
    scores = SizeScores(sizes=sizes, rmse=rmse, chosen=size, criterion=shortlist.lengths[sizes])
    return replace(cooling.subset(shortlist.subsets[size], (status, message)), scores=scores)

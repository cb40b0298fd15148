"""Choosing the subset from b alone, when neither the noise nor the size is known."""

from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Matrix, Vector
from ..progress import OnProgress
from ..validation import counted
from .choosing import BLANK, Settings
from .cooling import Cooling
from .exchanges import exchange
from .regression import ROUNDING, Regression
from .subset import SizeScores, Status, Subset


@dataclass(frozen=True)
class InformationCriterion:
    """Take the subset that describes b most briefly. It needs neither the noise level nor folds.

    The candidates come from FOCUSS with a falling λ, pruned by backward elimination and polished by exchanges.
    The criterion is a description length: gMDL (Hansen & Yu 2001), plus the cost of naming the columns.
    """


def by_criterion(A: Matrix, b: Vector, settings: Settings, on_progress: OnProgress) -> Subset:
    problem = Regression.of(A, b, settings.intercept, by_svd=False)
    cooling = Cooling(problem, settings, on_progress)
    shortlist = cooling.shortlist
    if cooling.run.n_iter:
        exchange(problem, shortlist, on_progress)
    (sizes,) = np.isfinite(shortlist.errors).nonzero()
    scores = SizeScores(
        sizes=sizes,
        rmse=problem.b_norm * np.sqrt(shortlist.errors[sizes] / b.size) * np.any(problem.system.b),
        chosen=shortlist.best,
        criterion=shortlist.lengths[sizes],
    )
    return replace(cooling.subset(shortlist.subsets[shortlist.best], _report(cooling)), scores=scores)


def _report(cooling: Cooling) -> tuple[Status, str]:
    problem, shortlist, run, size = cooling.problem, cooling.shortlist, cooling.run, cooling.shortlist.best
    if not run.n_iter:
        too_few = "No column was chosen: there are too few rows to tell a signal from noise."
        return "empty", too_few if problem.dof < 2 and not problem.is_blank else BLANK
    outcome = f"Chose {size} of {counted(problem.n, 'column')} in {counted(run.n_iter, 'iteration')}."
    if not run.converged:
        return (
            "max_iter",
            f"{outcome} λ had not yet fallen to the noise, so columns may be missing: raise max_iter.",
        )
    if not size:
        return (
            "empty",
            "No column was chosen: no subset that was found fits b better than it would fit noise.",
        )
    if shortlist.errors[size] <= ROUNDING:
        return "converged", f"{outcome} The fit is exact."
    variance = shortlist.errors[size] / ((problem.dof - size) * problem.system.snapshots)
    return (
        "converged",
        f"{outcome} What is left suggests a noise level near {problem.b_norm * variance**0.5:.3g}.",
    )

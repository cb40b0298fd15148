"""Subset selection in noise."""

from focuss_core import problems
from focuss_core.experiments.lasso import lasso
from focuss_core.experiments.subset_trials import Setting
from focuss_core.selection import InformationCriterion, Sparsity, select_subset
from focuss_core.selection.path import lambda_path

from ...kit.lesson import Section
from . import against_omp, prior, rules, trade_off, your_data
from .presets import PRESETS

__all__ = ["PRESETS", "SECTIONS", "warm_up", "warm_up_later"]

SECTIONS = (
    Section("lambda", "Fit or size", "λ trades fit for size", trade_off.show),
    Section("rules", "Choosing λ", "Five ways to choose λ, by what you know of the noise", rules.show),
    Section("omp", "OMP and the lasso", "Two rivals choose their columns in other ways", against_omp.show),
    Section("prior", "The penalty", "The penalty is a belief about x", prior.show),
    Section("data", "Your data", "A few columns can explain real data", your_data.show),
)


def warm_up() -> None:
    contest = Setting().contest(0)
    contest.subset.steps[0].l_curve()
    lambda_path(contest.problem.A, contest.problem.b, [0.01])
    select_subset(contest.problem.A, contest.problem.b)
    lasso(contest.problem.A, contest.problem.b)
    your_data.diabetes()


def warm_up_later() -> None:
    """Run the kernels that only an upload needs: for complex data, and for snapshots."""
    problem = problems.sensor_array(6, 2, snr_db=20)
    for rule in (InformationCriterion(), Sparsity(2)):
        select_subset(problem.A, problem.b, rule)
    select_subset(problem.A, problem.A[:, 90:92] + problem.b[:, None], Sparsity(2))

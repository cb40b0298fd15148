"""Subset selection in noise."""

from focuss_core.experiments.subset_trials import Setting
from focuss_core.selection.path import lambda_path

from ...kit.lesson import Section
from . import against_omp, prior, rules, trade_off, your_data
from .presets import PRESETS

__all__ = ["PRESETS", "SECTIONS", "warm_up"]

SECTIONS = (
    Section("lambda", "Fit or size", "λ trades fit for size", trade_off.show),
    Section("rules", "Choosing λ", "Four ways to choose λ, afresh at each iteration", rules.show),
    Section("omp", "Against OMP", "Against OMP: equally many columns, chosen another way", against_omp.show),
    Section("prior", "The penalty", "The penalty is a belief about x", prior.show),
    Section("data", "Your data", "A few columns can explain real data", your_data.show),
)


def warm_up() -> None:
    contest = Setting().contest(0)
    contest.subset.steps[0].l_curve()
    lambda_path(contest.problem.A, contest.problem.b, [0.01])
    your_data.diabetes()

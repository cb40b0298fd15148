"""The solver playground: the 1999 paper."""

from focuss_core import problems, solvers
from focuss_core.selection import select_subset
from focuss_core.solvers.runs import Runs

from ...kit.lesson import Section
from . import corners, failures, race, slide, steps, trials
from .presets import PRESETS

__all__ = ["PRESETS", "SECTIONS", "warm_up"]

SECTIONS = (
    Section("slide", "Slide p", "Slide p, and sparsity emerges", slide.show),
    Section("corners", "Why corners win", "At p ≤ 1 the cheapest solution lies on a corner", corners.show),
    Section("steps", "Step through it", "Large entries feed on small ones, step by step", steps.show),
    Section("fails", "When it fails", "FOCUSS can be trapped, and can be rescued", failures.show),
    Section("race", "Race", "One problem, and every solver on it", race.show),
    Section("trials", "Many trials", "One run proves nothing: count the successes", trials.show),
)


def warm_up() -> None:
    """Run the real kernels. The complex ones wait for `warm_up_later`, since the page does not open with them."""
    _solve(problems.gaussian(8, 16, 6))


def warm_up_later() -> None:
    _solve(problems.sensor_array(4, 3))


def _solve(problem: problems.Problem) -> None:
    for solve in (solvers.focuss, solvers.recover, solvers.omp, solvers.basis_pursuit, solvers.anneal):
        solve(problem.A, problem.b)
    select_subset(problem.A, problem.b)
    Runs.of(problem.A, problem.b).replay(0.5, 2, 2)

"""Regularized FOCUSS against OMP at equal size, and against the lasso, on the subset paper's 20 × 30 problems."""

from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .. import problems
from ..arrays import Seed, Vector
from ..display import Result, Summary, columns_of
from ..problems import Problem
from ..progress import OnProgress
from ..selection import (
    Discrepancy,
    InformationCriterion,
    LCurve,
    ModifiedLCurve,
    Rule,
    Sparsity,
    Subset,
    select_subset,
)
from ..solvers import omp
from ..validation import counted
from .estimates import Estimate, mean_of, percent_of
from .lasso import lasso
from .trials import run_trials

M, N = 20, 30
# Errors that differ by less than this come from the same columns.
_TIE = 1e-9


class Score(NamedTuple):
    """One method on one problem. The errors are squared, and the clean b has norm 1."""

    size: int
    right: int
    noisy_error: float
    clean_error: float

    @property
    def wrong(self) -> int:
        return self.size - self.right

    @classmethod
    def of(cls, problem: Problem, x: Vector) -> "Score":
        fit = problem.A @ x
        return cls(
            size=int(np.count_nonzero(x)),
            right=int(np.count_nonzero(x[problem.support])),
            noisy_error=float(np.linalg.norm(fit - problem.b) ** 2),
            clean_error=float(np.linalg.norm(fit - problem.clean_b) ** 2),
        )


@dataclass(frozen=True, kw_only=True, eq=False)
class Contest(Result):
    """One problem, FOCUSS's subset, and OMP's x with as many columns."""

    problem: Problem
    subset: Subset
    omp_x: Vector

    @property
    def scores(self) -> tuple[Score, Score]:
        """FOCUSS's, then OMP's."""
        return Score.of(self.problem, self.subset.x), Score.of(self.problem, self.omp_x)

    def _summary(self) -> Summary:
        return Summary(
            facts=self._facts("problem", "subset", "omp_x"),
            table={"method": ["FOCUSS", "OMP"], **columns_of(self.scores, *Score._fields)},
        )


@dataclass(frozen=True, kw_only=True)
class Setting:
    """A kind of problem and a way to solve it. `rule` is a key of `RULES`, which reads the fields after it."""

    r: int = 7
    snr_db: float = 20
    p: float = 0.8
    rule: str = "discrepancy"
    factor: float = 1.0
    axes: str = "norm"
    snr_range: tuple[float, float] | None = None

    def rule_for(self, problem: Problem) -> Rule | InformationCriterion:
        return RULES[self.rule].build(self, problem)

    def problem(self, seed: Seed) -> Problem:
        return problems.gaussian(M, N, self.r, snr_db=self.snr_db, seed=seed)

    def contest(self, seed: Seed) -> Contest:
        problem = self.problem(seed)
        subset = select_subset(problem.A, problem.b, self.rule_for(problem), p=self.p)
        rival = omp(problem.A, problem.b, len(subset.support), history=False)
        return Contest(problem=problem, subset=subset, omp_x=rival.x)

    def trial(self, rng: np.random.Generator) -> tuple[Score, Score]:
        return self.contest(rng).scores

    def lasso_trial(self, rng: np.random.Generator) -> tuple[Score, Score]:
        contest = self.contest(rng)
        return contest.scores[0], Score.of(contest.problem, lasso(contest.problem.A, contest.problem.b))

    def against_lasso(self, trials: int, *, seed: int = 0, on_progress: OnProgress = None) -> "Tally":
        """Run the problems of `against_omp`. The lasso is told nothing, and chooses its own size."""
        return Tally(run_trials(self.lasso_trial, trials, seed=seed, on_progress=on_progress), "lasso")


class NamedRule(NamedTuple):
    name: str
    idea: str
    build: Callable[[Setting, Problem], Rule | InformationCriterion]


def _modified(setting: Setting, problem: Problem) -> Rule:
    if setting.snr_range is None:
        return ModifiedLCurve.from_noise(problem.noise_std)
    return ModifiedLCurve.from_snr(*setting.snr_range)


RULES = {
    "discrepancy": NamedRule(
        "Discrepancy",
        "takes the λ that leaves as much error as the noise explains",
        lambda setting, problem: Discrepancy(problem.noise_std, setting.factor),
    ),
    "sparsity": NamedRule(
        "Sparsity",
        "takes the λ that leaves OMP's error with r columns, and ends on exactly r",
        lambda setting, _: Sparsity(setting.r),
    ),
    "lcurve": NamedRule(
        "L-curve",
        "knows nothing of the noise, and takes the λ where the curve bends most",
        lambda setting, _: LCurve(setting.axes),
    ),
    "modified": NamedRule(
        "Modified L-curve", "takes the corner too, but never leaves the band of believable errors", _modified
    ),
    "criterion": NamedRule(
        "Information criterion",
        "knows nothing of the noise, so it lowers λ through every level, prunes what it sees, and keeps the subset "
        "that describes b most briefly",
        lambda *_: InformationCriterion(),
    ),
}


@dataclass(frozen=True, eq=False)
class Tally(Result):
    """Both methods' scores over many trials. A `measure` is an attribute of `Score`."""

    trials: Sequence[tuple[Score, Score]]
    rival: str = "omp"

    def focuss(self, measure: str) -> Vector:
        return np.array([getattr(ours, measure) for ours, _ in self.trials], dtype=float)

    def theirs(self, measure: str) -> Vector:
        return np.array([getattr(theirs, measure) for _, theirs in self.trials], dtype=float)

    omp = theirs

    def gaps(self, measure: str) -> Vector:
        """FOCUSS minus its rival in each trial."""
        gaps = self.focuss(measure) - self.theirs(measure)
        return np.where(np.abs(gaps) > _TIE, gaps, 0.0)

    def gap(self, measure: str) -> Estimate:
        """The mean of FOCUSS minus its rival, with its paired standard error."""
        return mean_of(self.gaps(measure))

    def summary(self) -> dict[str, float]:
        """Return a row of the paper's tables: means, paired gaps, and how often each method's is the lower."""
        row = {"size": self.focuss("size").mean()}
        # At equal size, the right columns tell the wrong ones.
        for measure in ("right", *["wrong"] * (self.rival != "omp"), "noisy_error", "clean_error"):
            gap = self.gap(measure)
            row |= {
                f"{measure}_focuss": self.focuss(measure).mean(),
                f"{measure}_{self.rival}": self.theirs(measure).mean(),
                f"{measure}_gap": gap.value,
                f"{measure}_gap_error": gap.error,
            }
            if measure.endswith("error"):
                row[f"{measure}_focuss_wins"] = percent_of(self.gaps(measure) < 0).value
                row[f"{measure}_{self.rival}_wins"] = percent_of(self.gaps(measure) > 0).value
        return {name: float(f"{value:.5g}") for name, value in row.items()}

    def _summary(self) -> Summary:
        headline = counted(len(self.trials), "trial")
        if not self.trials:
            return Summary(headline)
        return Summary(
            headline,
            table={
                "mean": Score._fields,
                "focuss": [self.focuss(measure).mean() for measure in Score._fields],
                self.rival: [self.theirs(measure).mean() for measure in Score._fields],
            },
        )


def against_omp(
    setting: Setting,
    trials: int,
    *,
    seed: int = 0,
    executor: Executor | None = None,
    on_progress: OnProgress = None,
) -> Tally:
    """Run one setting on `trials` random problems."""
    return Tally(run_trials(setting.trial, trials, seed=seed, executor=executor, on_progress=on_progress))

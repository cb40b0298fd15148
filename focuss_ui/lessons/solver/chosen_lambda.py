"""FOCUSS at one p: with the sidebar's λ, or with one that keeps the information criterion's columns."""

import bisect
from functools import cached_property
from typing import NamedTuple

import numpy as np

from focuss_core.selection import Subset
from focuss_core.solvers.diagnostics import absolute_lam
from focuss_core.solvers.runs import FocussRun, Runs

from .figures.runs import FIRST_STEPS
from .setting import Playground
from .words import ChosenLambda

LAMBDAS = (0.0, *(float(f"{digit}e{power}") for power in range(-12, 0) for digit in (1, 3)), 1.0, 10.0, 1e6)


class Solved(NamedTuple):
    solution: FocussRun
    lam: float
    """Relative to the size of b."""
    from_subset: bool
    """Whether it started on the criterion's columns, and not from the minimum-norm solution."""


class LambdaRuns:
    """Runs of at most `max_iter` steps on one problem, for which the criterion may have chosen a `subset`."""

    def __init__(self, setting: Playground, max_iter: int | None, subset: Subset | None) -> None:
        self.setting, self.max_iter, self.subset = setting, max_iter, subset
        self._from_fit = Runs.of(setting.A, setting.b)

    @cached_property
    def _from_subset(self) -> Runs:
        return Runs.of(self.setting.A, self.setting.b, self.subset and self.subset.x)

    def with_lam(self, p: float, lam: float, from_subset: bool = False) -> Solved:
        # The penalty counts once for each snapshot, so the size of b is that of one.
        size = np.array([self.setting.b_length / self.setting.snapshots**0.5])
        runs = self._from_subset if from_subset else self._from_fit
        run = runs.run(p, lam and absolute_lam(lam, size, p), self.max_iter, FIRST_STEPS)
        return Solved(run, lam, from_subset)

    def like_subset(self, p: float) -> Solved:
        """Return the run with the least λ that keeps just the subset's columns. Failing that, start on them.

        Above p = 1 no λ makes zeros, so there it is the greatest that fits b as closely as the subset does.
        """
        setting, subset, lams = self.setting, self.subset, LAMBDAS[1:]
        assert subset is not None
        if p > 1:

            def error(lam: float) -> float:
                return self.with_lam(p, lam).solution.residual_norm

            return self.with_lam(p, lams[bisect.bisect(lams, subset.residual_norm, 1, key=error) - 1])

        # λ removes entries below about λ^(1/(2 − p)), so one much under this would keep the noise.
        size = len(subset.support)
        noise = subset.residual_norm / (setting.b_length or 1) / max(len(setting.b) - size, 1) ** 0.5
        first = bisect.bisect(lams, noise ** (2 - p) / 3)
        for lam in lams[first:]:
            run = self.with_lam(p, lam)
            if keeps(run, subset):
                return run
            if len(run.solution.support) < size:
                break
        for lam in lams[first::-1]:
            if keeps(run := self.with_lam(p, lam, from_subset=True), subset):
                break
        return run


def facts(run: Solved, subset: Subset) -> ChosenLambda:
    return ChosenLambda(run.lam, keeps(run, subset), run.from_subset)


def keeps(run: Solved, subset: Subset) -> bool:
    return np.array_equal(run.solution.support, subset.support)

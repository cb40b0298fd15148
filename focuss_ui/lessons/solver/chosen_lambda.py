"""FOCUSS at one p: with the sidebar's λ, or with one that keeps the information criterion's columns."""

import bisect
from typing import NamedTuple

import numpy as np

from focuss_core.arrays import Vector
from focuss_core.lengths import length
from focuss_core.selection import Subset
from focuss_core.solvers import Solution, focuss
from focuss_core.solvers.diagnostics import absolute_lam

from .setting import Playground

LAMBDAS = (0.0, *(float(f"{digit}e{power}") for power in range(-12, 0) for digit in (1, 3)), 1.0, 10.0, 1e6)


class Solved(NamedTuple):
    solution: Solution
    lam: float
    """Relative to the size of b."""
    from_subset: bool
    """Whether it started on the criterion's columns, and not from the minimum-norm solution."""


def in_units(setting: Playground, lam: float, p: float) -> float:
    """Return the λ for `focuss`. Its penalty counts once for each snapshot, so the size of b is that of one."""
    return absolute_lam(lam, setting.b / setting.snapshots**0.5, p)


def with_lam(
    setting: Playground, p: float, lam: float, max_iter: int | None, x0: Vector | None = None
) -> Solved:
    solution = focuss(setting.A, setting.b, p, lam=in_units(setting, lam, p), x0=x0, max_iter=max_iter)
    return Solved(solution, lam, x0 is not None)


def like(subset: Subset, setting: Playground, p: float, max_iter: int | None) -> Solved:
    """Return the run with the least λ that keeps just the subset's columns. Failing that, start on them.

    Above p = 1 no λ makes zeros, so there it is the greatest that fits b as closely as the subset does.
    """
    lams, size = LAMBDAS[1:], len(subset.support)
    if p > 1:

        def error(lam: float) -> float:
            return with_lam(setting, p, lam, max_iter).solution.residual_norm

        return with_lam(
            setting, p, lams[bisect.bisect(lams, subset.residual_norm, 1, key=error) - 1], max_iter
        )

    # λ removes entries below about λ^(1/(2 − p)), so one much under this would keep the noise.
    noise = subset.residual_norm / (length(setting.b) or 1) / max(len(setting.b) - size, 1) ** 0.5
    first = bisect.bisect(lams, noise ** (2 - p) / 3)
    for lam in lams[first:]:
        run = with_lam(setting, p, lam, max_iter)
        if keeps(run, subset):
            return run
        if len(run.solution.support) < size:
            break
    for lam in lams[first::-1]:
        if keeps(run := with_lam(setting, p, lam, max_iter, subset.x), subset):
            break
    return run


def keeps(run: Solved, subset: Subset) -> bool:
    return np.array_equal(run.solution.support, subset.support)

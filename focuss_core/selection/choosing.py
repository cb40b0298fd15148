"""One rule, run on one prepared problem, from the loop to the refit and the report."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from ..arrays import Indices, Vector
from ..kernels.band import Banded
from ..kernels.ridge import AXES
from ..lengths import row_sizes, support_of
from ..progress import OnProgress
from ..solvers.descent import Descent, room_for_history
from ..validation import counted
from .banded import Band, BandedLoop
from .regression import ROUNDING, Regression
from .rules import Rule, Sparsity
from .subset import Iteration, Status, Subset, in_units, iterations

MAX_ITER = 500
BLANK = "No column was chosen: b holds nothing that a column of A could fit."
LOOSE = "No column was chosen: the error target is so loose that x = 0 already meets it."
UNSETTLED = "The coefficients had not yet settled: raise max_iter, or lower p."


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The checked arguments of `select_subset` that every rule shares."""

    p: float
    intercept: bool
    max_iter: int = MAX_ITER
    history: bool = False
    fewer_will_do: bool = False
    """Whether the size in a `Sparsity` is only a bound, and not the caller's wish."""


def search(problem: Regression, rule: Rule, settings: Settings, on_progress: OnProgress = None) -> Subset:
    """Choose columns by regularized FOCUSS under `rule`, and refit them."""
    band, atoms, b = rule.band(problem), problem.system.atoms, problem.system.b
    limits = float(band.low), float(band.high), AXES.index(band.axes)
    loop = BandedLoop(Banded(atoms, b, problem.outside, *limits), settings.p)
    hopeless = problem.is_blank or band.low >= 1 - 1e-12
    # From equal weights, the first step is ridge regression.
    start, room = problem.system.zeros() + (not hopeless), room_for_history(problem.system)
    run = Descent(start, settings.max_iter, settings.history, on_progress, room=room)
    if not hopeless:
        loop.follow(run)
    chosen = rule.revise(problem, np.flatnonzero(row_sizes(run.last) > loop.negligible(run.last)))
    if len(chosen) > problem.rank:
        chosen = problem.omp(problem.rank, among=chosen)
    (z, error), choices = problem.refit(chosen), loop.choices
    outcome = _report(problem, rule, settings, band, choices.records, run.converged, support_of(z), error)
    lam_unit = problem.lam_unit(settings.p)
    lams, steps = in_units(choices.records["lam"], lam_unit), partial(iterations, choices, lam_unit)
    return as_subset(problem, z, error, run, outcome, lams, steps)


def as_subset(
    problem: Regression,
    z: Vector,
    error: float,
    run: Descent,
    outcome: tuple[Status, str],
    lams: Vector,
    steps: Callable[[], tuple[Iteration, ...]],
) -> Subset:
    """Return a refit, and the run that led to it, in the caller's units."""
    x = problem.to_caller(z)
    return Subset(
        x=x,
        intercept=problem.intercept_for(x),
        residual_norm=problem.b_norm * error**0.5,
        status=outcome[0],
        message=outcome[1],
        iterates=problem.to_caller(run.iterates[1 : 1 + run.n_iter]),
        lams=lams,
        _steps=steps,
    )


def chose(size: int, n: int, steps: int) -> str:
    return f"Chose {size} of {counted(n, 'column')} in {counted(steps, 'iteration')}."


def _report(
    problem: Regression,
    rule: Rule,
    settings: Settings,
    band: Band,
    steps: Vector,
    converged: bool,
    chosen: Indices,
    error: float,
) -> tuple[Status, str]:
    """Return what happened. Of several troubles, the first here is the cause of the others."""
    outcome = chose(len(chosen), problem.n, len(steps))
    if len(chosen) == problem.rank < len(problem.kept):
        outcome += " So many columns fit as well as all of them do, noise included: the subset is not sparse."
    if problem.is_blank:
        return "empty", BLANK
    if isinstance(rule, Sparsity) and len(chosen) < rule.n_nonzero and not settings.fewer_will_do:
        return "too_few", f"{outcome} You asked for {rule.n_nonzero}, but no other column lowers the error."
    if band.low >= 1 - 1e-12:
        return "empty", LOOSE
    if band.high < problem.outside * (1 - 1e-9) - ROUNDING:
        target, least = (problem.b_norm * share**0.5 for share in (band.high, problem.outside))
        noise_std = least / (max(problem.dof - problem.rank, 1) * problem.system.snapshots) ** 0.5
        return "unreachable", (
            f"The error target, ‖Ax − b‖ ≤ {target:.3g}, cannot be reached: all the columns together leave "
            f"{least:.3g}, which suggests a noise level near {noise_std:.3g}. This is that closest fit."
        )
    if error > 1.01 * band.high + 1e-18 and not isinstance(rule, Sparsity):
        return "unreachable", f"{outcome} They miss the error target: small entries were lost. Raise p."
    if band.low < band.high and not steps["has_corner"].all():
        missing = f"The L-curve had no corner in {np.count_nonzero(~steps['has_corner'])} of the iterations"
        if np.isfinite(band.high):
            outcome += f" {missing}, and there the limits on the error set λ."
        elif not steps["has_corner"][-1]:
            return "no_corner", f"{outcome} {missing}, the last included, so λ was arbitrary."
        else:
            outcome += f" {missing}, so there λ was arbitrary."
    if not len(chosen):
        return "empty", "No column was chosen: the rule's λ shrank every coefficient to zero."
    if not converged:
        return "max_iter", f"{outcome} {UNSETTLED}"
    return "converged", outcome

"""Annealed, regularized FOCUSS, which passes through every level of noise and so needs to be told none."""

from collections.abc import Iterator
from functools import cached_property, partial
from itertools import chain, count, islice

import numpy as np

from ..arrays import Indices, Vector
from ..lengths import row_sizes
from ..linear.ridge_update import RidgeUpdate
from ..linear.system import norm
from ..progress import OnProgress, report
from ..solvers.descent import Descent, room_for_history
from ..solvers.loop import reweight
from ..solvers.weights import WeightRule, floored, shared
from .banded import blank_choices, record_spectrum
from .choosing import BLANK, Settings, as_subset, chose
from .elimination import backward
from .exchanges import exchange
from .regression import ROUNDING, Regression
from .shortlist import Shortlist
from .subset import Iteration, Status, Subset, in_units, iterations

RIDGE = 0.3
"""λ is this times ε^(2 − p)."""
# ε shrinks by this factor at each step, and the columns are pruned after so many steps.
_COOLING, _ROUND = 0.87, 3
_COLDEST = 1e-11


class Schedule:
    """As ε falls, the entries above it are freed, the largest first, and the rest are held as noise."""

    def __init__(self, problem: Regression, p: float) -> None:
        self.system, self.p = problem.system, p
        self._solve = RidgeUpdate(self.system.A, self.system.b, RIDGE)
        self.start = self._solve(self.system.A, self.system.b, np.ones(len(self.system.atoms)), RIDGE)
        self._hottest = row_sizes(self.start).max() / 2

    def epsilon(self, step: int) -> float:
        return self._hottest * _COOLING**step

    def weights(self) -> WeightRule:
        return shared(floored(self.p, map(self.epsilon, count())))

    def iterates(self) -> Iterator[Vector]:
        """The choice of parts: weights that are floored at a falling ε, and a λ that falls with them."""
        A, b = self.system.A, self.system.b
        return reweight(A, b, self.start, self.weights(), lambda variances: RIDGE, self._solve)

    def units(self, steps: int) -> Vector:
        """Return what each step's W² and λ were divided by."""
        return np.array([self.epsilon(step) for step in range(steps)]) ** (2 - self.p)


class Cooling:
    """One run, and the subsets that backward elimination makes of its largest entries every few steps.

    The subsets have up to `most` columns. Those `given` are pruned and offered first.
    """

    def __init__(
        self,
        problem: Regression,
        settings: Settings,
        on_progress: OnProgress = None,
        given: Indices | None = None,
        most: int | None = None,
    ) -> None:
        self.problem, self.p, system = problem, settings.p, problem.system
        self.shortlist = Shortlist(problem, most)
        self.pool: Indices = np.zeros(0, np.intp)
        """The columns last pruned."""
        if problem.is_blank or not self.shortlist.largest or norm(system.atoms.conj() @ system.b) < 1e-12:
            self.run, self._units = Descent(system.zeros(), 0, settings.history), np.zeros(0)
            return
        schedule = Schedule(problem, settings.p)
        self.run = Descent(schedule.start, settings.max_iter, settings.history, room=room_for_history(system))
        if given is not None and 0 < len(given) <= self.shortlist.largest:
            self.shortlist.offer_nested(*backward(problem, given))
        self._follow(schedule, on_progress)
        exchange(problem, self.shortlist, on_progress)
        self._units = schedule.units(self.run.n_iter)

    def _follow(self, schedule: Schedule, on_progress: OnProgress) -> None:
        run, shortlist, iterates, stale = self.run, self.shortlist, schedule.iterates(), 0
        while run.steps_left:
            for z in islice(iterates, min(_ROUND, run.steps_left)):
                run.add(z[None])
            sizes = row_sizes(run.last) / schedule.epsilon(run.n_iter - 1)
            freed, loose = np.count_nonzero(sizes > 1), np.count_nonzero(sizes > 3)
            self.pool = np.argsort(-sizes)[: min(max(2 * freed, 16), shortlist.largest)]
            before = shortlist.errors[shortlist.best]
            shortlist.offer_nested(*backward(self.problem, self.pool))
            error = shortlist.errors[shortlist.best]
            stale = stale + 1 if error == before else 0
            if (
                error <= ROUNDING
                or len(self.pool) == len(sizes)
                or (freed >= shortlist.largest and stale >= 2 and error < 0.5)
                or (loose >= shortlist.largest and stale >= 2 and run.n_iter >= 36)
                or schedule.epsilon(run.n_iter) < _COLDEST
            ):
                run.status = "converged"
            report(on_progress, run.n_iter / (run.n_iter + 12), f"Step {run.n_iter}")

    def closest(self, size: int) -> Indices:
        """Return the subset, of at most this size, that fits b best."""
        return self.shortlist.subsets[np.argmin(self.shortlist.errors[: size + 1])]

    def steadiest(self, size: int) -> Indices:
        """Return the columns that outlast elimination under a ridge, which shuns large entries that cancel."""
        return self._steady_order[:size]

    @cached_property
    def _steady_order(self) -> Indices:
        return backward(self.problem, self.pool, RIDGE)[0] if len(self.pool) else self.pool

    def outcome(self, size: int) -> tuple[Status, str]:
        """Return what happened, if so many columns are chosen."""
        problem, steps = self.problem, self.run.n_iter
        if not steps:
            too_few = "No column was chosen: there are too few rows to tell a signal from noise."
            return "empty", too_few if problem.dof < 2 and not problem.is_blank else BLANK
        said = chose(size, problem.n, steps)
        if not self.run.converged:
            return (
                "max_iter",
                f"{said} λ had not yet fallen to the noise, so some may be missing: raise max_iter.",
            )
        if not size:
            return (
                "empty",
                "No column was chosen: no subset that was found fits b better than it would fit noise.",
            )
        return "converged", said

    def subset(self, chosen: Indices, outcome: tuple[Status, str]) -> Subset:
        """Return the refit on some columns, with this run's record."""
        lams = in_units(RIDGE * self._units, self.problem.lam_unit(self.p))
        steps = partial(_retraced, self.problem, self.p, self.run.n_iter)
        return as_subset(self.problem, *self.problem.refit(chosen), self.run, outcome, lams, steps)


def _retraced(problem: Regression, p: float, steps: int) -> tuple[Iteration, ...]:
    """Take a run's steps again, for the L-curves that it had no need of."""
    if not steps:
        return ()
    schedule, choices = Schedule(problem, p), blank_choices(problem.system.atoms, steps)
    variances = map(schedule.weights(), chain([schedule.start], schedule.iterates()))
    for step, unit in enumerate(schedule.units(steps)):
        record_spectrum(
            problem.system.atoms, problem.system.b, problem.outside, unit * next(variances), choices, step
        )
    choices.records[["lam", "lam_low", "lam_high"]] = RIDGE * schedule.units(steps)
    return iterations(choices, problem.lam_unit(p))

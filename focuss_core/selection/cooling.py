"""Annealed, regularized FOCUSS, which passes through every level of noise and so needs to be told none."""

from collections.abc import Iterator
from itertools import count, islice

import numpy as np

from ..arrays import Vector
from ..lengths import row_sizes
from ..linear.ridge_update import RidgeUpdate
from ..progress import OnProgress, report
from ..solvers.descent import Descent, room_for_history
from ..solvers.loop import reweight
from ..solvers.weights import floored, shared
from .choosing import Settings
from .elimination import backward
from .regression import Regression
from .shortlist import Shortlist

RIDGE = 0.3
"""λ is this times ε^(2 − p)."""
# ε shrinks by this factor at each step, and the columns are pruned after so many steps.
_COOLING, _ROUND = 0.87, 3
_COLDEST = 1e-11


class Cooling:
    """One run. As ε falls, the entries above it are freed, the largest first, and the rest are held as noise."""

    def __init__(self, problem: Regression, settings: Settings) -> None:
        self.problem, self.settings, system = problem, settings, problem.system
        self._solve = RidgeUpdate(system.A, system.b, RIDGE)
        self.start = self._solve(system.A, system.b, np.ones(len(system.atoms)), RIDGE)
        self.run = Descent(self.start, settings.max_iter, settings.history, room=room_for_history(system))

    def epsilon(self, step: int | Vector) -> Vector:
        return row_sizes(self.start).max() / 2 * _COOLING**step

    def iterates(self) -> Iterator[Vector]:
        """The choice of parts: weights that are floored at a falling ε, and a λ that falls with them."""
        system, weigh = self.problem.system, floored(self.settings.p, map(self.epsilon, count()))
        return reweight(system.A, system.b, self.start, shared(weigh), lambda variances: RIDGE, self._solve)

    def fill(self, shortlist: Shortlist, on_progress: OnProgress = None) -> None:
        """Every few steps, offer the subsets that backward elimination makes of the largest entries."""
        run, iterates, stale = self.run, self.iterates(), 0
        while run.steps_left:
            for z in islice(iterates, min(_ROUND, run.steps_left)):
                run.add(z[None])
            sizes = row_sizes(run.last) / self.epsilon(run.n_iter - 1)
            freed, loose = np.count_nonzero(sizes > 1), np.count_nonzero(sizes > 3)
            pool = np.argsort(-sizes)[: min(max(2 * freed, 16), shortlist.largest)]
            before = shortlist.errors[shortlist.best]
            shortlist.offer_nested(*backward(self.problem, pool))
            error = shortlist.errors[shortlist.best]
            stale = stale + 1 if error == before else 0
            if (
                error <= shortlist.exact
                or len(pool) == len(sizes)
                or (freed >= shortlist.largest and stale >= 2 and error < 0.5)
                or (loose >= shortlist.largest and stale >= 2 and run.n_iter >= 36)
                or self.epsilon(run.n_iter) < _COLDEST
            ):
                run.status = "converged"
            report(on_progress, run.n_iter / (run.n_iter + 12), f"Step {run.n_iter}")

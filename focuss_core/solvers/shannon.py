"""The Shannon-entropy algorithm: equation (18) of Rao & Kreutz-Delgado 1999."""

from dataclasses import dataclass

import numpy as np

from ..arrays import ArrayLike, Vector
from ..errors import InputError
from ..linear.solution import Solution
from ..linear.solves import MOST_COLUMNS, stationary_point, weighted_solution
from ..linear.system import System, norm
from ..measures import diversity_measure
from ..validation import as_count, counted
from .descent import RUNAWAY, Descent, barely_moved
from .loop import reweight


@dataclass(frozen=True, kw_only=True, eq=False)
class EntropySolution(Solution):
    """The result of `minimize_entropy`."""

    reflections: int
    """How many of the steps were reflections."""


def minimize_entropy(
    A: ArrayLike,
    b: ArrayLike,
    *,
    x0: ArrayLike | None = None,
    max_iter: int = 500,
    history: bool = True,
    normalize: bool = True,
) -> EntropySolution:
    """Descend H = −Σ v ln v, with v = |z|²/‖z‖², on Ax = b. The result is concentrated, but not sparse.

    Π = −diag(H + ln v) is indefinite, so the stationary point xʳ of xᴴΠx on Ax = b may lie uphill. Each
    step goes to xʳ if it lies downhill, and otherwise to its reflection 2x − xʳ. An `x0` is first moved to
    the nearest solution of Ax = b.

    >>> from focuss_core.solvers import minimize_entropy
    >>> run = minimize_entropy([[1, 0, 0.6], [0, 1, 0.8]], [1.2, 1.6], x0=[0.06, 0.08, 1.9])
    >>> run.status, abs(run.x).round(3).tolist()
    ('converged', [0.0, 0.0, 2.0])
    """
    system, max_iter = System.of(A, b, normalize), as_count("max_iter", max_iter, at_least=0)
    if len(system.atoms) > MOST_COLUMNS:
        raise InputError(
            f"A has {len(system.atoms):,} columns, and the Shannon algorithm takes {MOST_COLUMNS:,}."
        )
    entropy, (small, fit, outside_range) = diversity_measure("shannon", norm=2), system.reduced()
    z = fit if x0 is None else system.from_caller("x0", x0)
    if x0 is not None:
        z = z + weighted_solution(small.A, small.A @ (fit - z), np.ones(len(z)))
    # The entropy ignores scale, so it can go on falling along a null vector, far from any useful solution.
    far, reflected = RUNAWAY * max(norm(fit), norm(z)), []

    def weigh(z: Vector) -> Vector:
        # A zero has an infinite π. The least positive magnitude stands in for it.
        with np.errstate(divide="ignore"):
            return 1 / entropy.scaling(np.maximum(np.abs(z), 1e-100 * np.abs(z).max()))

    def reflect(z: Vector, target: Vector, variances: Vector) -> Vector:
        # The paper's xʳᴴΠxʳ equals −ΔᴴΠΔ, whose sign survives rounding near the end.
        reflected.append(bool(np.sum(np.abs(target - z) ** 2 / variances) < 0))
        step = z - target if reflected[-1] else target - z
        # Where the system is singular the step is endless. Any part of it descends too.
        return z + step * (2 * far / max(norm(step), 2 * far))

    run = Descent(z, max_iter, history, far=far)
    if not z.any():
        run.status = "converged"
    run.follow(reweight(small.A, small.b, z, weigh, solve=stationary_point, move=reflect), barely_moved(1e-8))
    costs = np.array([entropy(row) if row.any() else 0.0 for row in run.iterates])
    solution = run.solution(
        system, costs, outside_range, f" That took {counted(sum(reflected), 'reflection')}."
    )
    return EntropySolution(**vars(solution), reflections=sum(reflected))

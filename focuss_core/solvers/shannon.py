"""The Shannon-entropy algorithm: equation (18) of Rao & Kreutz-Delgado 1999."""

from dataclasses import dataclass, replace

import numpy as np

from ..arrays import ArrayLike
from ..errors import InputError
from ..linear.kkt import MOST_COLUMNS, kkt_step
from ..linear.solution import Solution, Status
from ..linear.system import System
from ..measures import diversity_measure
from ..validation import as_count, counted

# The entropy ignores scale, so it can go on falling along a null vector, far from any useful solution.
_RUNAWAY = 1e4
_TOLERANCE = 1e-8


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
    """
    system, max_iter = System.of(A, b, normalize), as_count("max_iter", max_iter, at_least=0)
    if len(system.atoms) > MOST_COLUMNS:
        raise InputError(
            f"A has {len(system.atoms):,} columns, and the Shannon algorithm takes {MOST_COLUMNS:,}."
        )
    entropy, small = diversity_measure("shannon", norm=2), system.squared_up()
    fit = small.least_squares()
    matrix = small.atoms.T
    z = fit if x0 is None else system.from_caller("x0", x0)
    if x0 is not None:
        z = z + replace(small, b=matrix @ (fit - z)).least_squares()
    path, reflections, far = [z], 0, _RUNAWAY * float(max(np.linalg.norm(fit), np.linalg.norm(z)))
    status: Status = "max_iter" if z.any() else "converged"
    while status == "max_iter" and len(path) <= max_iter:
        # A zero has an infinite π. The least positive magnitude stands in for it.
        pi = entropy.scaling(np.maximum(np.abs(z), 1e-100 * np.abs(z).max()))
        step = kkt_step(matrix, z, pi)
        # The paper's xʳᴴΠxʳ equals −ΔᴴΠΔ, whose sign survives rounding near the end.
        if pi @ np.abs(step) ** 2 < 0:
            step, reflections = -step, reflections + 1
        # Where the system is singular the step is endless. Any part of it descends too.
        z = z + step * (2 * far / max(float(np.linalg.norm(step)), 2 * far))
        path.append(z)
        if np.linalg.norm(z) > far:
            status = "runaway"
        elif np.abs(step).max() <= _TOLERANCE * np.abs(z).max():
            status = "converged"

    n_iter = len(path) - 1
    ending = {
        "converged": "Converged",
        "max_iter": "Reached the limit",
        "runaway": "Ran away along a null vector of A, where the entropy still falls,",
    }[status]
    iterates = np.array(path if history else [path[0], z])
    solution = system.solution(
        iterates,
        np.array([entropy(row) if row.any() else 0.0 for row in iterates]),
        status,
        f"{ending} after {counted(n_iter, 'step')}, with {counted(reflections, 'reflection')}.",
        n_iter=n_iter,
        outside_range=not system.fits(fit),
    )
    return EntropySolution(**vars(solution), reflections=reflections)

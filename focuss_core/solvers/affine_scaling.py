"""Affine scaling on any diversity measure (Kreutz-Delgado & Rao 1997, section 4)."""

import numpy as np

from ..arrays import ArrayLike
from ..errors import InputError
from ..linear.kkt import MOST_COLUMNS
from ..linear.solution import Solution, Status
from ..linear.system import System
from ..measures.callables import as_measure
from ..measures.measure import Function
from ..progress import OnProgress, report
from ..validation import as_choice, as_count, counted
from .moves import Moves
from .step_rules import RULES

# A step below this share of the largest entry counts as none.
_SETTLED = 1e-10
_RUNAWAY = 1e4


def minimize_diversity(
    A: ArrayLike,
    b: ArrayLike,
    measure: Function,
    *,
    x0: ArrayLike | None = None,
    rule: str = "safe",
    exchanges: int = 10,
    max_iter: int = 1000,
    history: bool = True,
    normalize: bool = True,
    on_progress: OnProgress = None,
) -> Solution:
    """Seek a local minimum of measure(z) on Ax = b, where zᵢ = ‖aᵢ‖xᵢ, or xᵢ itself without `normalize`.

    Every iterate satisfies Ax = b, and the measure never rises. If x grows 10,000-fold, the measure has no
    minimum that way, and the status is "runaway".

    Args:
        measure: From `diversity_measure`, or any function of |z|, whose gradient is then estimated.
        x0: The start, which is first moved onto Ax = b; by default the minimum-norm solution.
            Its zeros stay zero, unless the other columns cannot reach b.
        rule: How to step: "safe", or the paper's "orthant" (34) or "alternating" (39).
        exchanges: When the safe steps stall, x slides to independent columns, and then swaps one column for
            another up to this many times, while that lowers the measure. The paper's rules do neither.
        history: Keep every iterate, and not only the first and the last.
    """
    system = System.of(A, b, normalize)
    step_rule = RULES[as_choice("rule", rule, RULES)]
    if rule != "safe" and len(system.atoms) > MOST_COLUMNS:
        raise InputError(
            f"A has {len(system.atoms):,} columns, and the rule {rule!r} takes {MOST_COLUMNS:,}. Use 'safe'."
        )
    exchanges = as_count("exchanges", exchanges, at_least=0)
    max_iter = as_count("max_iter", max_iter, at_least=0)
    small = system.squared_up()
    fit = small.least_squares()
    outside_range = not system.fits(fit)
    moves = Moves(
        small.atoms.T,
        fit @ small.atoms if outside_range or system.rounding else small.b,
        as_measure("measure", measure),
        system.cost_scale,
    )
    z = moves.feasible(fit if x0 is None else system.from_caller("x0", x0))
    iterates, costs, n_iter = [z], [moves.cost(z)], 0
    if z.any() and not np.isfinite(costs[0]):
        raise InputError(
            "The measure is infinite or undefined at the start, so there is no way down from it."
        )

    status: Status | None = None
    limit, allowed, settled = _RUNAWAY * np.linalg.norm(z), np.flatnonzero(z), False
    while status is None:
        following = None if settled or n_iter == max_iter else moves.step(z, step_rule)
        stalled = following is None
        if stalled and n_iter < max_iter and rule == "safe":
            following = moves.slide(z)
            if following is None and exchanges:
                following, exchanges = moves.exchange(z, allowed), exchanges - 1
        if following is None:
            status = "max_iter" if n_iter == max_iter and not settled else "converged"
            break
        settled = not stalled and np.abs(following - z).max() <= _SETTLED * np.abs(z).max()
        z, n_iter = following, n_iter + 1
        if not history:
            del iterates[1:], costs[1:]
        iterates.append(z)
        costs.append(moves.cost(z))
        report(on_progress, n_iter / max_iter, f"Step {n_iter}")
        if np.linalg.norm(z) > limit:
            status = "runaway"
    if status == "converged" and system.rounding:
        iterates[-1] = z = small.without_rounding(z, moves.cost)
        costs[-1] = moves.cost(z)
    message = _MESSAGES[status].format(
        size=counted(np.count_nonzero(z), "nonzero"), steps=counted(n_iter, "step")
    )
    return system.solution(
        np.array(iterates), np.array(costs), status, message, n_iter=n_iter, outside_range=outside_range
    )


_MESSAGES = {
    "converged": "Converged to {size} in {steps}.",
    "max_iter": "Stopped with {size} at the limit of {steps}.",
    "runaway": "Ran away: x grew 10,000-fold in {steps}, and the measure was still falling.",
}

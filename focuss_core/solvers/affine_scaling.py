"""Affine scaling on any diversity measure (Kreutz-Delgado & Rao 1997, section 4)."""

from functools import partial

import numpy as np

from ..arrays import ArrayLike
from ..errors import InputError
from ..linear.solution import Solution
from ..linear.solves import MOST_COLUMNS
from ..linear.system import System, norm
from ..measures.callables import as_measure
from ..measures.measure import Function
from ..progress import OnProgress
from ..validation import as_choice, as_count, as_number
from .descent import RUNAWAY, Descent, barely_moved
from .focuss_lp import has_settled
from .loop import reweight
from .moves import Moves
from .step_rules import RULES
from .weights import of_measure


def minimize_diversity(
    A: ArrayLike,
    b: ArrayLike,
    measure: Function,
    *,
    lam: float = 0.0,
    x0: ArrayLike | None = None,
    rule: str = "safe",
    exchanges: int = 10,
    max_iter: int = 1000,
    history: bool = True,
    normalize: bool = True,
    on_progress: OnProgress = None,
) -> Solution:
    """Seek a local minimum of measure(z) on Ax = b, where zᵢ = ‖aᵢ‖xᵢ, or xᵢ itself without `normalize`.

    Without `lam`, every iterate satisfies Ax = b, and the measure never rises. If x grows 10,000-fold, the
    measure has no minimum that way, and the status is "runaway".

    Args:
        lam: Above zero, seek a stationary point of ½‖Ax − b‖² + λ measure(z) instead, which suits a noisy b.
            That is regularized FOCUSS under any measure, (2.13) of the dictionary paper. It takes the safe rule.
        measure: From `diversity_measure`, or any function of |z|, whose gradient is then estimated.
        x0: The start, which without `lam` is first moved onto Ax = b; by default the minimum-norm
            solution. Its zeros stay zero, unless the other columns cannot reach b.
        rule: How to step: "safe", or the paper's "orthant" (34) or "alternating" (39).
        exchanges: When the safe steps stall, x slides to independent columns, and then swaps one column for
            another up to this many times, while that lowers the measure. The paper's rules do neither.
        history: Keep every iterate, and not only the first and the last.

    >>> import focuss_core as fc
    >>> A, b = [[1, 0, 0.6], [0, 1, 0.8]], [1.2, 1.6]
    >>> fc.minimize_diversity(A, b, fc.diversity_measure("shannon")).support.tolist()
    [2]
    """
    system = System.of(A, b, normalize)
    solve, trials = RULES[as_choice("rule", rule, RULES)]
    if rule != "safe" and len(system.atoms) > MOST_COLUMNS:
        raise InputError(
            f"A has {len(system.atoms):,} columns, and the rule {rule!r} takes {MOST_COLUMNS:,}. Use 'safe'."
        )
    lam = as_number("lam", lam, at_least=0)
    if lam and rule != "safe":
        raise InputError(f"The rule {rule!r} keeps Ax = b, so it takes no lam. Use 'safe'.")
    exchanges = as_count("exchanges", exchanges, at_least=0)
    measure, (small, fit, outside_range) = as_measure("measure", measure), system.reduced()
    reachable = small.A @ fit if outside_range or system.rounding else small.b
    moves = Moves(small.A, reachable, measure, system.cost_scale, system.scaled_lam(lam, 0))
    start = moves.feasible(fit if x0 is None else system.from_caller("x0", x0))
    if start.any() and not np.isfinite(moves.cost(start)):
        raise InputError(
            "The measure is infinite or undefined at the start, so there is no way down from it."
        )

    far = RUNAWAY * max(norm(start), norm(fit))
    run = Descent(start, as_count("max_iter", max_iter, at_least=0), history, on_progress, far)
    weigh, move = of_measure(measure, system.cost_scale), partial(moves.step, trials)
    while run.steps_left:
        iterates = reweight(moves.A, moves.b, run.last, weigh, lambda _: moves.lam, solve, move)
        run.follow(iterates, has_settled if lam else barely_moved(1e-10))
        if rule == "safe" and run.converged and run.n_iter < run.max_iter:
            vertex = moves.slide(run.last)
            if vertex is None and exchanges:
                vertex, exchanges = moves.exchange(run.last, np.flatnonzero(start)), exchanges - 1
            if vertex is not None:
                run.add(vertex[None])
    if run.converged and system.rounding and not lam:
        run.last[:] = small.without_rounding(run.last, moves.cost)
    costs = moves.costs(run.iterates)
    if lam:
        costs = system.squared_errors(run.iterates) / 2 + lam * costs
    return run.solution(system, costs, outside_range and not lam)

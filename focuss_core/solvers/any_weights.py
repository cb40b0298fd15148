"""The reweighting loop under any rule for the weights."""

import numpy as np

from ..arrays import ArrayLike, Vector
from ..errors import InputError
from ..linear.solution import Solution
from ..linear.system import System
from ..validation import as_count, as_number, as_vector
from .descent import Descent
from .focuss_lp import MAX_ITER, has_settled, pruned
from .loop import reweight
from .weights import WeightRule


def reweighted(
    A: ArrayLike,
    b: ArrayLike,
    weigh: WeightRule,
    *,
    lam: float = 0.0,
    x0: ArrayLike | None = None,
    max_iter: int = MAX_ITER,
    history: bool = True,
    normalize: bool = True,
) -> Solution:
    """Repeat z ← W²Aᴴ (AW²Aᴴ + λI)⁺ b, with W² = diag(weigh(z)), from the minimum-norm solution or `x0`.

    zᵢ = ‖aᵢ‖xᵢ, or xᵢ itself without `normalize`. FOCUSS is the rule `lambda z: abs(z) ** (2 - p)`.
    Unlike `focuss`, this never slides to independent columns. A rule need have no cost, so `costs` counts
    the nonzeros.

    >>> import focuss_core as fc
    >>> A, b = [[1, 0, 0.6], [0, 1, 0.8]], [1.2, 1.6]
    >>> fc.reweighted(A, b, lambda z: abs(z) ** 1.5).x.round(6).tolist()
    [0.0, 0.0, 2.0]
    """
    system, lam = System.of(A, b, normalize), as_number("lam", lam, at_least=0)
    if not callable(weigh):
        raise InputError(f"weigh must be a function from a vector to its variances, not {weigh!r:.60}.")

    def checked(z: Vector) -> Vector:
        variances = as_vector("weigh(z)", weigh(system.cost_scale * z), real=True)
        if len(variances) != len(z) or variances.min() < 0:
            raise InputError(
                f"weigh(z) must return {len(z)} variances, one for each column, and none negative."
            )
        return variances

    (small, fit, outside_range), ridge = system.reduced(), system.scaled_lam(lam, 2)
    start = fit if x0 is None else system.from_caller("x0", x0)
    run = Descent(start, as_count("max_iter", max_iter, at_least=0), history)
    iterates = reweight(
        small.A, small.b, start, checked, lambda _: ridge, move=lambda _, z, __: pruned(z, lam > 0)
    )
    run.follow(iterates, has_settled)
    outside_range &= lam == 0
    note = "" if lam or outside_range else system.misfit_note(run.last)
    return run.solution(system, np.count_nonzero(run.iterates, axis=1).astype(float), outside_range, note)

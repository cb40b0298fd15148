"""The twin of `solvers.focuss_lp.focuss_iterates`: FOCUSS with a fixed λ, on the nonzero entries alone.

A kernel takes the dictionary in one of two forms, and None for the other, so that only one is compiled.
With `atoms`, which is Aᵀ, the `target` is b and any active set will do. With `gram`, whose row j is Aᴴaⱼ,
the `target` is Aᴴb and the active atoms should be independent. That form is faster, and allocates nothing.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Indices, Matrix, Vector
from ..compiled import kernel
from .cholesky import factorize, substitute
from .weighted import GREATEST_RIDGE, LEAST_VARIANCE, solve_weighted

PRUNE_BELOW = 1e-12
"""An entry below this share of the largest becomes zero, for good."""
TOLERANCE = 1e-10
"""The iteration has converged once no entry moves by more than this share of the largest."""
DRIFT = 1e-3
"""An entry that moves by more than this share of itself, however small, is still vanishing or regrowing."""


class ActiveSet(NamedTuple):
    """The nonzero entries of x, in the first `size` places of each array, and the room for a step on them."""

    support: Indices
    values: Vector
    before: Vector
    """The values before the last step."""
    variances: Vector
    """W², over its largest entry."""
    normal: Matrix
    """The normal equations of the Gram form."""


def active_set(support: Indices, values: Vector, order: int = 0) -> ActiveSet:
    """Return an active set that works in these two arrays, with room for normal equations of this order."""
    return ActiveSet(
        support, values, values.copy(), np.empty(len(values)), np.empty((order, order), values.dtype)
    )


@kernel
def room_for(n: int) -> ActiveSet:
    """Return an empty active set for n real atoms in the Gram form."""
    return ActiveSet(np.empty(n, np.intp), np.empty(n), np.empty(n), np.empty(n), np.empty((n, n)))


@kernel(allocates=False)
def largest(values: Vector, size: int) -> float:
    """Return the greatest magnitude in `values[:size]`."""
    peak = 0.0
    for k in range(size):
        peak = max(peak, abs(values[k]))
    return peak


@kernel(inline=True, allocates=False)
def _variance(share: float, p: float) -> float:
    """Return share^(2 − p), without the cost of a power for the usual p."""
    if p == 1:
        variance = share
    elif p == 0.5:
        variance = share * np.sqrt(share)
    elif p == 0:
        variance = share * share
    else:
        variance = np.float64(share) ** (2 - p)
    return max(variance, LEAST_VARIANCE)


@kernel(inline=True, allocates=False)
def weigh(active: ActiveSet, size: int, p: float) -> float:
    """Set W² = |x|^(2 − p) over its largest entry, so that it cannot overflow. Return that entry."""
    peak = largest(active.values, size) or 1.0
    for k in range(size):
        active.before[k], active.variances[k] = active.values[k], _variance(abs(active.values[k]) / peak, p)
    return _variance(peak, p)


@kernel(inline=True, allocates=False)
def solve_on_gram(gram: Matrix, correlations: Vector, active: ActiveSet, size: int, ridge: float) -> None:
    """Solve (AᴴA + ridge W⁻²) x = Aᴴb, which is (2.11) of the dictionary paper."""
    support, values, normal = active.support, active.values, active.normal
    for k in range(size):
        for j in range(k + 1):
            normal[k, j] = gram[support[k], support[j]].conjugate()
        normal[k, k] += ridge / active.variances[k]
        values[k] = correlations[support[k]]
    factorize(normal, size, 1e-14)
    substitute(normal, values, size)


@kernel(allocates=False)
def prune(support: Indices, values: Vector, size: int, floor: float) -> int:
    """Drop the entries whose magnitude is at most `floor`, keeping the order. Returns the new size."""
    kept = 0
    for k in range(size):
        if abs(values[k]) > floor:
            support[kept], values[kept] = support[k], values[k]
            kept += 1
    return kept


class Steps(NamedTuple):
    """What `advance` is to do."""

    p: float
    lam: float
    most: int
    iterates: Matrix
    """Zeros. Each new x goes into a row, while there are rows."""


@kernel(allocates=False)
def advance(
    atoms: Matrix | None, gram: Matrix | None, target: Vector, active: ActiveSet, size: int, steps: Steps
) -> tuple[int, int, bool]:
    """Weigh, solve and prune, for a b whose largest entry is about 1.

    Returns the new size, the number of steps taken, and whether x settled.
    """
    support, values, before, p, lam = active.support, active.values, active.before, steps.p, steps.lam
    for step in range(steps.most):
        ridge = min(lam / weigh(active, size, p), GREATEST_RIDGE)
        if gram is not None:
            solve_on_gram(gram, target, active, size, ridge)
        if atoms is not None:
            solve_weighted(atoms, target, support, active.variances[:size], ridge, values)
        peak, settled = largest(values, size), True
        for k in range(size):
            settled &= abs(values[k] - before[k]) <= min(TOLERANCE * peak, DRIFT * abs(before[k]))
        # A large λ shrinks all entries together, so they are compared with b as well as with each other.
        size = prune(support, values, size, PRUNE_BELOW * (max(peak, 1.0) if lam > 0 and p <= 1 else peak))
        if step < len(steps.iterates):
            for k in range(size):
                steps.iterates[step, support[k]] = values[k]
        if size == 0 or settled:
            return size, step + 1, True
    return size, steps.most, False

"""The compiled FOCUSS iteration, on the active set: `values[:size]` over `support[:size]`."""

import numpy as np

from ..arrays import Indices, Matrix, Vector
from ..compiled import kernel
from .cholesky import back_substitute, factorize, forward_substitute
from .weighted import solve_weighted

PRUNE_BELOW = 1e-12
"""An entry below this share of the largest becomes zero, for good."""
TOLERANCE = 1e-10
"""The iteration has converged once no entry moves by more than this share of the largest."""
# An entry that moves by more than this share of itself, however small, is still vanishing or regrowing.
_DRIFT = 1e-3
# Bounds on a squared weight and on the ridge, which keep their ratio finite.
_LEAST_VARIANCE, _GREATEST_RIDGE = 1e-200, 1e100
# How much of the way to zero an entry may go in one step, when it must stay positive.
_DAMPING = 0.9


@kernel
def largest(values: Vector, size: int) -> float:
    """Return the greatest magnitude in `values[:size]`."""
    peak = 0.0
    for k in range(size):
        peak = max(peak, abs(values[k]))
    return peak


@kernel
def _variance(share: float, p: float) -> float:
    """Return the squared weight share^(2 − p), without the cost of a power for the usual p."""
    if p == 1:
        variance = share
    elif p == 0.5:
        variance = share * np.sqrt(share)
    elif p == 0:
        variance = share * share
    else:
        variance = share ** (2 - p)
    return max(variance, _LEAST_VARIANCE)


@kernel
def focuss_step(
    atoms: Matrix | None,
    gram: Matrix | None,
    target: Vector,
    support: Indices,
    values: Vector,
    size: int,
    p: float,
    lam: float,
    scratch: Matrix,
) -> None:
    """Replace x by W (AW)ᴴ (AW (AW)ᴴ + λI)⁺ b, where W = diag(|x|^(1 − p/2)).

    With `atoms` (Aᵀ), `target` is b and any active set will do. With `gram` instead, `target` is Aᴴb, the
    active atoms should be independent, and `scratch`, at least size × size, saves all allocation.
    """
    peak = largest(values, size)
    if peak == 0:
        return
    # Weights relative to the largest cannot overflow; λ takes up the difference.
    ridge = min(lam / _variance(peak, p), _GREATEST_RIDGE)
    if gram is not None:
        for k in range(size):
            for j in range(k + 1):
                scratch[k, j] = gram[support[k], support[j]].conjugate()
            scratch[k, k] += ridge / _variance(abs(values[k]) / peak, p)
            values[k] = target[support[k]]
        factorize(scratch, size, 1e-14)
        forward_substitute(scratch, values, size)
        back_substitute(scratch, values, size)
    if atoms is not None:
        variances = np.empty(size)
        for k in range(size):
            variances[k] = _variance(abs(values[k]) / peak, p)
        solve_weighted(atoms, target, support, variances, ridge, values)


@kernel
def prune(support: Indices, values: Vector, size: int, floor: float) -> int:
    """Drop the entries whose magnitude is at most `floor`, keeping the order. Returns the new size."""
    kept = 0
    for k in range(size):
        if abs(values[k]) > floor:
            support[kept], values[kept] = support[k], values[k]
            kept += 1
    return kept


@kernel
def advance(
    atoms: Matrix | None,
    gram: Matrix | None,
    target: Vector,
    support: Indices,
    values: Vector,
    size: int,
    p: float,
    lam: float,
    nonnegative: bool,
    scratch: Matrix,
    before: Vector,
    iterates: Matrix,
    max_iter: int,
) -> tuple[int, int, bool]:
    """Step and prune until x settles, for a b whose largest entry is about 1.

    Each new x goes into a row of `iterates`, which starts at zero, while there are rows. `before` is room
    for a copy of the values. Returns the size, the number of steps, and whether x settled.
    """
    for step in range(max_iter):
        for k in range(size):
            before[k] = values[k]
        focuss_step(atoms, gram, target, support, values, size, p, lam, scratch)
        change, drifting, share = 0.0, False, 1.0
        for k in range(size):
            move = abs(values[k] - before[k])
            change, drifting = max(change, move), drifting or move > _DRIFT * abs(before[k])
            if nonnegative and values[k].real < -PRUNE_BELOW:
                share = min(share, _DAMPING * before[k].real / (before[k].real - values[k].real))
        if nonnegative:
            # The quadratic that lies above the cost is convex, so part of a step descends too.
            for k in range(size):
                values[k] = max((before[k] + share * (values[k] - before[k])).real, 0.0)
        peak = largest(values, size)
        # A large λ shrinks all entries together, so they are compared with b as well as with each other.
        size = prune(support, values, size, PRUNE_BELOW * (max(peak, 1.0) if lam > 0 and p <= 1 else peak))
        if step < len(iterates):
            for k in range(size):
                iterates[step, support[k]] = values[k]
        if size == 0 or (change <= TOLERANCE * peak and not drifting):
            return size, step + 1, True
    return size, max_iter, False

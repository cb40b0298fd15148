"""What each step of a run did, from its real iterates or their magnitudes: a row for each."""

import numpy as np

from ..arrays import Indices, Matrix, Vector
from ..compiled import kernel
from .focuss import PRUNE_BELOW, largest


@kernel(inline=True, allocates=False)
def _term(size: float, p: float) -> float:
    """`measures.forms.Power(p).value`."""
    return np.sign(p) * np.float64(size) ** p if p else 2 * np.log(size)


@kernel
def diversity_falls(z: Matrix, p: float, least_peak: float) -> tuple[Vector, Vector, Indices]:
    """Return, for each step, the fall in diversity, the size of what was summed, and the entries that vanished.

    For p ≤ 0 such an entry falls only to the threshold that pruned it, beside a peak of at least `least_peak`.
    """
    steps, n = len(z) - 1, z.shape[1]
    falls, sizes, pruned, terms = np.zeros(steps), np.zeros(steps), np.zeros(steps, np.intp), np.zeros(n)
    for i in range(n):
        if z[0, i]:
            terms[i] = _term(abs(z[0, i]), p)
    for k in range(steps):
        threshold = PRUNE_BELOW * max(largest(z[k + 1], n), least_peak)
        for i in range(n):
            before, after = abs(z[k, i]), abs(z[k + 1, i])
            if before or (after and p > 0):
                term = _term(after if after or p > 0 else min(before, threshold), p)
                falls[k] += terms[i] - term
                # A logarithm is rounded as 1 is, however near to zero it lies.
                sizes[k] += abs(terms[i]) + (p == 0)
                pruned[k] += after == 0
                terms[i] = term
    return falls, sizes, pruned


@kernel
def stray_shares(z: Matrix) -> Vector:
    """Return, for each iterate, its greatest entry off the last one's support over its greatest of all."""
    shares = np.zeros(len(z))
    for k in range(len(z)):
        for i in range(z.shape[1]):
            if z[-1, i] == 0:
                shares[k] = max(shares[k], abs(z[k, i]))
        shares[k] /= largest(z[k], z.shape[1]) or 1.0
    return shares

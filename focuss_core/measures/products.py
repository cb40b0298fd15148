"""The multinomial measures: symmetric sums of products of powers (Kreutz-Delgado & Rao 1997, section 3.3)."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np

from ..arrays import Matrix, Vector
from .forms import through_shares
from .majorization import shares
from .measure import Factors

# The work doubles with each power.
MOST_POWERS = 6


@dataclass(frozen=True)
class Products:
    """Σ tᵢ^p₁ tⱼ^p₂ … over every way to give each power an entry of its own, with t = |x| or its shares.

    The sums are built up entry by entry. Nothing is subtracted, so they stay accurate as x becomes sparse.
    """

    powers: tuple[float, ...]
    norm: int | None
    takes_rows = True

    def values(self, a: Matrix) -> Vector:
        return self._running(self._entries(a))[frozenset(range(len(self.powers)))][..., -1]

    def factors(self, a: Matrix) -> Factors:
        t, everything = self._entries(a), frozenset(range(len(self.powers)))
        before, after = self._running(t), self._running(t[..., ::-1])
        slopes = np.zeros_like(t)
        for j, p in enumerate(self.powers):
            # With power j on one entry, each of the other powers lies before it or after it.
            rest = everything - {j}
            others = sum(before[k][..., :-1] * after[rest - k][..., -2::-1] for k in before if k <= rest)
            slopes += np.where(others != 0, p * t ** (p - 1) * others, 0)
        if self.norm is not None:
            # Euler's theorem gives Σ tᵢ ∂d/∂tᵢ, since the sum is homogeneous.
            return through_shares(a, t, self.norm, slopes, sum(self.powers) * before[everything][..., -1:])
        return Factors(1.0, np.where(slopes == 0, 0.0, slopes / a), slopes)

    def _entries(self, a: Matrix) -> Matrix:
        return a if self.norm is None else shares(a, squared=self.norm == 2)

    def _running(self, t: Matrix) -> dict[frozenset[int], Matrix]:
        """Map each set of powers to their sum of products over the first 0, 1, …, n entries."""
        terms, none = [t**p for p in self.powers], np.zeros((*t.shape[:-1], 1))
        sums: dict[frozenset[int], Matrix] = {frozenset(): np.ones((*t.shape[:-1], t.shape[-1] + 1))}
        for size in range(1, len(terms) + 1):
            for chosen in map(frozenset, combinations(range(len(terms)), size)):
                newest = sum(terms[j] * sums[chosen - {j}][..., :-1] for j in chosen)
                sums[chosen] = np.concatenate([none, np.cumsum(newest, axis=-1)], axis=-1)
        return sums

"""Rules for the weights. A rule takes the last x, and returns the diagonal of W² = Π⁻¹ for the next step.

These are *variances*: how large each entry is expected to be, squared. An entry whose variance is zero
becomes zero. To add a rule, write one more function here; `fc.reweighted(A, b, rule)` runs it.
"""

from collections.abc import Callable, Iterator
from itertools import chain, repeat

import numpy as np

from ..arrays import Indices, Vector
from ..lengths import row_sizes
from ..measures.measure import Measure

WeightRule = Callable[[Vector], Vector]


def power(p: float) -> WeightRule:
    """FOCUSS: W² = |x|^(2 − p), which is Π⁻¹ for Σ|xᵢ|ᵖ (dictionary paper, 3.19)."""

    def weigh(x: Vector) -> Vector:
        with np.errstate(over="ignore"):  # The bounds matter only for a p far below zero.
            return np.clip(np.abs(x) ** (2 - p), 1e-300 * (x != 0), 1e300)

    return weigh


def smoothed(p: float, epsilons: Iterator[float]) -> WeightRule:
    """W² = (|x|² + ε²)^(1 − p/2), with the next ε at each step. No entry vanishes, so any can regrow."""
    return lambda x: (np.abs(x) ** 2 + next(epsilons) ** 2) ** (1 - p / 2)


def floored(p: float, epsilons: Iterator[float]) -> WeightRule:
    """As `smoothed`, but over ε^(2 − p), and exactly 1 for every entry below ε/2, as `RidgeUpdate` likes."""
    return lambda x: np.maximum((np.abs(x) / next(epsilons)) ** 2 + 0.75, 1) ** (1 - p / 2)


def shared(rule: WeightRule) -> WeightRule:
    """M-FOCUSS: the snapshots, which are x's columns, share the weights that `rule` gives to its rows' sizes."""
    return lambda x: rule(row_sizes(x))


def annealed(steps: int, shake: np.random.Generator | None = None) -> WeightRule:
    """W² = |x|²/max|x|² + ε, as ε falls to zero. `shake` gives each a random factor at each step.

    The rule counts its steps, so each run needs a new one.
    """
    smoothings = chain(smoothing_schedule(steps), repeat(0.0))

    def weigh(x: Vector) -> Vector:
        magnitudes = np.abs(x)
        variances = (magnitudes / (magnitudes.max() or 1.0)) ** 2 + next(smoothings)
        return variances if shake is None else variances * shake.lognormal(sigma=0.8, size=len(x))

    return weigh


def smoothing_schedule(steps: int) -> Vector:
    """Return ε for each step: from 0.1 down to 1e-4, geometrically."""
    return 0.1 * 1e-3 ** (np.arange(steps) / max(steps - 1, 1))


def of_measure(measure: Measure, scale: float = 1.0) -> WeightRule:
    """W² = (αΠ)⁻¹ for measure(scale · x), whose gradient is αΠx (dictionary paper, 2.10). It may be negative.

    Where the measure has no finite slope, every variance is zero.
    """

    def weigh(x: Vector) -> Vector:
        a, slopes = np.abs(x), np.zeros(len(x))
        seen = entries_seen(measure, scale * a)
        slopes[seen] = measure.factors(scale * a[seen]).slopes if x.any() else 0
        with np.errstate(all="ignore"):
            return np.where(a > 0, a / (scale * slopes), 0) if np.isfinite(slopes[a > 0]).all() else 0 * a

    return weigh


def entries_seen(measure: Measure, a: Vector) -> Indices:
    """Return the entries of these magnitudes that the measure sees: all, unless a zero makes it infinite."""
    return np.arange(len(a)) if a.all() or np.isfinite(measure.values(a)) else np.flatnonzero(a)

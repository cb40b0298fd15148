"""Means and rates over trials, with their uncertainty."""

import math
from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace

import numpy as np

from ..arrays import ArrayLike
from ..display import Result

Z95 = 1.959964


@dataclass(frozen=True, kw_only=True)
class Estimate(Result):
    """A measured value, its standard error and its 95% confidence interval."""

    value: float
    error: float
    low: float
    high: float
    trials: int

    def text(self, digits: int = 2, unit: str = "") -> str:
        """Return "value ± standard error"."""
        return f"{self.value:z.{digits}f} ± {self.error:.{digits}f}{unit}".replace("-", "−")

    def fields(self) -> dict[str, float]:
        """Return the arguments that make it again, to six digits, for JSON."""
        return {name: float(f"{value:.6g}") for name, value in asdict(self).items()} | {"trials": self.trials}


def mean_of(samples: ArrayLike) -> Estimate:
    """Estimate a mean, with Student's interval. Of differences, this gives the paired standard error."""
    from scipy.special import stdtrit

    values = np.asarray(samples, dtype=float)
    mean, n = float(values.mean()), len(values)
    error = float(values.std(ddof=1) / np.sqrt(n)) if n > 1 else 0.0
    margin = float(stdtrit(max(n - 1, 1), 0.975)) * error
    return Estimate(value=mean, error=error, low=mean - margin, high=mean + margin, trials=n)


def percent_of(successes: ArrayLike) -> Estimate:
    """Estimate a rate in per cent, with Wilson's interval, which keeps a width at 0% and at 100%."""
    outcomes = np.asarray(successes, dtype=bool)
    rate, n = float(outcomes.mean()), len(outcomes)
    shrink = 1 + Z95**2 / n
    centre = (rate + Z95**2 / (2 * n)) / shrink
    margin = Z95 * (rate * (1 - rate) / n + Z95**2 / (4 * n**2)) ** 0.5 / shrink
    return Estimate(
        value=100 * rate,
        error=100 * (rate * (1 - rate) / n) ** 0.5,
        low=100 * max(min(centre - margin, rate), 0.0),
        high=100 * min(max(centre + margin, rate), 1.0),
        trials=n,
    )


def median_of(samples: ArrayLike) -> Estimate:
    """Estimate a median. Its interval is a pair of the samples, and assumes nothing of their distribution."""
    from scipy.stats import binom

    values = np.sort(np.asarray(samples, dtype=float))
    outside = max(int(binom.ppf(0.025, len(values), 0.5)) - 1, 0)
    low, high = float(values[outside]), float(values[-1 - outside])
    error = (high - low) / (2 * Z95)
    return Estimate(value=float(np.median(values)), error=error, low=low, high=high, trials=len(values))


def correlation_of(first: ArrayLike, second: ArrayLike) -> Estimate:
    """Estimate a correlation, with Fisher's interval. It is 0 if either side is constant."""
    x, y = (np.asarray(values, dtype=float) for values in (first, second))
    value = float(np.corrcoef(x, y)[0, 1]) if np.ptp(x) and np.ptp(y) else 0.0
    centre, spread = np.arctanh(np.clip(value, -1 + 1e-12, 1 - 1e-12)), max(len(x) - 3, 1) ** -0.5
    low, high = np.tanh([centre - Z95 * spread, centre + Z95 * spread]).tolist()
    return Estimate(value=value, error=(1 - value**2) * spread, low=low, high=high, trials=len(x))


def together(estimates: Sequence[Estimate]) -> list[Estimate]:
    """Widen the intervals so that all of them hold at once with 95% confidence (Bonferroni)."""
    from scipy.special import stdtrit

    widened = []
    for one in estimates:
        alone, among = stdtrit(max(one.trials - 1, 1), [0.975, 1 - 0.025 / len(estimates)])
        low, high = (one.value + float(among / alone) * (end - one.value) for end in (one.low, one.high))
        widened.append(replace(one, low=low, high=high))
    return widened


def difference(first: Estimate, second: Estimate) -> Estimate:
    """Estimate the first less the second, from separate trials. The margins add as squares (Newcombe)."""
    value = first.value - second.value
    return Estimate(
        value=value,
        error=math.hypot(first.error, second.error),
        low=value - math.hypot(first.value - first.low, second.high - second.value),
        high=value + math.hypot(first.high - first.value, second.value - second.low),
        trials=min(first.trials, second.trials),
    )

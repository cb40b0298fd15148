"""Means and rates over trials, with their uncertainty."""

from dataclasses import dataclass

import numpy as np

from ..arrays import ArrayLike

Z95 = 1.959964


@dataclass(frozen=True, kw_only=True)
class Estimate:
    """A measured value, its standard error and its 95% confidence interval."""

    value: float
    error: float
    low: float
    high: float
    trials: int

    def text(self, digits: int = 2, unit: str = "") -> str:
        """Return "value ± standard error"."""
        return f"{self.value:.{digits}f} ± {self.error:.{digits}f}{unit}".replace("-", "−")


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

"""The best subset of each size that a search has seen, and how many nats each takes to describe b."""

import math

import numpy as np

from ..arrays import Indices, Vector
from .regression import ROUNDING, Regression

# An error must fall below this share of the last to count as lower.
_LOWER = 1 - 1e-9
# Columns with this many times the noise's power stand clear of it.
_CLEAR = 200
# With this many numbers in b, the price of the columns is halved.
_FEW = 5


class Shortlist:
    """It runs from size 0 to the `largest` that still leaves rows by which to judge the noise, or to `most`."""

    def __init__(self, problem: Regression, most: int | None = None) -> None:
        from scipy.special import gammaln

        n, dof, system = len(problem.kept), problem.dof, problem.system
        self.largest = min(n if n < dof else max(dof - max(2, dof // 6), int(dof > 1)), most or n)
        self.subsets: list[Indices] = [np.zeros(0, np.intp)] * (self.largest + 1)
        self.errors = np.append(1.0, np.full(self.largest, math.inf))
        """Each one's squared error, as a share of ‖b‖², and no less than `ROUNDING`."""
        self.lengths = np.append(0.0, self.errors[1:])
        """The description length of b under each, less that under none."""
        self.best = 0
        """The size whose description is the shortest."""
        # Snapshots that repeat one another are no further evidence.
        snapshots = system.snapshots if system.width >= dof else system.width
        self._dof, self._numbers = dof, snapshots * (2 if np.iscomplexobj(system.b) else 1)
        sizes = np.arange(1, self.largest + 1)
        choices = gammaln(n + 1) - gammaln(sizes + 1) - gammaln(n - sizes + 1)
        # The count falls again past n/2 columns, which would let noise take them all.
        self._names = np.append(0, np.maximum.accumulate(choices))

    def improves(self, size: int, error: float) -> bool:
        return 0 < size <= self.largest and max(error, ROUNDING) < _LOWER * self.errors[size]

    def offer(self, subset: Indices, error: float) -> None:
        """Keep a subset if none of its size has fitted b as well."""
        if self.improves(len(subset), error):
            self._keep(subset, np.array([len(subset)]), np.array([max(error, ROUNDING)]))

    def offer_nested(self, order: Indices, errors: Vector) -> None:
        """Offer the first k atoms of `order`, whose error is `errors[k]`, for every k."""
        errors = np.maximum(errors, ROUNDING)
        sizes = 1 + (errors[1:] < _LOWER * self.errors[1 : len(errors)]).nonzero()[0]
        self._keep(order, sizes, errors[sizes])

    def _keep(self, order: Indices, sizes: Indices, errors: Vector) -> None:
        for size in sizes.tolist():
            self.subsets[size] = order[:size]
        self.errors[sizes], self.lengths[sizes] = errors, self._described(sizes, np.minimum(errors, 1))
        self.best = int(self.lengths.argmin())

    def _described(self, sizes: Indices, errors: Vector) -> Vector:
        """Return the gMDL of Hansen & Yu (2001), plus the price of the columns.

        It takes the powers of the noise and of the signal from the fit itself. The price is the ln C(n, k) nats
        that name them, and up to one nat each where the signal is clear, since a marginal column beside strong
        ones is usually noise. With few data many subsets fit alike, so naming one is discounted.
        """
        spare, data = self._dof - sizes, self._dof * self._numbers
        noise = errors / spare
        signal = np.maximum((1 - errors) / sizes, noise)
        fit = spare * np.log(self._dof * noise) + sizes * np.log(self._dof * signal)
        price = self._names[sizes] + sizes * signal / (signal + _CLEAR * noise)
        return (self._numbers * fit + np.log(self._numbers * sizes)) / 2 + price * data / (data + _FEW)

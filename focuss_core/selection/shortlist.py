"""The best subset of each size that a search has seen, and how many nats each takes to describe b."""

import math

import numpy as np

from ..arrays import Indices, Vector
from .regression import ROUNDING, Regression


class Shortlist:
    """It runs from size 0 to the `largest` that still leaves rows by which to judge the noise."""

    def __init__(self, problem: Regression) -> None:
        from scipy.special import gammaln

        n, dof, system = len(problem.kept), problem.dof, problem.system
        self.largest = n if n < dof else max(dof - max(2, dof // 6), int(dof > 1))
        self.subsets: list[Indices] = [np.zeros(0, np.intp)] * (self.largest + 1)
        self.errors = np.append(1.0, np.full(self.largest, np.inf))
        """Each one's squared error, as a share of ‖b‖², and no less than `ROUNDING`."""
        # Snapshots that repeat one another are no further evidence.
        snapshots = system.snapshots if system.width >= dof else system.width
        self._dof, self._numbers = max(dof, 1), snapshots * (2 if np.iscomplexobj(system.b) else 1)
        sizes = np.arange(1, self.largest + 1)
        choices = gammaln(n + 1) - gammaln(sizes + 1) - gammaln(n - sizes + 1)
        self._overheads = np.append(0, choices + np.log(self._numbers * sizes) / 2 + 1)

    @property
    def lengths(self) -> Vector:
        """The description length of b under each subset, less that under none.

        It is the gMDL of Hansen & Yu (2001), which takes the noise's power and the signal's from the fit, plus
        the ln C(n, k) nats that name the k columns.
        """
        sizes, errors = np.arange(self.largest + 1), np.minimum(self.errors, 1)
        noise = errors / (self._dof - sizes)
        signal = np.maximum((1 - errors) / np.maximum(sizes, 1), noise)
        fit = (self._dof - sizes) * np.log(self._dof * noise) + sizes * np.log(self._dof * signal)
        return np.where(self.errors < math.inf, self._numbers * fit / 2 + self._overheads, math.inf)

    @property
    def best(self) -> int:
        """The size whose description is the shortest."""
        return int(np.argmin(self.lengths))

    def improves(self, size: int, error: float) -> bool:
        return size <= self.largest and max(error, ROUNDING) < (1 - 1e-9) * self.errors[size]

    def offer(self, subset: Indices, error: float) -> None:
        """Keep a subset if none of its size has fitted b as well."""
        if self.improves(len(subset), error):
            self.subsets[len(subset)], self.errors[len(subset)] = subset, max(error, ROUNDING)

    def offer_nested(self, order: Indices, errors: Vector) -> None:
        """Offer the first k atoms of `order`, whose error is `errors[k]`, for every k."""
        for size in np.flatnonzero(np.maximum(errors, ROUNDING) < self.errors[: len(errors)]):
            self.offer(order[:size], errors[size])

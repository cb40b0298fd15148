"""FOCUSS on an operator: smoothed weights, a λ that falls with ε, and a few conjugate gradients a step.

Under the papers' own weights the equations grow too ill-conditioned for conjugate gradients, and an entry
that an unfinished solve leaves too small never regrows. Smoothing cures both (Chartrand & Yin 2008).
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from ..arrays import Matrix, Vector
from ..lengths import row_sizes
from ..linear.conjugate import Tracking, fit
from ..linear.products import ImplicitSystem
from ..linear.system import norm
from .loop import reweight
from .weights import smoothed

# ε shrinks by this factor while few entries are anywhere near it.
_PLUNGE = 0.7
_MOMENTUM, _MEMORY = 0.5, 0.75
_COLDEST = 1e-12


class Pace(NamedTuple):
    """How patient a run is."""

    cooling: float = 0.92
    """ε shrinks by this factor at each step."""
    ridge: float = 2.5
    """A solve's ridge is this times ε^(2 − p), times the mean of the eigenvalues of AᴴA that are not zero."""
    steps: int = 2
    """The conjugate gradients in each solve."""


BRISK, CAREFUL = Pace(), Pace(ridge=0.3, steps=10)


def pace_for(system: ImplicitSystem) -> Pace:
    """A large ridge would hide the directions that A passes only weakly, as a blur does fine detail."""
    return CAREFUL if system.spectrum.is_spread else BRISK


class Smoothing:
    """One run, from a rough minimum-norm solution or from a `start` whose zeros stay zero."""

    def __init__(self, system: ImplicitSystem, p: float, pace: Pace, start: Matrix | None = None) -> None:
        self.system, self.p, self.pace = system, p, pace
        self.allowed = system.energies > 0 if start is None else row_sizes(start) > 0
        point = system.point(system.zeros() if start is None else start)
        if start is None:
            fit(system.operator, point, self.allowed, steps=3, flat=0.1)
        self.solve = Tracking(point, system.energies, _MOMENTUM, pace.steps)
        self.sizes = row_sizes(point.x)
        self.top = float(self.sizes.max())
        place = len(self.sizes) - 1 - int(system.spectrum.rank / (8 if start is None else 2))
        self.epsilon = max(2 * float(np.partition(self.sizes, place)[place]), 0.01 * self.top)
        self._coldest = max(_COLDEST, system.rounding / 10) * self.top
        self.lam = np.inf
        """The λ of the last step."""
        self._held, self._tried_size, self._tried_epsilon = 0.0, 0, np.inf

    @property
    def z(self) -> Matrix:
        return self.solve.point.x

    def iterates(self, wanted: Callable[[], float] = lambda: 0.0) -> Iterator[Matrix]:
        """The choice of parts. λ falls with ε until it reaches the one that is `wanted`."""
        system, rule = self.system, smoothed(self.p, iter(lambda: self.epsilon, None))

        def weigh(z: Matrix) -> Vector:
            return rule(self.sizes) * self.allowed

        def choose_ridge(variances: Vector) -> float:
            paced = self.pace.ridge * len(variances) / system.spectrum.rank * self.epsilon ** (2 - self.p)
            # A convex cost has one minimum, which a ridge that fell further would freeze z short of.
            if self.p >= 1 and not self._held and (self.is_cold or self.above(3) > system.spectrum.rank / 2):
                self._held = paced
            self.lam = max(wanted(), 0 if self._held else (1 - _MEMORY) * paced)
            ridge = max(self.lam / (1 - _MEMORY), self._held, 1e-300)
            self.solve.memory = 1 - self.lam / ridge
            return ridge

        for z in reweight(system.A, system.b, self.z, weigh, choose_ridge, self.solve):
            self.sizes = row_sizes(z)
            crowded = self.above(0.2) > system.spectrum.rank / 2
            self.epsilon = max(self.epsilon * (self.pace.cooling if crowded else _PLUNGE), self._coldest)
            yield z

    def above(self, multiple: float) -> int:
        """Return how many entries exceed this multiple of ε."""
        return int(np.count_nonzero(self.sizes > multiple * self.epsilon))

    @property
    def is_cold(self) -> bool:
        return self.epsilon <= self._coldest

    @property
    def is_spent(self) -> bool:
        """Whether further cooling is idle: ε is rounding error, or more entries are free than b can settle."""
        return self.is_cold or self.above(3) > self.system.equations

    def has_settled(self, before: Matrix, tolerance: float) -> bool:
        """Whether ε and the last move are both below this share of z."""
        tolerance = max(tolerance, self.system.rounding)
        if self.epsilon > tolerance * self.top:
            return False
        return norm(self.z - before) <= tolerance * max(norm(before), self.top)

    def survivors(self) -> Vector:
        """Return a mask of the entries that owe their size neither to ε nor to a slow decay, for a λ > 0."""
        if self.p > 1:
            return self.allowed
        # At p = 1 this is the lasso's test for a nonzero, and below 1 every local minimum passes it.
        pull = row_sizes(self.solve.point.gradient) + self.system.energies * self.sizes
        with np.errstate(all="ignore"):
            held_up = pull * self.sizes ** (1 - self.p) > self.lam
        return (self.sizes > self.epsilon) & (held_up | (self.sizes > 1e-3 * self.top))

    def exact_fit(self) -> Matrix | None:
        """Return an exact fit on the entries above ε, if they stand clear of the rest and there is one."""
        if self.epsilon > self._tried_epsilon / 2:
            return None
        # Near p = 1, entries that will vanish stay within a few times ε.
        for low in (0.5, 8) if self.p > 0.7 else (0.5,):
            size = self.above(low)
            if size != self._tried_size and size - self.above(8 * low) <= 1:
                self._tried_size, self._tried_epsilon = size, self.epsilon
                return self.system.exact_fit(self.z, self.sizes > low * self.epsilon)
        return None

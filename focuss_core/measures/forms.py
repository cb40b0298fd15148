"""The pieces from which the named measures are built.

Each measure is h(Σ g(tᵢ)): a term g, summed over t = |x|, |x|/‖x‖₁ or x²/‖x‖², and perhaps an outer h.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from ..arrays import Matrix, Vector
from .majorization import shares
from .measure import Factors, Form


class Term(Protocol):
    """A function g of one entry. `constant` is the factor of g′ that the paper puts in α, not in Π."""

    @property
    def constant(self) -> float: ...

    def value(self, t: Matrix) -> Matrix:
        """Return g(t)."""

    def slope(self, t: Vector, power: int = 0) -> Vector:
        """Return tᵖᵒʷᵉʳ g′(t) / constant, and its limit at t = 0."""


@dataclass(frozen=True)
class Power:
    """sgn(p) tᵖ, and at p = 0 ln t², the Gaussian entropy's term."""

    p: float

    @property
    def constant(self) -> float:
        return abs(self.p) or 2.0

    def value(self, t: Matrix) -> Matrix:
        return np.sign(self.p) * t**self.p if self.p else 2 * np.log(t)

    def slope(self, t: Vector, power: int = 0) -> Vector:
        return t ** (self.p + (power - 1))


@dataclass(frozen=True)
class Mixture:
    """Σ ωⱼ gⱼ(t), with positive weights."""

    terms: tuple[tuple[float, Power], ...]
    constant = 1.0

    def value(self, t: Matrix) -> Matrix:
        return np.sum([weight * term.value(t) for weight, term in self.terms], axis=0)

    def slope(self, t: Vector, power: int = 0) -> Vector:
        return np.sum([weight * term.constant * term.slope(t, power) for weight, term in self.terms], axis=0)


@dataclass(frozen=True)
class Entropy:
    """−t ln t."""

    constant = 1.0

    def value(self, t: Matrix) -> Matrix:
        return -t * np.log(np.where(t > 0, t, 1.0))

    def slope(self, t: Vector, power: int = 0) -> Vector:
        return np.where(t > 0, -(1 + np.log(t)) * t**power, 0.0 if power > 0 else np.inf)


@dataclass(frozen=True)
class Sum:
    """Σ g(|xᵢ|)."""

    term: Term
    takes_rows = True

    def values(self, a: Matrix) -> Vector:
        return self.term.value(a).sum(axis=-1)

    def factors(self, a: Vector) -> Factors:
        constant = self.term.constant
        return Factors(constant, self.term.slope(a, -1), constant * self.term.slope(a))


@dataclass(frozen=True)
class NormalizedSum:
    """Σ g(tᵢ) over the shares t of |x| (norm 1) or of x² (norm 2)."""

    term: Term
    norm: int
    takes_rows = True

    def values(self, a: Matrix) -> Vector:
        return self.term.value(shares(a, squared=self.norm == 2)).sum(axis=-1)

    def factors(self, a: Vector) -> Factors:
        t = shares(a, squared=self.norm == 2)
        mean = self.term.slope(t, 1).sum(axis=-1, keepdims=True)
        return through_shares(a, t, self.norm, self.term.slope(t), mean, self.term.constant)


def through_shares(
    a: Matrix, t: Matrix, norm: int, slopes: Matrix, mean: Matrix, constant: float = 1.0
) -> Factors:
    """Return the gradient of a function of the shares t, from its slopes in t and their mean Σ tᵢ slopeᵢ."""
    # The shares sum to 1, so only a slope's excess over that mean counts: (46) and (53).
    excess, roots = np.where(np.isinf(slopes), slopes, slopes - mean), t ** (1 / norm)
    size = (a.max(axis=-1) + ~a.any(axis=-1)) / roots.max(axis=-1)
    alpha, gain = norm * constant / size**2, (norm * constant / size)[..., None]
    if norm == 1:
        return Factors(alpha, np.where(excess == 0, 0.0, excess / t), gain * excess)
    return Factors(alpha, excess, gain * np.where(t > 0, excess * roots, 0.0))


@dataclass(frozen=True)
class Composed:
    """h(d(x)) for a monotone h. Where h falls, Π changes sign, so that α stays positive."""

    inner: Form
    outer: Callable[[Vector], Vector]
    outer_slope: Callable[[Vector], Vector]
    takes_rows = True

    def values(self, a: Matrix) -> Vector:
        return self.outer(self.inner.values(a))

    def factors(self, a: Vector) -> Factors:
        alpha, pi, slopes = self.inner.factors(a)
        slope = self.outer_slope(self.inner.values(a))
        return Factors(alpha * abs(slope), np.sign(slope)[..., None] * pi, slope[..., None] * slopes)


@dataclass(frozen=True)
class LessLogTotal:
    """d(x) − ln ‖x‖₁, which turns the 1-normalized Rényi entropy into the unnormalized one."""

    inner: Form
    alpha: float
    takes_rows = True

    def values(self, a: Matrix) -> Vector:
        return self.inner.values(a) - np.log(a.sum(axis=-1))

    def factors(self, a: Vector) -> Factors:
        slopes = self.inner.factors(a).slopes
        slopes = np.where(np.isinf(slopes), slopes, slopes - 1 / a.sum(axis=-1, keepdims=True))
        return Factors(self.alpha, np.where(slopes == 0, 0.0, slopes / a / self.alpha), slopes)

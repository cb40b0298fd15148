"""What a diversity measure is: a function of |x|, with its gradient in the form α Π x."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple, Protocol

import numpy as np

from ..arrays import ArrayLike, Matrix, Vector
from ..display import Result, Summary
from ..validation import as_vector

Property = Literal["schur", "schur_squared", "concave", "almost_concave"]


class Factors(NamedTuple):
    """The gradient α Π x, as equation (19) of Kreutz-Delgado & Rao 1997 factors it."""

    alpha: Any
    """A number for each vector."""
    pi: Vector
    slopes: Vector
    """∂d/∂|xᵢ| = α πᵢ |xᵢ|, which stays in range at scales where α or π alone overflows."""


class Form(Protocol):
    """The arithmetic of a measure, on magnitudes a = |x| that are already checked."""

    def values(self, a: Matrix) -> Vector:
        """Return the measure of each vector along the last axis."""

    def factors(self, a: Vector) -> Factors:
        """Return the gradient at one vector or, if the form has `takes_rows = True`, at each row."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Measure(Result):
    """A function of |x| that is small when x is concentrated.

    At a zero entry the value and Π are their limits, which may be infinite.

    >>> import focuss_core as fc
    >>> measure = fc.diversity_measure("lp", p=0.5)
    >>> measure([4, -1]), measure.gradient([4, -1]).tolist()
    (3.0, [0.25, -0.5])
    """

    label: str
    formula: str
    """In LaTeX."""
    form: Form = field(repr=False)
    known: dict[Property, bool] = field(default_factory=dict)
    """What theory says for a large enough n. A property that it leaves open is absent."""

    def __call__(self, x: ArrayLike) -> float:
        return float(self.values(np.abs(as_vector("x", x))))

    def gradient(self, x: ArrayLike) -> Vector:
        """Return α Π x: for complex x, ∂/∂Re + i ∂/∂Im. At a zero entry, a cusp's two sides cancel to 0."""
        x = as_vector("x", x)
        slopes, signs = self.factors(np.abs(x)).slopes, np.sign(x)
        gradient = np.zeros_like(x)
        # Part by part, so that an infinite slope never meets a zero.
        np.multiply(slopes, signs.real, out=gradient.real, where=signs.real != 0)
        if np.iscomplexobj(x):
            np.multiply(slopes, signs.imag, out=gradient.imag, where=signs.imag != 0)
        return gradient

    def scaling(self, x: ArrayLike) -> Vector:
        """Return the diagonal of Π."""
        return self.factors(np.abs(as_vector("x", x))).pi

    def alpha(self, x: ArrayLike) -> float:
        """Return the positive factor α."""
        return float(self.factors(np.abs(as_vector("x", x))).alpha)

    def values(self, a: Matrix) -> Vector:
        """Return the measure of each row of magnitudes, unchecked."""
        with np.errstate(all="ignore"):
            return self.form.values(a)

    def factors(self, a: Vector) -> Factors:
        """Return α, π and the slopes at a vector of magnitudes, unchecked."""
        with np.errstate(all="ignore"):
            return self.form.factors(a)

    def slopes(self, a: Matrix) -> Matrix:
        """Return ∂d/∂|xᵢ| at each row of magnitudes, unchecked."""
        if getattr(self.form, "takes_rows", False):
            return self.factors(a).slopes
        return np.array([self.factors(row).slopes for row in a])

    def _summary(self) -> Summary:
        return Summary(
            self.label,
            self._facts("formula"),
            {"property": list(self.known), "holds": list(self.known.values())},
        )


Function = Callable[[Vector], float]

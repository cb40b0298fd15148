"""Any Python function as a measure, with its gradient from finite differences."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Matrix, Vector
from ..errors import InputError
from .measure import Factors, Function, Measure

_STEP = 1e-5


@dataclass(frozen=True)
class Sampled:
    """The arithmetic of a function that can only be called, one vector at a time."""

    function: Function

    def values(self, a: Matrix) -> Vector:
        rows = a.reshape(-1, a.shape[-1]).copy()
        return np.array([self._value(row) for row in rows]).reshape(a.shape[:-1])

    def factors(self, a: Vector) -> Factors:
        # A step in proportion to a tiny entry would be lost in rounding, and a larger one must not pass zero.
        steps = _STEP * np.maximum(a, 1e-4 * a.max())
        above, below = a + steps, np.maximum(a - steps, a / 2)
        rises = [self._changed(a, i, above[i]) - self._changed(a, i, below[i]) for i in range(len(a))]
        slopes = np.array(rises) / (above - below)
        return Factors(1.0, slopes / a, slopes)

    def _changed(self, a: Vector, index: int, entry: float) -> float:
        changed = a.copy()
        changed[index] = entry
        return self._value(changed)

    def _value(self, a: Vector) -> float:
        try:
            value = self.function(a)
        except (ArithmeticError, ValueError):  # Such as math.log(0): the function is undefined there.
            return np.nan
        if isinstance(value, float):
            return value
        array = np.asarray(value)
        if array.size != 1 or array.dtype.kind not in "biuf":
            raise InputError(f"The function must return one real number for a vector, not {value!r:.60}.")
        return float(array.item())


def as_measure(name: str, function: Function) -> Measure:
    """Return `function` itself if it is a `Measure`. Any other is called with magnitudes only."""
    if isinstance(function, Measure):
        return function
    if not callable(function):
        raise InputError(
            f"{name} must be a measure from diversity_measure(…) or a function of a vector, not {function!r:.60}."
        )
    return Measure(
        label=getattr(function, "__name__", "the function"), formula="d(x)", form=Sampled(function)
    )

"""Checks that public functions run, once, on their arguments."""

import math
import numbers
from collections.abc import Collection
from typing import Any, TypeVar

import numpy as np

from .arrays import ArrayLike, Matrix, Seed, Vector
from .errors import InputError

T = TypeVar("T")


def as_array(name: str, value: ArrayLike, *, real: bool = False) -> Matrix:
    """Return `value` as a finite, non-empty float64 or complex128 array, which may share its memory."""
    if hasattr(value, "toarray"):
        value = value.toarray()
    if isinstance(value, np.ma.MaskedArray) and np.ma.is_masked(value):
        raise InputError(f"{name} has masked entries. Fill them in or leave them out.")
    try:
        array = np.asarray(value)
    except ValueError:
        raise InputError(f"The rows of {name} differ in length.") from None
    if array.dtype == object and all(isinstance(entry, numbers.Number) for entry in array.flat):
        array = array.astype(complex if any(map(np.iscomplexobj, array.flat)) else float)
    if array.dtype.kind not in "biufc":
        raise InputError(f"{name} must hold numbers only, not text, dates or missing values.")
    if array.size == 0:
        raise InputError(f"{name} is empty: its shape is {array.shape}.")
    if real and array.dtype.kind == "c":
        raise InputError(f"{name} is complex, and only real numbers are supported here.")
    array = array.astype(np.complex128 if array.dtype.kind == "c" else np.float64, copy=False)
    if not np.isfinite(array).all():
        index = tuple(int(i) for i in np.argwhere(~np.isfinite(array))[0])
        kind = "NaN" if np.isnan(array[index]) else "infinity"
        raise InputError(f"{name} holds {kind} at index {list(index)}. Every entry must be finite.")
    return array


def as_matrix(name: str, value: ArrayLike, *, real: bool = False) -> Matrix:
    """Return `value` as a two-dimensional array."""
    array = as_array(name, value, real=real)
    if array.ndim != 2:
        raise InputError(f"{name} must be a matrix, but its shape is {array.shape}.")
    return array


def as_vector(name: str, value: ArrayLike, *, real: bool = False) -> Vector:
    """Return `value` as a one-dimensional array. A single row or column will do."""
    array = as_array(name, value, real=real)
    if array.ndim > 2 or (array.ndim == 2 and 1 not in array.shape):
        raise InputError(f"{name} must be a vector, but its shape is {array.shape}.")
    return array.reshape(-1)


def as_system(A: ArrayLike, b: ArrayLike, *, real: bool = False) -> tuple[Matrix, Vector]:
    """Return the two sides of Ax = b, with matching shapes and one dtype."""
    A, b = as_matrix("A", A, real=real), as_vector("b", b, real=real)
    m, n = A.shape
    if len(b) != m:
        hint = " If A's atoms are its rows, transpose it." if len(b) == n else ""
        raise InputError(f"b has {len(b)} entries but A has {m} rows.{hint}")
    if A.dtype != b.dtype:
        return A.astype(np.complex128), b.astype(np.complex128)
    return A, b


def as_number(
    name: str, value: Any, *, at_least: float = -math.inf, above: float = -math.inf, at_most: float = math.inf
) -> float:
    """Return `value` as a finite float within the bounds."""
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    if isinstance(value, bool) or not isinstance(value, numbers.Real) or not math.isfinite(value):
        raise InputError(f"{name} must be a finite real number, not {value!r}.")
    number = float(value)
    if number < at_least:
        raise InputError(f"{name} must be at least {at_least:g}, not {number:g}.")
    if number <= above:
        raise InputError(f"{name} must be above {above:g}, not {number:g}.")
    if number > at_most:
        raise InputError(f"{name} must be at most {at_most:g}, not {number:g}.")
    return number


def as_count(name: str, value: Any, *, at_least: int = 1, at_most: float = math.inf) -> int:
    """Return `value` as a whole number within the bounds."""
    if not as_number(name, value, at_least=at_least, at_most=at_most).is_integer():
        raise InputError(f"{name} must be a whole number, not {value!r}.")
    return int(value)


def as_choice(name: str, value: T, options: Collection[T]) -> T:
    """Return `value` if it is one of the options."""
    if isinstance(value, np.ndarray) or value not in list(options):
        raise InputError(f"{name} must be one of {', '.join(map(repr, options))}, not {value!r}.")
    return value


def as_generator(seed: Seed) -> np.random.Generator:
    """Return a generator for a seed, or the generator that was given."""
    if isinstance(seed, np.random.Generator):
        return seed
    return np.random.default_rng(as_count("seed", seed, at_least=0))

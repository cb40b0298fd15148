"""Checks that public functions run, once, on their arguments."""

import math
import numbers
from collections.abc import Collection
from typing import Any, TypeVar

import numpy as np

from .arrays import ArrayLike, Matrix, Seed, Vector
from .errors import InputError
from .labels import check_paired, column_labels, is_table, listed, take_columns

T = TypeVar("T")

# A sparse matrix is made dense, and this many entries take 8 GB.
MOST_DENSE_ENTRIES = 10**9
_TAKE_OPERATORS = (
    "Only focuss, recover, and select_subset under Discrepancy can work from A's products alone."
)


def counted(number: int | np.integer[Any], noun: str, plural: str = "") -> str:
    """Return "1 step" or "2 steps", for a message."""
    return f"{number} {noun if number == 1 else plural or noun + 's'}"


def as_array(name: str, value: ArrayLike, *, real: bool = False, finite: bool = True) -> Matrix:
    """Return `value` as a non-empty float64 or complex128 array, which may share its memory."""
    if hasattr(value, "matvec"):
        raise InputError(
            f"{name} is an operator, but a matrix is needed here. {_TAKE_OPERATORS} "
            "If it is small, pass its matrix: operator @ np.eye(n)."
        )
    if hasattr(value, "toarray"):
        if math.prod(value.shape) > MOST_DENSE_ENTRIES:
            raise InputError(
                f"{name} is a sparse matrix of shape {value.shape}, too large to be made dense: "
                f"the limit is {MOST_DENSE_ENTRIES:,} entries. {_TAKE_OPERATORS}"
            )
        value = value.toarray()
    if isinstance(value, np.ma.MaskedArray) and np.ma.is_masked(value):
        raise InputError(f"{name} has masked entries. Fill them in or leave them out.")
    try:
        array = np.asarray(value.values if is_table(value) else value)
    except ValueError:
        raise InputError(f"The rows of {name} differ in length.") from None
    if array.dtype == object and all(isinstance(entry, numbers.Number | np.bool_) for entry in array.flat):
        try:
            array = array.astype(complex if any(map(np.iscomplexobj, array.flat)) else float)
        except OverflowError:
            raise InputError(f"{name} holds a number that is too large for a float.") from None
    if array.dtype == object and array.ndim == 0:
        raise InputError(f"{name} must be an array of numbers, not {_described(value)}.")
    if array.dtype.kind not in "biufc":
        raise InputError(
            f"{name} must hold numbers only, not text, dates or missing values.{_culprits(value)}"
        )
    if array.size == 0:
        raise InputError(f"{name} is empty: its shape is {array.shape}.")
    if real and array.dtype.kind == "c":
        raise InputError(f"{name} is complex, and only real numbers are supported here.")
    array = array.astype(np.complex128 if array.dtype.kind == "c" else np.float64, copy=False)
    if finite and np.count_nonzero(np.isfinite(array)) < array.size:
        index = tuple(int(i) for i in np.argwhere(~np.isfinite(array))[0])
        kind = "NaN" if np.isnan(array[index]) else "infinity"
        labels = column_labels(value)
        where = f"index {list(index)}" + (f", in the column {listed([labels[index[1]]])}" if labels else "")
        raise InputError(f"{name} holds {kind} at {where}. Every entry must be finite.")
    return array


def _culprits(value: Any) -> str:
    """Return a sentence that names those of a frame's columns that do not hold numbers."""
    culprits = [
        label
        for place, label in enumerate(column_labels(value) or [])
        if (column := np.asarray(take_columns(value, [place]))).dtype.kind not in "biufc"
        and not all(isinstance(entry, numbers.Number | np.bool_) for entry in column.flat)
    ]
    return f" Convert or leave out {listed(culprits)}." if culprits else ""


def _described(value: Any) -> str:
    """Name what was given in place of an array, and the array that it holds, if it does."""
    kind = "None" if value is None else f"an object of type {type(value).__name__}"
    for field in ("atoms", "x"):
        if isinstance(getattr(value, field, None), np.ndarray):
            return f"{kind}. Pass its .{field}"
    return kind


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


def as_mask(name: str, value: ArrayLike) -> Matrix:
    """Return `value` as an array of booleans. Zeros and ones will do."""
    if isinstance(value, np.ndarray) and value.dtype == bool:
        return np.asarray(value)
    array = as_array(name, value, real=True)
    if not np.isin(array, (0, 1)).all():
        raise InputError(f"{name} must hold only True and False, or 1 and 0.")
    return array == 1


def as_snapshots(name: str, value: ArrayLike, rows: int, *, real: bool = False) -> Matrix:
    """Return `value` as a matrix with a snapshot in each column or, if there is only one, as a vector."""
    array = as_array(name, value, real=real)
    if array.ndim > 2:
        raise InputError(f"{name} must be a vector or a matrix, but its shape is {array.shape}.")
    several = array.ndim == 2 and array.shape[1] > 1 and (len(array) > 1 or rows == 1)
    if several and len(array) != rows:
        hint = " Each snapshot must be a column: transpose it." if array.shape[1] == rows else ""
        raise InputError(f"{name} has {counted(len(array), 'row')} but needs {rows}.{hint}")
    return array if several else array.reshape(-1)


def as_system(
    A: ArrayLike, b: ArrayLike, *, real: bool = False, snapshots: bool = False
) -> tuple[Matrix, Vector]:
    """Return the two sides of Ax = b, with matching shapes and one dtype. `snapshots` lets b be m × L."""
    check_paired("b", b, "A", A)
    A = as_matrix("A", A, real=real)
    b = as_right_side(b, A.shape, real=real, snapshots=snapshots)
    if A.dtype != b.dtype:
        return A.astype(np.complex128), b.astype(np.complex128)
    return A, b


def as_right_side(
    b: ArrayLike, shape: tuple[int, ...], *, real: bool = False, snapshots: bool = False
) -> Vector:
    """Return the b for an A of this shape."""
    m, n = shape
    b = as_snapshots("b", b, m, real=real) if snapshots else as_vector("b", b, real=real)
    if len(b) != m:
        hint = " If A's atoms are its rows, transpose it." if len(b) == n else ""
        raise InputError(f"b has {counted(len(b), 'entry', 'entries')} but A has {counted(m, 'row')}.{hint}")
    return b


def rounding_of(*values: ArrayLike) -> float:
    """Return the relative error to allow for the coarsest dtype of these arrays: 0 for float64 or integers."""
    rounding = 0.0
    for value in values:
        dtype = getattr(value, "dtype", None)
        if not isinstance(dtype, np.dtype):
            dtype = np.asarray(value).dtype
        # Three roundings' worth, since b is often a sum that was itself computed in this dtype.
        if dtype.char in "efF":
            rounding = max(rounding, 3 * float(np.finfo(dtype).eps))
    return rounding


def as_number(
    name: str, value: Any, *, at_least: float = -math.inf, above: float = -math.inf, at_most: float = math.inf
) -> float:
    """Return `value` as a finite float within the bounds."""
    number = _as_float(name, value, "a finite real number")
    if number < at_least:
        raise InputError(f"{name} must be at least {at_least:g}, not {number:g}.")
    if number <= above:
        raise InputError(f"{name} must be above {above:g}, not {number:g}.")
    if number > at_most:
        raise InputError(f"{name} must be at most {at_most:g}, not {number:g}.")
    return number


def as_count(name: str, value: Any, *, at_least: int = 1, at_most: float = math.inf) -> int:
    """Return `value` as a whole number within the bounds."""
    number = _as_float(name, value, "a whole number")
    if not as_number(name, number, at_least=at_least, at_most=at_most).is_integer():
        raise InputError(f"{name} must be a whole number, not {value!r}.")
    return int(value)


def _as_float(name: str, value: Any, wanted: str) -> float:
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    try:
        if (
            isinstance(value, bool)
            or not isinstance(value, (float, int, numbers.Real))
            or not math.isfinite(value)
        ):
            raise InputError(f"{name} must be {wanted}, not {value!r}.")
    except OverflowError:
        raise InputError(f"{name} is too large for a float.") from None
    return float(value)


def as_choice(name: str, value: T, options: Collection[T]) -> T:
    """Return `value` if it is one of the options."""
    if isinstance(value, np.ndarray) or value not in list(options):
        raise InputError(f"{name} must be one of {', '.join(map(repr, options))}, not {value!r}.")
    return value


def as_executor(executor: T) -> T:
    """Return `executor` if it is None or can be given tasks."""
    if executor is not None and (isinstance(executor, type) or not hasattr(executor, "submit")):
        raise InputError(
            f"executor must be None or an executor such as ProcessPoolExecutor(), not {executor!r}."
        )
    return executor


def as_generator(seed: Seed) -> np.random.Generator:
    """Return a generator for a seed, or the generator that was given."""
    if isinstance(seed, np.random.Generator):
        return seed
    return np.random.default_rng(as_count("seed", seed, at_least=0))

"""The labels of data frames, series and tables, by which their columns and rows are matched.

They are found by their attributes, so that pandas, Polars and Arrow need not be imported.
"""

from collections import Counter
from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np

from .arrays import ArrayLike, Indices
from .errors import InputError

Labels = list[Hashable]


def is_table(value: Any) -> bool:
    """Whether this is a `Table`, which holds an array but does not turn into one."""
    return hasattr(value, "notes") and hasattr(value, "columns") and not hasattr(value, "__array__")


def column_labels(value: ArrayLike) -> Labels | None:
    """Return the names of a frame's or a table's columns, or None if it has none."""
    if isinstance(value, np.ndarray):
        return None
    # Asked of the class, since pandas offers each of a user's labels as an attribute. Arrow's `columns` are data.
    for attribute in ("column_names", "columns"):
        if hasattr(type(value), attribute):
            labels = getattr(value, attribute)
            return None if labels is None else list(labels)
    return None


def row_labels(value: ArrayLike) -> Labels | None:
    """Return the index of a pandas frame or series, or else None."""
    return value.index.tolist() if hasattr(type(value), "iloc") else None


def row_count(value: ArrayLike) -> int:
    return len(value.values if is_table(value) else value)


def are_places(labels: Labels) -> bool:
    """Whether these are 0, 1, 2, …, which pandas gives to what has no labels."""
    return labels == list(range(len(labels)))


def listing(items: Sequence[object] | Indices, most: int = 6) -> str:
    """Return the first few items, and a count of the rest."""
    rest = f" and {len(items) - most:,} more" if len(items) > most else ""
    return ", ".join(map(str, items[:most])) + rest


def listed(labels: Sequence[Hashable]) -> str:
    """Return the first few labels, for a message."""
    return listing([f"{label!r:.60}" for label in labels], 5)


def _places(name: str, noun: str, labels: Labels, known: Labels, used: Sequence[int]) -> list[int]:
    """Return where some of the `known` labels stand among those of the argument `name`."""
    if labels == known:
        return list(used)
    wanted, places = [known[place] for place in used], {label: place for place, label in enumerate(labels)}
    if missing := [label for label in wanted if label not in places]:
        raise InputError(
            f"{name} has no {noun} named {listed(missing)}. It has {listed(labels)}. "
            "To go by position and not by name, pass an array."
        )
    counts = Counter(labels) | Counter(known)
    if repeated := [label for label in dict.fromkeys(wanted) if counts[label] > 1]:
        raise InputError(
            f"More than one {noun} is named {listed(repeated)}, so {name} cannot be matched by name. "
            "Rename them, or pass an array to go by position."
        )
    return [places[label] for label in wanted]


def take_columns(value: ArrayLike, places: list[int]) -> ArrayLike:
    """Return some of a frame's or a table's columns, whatever the others hold."""
    if is_table(value):
        return value.values[:, places]
    if hasattr(type(value), "iloc"):
        return value.iloc[:, places]
    return value.select(places) if hasattr(type(value), "column_names") else value[:, places]


def columns_like(
    name: str, value: ArrayLike, columns: Labels | None, used: Sequence[int] | None = None
) -> ArrayLike:
    """Return a frame's columns of these names, in this order, or only those `used`. An array stays as it is."""
    labels = column_labels(value)
    if labels is None or columns is None:
        return value
    used = range(len(columns)) if used is None else used
    return take_columns(value, _places(name, "column", labels, columns, used))


def by_column(name: str, value: ArrayLike, columns: Labels | None) -> ArrayLike:
    """Return a series, or a frame's rows, with an entry for each of these columns, in their order."""
    if column_labels(value) is not None and row_count(value) == 1 < len(columns or ()):
        return columns_like(name, value, columns)
    labels = row_labels(value)
    if labels is None or columns is None or len(labels) != len(columns):
        return value
    if are_places(labels) and set(labels) != set(columns):
        return value
    return value.iloc[_places(name, "entry", labels, columns, range(len(columns)))]


def check_paired(name: str, value: ArrayLike, other_name: str, other: ArrayLike) -> None:
    """Refuse two arguments whose rows are paired by position, if their indexes would pair them otherwise."""
    if isinstance(value, np.ndarray) or (labels := row_labels(value)) is None:
        return
    others = row_labels(other)
    if others is None or len(labels) != len(others) or value.index.equals(other.index):
        return
    own, theirs = set(labels), set(others)
    # Beside other labels, 0, 1, 2, … are only the lack of any.
    if own.isdisjoint(theirs) or (own != theirs and (are_places(labels) or are_places(others))):
        return
    for place, (label, expected) in enumerate(zip(labels, others, strict=True)):
        if label != expected:
            raise InputError(
                f"{name} and {other_name} label their rows differently: row {place} is {listed([label])} in "
                f"{name} but {listed([expected])} in {other_name}. Pass {name}.loc[{other_name}.index] to go "
                f"by label, or {name}.to_numpy() to go by position."
            )

"""Users' tables as arrays."""

import dataclasses
from collections.abc import Callable, Iterable
from typing import Any, TypeVar

import numpy as np

from ..errors import InputError
from ..labels import listing
from ..validation import as_choice, as_count
from .contents import Entry, Options, Table, dimensions, is_scalar, quote
from .formats import format_of
from .sources import Source, decoding, read_bytes

T = TypeVar("T")


def read_table(
    source: Source,
    *,
    name: str | None = None,
    header: bool | None = None,
    labels: bool | None = None,
    decimal: str | None = None,
    skip_rows: int = 0,
    skip_footer: int = 0,
    drop_missing: bool = False,
    categories: bool | Iterable[str] = False,
    ignore: Iterable[str] = (),
    ignore_rows: Iterable[int] = (),
    keep_totals: bool = False,
) -> Table:
    """Return the numbers in a text file, a workbook or a file of arrays. `name` picks a variable or a sheet.

    Five arguments settle what text or a sheet leaves open: whether the first row is a `header`, whether
    the first column holds row `labels`, whether the `decimal` mark is "." or ",", and how many rows to skip
    at the top and the bottom. Left alone, each is worked out from the file, or asked for in an `InputError`.

    The rest choose among what was found. `drop_missing` drops the rows that lack a value. `categories` turns
    columns into indicators: those that it names or, if True, those of text with a few recurring values.
    `ignore` leaves out columns by name, and `ignore_rows` rows by their number in the file, from 1.
    `keep_totals` keeps the rows that look like totals.

    >>> import focuss_core as fc
    >>> data = b"id,age,member\\n7,30,yes\\n8,?,no\\n9,41,no\\n10,52,yes\\n"
    >>> table = fc.read_table(data, drop_missing=True, categories=True, ignore=["id"])
    >>> table.columns, table.values.tolist()
    (['age', 'member = yes'], [[30.0, 1.0], [41.0, 0.0], [52.0, 1.0]])
    """
    options = Options(
        header=as_choice("header", header, [None, True, False]),
        labels=as_choice("labels", labels, [None, True, False]),
        decimal=as_choice("decimal", decimal, [None, ".", ","]),
        skip_rows=as_count("skip_rows", skip_rows, at_least=0, at_most=2**31),
        skip_footer=as_count("skip_footer", skip_footer, at_least=0, at_most=2**31),
        drop_missing=as_choice("drop_missing", drop_missing, [True, False]),
        categories=categories if isinstance(categories, bool) else _as_names("categories", categories),
        ignore=_as_names("ignore", ignore),
        ignore_rows=tuple(as_count("ignore_rows", row, at_most=2**31) for row in _as_many(ignore_rows)),
        keep_totals=as_choice("keep_totals", keep_totals, [True, False]),
    )
    entries = list_contents(read_bytes(source))
    # A file with one nameless table has nothing to pick from.
    if name is None or list(entries) == [""]:
        return _only_table(entries, options)
    if not isinstance(name, str) or name not in entries:
        raise InputError(f"The file has nothing named {quote(str(name))}. It holds {describe(entries)}.")
    return entries[name].load(options)


def _as_many(value: Any) -> tuple[Any, ...]:
    return tuple(value) if isinstance(value, Iterable) and not isinstance(value, str | bytes) else (value,)


def _as_names(option: str, value: Iterable[str] | None) -> tuple[str, ...]:
    names = () if value is None else _as_many(value)
    for name in names:
        if not isinstance(name, str):
            raise InputError(
                f"{option} takes columns' names, not {name!r}. A column without a name goes by its place: the "
                'first is "column 1".'
            )
    return tuple(map(str, names))


def list_contents(data: bytes) -> dict[str, Entry]:
    """Return a file's variables or sheets by name, not yet unpacked. A lone table's name is empty."""
    kind, read = format_of(data)
    with decoding(kind):
        entries = read(data)
    if not entries:
        raise InputError(f"This {kind} is empty: it holds no numbers.")

    def guarded(unpack: Callable[[Options], T]) -> Callable[[Options], T]:
        def unpacked(options: Options) -> T:
            # Finding the layout compares users' numbers, which may be large enough to overflow.
            with decoding(kind), np.errstate(all="ignore"):
                return unpack(options)

        return unpacked

    return {
        name: dataclasses.replace(entry, load=guarded(entry.load), draft=entry.draft and guarded(entry.draft))
        for name, entry in entries.items()
    }


def describe(entries: dict[str, Entry]) -> str:
    """Return a list of variables or sheets, for a message."""
    details = {name: e.unusable or (e.shape and dimensions(e.shape)) for name, e in entries.items()}
    return listing([quote(name) + (f" ({detail})" if detail else "") for name, detail in details.items()], 12)


def _only_table(entries: dict[str, Entry], options: Options) -> Table:
    """Return the one entry that is a table, if the rest are notes or single numbers."""
    usable = [name for name, entry in entries.items() if not entry.unusable]
    names = [name for name in usable if not is_scalar(entries[name])] or usable
    if len(entries) == 1:
        return next(iter(entries.values())).load(options)
    if not names:
        raise InputError(f"The file holds no matrix of numbers, only {describe(entries)}.")
    if len(names) > 1:
        shapes = [entries[name].shape for name in names]
        no_matrix = all(shape and 1 in shape for shape in shapes)
        what = "no matrix, only" if no_matrix else "several tables:"
        raise InputError(f"The file holds {what} {describe(entries)}. Pick one with name=.")
    table = entries[names[0]].load(options)
    rest = {name: entry for name, entry in entries.items() if name != names[0]}
    return dataclasses.replace(
        table, notes=(f"{quote(names[0])} was read, not {describe(rest)}.", *table.notes)
    )

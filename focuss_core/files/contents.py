"""What the readers of tables share: the result, the caller's choices, and a file's list of contents."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from ..arrays import Indices, Matrix
from ..display import Result, Summary
from ..errors import InputError
from .sources import check_cells

if TYPE_CHECKING:
    from .drafts import Draft


@dataclass(frozen=True, kw_only=True, eq=False)
class Table(Result):
    """The numbers in a file.

    `values` is a finite float64 or complex128 matrix, and `columns` has its columns' names if the file does.
    `notes` says, a sentence each, what was set aside and what was assumed. `rows` has the number in the file,
    from 1, of each row of `values`.

    >>> import focuss_core as fc
    >>> table = fc.read_table(b"dose,yield\\n1.5,20\\n2.5,31\\n")
    >>> table.columns, table.rows.tolist()
    (['dose', 'yield'], [2, 3])
    """

    values: Matrix
    columns: list[str] | None = None
    notes: tuple[str, ...] = ()
    rows: Indices | None = None

    def _summary(self) -> Summary:
        names = self.columns or (f"column {j + 1}" for j in range(self.values.shape[1]))
        headline = " ".join([f"{dimensions(self.values.shape)} numbers.", *self.notes])
        return Summary(headline, table=dict(zip(names, self.values.T, strict=True)))


@dataclass(frozen=True, kw_only=True)
class Options:
    """The caller's answers to what a text file or a sheet can leave open, and choices among what it holds.

    None leaves an answer to the reader. The choices, from `drop_missing` on, have no bearing on a draft.
    """

    header: bool | None = None
    labels: bool | None = None
    decimal: str | None = None
    skip_rows: int = 0
    skip_footer: int = 0
    drop_missing: bool = False
    categories: bool | tuple[str, ...] = False
    ignore: tuple[str, ...] = ()
    ignore_rows: tuple[int, ...] = ()
    keep_totals: bool = False


@dataclass(frozen=True, kw_only=True)
class Entry:
    """A variable or a sheet, not yet unpacked. Only a variable knows its shape by then."""

    load: Callable[[Options], Table]
    shape: tuple[int, ...] | None = None
    # What it is instead, if it cannot be a table: "text", "a cell array".
    unusable: str | None = None
    draft: "Callable[[Options], Draft] | None" = None


def drafted_entry(draft: "Callable[[Options], Draft]", shape: tuple[int, ...] | None = None) -> Entry:
    """Return the entry for a table that is first drafted, and then chosen from."""
    from .choices import apply_choices

    return Entry(load=lambda options: apply_choices(draft(options), options).table, shape=shape, draft=draft)


class OpenQuestion(InputError):
    """The file cannot be read until the caller sets `option`, a field of `Options`."""

    def __init__(self, reason: str, option: str) -> None:
        super().__init__(reason, option)
        self.reason, self.option = reason, option

    def __str__(self) -> str:
        ways = {"decimal": 'decimal="," or decimal="."', "header": "header=True or header=False"}
        return f"{self.reason} Say which with {ways.get(self.option, self.option + '=True')}."


def quote(text: str) -> str:
    """Return a user's text as a message shows it."""
    return f"“{text if len(text) <= 40 else text[:39] + '…'}”"


def listing(items: Sequence[object] | Indices, most: int = 6) -> str:
    """Return the first few items, and a count of the rest."""
    rest = f" and {len(items) - most:,} more" if len(items) > most else ""
    return ", ".join(map(str, items[:most])) + rest


def dimensions(shape: Sequence[int]) -> str:
    """Return a shape as people write it."""
    return " × ".join(f"{length:,}" for length in shape)


def unusable_entry(name: str, what: str, advice: str = "") -> Entry:
    """Return the entry for something that is not a table of numbers."""

    def refuse(_: Options) -> Table:
        raise InputError(
            f"{quote(name) if name else 'This'} is {what}, not a table of numbers. {advice}".strip()
        )

    return Entry(load=refuse, unusable=what)


def array_entry(
    name: str,
    shape: Sequence[int],
    unpack: Callable[[], Any],
    names_of: Callable[[], list[str]] | None = None,
) -> Entry:
    """Return the entry for a dense or sparse array, which is unpacked only if its shape is within limits."""
    lengths = [int(length) for length in shape]
    if min(lengths, default=1) <= 0:
        return unusable_entry(name, "empty")
    if len(lengths) > 2:
        lengths = [length for length in lengths if length > 1]
    if len(lengths) > 2:
        what = f"a {len(lengths)}-D array ({dimensions(shape)})"
        return unusable_entry(name, what, "Reshape it to two dimensions, or save one slice.")
    rows, columns = [*lengths, 1, 1][:2]

    def draft(_: Options) -> "Draft":
        from .drafts import Draft

        check_cells(_subject(name), rows, columns)
        array = unpack()
        names = list(array.dtype.names or ()) or None
        with np.errstate(all="ignore"):
            if names:
                array = np.column_stack([array[field] for field in names])
            array = array.astype(complex if array.dtype.kind == "c" else float, copy=False)
            values = _dense(array) if hasattr(array, "toarray") else array.reshape(rows, columns)
        values = np.require(values, requirements=["C", "W"])
        return Draft.of_array(values, names_of() if names_of else names, _subject(name))

    return drafted_entry(draft, (rows, columns))


def is_scalar(entry: Entry) -> bool:
    """Return whether the entry is a single number, such as a size or a tolerance saved beside the data."""
    return entry.shape is not None and math.prod(entry.shape) == 1


def _subject(name: str) -> str:
    return f"The variable {quote(name)}" if name else "The array"


def _dense(matrix: Any) -> Matrix:
    # SciPy trusts a sparse matrix's indices, and writes wherever they point.
    if hasattr(matrix, "indptr"):
        matrix.check_format(full_check=True)
        if (matrix.indptr[1:] < matrix.indptr[:-1]).any():
            raise ValueError("the index pointers decrease")
    return matrix.toarray()

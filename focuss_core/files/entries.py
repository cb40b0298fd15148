"""Making the entries that a reader lists: for an array, for a draft, and for what is no table."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from ..arrays import Matrix
from ..errors import InputError
from .choices import apply_choices
from .contents import Entry, Options, Table, dimensions, quote
from .drafts import Draft
from .sources import check_cells


def drafted_entry(draft: Callable[[Options], Draft], shape: tuple[int, ...] | None = None) -> Entry:
    """Return the entry for a table that is first drafted, and then chosen from."""
    return Entry(load=lambda options: apply_choices(draft(options), options).table, shape=shape, draft=draft)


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

    def draft(_: Options) -> Draft:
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


def _subject(name: str) -> str:
    return f"The variable {quote(name)}" if name else "The array"


def _dense(matrix: Any) -> Matrix:
    # SciPy trusts a sparse matrix's indices, and writes wherever they point.
    if hasattr(matrix, "indptr"):
        matrix.check_format(full_check=True)
        if (matrix.indptr[1:] < matrix.indptr[:-1]).any():
            raise ValueError("the index pointers decrease")
    return matrix.toarray()

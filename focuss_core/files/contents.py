"""What the readers of tables share: the result, the caller's choices, and a file's list of contents."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from ..arrays import Indices, Matrix
from ..display import Result, Summary
from ..errors import InputError

if TYPE_CHECKING:
    import pandas as pd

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

    def to_frame(self) -> "pd.DataFrame":
        """Return the values as a data frame, under the columns' names if there are any.

        >>> import focuss_core as fc
        >>> fc.read_table(b"dose,yield\\n1.5,20\\n2.5,31\\n").to_frame()["yield"].tolist()
        [20.0, 31.0]
        """
        import pandas as pd

        return pd.DataFrame(self.values, columns=self.columns, copy=True)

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


def dimensions(shape: Sequence[int]) -> str:
    """Return a shape as people write it."""
    return " × ".join(f"{length:,}" for length in shape)


def is_scalar(entry: Entry) -> bool:
    """Return whether the entry is a single number, such as a size or a tolerance saved beside the data."""
    return entry.shape is not None and math.prod(entry.shape) == 1

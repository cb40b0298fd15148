"""Users' tables as arrays."""

import io
from dataclasses import dataclass

import numpy as np

from ..arrays import Matrix
from .sources import Source, decoding, read_bytes


@dataclass(frozen=True, kw_only=True, eq=False)
class Table:
    """The numbers in a file, and the names of their columns if it has any."""

    values: Matrix
    columns: list[str] | None = None


def read_table(source: Source, *, name: str | None = None) -> Table:
    """Return the table in a file."""
    with decoding("table"):
        return Table(values=np.loadtxt(io.BytesIO(read_bytes(source)), delimiter=",", ndmin=2))

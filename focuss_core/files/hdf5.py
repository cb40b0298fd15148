"""HDF5 files, and the .mat files of MATLAB's `save -v7.3`, which are HDF5 behind a header."""

import functools
import io
import json
from typing import Any

import numpy as np

from ..errors import InputError
from .contents import Entry, quote
from .entries import array_entry, unusable_entry
from .isolation import ChildFailed, run_child
from .matlab import PLAIN_MATRIX
from .sources import MAX_ENTRIES, check_entries, over_the_limit

_MAGIC = b"\x89HDF\r\n\x1a\n"


def is_hdf5(data: bytes) -> bool:
    """Return whether the data are HDF5, which may follow a block of its writer's own."""
    return any(data.startswith(_MAGIC, start) for start in (0, 512, 1024, 2048, 4096))


def hdf5_contents(data: bytes) -> dict[str, Entry]:
    """Return the variables in a file, named like `Problem.A` if it is MATLAB's and like `run/A` if not."""
    variables, arrays = _read(data, "The file")
    check_entries(len(variables))

    def unpack(place: int, name: str) -> Any:
        if place in arrays:
            return arrays[place].copy()
        return _read(data, f"The variable {quote(name)}", place)[1][place]

    return {
        name: unusable_entry(name, shape, PLAIN_MATRIX)
        if isinstance(shape, str)
        else array_entry(name, shape, functools.partial(unpack, place, name))
        for place, (name, shape) in enumerate(variables)
    }


def _read(data: bytes, subject: str, *wanted: int) -> tuple[list[Any], dict[int, Any]]:
    """Return each variable's name and shape, and by its place the `wanted` array, or else the small ones."""
    try:
        output = io.BytesIO(run_child("hdf5", data, int(data.startswith(b"MATLAB")), MAX_ENTRIES, *wanted))
    except ChildFailed as failure:
        if failure.too_large:
            raise over_the_limit(subject) from None
        if "plugin" in failure.last_words or "not registered" in failure.last_words:
            raise InputError(
                f"{subject} is compressed in a way that is not read. Save it with gzip."
            ) from None
        raise
    variables = json.loads(output.readline())
    return variables, {int(place): np.lib.format.read_array(output) for place in iter(output.readline, b"")}

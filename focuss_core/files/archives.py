"""NumPy's .npy and .npz files, and the zip archives that .npz files and workbooks are."""

import functools
import io
import math
import zipfile
from collections.abc import Callable
from typing import IO

import numpy as np

from ..errors import InputError
from .contents import Entry
from .entries import array_entry, unusable_entry
from .sources import MAX_CELLS, MAX_ENTRIES, check_entries

NPY_MAGIC = b"\x93NUMPY"
_MAX_HEADER = 200_000
_NOT_NUMBERS = {"U": "text", "S": "text", "M": "an array of dates", "m": "an array of durations"}


def open_archive(data: bytes) -> zipfile.ZipFile:
    """Return a zip archive whose members unpack to no more than their stated sizes."""
    # The margin is for an archive's directory mark turning up in its data.
    check_entries(data.count(b"PK\x01\x02") - MAX_ENTRIES // 10)
    archive = zipfile.ZipFile(io.BytesIO(data))
    # Python unpacks the other methods without any bound.
    if any(part.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for part in archive.filelist):
        raise InputError("This archive is compressed in a way that NumPy and Excel do not use. Unpack it.")
    return archive


def npy_contents(data: bytes) -> dict[str, Entry]:
    """Return the one array in a .npy file."""
    return {"": _npy_entry("", lambda: io.BytesIO(data))}


def npz_contents(data: bytes) -> dict[str, Entry]:
    """Return the arrays in a .npz file, or the one matrix that `scipy.sparse.save_npz` wrote."""
    archive = open_archive(data)
    entries = {
        member[:-4]: _npy_entry(member[:-4], functools.partial(archive.open, member))
        for member in archive.namelist()
        if member.endswith(".npy")
    }
    if not {"format", "shape", "data"} <= entries.keys() or entries["format"].unusable != "text":
        return entries
    if max(part.file_size for part in archive.filelist) > 16 * MAX_CELLS + _MAX_HEADER:
        raise InputError(f"The sparse matrix is over the limit of {MAX_CELLS // 10**6} million cells.")
    from scipy import sparse

    shape = np.load(archive.open("shape.npy"), allow_pickle=False)[:3].tolist()
    return {"": array_entry("", shape, lambda: sparse.load_npz(io.BytesIO(data)))}


def _npy_entry(name: str, open_file: Callable[[], IO[bytes]]) -> Entry:
    head = io.BytesIO(open_file().read(_MAX_HEADER))
    formats = np.lib.format
    first_version = formats.read_magic(head) == (1, 0)
    read_header = formats.read_array_header_1_0 if first_version else formats.read_array_header_2_0
    shape, _, dtype = read_header(head, max_header_size=_MAX_HEADER)
    if dtype.hasobject:
        advice = "Loading those could run code. Save array.astype(float) instead."
        return unusable_entry(name, "an array of pickled Python objects", advice)
    for field in [dtype[key] for key in dtype.names] if dtype.names else [dtype]:
        if field.kind not in "biufc":
            what = "an array of records that are not all numbers" if dtype.names else "raw bytes"
            return unusable_entry(name, _NOT_NUMBERS.get(dtype.kind, what))
    if dtype.names:
        shape = (math.prod(shape), len(dtype.names))

    def unpack() -> object:
        array = formats.read_array(open_file(), allow_pickle=False, max_header_size=_MAX_HEADER)
        return array.reshape(-1) if dtype.names else array

    return array_entry(name, shape, unpack)

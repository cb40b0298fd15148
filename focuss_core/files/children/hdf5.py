"""Writes the variables in an HDF5 file, which MATLAB's v7.3 files are. Nothing outside the file is opened.

A line of JSON gives each variable's name, and its shape or what it is instead of an array. Then come the arrays,
each as a line with its place in that list and as .npy: the one that was asked for, or else the small ones.
"""

import contextlib
import functools
import io
import itertools
import json
import math
import sys
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import h5py
import numpy as np

_UNASKED_CELLS = 1_000_000
_MAX_CHUNK_BYTES = 100_000_000
_MATLAB_DEPTH, _HDF5_DEPTH = 3, 12
_MATLAB_NUMBERS = ("double", "single", "logical", "int", "uint")
_MATLAB_OTHERS = {"char": "text", "cell": "a cell array", "function_handle": "a function"}
_ELSEWHERE = "a link to data that are stored elsewhere"


class _Variable(NamedTuple):
    name: str
    shape_or_kind: tuple[int, ...] | str
    load: Callable[[], Any] | None = None


def _member(group: h5py.Group, key: str) -> Any:
    """Return a group's member, or None if reaching it or its data could open another file."""
    if not isinstance(group.get(key, getlink=True), h5py.HardLink):
        return None
    member = group[key]
    return None if isinstance(member, h5py.Dataset) and (member.is_virtual or member.external) else member


def _variables(group: h5py.Group, matlab: bool, path: tuple[str, ...], seen: set[Any]) -> Iterator[_Variable]:
    # A group may be linked from many places, and from within itself.
    seen.add(group.id)
    for key in group:
        if matlab and key.startswith("#"):  # MATLAB's private stores.
            continue
        name, member = ("." if matlab else "/").join([*path, key]), _member(group, key)
        if member is None:
            yield _Variable(name, _ELSEWHERE)
        elif matlab and (kind := _matlab_kind(member)):
            yield _Variable(name, kind)
        elif isinstance(member, h5py.Dataset):
            yield _dense(name, member, matlab)
        elif "MATLAB_sparse" in member.attrs:
            yield _sparse(name, member)
        elif isinstance(member, h5py.Group) and len(member) and member.id not in seen:
            if len(path) + 1 < (_MATLAB_DEPTH if matlab else _HDF5_DEPTH):
                yield from _variables(member, matlab, (*path, key), seen)
            else:
                yield _Variable(name, "nested too deeply")


def _matlab_kind(member: Any) -> str | None:
    """Return what a variable is, unless it is numbers or one struct."""
    kind = member.attrs.get("MATLAB_class", "")
    kind = kind.decode() if isinstance(kind, bytes) else str(kind)
    if kind in _MATLAB_OTHERS:
        return _MATLAB_OTHERS[kind]
    if member.attrs.get("MATLAB_empty"):
        return "empty"
    if kind == "struct":
        first = _member(member, next(iter(member))) if len(member) else None
        if isinstance(first, h5py.Dataset) and "MATLAB_class" not in first.attrs and first.dtype.kind == "O":
            return "an array of structs"
        return None
    if "MATLAB_object_decode" in member.attrs or (kind and not kind.startswith(_MATLAB_NUMBERS)):
        return "a MATLAB object, such as a table"
    return None


def _dense(name: str, data: h5py.Dataset, matlab: bool) -> _Variable:
    fields = data.dtype.names or ()
    if data.shape is None:
        return _Variable(name, "empty")
    if any(dtype.kind not in "biufc" for dtype in [data.dtype[field] for field in fields] or [data.dtype]):
        return _Variable(name, "an array of records that are not all numbers" if fields else "text")
    if fields and fields != ("real", "imag"):
        return _Variable(
            name, (data.size, len(fields)), lambda: _stored(data).ravel().astype(_bare(data.dtype))
        )
    if matlab:  # It stores by columns.
        return _Variable(name, data.shape[::-1], lambda: _numbers(data).T)
    return _Variable(name, data.shape, functools.partial(_numbers, data))


def _bare(records: np.dtype[Any]) -> list[tuple[str, str]]:
    return [(field, records[field].str) for field in records.names or ()]


def _stored(data: h5py.Dataset) -> Any:
    # A chunk is unpacked whole, however little of it the array covers.
    if data.chunks and math.prod(data.chunks) * data.dtype.itemsize > _MAX_CHUNK_BYTES:
        raise MemoryError
    return data[...]


def _numbers(data: h5py.Dataset) -> Any:
    stored = _stored(data)
    if not stored.dtype.names:
        return stored.view(stored.dtype.str)
    values = stored["real"].astype(complex)
    values.imag = stored["imag"]
    return values


def _sparse(name: str, group: h5py.Group) -> _Variable:
    parts = {key: _member(group, key) for key in ("jc", "ir", "data") if key in list(group)}
    if any(part is None for part in parts.values()):
        return _Variable(name, _ELSEWHERE)
    shape = int(group.attrs["MATLAB_sparse"]), parts["jc"].size - 1

    def load() -> Any:
        if max(part.size for part in parts.values()) > math.prod(shape) + 1:
            raise ValueError("more nonzeros than cells")
        pointers = _stored(parts["jc"]).ravel().astype(int)
        if not (count := pointers[-1]):
            return np.zeros(shape)
        values, rows = (_numbers(parts[key]).ravel()[:count] for key in ("data", "ir"))
        if not len(values) == len(rows) == count or rows.astype(int).min() < 0:
            raise ValueError("the indices do not fit the values")
        dense = np.zeros(shape, values.dtype)
        dense[rows.astype(int), np.arange(shape[1]).repeat(np.diff(pointers))] = values
        return dense

    return _Variable(name, shape, load)


def _write(place: int, array: Any) -> None:
    np.save(file := io.BytesIO(), array, allow_pickle=False)
    sys.stdout.buffer.writelines([b"%d\n" % place, file.getbuffer()])


def main(matlab: int, max_entries: int, wanted: int | None = None) -> None:
    # A file could name a filter, and have a library loaded for it.
    while h5py.h5pl.size():
        h5py.h5pl.remove(0)
    file = h5py.File(io.BytesIO(sys.stdin.buffer.read()), "r")
    variables = list(itertools.islice(_variables(file, bool(matlab), (), set()), max_entries + 1))
    sys.stdout.buffer.write(json.dumps([variable[:2] for variable in variables]).encode() + b"\n")
    budget = _UNASKED_CELLS
    for place, (_, shape, load) in enumerate(variables):
        if isinstance(shape, str) or load is None:
            continue
        if place == wanted:
            _write(place, load())
        elif wanted is None and math.prod(shape) <= budget:
            budget -= math.prod(shape)
            with contextlib.suppress(Exception):  # It fails again when it is asked for.
                _write(place, load())


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))

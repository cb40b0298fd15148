"""MATLAB's .mat files, up to `save -v7`. Those of v7.3 are HDF5.

Level 5, which is everything from MATLAB 5 to `save -v7`, is read here and not by `scipy.io.loadmat`, which
unpacks whatever size a file claims and can crash the interpreter on one wrong byte.
"""

import io
import math
import struct
import zlib
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from ..arrays import Vector
from .contents import Entry, quote
from .entries import array_entry, unusable_entry
from .sources import MAX_CELLS, check_entries, over_the_limit

PLAIN_MATRIX = "Save its numbers as a plain matrix."

_DTYPES = {1: "i1", 2: "u1", 3: "i2", 4: "u2", 5: "i4", 6: "u4", 7: "f4", 9: "f8", 12: "i8", 13: "u8"}
_COMPRESSED = 15
_STRUCT, _SPARSE, _OPAQUE = 2, 5, 17
_NUMERIC = range(5, 16)
_OTHER_CLASSES = {1: "a cell array", _STRUCT: "an array of structs", 4: "text", 16: "a function"}
_COMPLEX_FLAG, _LOGICAL_FLAG = 0x800, 0x200
# A full complex sparse matrix: two doubles and an index for each cell, and a pointer for each column.
_MAX_UNPACKED = 24 * MAX_CELLS + 1024
_HEADER_BYTES = 1024
_MAX_DEPTH = 3

Element = tuple[int, memoryview]


def is_level_5(data: bytes) -> bool:
    """Return whether the data start like a .mat file from MATLAB 5 or later."""
    return data.startswith(b"MATLAB ") and data[126:128] in (b"IM", b"MI")


def is_level_4(data: bytes) -> bool:
    """Return whether the data start like a .mat file from MATLAB 4, which has no magic word."""
    for order, first_type in [("<", 0), (">", 1000)] if len(data) > 20 else []:
        kind, _, _, is_complex, name_length = struct.unpack_from(order + "5I", data)
        if 0 <= kind - first_type <= 52 and is_complex <= 1 and 0 < name_length <= 64:
            return True
    return False


def level_4_contents(data: bytes) -> dict[str, Entry]:
    """Return the variables in a file that `save -v4` wrote. They are never compressed."""
    from scipy.io import loadmat, whosmat

    def entry(name: str, shape: tuple[int, ...], kind: str) -> Entry:
        if kind == "char":
            return unusable_entry(name, "text")
        return array_entry(name, shape, lambda: loadmat(io.BytesIO(data), variable_names=[name])[name])

    with np.errstate(all="ignore"):
        return {name: entry(name, shape, kind) for name, shape, kind in whosmat(_Forward(data))}


class _Forward(io.BytesIO):
    """Stops SciPy's walk through a level 4 file when a negative size sends it round in a circle."""

    seeks = 0

    def seek(self, *position: Any) -> int:
        self.seeks += 1
        check_entries(self.seeks // 8)
        return super().seek(*position)


def level_5_contents(data: bytes) -> dict[str, Entry]:
    """Return the variables in a file. The fields of a struct are variables too, named like `Problem.A`."""
    if data[124:128] in (b"\x00\x02IM", b"\x02\x00MI"):
        raise EOFError("a v7.3 header without its HDF5 file")
    reader = _Reader("<" if data[126:128] == b"IM" else ">")
    for kind, content in reader.elements(memoryview(data)[128:], padded=False):
        reader.add_variable(kind, content)
    return reader.entries


class _Reader:
    """Lists a file's variables from their headers. Only structs are unpacked for that, within one budget."""

    def __init__(self, order: str) -> None:
        self.order = order
        self.entries: dict[str, Entry] = {}
        self.count = 0
        self.struct_budget = _MAX_UNPACKED

    def elements(self, buffer: memoryview, *, padded: bool = True) -> Iterator[Element]:
        """Yield the type and the content of each data element in the buffer."""
        position = 0
        while position + 8 <= len(buffer):
            kind, size = struct.unpack_from(self.order + "2I", buffer, position)
            if kind >> 16:  # Up to four bytes share the tag's eight.
                yield kind & 0xFFFF, buffer[position + 4 : position + 4 + (kind >> 16)]
                position += 8
                continue
            if not padded and position + 8 + size > len(buffer):
                raise EOFError("the file ends inside a variable")
            yield kind, buffer[position + 8 : position + 8 + size]
            position += 8 + size + (-size % 8 if padded else 0)

    def numbers(self, element: Element) -> Vector:
        return np.frombuffer(element[1], self.order + _DTYPES[element[0]])

    def add_variable(self, kind: int, content: memoryview) -> None:
        if kind != _COMPRESSED:
            self.add_matrix(content, lambda: content)
            return

        def unpack() -> memoryview:
            inflater = zlib.decompressobj()
            unpacked = inflater.decompress(content, _MAX_UNPACKED)
            if len(unpacked) == _MAX_UNPACKED:
                raise over_the_limit("A variable")
            if not inflater.eof:
                raise EOFError("the compressed data end early")
            return memoryview(unpacked)[8:]

        head = zlib.decompressobj().decompress(content[: 64 * _HEADER_BYTES], _HEADER_BYTES)
        self.add_matrix(memoryview(head)[8:], unpack)

    def add_matrix(
        self, head: memoryview, unpack: Callable[[], memoryview], path: tuple[str, ...] = ()
    ) -> None:
        self.count += 1
        check_entries(self.count)
        if not head:
            return
        parts = self.elements(head)
        flags = int(self.numbers(next(parts))[0])
        kind = flags & 0xFF
        shape = [] if kind == _OPAQUE else self.numbers(next(parts))[:32].tolist()
        own_name = bytes(next(parts)[1][:64]).decode(errors="replace")
        path = path or (own_name,)
        name = ".".join(path)
        if not name:  # MATLAB's private store of objects.
            return
        if kind in _NUMERIC:
            self.entries[name] = array_entry(name, shape, lambda: self.array(unpack(), flags, shape))
        elif kind == _STRUCT and math.prod(shape) == 1 and len(path) < _MAX_DEPTH:
            self.add_fields(unpack(), path)
        else:
            what = _OTHER_CLASSES.get(kind, "a MATLAB object, such as a table")
            self.entries[name] = unusable_entry(name, what, PLAIN_MATRIX)

    def add_fields(self, content: memoryview, path: tuple[str, ...]) -> None:
        self.struct_budget -= len(content) if len(path) == 1 else 0
        if self.struct_budget < 0:
            raise over_the_limit(f"With the struct {quote(path[0])}, the file")
        parts = self.payload(content)
        width, names = int(self.numbers(next(parts))[0]), next(parts)[1]
        for start, (_, field) in zip(range(0, len(names), max(width, 1)), parts, strict=False):
            name = bytes(names[start : start + min(width, 64)]).split(b"\0")[0].decode(errors="replace")
            self.add_matrix(field, field.toreadonly, (*path, name))

    def payload(self, content: memoryview) -> Iterator[Element]:
        """Return the elements after a matrix's flags, shape and name."""
        parts = self.elements(content)
        for _ in range(3):
            next(parts)
        return parts

    def array(self, content: memoryview, flags: int, shape: list[int]) -> Any:
        parts = self.payload(content)
        if flags & 0xFF != _SPARSE:
            return self.values(parts, flags, math.prod(shape)).reshape(shape, order="F")
        from scipy import sparse

        rows, pointers = self.numbers(next(parts)), self.numbers(next(parts))[: shape[1] + 1]
        count = int(pointers[-1])
        if not 0 <= count <= min(len(rows), math.prod(shape)):
            raise ValueError("more nonzeros than cells")
        # MATLAB mislabels the type of a logical sparse matrix's values, which can only be ones.
        values = np.ones(count) if flags & _LOGICAL_FLAG else self.values(parts, flags, count)
        return sparse.csc_array((values, rows[:count].astype(int), pointers.astype(int)), shape=tuple(shape))

    def values(self, parts: Iterator[Element], flags: int, count: int) -> Vector:
        def take() -> Vector:
            stored = self.numbers(next(parts))
            if len(stored) != count and flags & 0xFF != _SPARSE:
                raise ValueError("the data do not fit the shape")
            return stored[:count]

        with np.errstate(all="ignore"):
            values = take().astype(complex if flags & _COMPLEX_FLAG else float)
            if flags & _COMPLEX_FLAG:
                values.imag = take()
        return values

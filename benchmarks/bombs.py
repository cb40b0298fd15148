"""Small files that unpack, or claim to unpack, to far more than the limits."""

import io
import struct
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator

import numpy as np
import openpyxl
import scipy.io
from PIL import Image
from scipy import sparse

_MAT_HEADER = b"MATLAB 5.0 MAT-file".ljust(124) + b"\x00\x01IM"
_SHEET = "xl/worksheets/sheet1.xml"


def written(write: Callable[..., object], *args: object, **kwargs: object) -> bytes:
    """Return the bytes that `write(file, ...)` writes."""
    write(file := io.BytesIO(), *args, **kwargs)
    return file.getvalue()


def _zeros(count: int) -> Iterator[bytes]:
    for start in range(0, count, 10**6):
        yield bytes(min(10**6, count - start))


def _deflated(pieces: Iterable[bytes]) -> bytes:
    packer = zlib.compressobj(1)
    return b"".join(map(packer.compress, pieces)) + packer.flush()


def _zipped(members: dict[str, Iterable[bytes]]) -> bytes:
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, pieces in members.items():
            with archive.open(name, "w") as member:
                member.writelines(pieces)
    return file.getvalue()


def png(side: int) -> bytes:
    """A black square, at one bit a pixel."""
    return written(Image.new("1", (side, side)).save, "PNG")


def jpeg_header(side: int) -> bytes:
    data = written(Image.new("L", (8, 8)).save, "JPEG")
    start = data.index(b"\xff\xc0") + 5
    return data[:start] + struct.pack(">2H", side, side) + data[start + 4 :]


def npy_header(*shape: int) -> bytes:
    return written(
        np.lib.format.write_array_header_1_0, {"descr": "<f8", "fortran_order": False, "shape": shape}
    )


def npz(side: int) -> bytes:
    return _zipped({"A.npy": [npy_header(side, side), *_zeros(8 * side**2)]})


def sparse_npz(side: int) -> bytes:
    return written(sparse.save_npz, sparse.coo_array(([1.0], ([0], [0])), shape=(side, side)))


def sparse_mat(side: int) -> bytes:
    matrix = sparse.csc_array(([1.0], ([0], [0])), shape=(side, side))
    return written(scipy.io.savemat, {"A": matrix}, do_compression=True)


def mat(side: int, stored: int) -> bytes:
    """A matrix that says it is `side` square, and holds `stored` doubles."""
    head = struct.pack("<8I2H4s2I", 6, 8, 6, 0, 5, 8, side, side, 1, 1, b"A", 9, 8 * stored)
    packed = _deflated([struct.pack("<2I", 14, len(head) + 8 * stored), head, *_zeros(8 * stored)])
    return _MAT_HEADER + struct.pack("<2I", 15, len(packed)) + packed


def xlsx(rows: Iterable[bytes], part: str = _SHEET) -> bytes:
    """A workbook with these rows of XML in its sheet, or in another of its parts."""
    with zipfile.ZipFile(io.BytesIO(written(openpyxl.Workbook().save))) as blank:
        members: dict[str, Iterable[bytes]] = {name: [blank.read(name)] for name in blank.namelist()}
        before, end, after = blank.read(part).partition(b"</sheetData>" if part == _SHEET else b"</cellXfs>")
    return _zipped({**members, part: [before, *rows, end, after]})


def xlsx_corners() -> bytes:
    corners = [b'<row r="1"><c r="A1">', b'<row r="1048576"><c r="XFD1048576">']
    return xlsx(corner + b"<v>1</v></c></row>" for corner in corners)


_CELL = b"<c><v>1</v></c>"

TABLES: dict[str, Callable[[], bytes]] = {
    ".npy whose header says 10¹² cells": lambda: npy_header(10**6, 10**6),
    ".npz of 144 million zeros": lambda: npz(12_000),
    "sparse .npz, a million square": lambda: sparse_npz(10**6),
    "sparse .mat, a million square": lambda: sparse_mat(10**6),
    ".mat of 144 million zeros": lambda: mat(12_000, 12_000**2),
    ".mat that says 2 × 2 and holds 144 million": lambda: mat(2, 12_000**2),
    ".xlsx of 6 million cells": lambda: xlsx([b"<row>" + _CELL * 2000 + b"</row>"] * 3000),
    ".xlsx of 40 million cells": lambda: xlsx([b"<row>" + _CELL * 2000 + b"</row>"] * 20_000),
    ".xlsx with its two far corners filled": xlsx_corners,
    ".xlsx with one endless row": lambda: xlsx([b"<row>", _CELL * 6_000_000, b"</row>"]),
    ".xlsx of 30 million empty cells": lambda: xlsx([b"<row>" + b"<c/>" * 1000 + b"</row>"] * 30_000),
    ".xlsx with 5 million styles": lambda: xlsx([b"<xf/>" * 5_000_000], "xl/styles.xml"),
    "CSV of 25 million cells": lambda: (b"0," * 4999 + b"0\n") * 5000,
    "CSV of 25 million cells in one row": lambda: b"0," * 25_000_000,
    "text of 25 million cells in one row": lambda: b"0 " * 25_000_000,
    "CSV of 25 million rows": lambda: b"0\n" * 25_000_000,
    "CSV with one long row among a million": lambda: b"1\n" * 10**6 + b"1," * 10**6,
}
IMAGES: dict[str, Callable[[], bytes]] = {
    "PNG of 81 megapixels": lambda: png(9000),
    "PNG of 400 megapixels": lambda: png(20_000),
    "JPEG whose header says 4 gigapixels": lambda: jpeg_header(65_000),
}

"""Small files that unpack, or claim to unpack, to far more than the limits."""

import io
import struct
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import h5py
import numpy as np
import openpyxl
import scipy.io
import tifffile
import xlwt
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


def tiff_header(side: int) -> bytes:
    """One strip of doubles, which is all there is of an image that says it is `side` square."""
    with tifffile.TiffFile(file := io.BytesIO(written(tifffile.imwrite, np.eye(8)))) as tiff:
        for tag in ("ImageWidth", "ImageLength"):
            tiff.pages.first.tags[tag].overwrite(side)
    return file.getvalue()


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


def xlsx_corners(column: str = "XFD", row: int = 1_048_576) -> bytes:
    corners = ['<row r="1"><c r="A1">', f'<row r="{row}"><c r="{column}{row}">']
    return xlsx(corner.encode() + b"<v>1</v></c></row>" for corner in corners)


def xls(cells: dict[tuple[int, int], object], sheets: int = 1) -> bytes:
    book = xlwt.Workbook()
    for number in range(sheets):
        sheet = book.add_sheet(f"Sheet{number + 1}")
        for (row, column), value in cells.items():
            sheet.write(row, column, value)
    return written(book.save)


def ods(rows: Iterable[bytes]) -> bytes:
    """A spreadsheet with these rows of XML."""
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text")
    )
    start = f'<office:document-content {spaces}><office:body><office:spreadsheet><table:table table:name="S">'
    end = b"</table:table></office:spreadsheet></office:body></office:document-content>"
    return _zipped(
        {
            "mimetype": [b"application/vnd.oasis.opendocument.spreadsheet"],
            "META-INF/manifest.xml": [b"<manifest:manifest/>"],
            "content.xml": [start.encode(), *rows, end],
        }
    )


def ods_row(cells: bytes, repeats: int = 1) -> bytes:
    return b'<table:table-row table:number-rows-repeated="%d">%s</table:table-row>' % (repeats, cells)


def ods_cell(value: float | str, repeats: int = 1) -> bytes:
    kind = 'string" office:string-value' if isinstance(value, str) else 'float" office:value'
    return f'<table:table-cell table:number-columns-repeated="{repeats}" office:value-type="{kind}="{value}"/>'.encode()


def hdf5(fill: Callable[[Any], object], *, matlab: bool = False) -> bytes:
    """The file that `fill` makes of an empty one, with MATLAB's header or without."""
    with h5py.File(buffer := io.BytesIO(), "w", userblock_size=512 * matlab) as file:
        fill(file)
    header = b"MATLAB 7.3 MAT-file".ljust(124) + b"\x00\x02IM" if matlab else b""
    return header + buffer.getvalue()[len(header) :]


def hdf5_stated(side: int) -> bytes:
    return hdf5(lambda file: file.create_dataset("A", (side, side), float, chunks=(64, 64)), matlab=True)


def hdf5_chunk(side: int) -> bytes:
    """A 2 × 2 matrix, stored in a chunk that is `side` square."""

    def fill(file: Any) -> None:
        style = {"maxshape": (None, None), "chunks": (side, side), "compression": "gzip"}
        matrix = file.create_dataset("A", (2, 2), float, **style)
        matrix.id.write_direct_chunk((0, 0), _deflated(_zeros(8 * side**2)))

    return hdf5(fill)


def mtx(sizes: str) -> bytes:
    return f"%%MatrixMarket matrix coordinate real general\n{sizes}\n1 1 1\n".encode()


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
    ".xlsx with a far cell that spans 13 million": lambda: xlsx_corners("M", 10**6),
    ".xlsx with a far cell that spans 100 million": lambda: xlsx_corners("CV", 10**6),
    ".xls with its two far corners filled": lambda: xls({(0, 0): 1, (65_535, 255): 1}),
    ".xls with 100 such sheets": lambda: xls({(0, 0): 1, (65_535, 255): 1}, 100),
    ".ods of one cell, repeated 6 million times": lambda: ods([ods_row(ods_cell(1, 2000), 3000)]),
    ".ods of one cell, repeated 90 million times": lambda: ods([ods_row(ods_cell(1, 1000), 90_000)]),
    ".ods of one cell, repeated 17 billion times": lambda: ods([ods_row(ods_cell(1, 2**14), 2**20)]),
    ".ods of one row, repeated a billion times": lambda: ods([ods_row(ods_cell(1, 2), 10**9)]),
    ".ods of 100 kB of text, repeated a million times": lambda: ods(
        [ods_row(ods_cell("a" * 10**5, 1000), 1000)]
    ),
    ".ods of 6 million cells, written out": lambda: ods([ods_row(ods_cell(1) * 2000)] * 3000),
    "v7.3 .mat that says 10¹² cells": lambda: hdf5_stated(10**6),
    "HDF5 with a 2 × 2 matrix in a chunk of 144 million": lambda: hdf5_chunk(12_000),
    "Matrix Market that says 10¹² cells": lambda: mtx("1000000 1000000 1"),
    "LIBSVM with feature 2 billion": lambda: b"1 1:1\n2 2000000000:1\n",
    "LIBSVM of 8 million rows": lambda: b"1 1:1\n" * 8_000_000,
    "CSV of 25 million cells": lambda: (b"0," * 4999 + b"0\n") * 5000,
    "CSV of 25 million cells in one row": lambda: b"0," * 25_000_000,
    "text of 25 million cells in one row": lambda: b"0 " * 25_000_000,
    "CSV of 25 million rows": lambda: b"0\n" * 25_000_000,
    "CSV with one long row among a million": lambda: b"1\n" * 10**6 + b"1," * 10**6,
}
IMAGES: dict[str, Callable[[], bytes]] = {
    "PNG of 81 megapixels": lambda: png(9000),
    "PNG of 400 megapixels": lambda: png(20_000),
    "TIFF whose header says 4 gigapixels": lambda: tiff_header(65_000),
    "JPEG whose header says 4 gigapixels": lambda: jpeg_header(65_000),
}

import zipfile

import numpy as np
import pandas as pd
import pytest
import tifffile
from scipy import sparse
from support.files import mat, picture, workbook, written

import focuss_core as fc
from benchmarks import bombs
from focuss_core.files import isolation, matlab, sources

TABLES = {
    "a .npy header": lambda: bombs.npy_header(10**6, 10**6),
    "a .npy header that overflows": lambda: bombs.npy_header(2**62, 4),
    ".npz": lambda: written(np.savez_compressed, A=np.zeros((2300, 2300), np.uint8)),
    "too many parts": lambda: written(np.savez, *[0] * 2500),
    "sparse .npz": lambda: bombs.sparse_npz(10**6),
    "sparse .mat": lambda: bombs.sparse_mat(10**4),
    ".mat": lambda: bombs.mat(10**5, 1),
    "far corners": bombs.xlsx_corners,
    "an endless row": lambda: bombs.xlsx([b"<row>", b"<c><v>1</v></c>" * 5_200_000, b"</row>"]),
    "just too many cells": lambda: bombs.xlsx([b"<row>" + b"<c><v>1</v></c>" * 2245 + b"</row>"] * 2245),
    "empty cells": lambda: bombs.xlsx([b"<row>" + b"<c/>" * 1000 + b"</row>"] * 3000),
    "styles": lambda: bombs.xlsx([b"<xf/>" * 700_000], "xl/styles.xml"),
    "a row whose number overflows": lambda: bombs.xlsx_corners("A", 4 * 10**9),
    ".xls": lambda: bombs.xls({(0, 0): 1, (65_535, 80): 1}),
    "repeats in .ods": lambda: bombs.ods([bombs.ods_row(bombs.ods_cell(1, 2**14), 2**20)]),
    "more rows than .ods has": lambda: bombs.ods([bombs.ods_row(bombs.ods_cell(1, 2), 10**9)]),
    "more columns than .ods has": lambda: bombs.ods([bombs.ods_row(bombs.ods_cell(1, 10**9))]),
    "v7.3": lambda: bombs.hdf5_stated(10**6),
    "an HDF5 chunk": lambda: bombs.hdf5_chunk(3600),
    "Matrix Market": lambda: bombs.mtx("1000000 1000000 1"),
    "LIBSVM": lambda: b"1 1:1\n2 2000000000:1\n",
    "CSV": lambda: (b"0," * 2299 + b"0\n") * 2300,
    "a long row": lambda: b"0 " * 5_100_000,
    "a ragged CSV": lambda: b"1\n" * 10_000 + b"1," * 10_000,
}


@pytest.mark.parametrize("name", TABLES)
def test_a_table_over_the_limit_is_refused(name):
    with pytest.raises(fc.InputError, match="limit"):
        fc.read_table(TABLES[name]())


@pytest.mark.filterwarnings("ignore::PIL.Image.DecompressionBombWarning")
@pytest.mark.parametrize("side", [9000, 12_000, 65_000])
@pytest.mark.parametrize("header", [bombs.jpeg_header, bombs.tiff_header])
def test_an_image_over_the_limit_is_refused(header, side):
    with pytest.raises(fc.InputError, match="80 megapixels"):
        fc.read_image(header(side))


def test_a_child_that_takes_too_much_memory_is_stopped():
    data = bombs.xlsx_corners("D", 10**6)
    with pytest.raises(isolation.ChildFailed) as failure:
        isolation.run_child("sheets", data, sources.MAX_CELLS, 0, 1, max_memory=60_000_000)
    assert failure.value.too_large


def test_a_variable_that_holds_more_than_its_shape_is_not_unpacked_to_its_end(monkeypatch):
    monkeypatch.setattr(matlab, "_MAX_UNPACKED", 10_000)
    with pytest.raises(fc.InputError, match="limit"):
        fc.read_table(bombs.mat(2, 10_000))


def test_an_archive_that_python_would_unpack_without_bound_is_refused():
    def write(file):
        with zipfile.ZipFile(file, "w", zipfile.ZIP_BZIP2) as archive:
            archive.writestr("A.npy", written(np.save, np.eye(2)))

    with pytest.raises(fc.InputError, match="compressed in a way"):
        fc.read_table(written(write))


def test_the_limit_counts_numbers_and_not_their_header_or_labels(monkeypatch):
    monkeypatch.setattr(sources, "MAX_CELLS", 12)
    frame = pd.DataFrame(np.full((4, 3), 0.5), columns=list("abc"))
    assert fc.read_table(frame.to_csv().encode()).values.size == 12
    with pytest.raises(fc.InputError, match="4 × 4 cells"):
        fc.read_table(frame.assign(d=1).to_csv(index=False).encode())


VALUES = np.arange(12.0).reshape(3, 4) / 3
PIXELS = np.random.default_rng(0).integers(0, 256, (9, 13, 3), np.uint8)
SOUND = {
    "CSV": (fc.read_table, b'Title\n\nname,a,"b"\nx,1.5,2\ny,-3e2,4+1i\nz,5,6\nTotal,1,2\n'),
    "semicolons": (fc.read_table, b"# note\n;0;1\r\n0;1,5;2\r\n1;3;1.004,5\r\n"),
    "spaces": (fc.read_table, b'"a" "b"\n"1" 1.5 2\n"2" 3 4\n'),
    ".npy": (fc.read_table, written(np.save, VALUES)),
    ".npz": (fc.read_table, written(np.savez, A=VALUES)),
    ".mat": (fc.read_table, mat({"s": {"A": VALUES * 1j, "t": "text"}})),
    "sparse .mat": (fc.read_table, mat({"A": sparse.csc_array(VALUES)})),
    "level 4 .mat": (fc.read_table, mat({"A": sparse.csc_array(VALUES)}, format="4")),
    ".xlsx": (fc.read_table, workbook(S=VALUES)),
    "Matrix Market": (fc.read_table, bombs.mtx("3 4 1")),
    "LIBSVM": (fc.read_table, b"+1 1:0.5 3:2\n-1 2:1e-3 # note\n"),
    "LZW TIFF": (
        fc.read_image,
        written(tifffile.imwrite, PIXELS.astype(">i2"), compression="lzw", photometric="rgb"),
    ),
    "float TIFF": (fc.read_image, written(tifffile.imwrite, PIXELS / 255, photometric="rgb")),
    **{
        kind: (fc.read_image, picture(PIXELS, kind)) for kind in ["PNG", "JPEG", "WEBP", "TIFF", "BMP", "GIF"]
    },
}


def damaged(data, rng):
    """Return the data with a few bytes changed, dropped or repeated."""
    data = bytearray(data)
    for _ in range(rng.integers(1, 4)):
        at = rng.integers(len(data) + 1)
        change = [
            rng.bytes(1),
            b"\xff",
            b"\0",
            bytes([rng.choice(list(b'",;. \t\n#'))]),
            b"",
            data[at - 8 : at],
        ]
        data[at : at + 1] = change[rng.integers(len(change))]
    return bytes(data)


@pytest.mark.filterwarnings("ignore::UserWarning", "ignore::PIL.Image.DecompressionBombWarning")
@pytest.mark.parametrize("name", SOUND)
def test_a_damaged_file_reads_or_raises_input_error(name):
    read, data = SOUND[name]
    read(data)
    rng = np.random.default_rng(0)
    for _ in range(100):
        try:
            result = read(damaged(data, rng))
        except fc.InputError as error:
            # No library decodes text, so no failure of ours may hide behind this message.
            assert "text file is damaged" not in str(error)  # noqa: PT017
        else:
            array = getattr(result, "values", result)
            assert array.size
            assert np.isfinite(array).all()

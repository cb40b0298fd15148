import datetime
import io
import pickle
import struct

import numpy as np
import openpyxl
import pandas as pd
import pytest
import scipy.io
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse
from support.files import mat, with_sheet_edited, workbook, written

import focuss_core as fc

A = np.array([[200, 0, 120], [0, 200, 160]])
DTYPES = ["uint8", "int16", ">i4", "int64", "float32", ">f8", "complex64", "complex128", "bool"]
MAT_STYLES = [{}, {"do_compression": True}, {"format": "4"}]


def typed(dtype):
    return (A * (1 + 2j) if "complex" in dtype else A).astype(dtype)


def assert_reads_as(data, expected, **options):
    values = fc.read_table(io.BytesIO(data), **options).values
    assert values.dtype == (np.complex128 if np.iscomplexobj(expected) else np.float64)
    assert values.flags.c_contiguous
    assert values.flags.writeable
    assert values.shape == np.shape(expected)
    assert_array_equal(values, expected)


@pytest.mark.parametrize("dtype", DTYPES)
def test_arrays_of_any_type_come_back_as_float_or_complex(dtype):
    array = typed(dtype)
    for save in [np.save, np.savez, np.savez_compressed]:
        assert_reads_as(written(save, np.asfortranarray(array)), array)
    for style in MAT_STYLES:
        assert_reads_as(mat({"A": array}, **style), array)


@pytest.mark.parametrize("dtype", ["float64", "complex128", "bool"])
def test_sparse_matrices_come_back_dense(dtype):
    array = typed(dtype)
    for style in MAT_STYLES:
        assert_reads_as(mat({"A": sparse.csc_array(array)}, **style), array)
    for layout in ["csr", "csc", "coo", "dia", "bsr"]:
        assert_reads_as(written(sparse.save_npz, sparse.csr_array(array).asformat(layout)), array)


def test_a_sparse_matrix_of_zeros_reads():
    assert_reads_as(mat({"A": sparse.csc_array((2, 3))}), np.zeros((2, 3)))


def test_a_big_endian_mat_file_with_doubles_stored_as_bytes_reads():
    body = struct.pack(">4I4I", 6, 8, 6, 0, 5, 8, 2, 3) + struct.pack(">2H4s", 1, 1, b"A")
    body += struct.pack(">2I8s", 2, 6, A.astype(np.uint8).tobytes("F"))
    data = b"MATLAB 5.0 MAT-file".ljust(124) + b"\x01\x00MI" + struct.pack(">2I", 14, len(body)) + body
    assert_array_equal(scipy.io.loadmat(io.BytesIO(data))["A"], A)
    assert_reads_as(data, A)


def test_a_vector_is_a_column_and_spare_dimensions_go():
    assert_reads_as(written(np.save, [1, 2]), [[1], [2]])
    assert_reads_as(written(np.save, 3), [[3]])
    assert_reads_as(written(np.save, A[:, None, :]), A)


def test_records_give_named_columns():
    records = pd.DataFrame({"größe": [1, 2], "λ": [0.5, 1.5]}).to_records(index=False)
    with pytest.warns(UserWarning, match="format 3.0"):
        table = fc.read_table(written(np.save, records))
    assert table.columns == ["größe", "λ"]
    assert_array_equal(table.values, [[1, 0.5], [2, 1.5]])


@pytest.mark.parametrize("save", [lambda **v: written(np.savez, **v), lambda **v: mat(v), workbook])
def test_a_name_picks_one_of_several(save):
    data = save(A=A, b=A[:, :1])
    assert_reads_as(data, A[:, :1], name="b")
    with pytest.raises(fc.InputError, match=r"“A”.*“b”.*name="):
        fc.read_table(data)
    with pytest.raises(fc.InputError, match=r"nothing named “c”.*“A”"):
        fc.read_table(data, name="c")


def test_the_only_matrix_needs_no_name():
    table = fc.read_table(mat({"about": "text", "m": 2, "A": A, "cells": np.array([1, "a"], object)}))
    assert_array_equal(table.values, A)
    assert "“about”" in table.notes[0]
    assert_reads_as(workbook(empty=[], about=[["Made in May"]], data=A), A)


@pytest.mark.parametrize("compress", [False, True])
def test_a_structs_fields_are_variables(compress):
    data = mat(
        {"Problem": {"title": "t", "A": sparse.csc_array(A * 1.0), "aux": {"b": A}}}, do_compression=compress
    )
    assert_reads_as(data, A, name="Problem.A")
    assert_reads_as(data, A, name="Problem.aux.b")


class Trap:
    def __reduce__(self):
        return pytest.fail, ("Something was unpickled",)


FAULTY = {
    "3-D": written(np.save, np.ones((2, 3, 4))),
    "3-D array": mat({"A": np.ones((2, 3, 4))}),
    "NaN in row 2, column 1": mat({"A": [[1, 2], [np.nan, 4]]}),
    "infinity in row 1, column 2": written(np.save, [[1, np.inf]]),
    "empty": written(np.save, np.ones((0, 3))),
    "is empty": workbook(Sheet=[]),
    "is text": written(np.save, ["a"]),
    "pickled": written(np.save, np.array([Trap()])),
    "pickled Python": written(np.savez, A=np.array([Trap()])),
    "pickle, which": pickle.dumps(Trap()),
    "no matrix": mat({"b": np.ones(3), "x": np.ones(5), "mu": 1}),
    "cell array": mat({"A": np.array([1, "a"], object)}),
    "mat file is damaged": b"MATLAB 7.3 MAT-file".ljust(124) + b"\x00\x02IM" + bytes(400),
    "damaged": mat({"A": np.ones((9, 9))})[:-50],
    "cut short": written(np.save, np.ones((9, 9)))[:-50],
    "holds no workbook": b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(600),
    r"Row 3, column 2 \(“b”\) is empty": workbook(S=[["a", "b"], [1, 2], [3, None], [5, 6]]),
    "Row 2, column 1 holds “#DIV/0!”": workbook(S=[[1, 2], ["#DIV/0!", 4]]),
    "Row 2, column 2 holds “2024-01-05": workbook(S=[[1, 2], [3, datetime.date(2024, 1, 5)], [4, 5]]),
    "Cell C1 .* formula": workbook(S=[[1, 2, "=A1+B1"], [3, 4, "=A2+B2"]]),
}


@pytest.mark.parametrize("message", FAULTY)
def test_a_faulty_file_is_refused_with_its_cause(message):
    with pytest.raises(fc.InputError, match=message):
        fc.read_table(FAULTY[message])


@pytest.mark.parametrize("fault", [{"indices": [0, 10**6]}, {"indptr": [0, 10**6, 0]}], ids=str)
def test_a_sparse_matrix_that_points_outside_itself_is_refused(fault):
    parts = {"format": b"csr", "shape": [2, 2], "data": [1.0, 2.0], "indices": [0, 1], "indptr": [0, 1, 2]}
    assert_reads_as(written(np.savez, **parts), [[1, 0], [0, 2]])
    with pytest.raises(fc.InputError, match="damaged"):
        fc.read_table(written(np.savez, **parts | fault))


@pytest.mark.parametrize("columns", [None, ["u", "v", "w"], [900, 902, 904]], ids=str)
@pytest.mark.parametrize("place", [{}, {"startrow": 3, "startcol": 2}], ids=str)
def test_what_pandas_writes_to_a_workbook_reads_back(columns, place):
    frame = pd.DataFrame(np.random.default_rng(0).standard_normal((4, 3)), columns=columns)
    table = fc.read_table(written(frame.to_excel, engine="openpyxl", **place))
    assert_allclose(table.values, frame, rtol=1e-14)
    assert table.columns == [str(name) for name in frame.columns]


def test_pandas_header_in_a_workbook_without_an_index_is_not_data():
    frame = pd.DataFrame(np.random.default_rng(0).standard_normal((4, 3)))
    assert_allclose(fc.read_table(written(frame.to_excel, engine="openpyxl", index=False)).values, frame)


def test_a_sheet_has_a_title_dates_text_numbers_and_a_total():
    day = datetime.date(2024, 1, 5)
    rows = [
        ["Results"],
        [],
        ["day", "a\nb", 'c"'],
        [day, 1.234, "2,5"],
        [day, True, "−3"],
        ["Total", 2.234, -0.5],
    ]
    table = fc.read_table(workbook(S=rows))
    assert table.columns == ["a b", 'c"']
    assert_array_equal(table.values, [[1.234, 2.5], [1, -3]])


def test_names_that_a_writer_took_for_formulas_stay_as_typed():
    table = fc.read_table(workbook(S=[["=1+1", "<b>x</b>", "=1<2"], *A.tolist()]))
    assert table.columns == ["=1+1", "<b>x</b>", "=1<2"]
    assert_array_equal(table.values, A)


def test_a_formula_gives_its_stored_result():
    assert_reads_as(with_sheet_edited(workbook(S=[[1, 2, "=A1+B1"]]), b"<v />", b"<v>3</v>"), [[1, 2, 3]])


def test_a_sheets_stated_size_and_its_formatting_do_not_matter():
    assert_reads_as(with_sheet_edited(workbook(S=A), b'ref="A1:C2"', b'ref="A1:A1"'), A)
    book = openpyxl.load_workbook(io.BytesIO(workbook(S=A)))
    book.active["XFD5000"].number_format = "0.00"
    assert_reads_as(written(book.save), A)

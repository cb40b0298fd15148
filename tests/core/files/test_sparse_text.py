"""Matrix Market and LIBSVM."""

import functools

import numpy as np
import pytest
import scipy.io
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse
from sklearn.datasets import dump_svmlight_file
from support.files import written

import focuss_core as fc

A = np.array([[0.1, 0, -2e-9], [0, 0, 1 / 3], [4e20, 5, 0]])
Z = A + 1j * A.T
MATRICES = {"general": A[:2], "symmetric": A + A.T, "skew-symmetric": A - A.T, "hermitian": Z + Z.conj().T}
HEAD = b"%%MatrixMarket matrix coordinate real general\n% note\n"
SPARSE_ROWS = b"+1 1:0.5 3:2\n-1 2:1e-3\n2.5\n"


@pytest.mark.parametrize("symmetry", MATRICES)
@pytest.mark.parametrize("layout", [np.asarray, sparse.coo_array])
def test_a_matrix_of_any_symmetry_reads_back(symmetry, layout):
    data = written(scipy.io.mmwrite, layout(MATRICES[symmetry]), symmetry=symmetry)
    assert_array_equal(fc.read_table(data).values, MATRICES[symmetry], strict=True)


@pytest.mark.parametrize(
    ("data", "expected"),
    [
        (b"%%MatrixMarket matrix coordinate pattern symmetric\n2 2 1\n2 1\n", [[0, 1], [1, 0]]),
        (
            b"%%MatrixMarket MATRIX Array Integer General\n2 2\n1\n2\n3\n" + b"1" + b"0" * 20,
            [[1, 3], [2, 1e20]],
        ),
        (HEAD + b"\n 1 2 2\n\n1\t1  +1.5D+02 % first\n1 2 -.5", [[150, -0.5]]),
        (HEAD + b"1 2 0\n", [[0, 0]]),
        (b"Trial 3\n" + HEAD.replace(b"general", b"general (by Ann)") + b"1 2 1\n1 2 7\n", [[0, 7]]),
    ],
    ids=["pattern", "integers", "Fortran", "no entries", "words around the banner"],
)
def test_other_writers_matrices_read(data, expected):
    assert_array_equal(fc.read_table(data).values, expected)


@pytest.mark.parametrize("zero_based", [False, True])
def test_libsvms_features_are_named_by_index_and_its_response_is_last(zero_based):
    y = [1.5, -1, 0]
    dump = functools.partial(dump_svmlight_file, A, y)
    table = fc.read_table(written(dump, zero_based=zero_based, query_id=[1, 1, 2], comment="Trial 3"))
    assert table.columns == [*(f"feature {j + (not zero_based)}" for j in range(3)), "target"]
    assert_allclose(table.values, np.c_[A, y], rtol=1e-15)


def test_libsvms_rows_and_columns_can_be_left_out():
    table = fc.read_table(b"# note\n" + SPARSE_ROWS, ignore=["feature 2"], ignore_rows=[3])
    assert table.values.tolist() == [[0.5, 2, 1], [0, 0, 2.5]]


@pytest.mark.parametrize("data", [HEAD + b"2 2 1\n1 2 3\n", SPARSE_ROWS], ids=["Matrix Market", "LIBSVM"])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_what_windows_saves_reads_the_same(data, encoding):
    saved = data.decode().replace("\n", "\r\n").encode(encoding)
    assert_array_equal(fc.read_table(saved).values, fc.read_table(data).values)


def test_times_of_day_are_not_features():
    assert fc.read_table(b"1.5 10:30\n2.5 11:45\n4.5 12:00\n").values.tolist() == [[1.5], [2.5], [4.5]]
    assert fc.read_table(b"1 1:10 2:30\n0 1:20 2:45\n").values.tolist() == [[10, 30, 1], [20, 45, 0]]


FAULTY = {
    "not a kind of matrix": b"%%MatrixMarket vector coordinate real general\n2 1\n1 1\n",
    "lacks the line that gives its size": HEAD,
    "2 × 3 matrix is symmetric": HEAD.replace(b"general", b"symmetric") + b"2 3 0\n",
    "has 1 entry, and its header calls for 1,000,000,000,000": HEAD + b"2 2 1000000000000\n1 1 1\n",
    "Row 5 .* holds “2 2 1,5”": HEAD + b"2 2 2\n1 1 1\n2 2 1,5\n",
    "outside its 2 × 2": HEAD + b"2 2 1\n3 1 1\n",
    "count from 1": HEAD + b"2 2 1\n0 1 1\n",
    "NaN in row 2, column 1": HEAD + b"2 2 1\n2 1 nan\n",
    "Row 4 .* do not rise": SPARSE_ROWS + b"1 3:1 2:1\n",
    "Row 4 .* several labels": SPARSE_ROWS + b"1,2 3:1\n",
    "Row 4 .* not a response followed by pairs": SPARSE_ROWS + b"1 3:0,5\n",
}


@pytest.mark.parametrize("message", FAULTY)
def test_a_faulty_file_is_refused_with_its_cause(message):
    with pytest.raises(fc.InputError, match=message):
        fc.read_table(FAULTY[message])

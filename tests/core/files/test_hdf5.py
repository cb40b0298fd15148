"""HDF5 and MATLAB v7.3. Reading one starts a process, so the tests share two files."""

import h5py
import numpy as np
import pytest
from numpy.testing import assert_array_equal
from scipy import sparse

import focuss_core as fc
from benchmarks.bombs import hdf5
from focuss_core.files.contents import Options
from focuss_core.files.tables import list_contents

A = np.array([[200.0, 0, 120], [0, 200, 160]])
ELSEWHERE = ["link", "alias", "raw", "view"]


def save(group, name, array, kind="double", **attributes):
    """Store a variable as MATLAB does: by columns, with its class beside it."""
    member = group.create_group(name) if array is None else group.create_dataset(name, data=array.T)
    member.attrs.update(MATLAB_class=np.bytes_(kind), **attributes)
    return member


def save_sparse(group, name, matrix):
    member = save(group, name, None, MATLAB_sparse=np.uint64(matrix.shape[0]))
    member["jc"] = matrix.indptr.astype("u8")
    if matrix.nnz:
        member["ir"], member["data"] = matrix.indices.astype("u8"), matrix.data
    return member


@pytest.fixture(scope="module")
def matlab():
    def fill(file):
        save(file, "dense", A)
        save(file, "bytes", A.astype("u1"), "uint8")
        save(file, "mask", (A > 0).astype("u1"), "logical")
        save(file, "complex", np.rec.fromarrays([A, -2 * A], names="real,imag"))
        save_sparse(file, "sparse", sparse.csc_array(A))
        save_sparse(file, "zeros", sparse.csc_array((2, 3)))
        save_sparse(file, "stray", sparse.csc_array(A))["ir"][0] = 10**6
        save(save(file, "Problem", None, "struct"), "A", A)
        save(file, "title", np.uint16([[72, 105]]), "char")
        save(file, "nothing", np.uint64([0, 3]), MATLAB_empty=1)
        save(file, "table", np.uint32([[3707764736, 2, 1, 1, 1, 1]]), "table", MATLAB_object_decode=3)
        save(file, "cube", np.ones((2, 3, 4)))
        stored = save(file.create_group("#refs#"), "a", A)
        save(file, "cells", np.array([[stored.ref]], h5py.ref_dtype), "cell")

    return list_contents(hdf5(fill, matlab=True))


@pytest.fixture(scope="module")
def plain(tmp_path_factory):
    other, raw = (str(tmp_path_factory.mktemp("hdf5") / name) for name in ("other.h5", "raw"))
    with h5py.File(other, "w") as file:
        file["A"] = A
    A.tofile(raw)

    def fill(file):
        file.create_dataset("run/A", data=A.astype(">f4"), compression="gzip", shuffle=True)
        file["records"] = np.rec.fromarrays([[1, 2], [0.5, 1.5]], names="dose,yield")
        file["run/up"] = file["run/again"] = file["/"]
        file["link"] = h5py.ExternalLink(other, "A")
        file["alias"] = h5py.SoftLink("/link")
        file.create_dataset("raw", A.shape, float, external=[(raw, 0, A.nbytes)])
        layout = h5py.VirtualLayout(A.shape, float)
        layout[...] = h5py.VirtualSource(other, "A", A.shape)
        file.create_virtual_dataset("view", layout)

    return list_contents(hdf5(fill))


@pytest.mark.parametrize(
    ("name", "expected"),
    {
        "dense": A,
        "bytes": A,
        "mask": A > 0,
        "complex": A * (1 - 2j),
        "sparse": A,
        "zeros": 0 * A,
        "Problem.A": A,
    }.items(),
)
def test_matlabs_variables_come_back_as_they_were_saved(matlab, name, expected):
    assert_array_equal(matlab[name].load(Options()).values, expected + 0.0, strict=True)


@pytest.mark.parametrize(
    ("name", "cause"),
    {
        "title": "is text",
        "nothing": "is empty",
        "table": "a MATLAB object",
        "cube": r"3-D array \(2 × 3 × 4\)",
        "cells": "a cell array",
        "stray": "damaged",
    }.items(),
)
def test_a_variable_that_is_no_matrix_is_refused_with_its_cause(matlab, name, cause):
    with pytest.raises(fc.InputError, match=cause):
        matlab[name].load(Options())


def test_private_stores_and_groups_that_hold_themselves_are_not_listed(matlab, plain):
    assert not any("#" in name for name in matlab)
    assert plain.keys() == {"run/A", "records", *ELSEWHERE}


def test_other_programs_arrays_are_not_transposed(plain):
    assert_array_equal(plain["run/A"].load(Options()).values, A)
    records = plain["records"].load(Options())
    assert (records.columns, records.values.tolist()) == (["dose", "yield"], [[1, 0.5], [2, 1.5]])


@pytest.mark.parametrize("name", ELSEWHERE)
def test_nothing_outside_the_file_is_read(plain, name):
    with pytest.raises(fc.InputError, match="stored elsewhere"):
        plain[name].load(Options())


def test_a_variable_too_large_to_come_with_the_list_is_fetched():
    large = np.arange(1001.0 * 1000).reshape(1001, 1000)
    assert_array_equal(fc.read_table(hdf5(lambda file: save(file, "A", large), matlab=True)).values, large)


def test_a_file_that_is_cut_short_is_refused():
    with pytest.raises(fc.InputError, match="mat file is damaged"):
        fc.read_table(hdf5(lambda file: save(file, "A", A), matlab=True)[:-30])

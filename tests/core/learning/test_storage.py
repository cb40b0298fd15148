import io
import pickle
import zipfile

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import focuss_core as fc
from focuss_core.learning import hidden_dictionary, storage

Y = hidden_dictionary(6, 8, 120, 2, snr_db=30).Y


@pytest.fixture(scope="module")
def learned():
    return fc.learn_dictionary(Y[:, :100], 8, n_nonzero=2)


def npz(**arrays):
    np.savez(file := io.BytesIO(), **arrays)
    return file.getvalue()


def app_csv(atoms, names):
    return pd.DataFrame(atoms, columns=names).to_csv(index=False).encode("utf-8-sig")


@pytest.mark.parametrize("settings", [{}, {"method": "cndl", "sweeps": 3}])
def test_going_on_from_the_file_is_going_on_from_the_result(learned, settings, tmp_path):
    learned.save(tmp_path / "no suffix")
    loaded = fc.load_dictionary(tmp_path / "no suffix")
    assert loaded.history == learned.history
    for name in ("atoms", "codes", "recent_signals"):
        assert_array_equal(getattr(loaded, name), getattr(learned, name))
    first, second = (
        fc.learn_dictionary(Y[:, 100:], 8, n_nonzero=2, start=it, **settings) for it in (learned, loaded)
    )
    assert_array_equal(first.atoms, second.atoms)


def test_a_file_to_share_holds_nothing_of_the_signals(learned):
    learned.save(file := io.BytesIO(), codes=False, recent_signals=False)
    assert set(np.load(io.BytesIO(file.getvalue()))) == {"focuss_dictionary", "atoms", "history"}
    first, second = (
        fc.learn_dictionary(Y[:, 100:], 8, n_nonzero=2, start=it)
        for it in (learned.atoms, fc.load_dictionary(file))
    )
    assert_array_equal(first.atoms, second.atoms)


def test_version_1_is_read_as_the_docs_give_it():
    parts = {
        "atoms": [[0.6], [0.8]],
        "codes": [[5, 10]],
        "recent_signals": [[6], [8]],
        "history": [[1, 0.5, 2, 3]],
    }
    loaded = fc.load_dictionary(npz(focuss_dictionary=1, a_later_addition="text", **parts))
    assert_allclose(loaded.atoms @ loaded.codes, [[3, 6], [4, 8]])
    assert loaded.recent_signals.tolist() == [[6], [8]]
    assert vars(loaded.history[0]) == {"passes": 1, "error": 0.5, "diversity": 2, "restarted": 3}


@pytest.mark.parametrize(
    "atoms",
    [
        np.random.default_rng(0).standard_normal((64, 50)),
        np.random.default_rng(0).standard_normal((5, 1)),
        np.eye(4),
        np.ones((1, 3)),
        np.ones((1, 1)),
        # Like a column of row numbers, and a row of totals.
        np.column_stack([np.arange(12.0), np.ones(12)]),
        np.array([[1, 2, 3], [2, 5, 1], [4, 1, 1], [3, 3, 2], [10, 11, 7.0]]),
    ],
)
@pytest.mark.parametrize("first", [0, 1])
def test_the_pages_csv_of_any_release_loads_whole(atoms, first):
    atoms = atoms / np.linalg.norm(atoms, axis=0)
    data = app_csv(atoms, [f"atom {index + first}" for index in range(atoms.shape[1])])
    assert_allclose(fc.load_dictionary(data).atoms, atoms, atol=1e-15)


def test_of_the_clouds_csv_only_the_learned_atoms_load():
    data = app_csv([[1, 0.6, 0, 1], [0, 0.8, 1, 0]], ["true 1", "learned 1", "learned 2", "pca 1"])
    assert_allclose(fc.load_dictionary(data).atoms, [[0.6, 0], [0.8, 1]])


@pytest.mark.parametrize(
    "data",
    [
        npz(D=[[3, 0], [4, 2]], seed=0),
        npz(codes=np.ones((2, 9)), atoms=[[3, 0], [4, 2]]),
        b"atom 1;atom 2\r\n0,6;0\r\n0,8;1\r\n",
        b",atom 1,atom 2\n0,0.6,0\n1,0.8,1\n",
    ],
)
def test_any_table_of_atoms_loads_with_unit_columns(data):
    assert_allclose(fc.load_dictionary(data).atoms, [[0.6, 0], [0.8, 1]])


def saved(**changes):
    return npz(**{"focuss_dictionary": 1, "atoms": np.eye(2), **changes})


FAULTS = {
    "format version 2": saved(focuss_dictionary=2),
    "pickled": saved(codes=np.array([{}])),
    "pickle": pickle.dumps(np.eye(2)),
    "do not belong": saved(codes=np.ones((3, 4))),
    "belong together": saved(atoms=2 * np.eye(2)),
    "arrays do not": saved(atoms=np.diag([1.0, 0.0])),
    "NaN": saved(recent_signals=np.full((2, 2), np.nan)),
    "damaged": saved(history=np.ones((2, 3))),
    "damaged or cut short": saved()[:-30],
    "is damaged": npz(focuss_dictionary=1),
    "Column 2 of the atoms is all zeros": b"atom 0,atom 1\n1,0\n2,0\n",
    "complex": npz(atoms=1j * np.eye(2)),
    "Name the one": npz(A=np.eye(2), B=np.eye(2)),
    "Row 3, column 2 .* is empty. Correct the table": b"atom 0,atom 1\n1,2\n3,\n5,6\n",
}


@pytest.mark.parametrize("words", FAULTS)
def test_a_bad_file_says_what_is_wrong(words):
    with pytest.raises(fc.InputError, match=words):
        fc.load_dictionary(FAULTS[words])


def test_a_small_file_that_declares_huge_codes_is_refused_unread():
    with (
        zipfile.ZipFile(file := io.BytesIO(saved()), "a") as archive,
        archive.open("codes.npy", "w") as member,
    ):
        np.lib.format.write_array_header_1_0(
            member, {"descr": "|i1", "fortran_order": False, "shape": (2, 10**9)}
        )
    with pytest.raises(fc.InputError, match="over the limit"):
        fc.load_dictionary(file)


def test_what_could_not_be_loaded_is_not_saved(learned, tmp_path, monkeypatch):
    monkeypatch.setattr(storage, "MOST_NUMBERS", 500)
    with pytest.raises(fc.InputError, match="codes=False"):
        learned.save(tmp_path / "large.npz")
    assert not list(tmp_path.iterdir())


def test_saving_says_what_is_wrong_with_the_place(learned, tmp_path):
    with pytest.raises(fc.InputError, match="Cannot write"):
        learned.save(tmp_path / "no folder" / "dictionary.npz")
    with pytest.raises(fc.InputError, match="binary file"):
        learned.save(io.StringIO())

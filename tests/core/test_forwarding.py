import importlib
import pickle
import pkgutil
import subprocess
import sys

import pytest

import focuss_core as fc
from focuss_core.moved import MOVED as ENGINE
from focuss_ui.moved import MOVED as APP


def test_each_old_path_gives_the_very_thing_that_the_new_one_does():
    for old, new in (ENGINE | APP).items():
        if not old.endswith("__main__"):
            assert pkgutil.resolve_name(old if ":" in old else f"{old}:") is pkgutil.resolve_name(new), old


def test_a_fresh_process_can_begin_with_an_old_path_and_reach_one_as_an_attribute():
    code = (
        "import focuss_core.imaging.format.container as old, focuss_core as fc; from focuss_core import solvers;"
        "print(old.__name__, solvers.system.System.__name__, fc.imaging.anatomy.Anatomy is fc.Anatomy)"
    )
    words = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert words == ["focuss_core.imaging.codec.format.container", "System", "True"]


def test_the_training_command_runs_by_its_old_path():
    command = [sys.executable, "-m", "focuss_core.imaging.training", "--help"]
    assert "--edition" in subprocess.check_output(command, text=True)


def test_a_pickle_that_names_an_old_path_loads():
    written = pickle.dumps(fc.focuss([[1, 2]], [1]), protocol=0)
    old = written.replace(b"focuss_core.linear.solution", b"focuss_core.solvers.solution")
    assert old != written
    assert type(pickle.loads(old)) is fc.Solution


def test_what_never_existed_is_still_an_error():
    with pytest.raises(ModuleNotFoundError):
        importlib.import_module("focuss_core.imaging.format.nothing")
    assert not hasattr(importlib.import_module("focuss_core.solvers"), "nothing")

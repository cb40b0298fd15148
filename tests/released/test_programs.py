"""Every program that a release showed, and every name that it had, keeps working."""

import importlib
import inspect

import pytest
from support import release

PROGRAMS = release.programs()
MODULES = {module: names for module, *names in map(str.split, release.lines_of("names.txt"))}


@pytest.mark.parametrize("name", PROGRAMS)
def test_the_program_runs_to_its_end(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    exec(compile(PROGRAMS[name], name, "exec"), {"__name__": "__main__"})


@pytest.mark.parametrize("module", MODULES)
def test_the_module_has_its_names_and_they_take_their_arguments(module):
    imported = importlib.import_module(module)
    for entry in MODULES[module]:
        name, _, arguments = entry.rstrip(")").partition("(")
        found = getattr(imported, name)
        if arguments:
            released = arguments.split(",")
            today = inspect.signature(getattr(found, "py_func", found)).parameters
            assert [argument for argument in today if argument in released] == released, name

"""Every program that a release showed, and every name that it had, keeps working."""

import importlib
import inspect

import pytest
from support import release

PROGRAMS = release.programs()
MODULES = {module: names for module, *names in map(str.split, release.lines_of("names.txt"))}
# The insides of the old loops, which no doc or snippet showed. docs/api.md lists them.
GONE = {
    "focuss_core.imaging.search": "Search",
    "focuss_core.selection.loop": "STEP Trace run_loop",
    "focuss_core.selection.ridge": "trace_curve",
    "focuss_core.solvers.annealing": "smoothed_steps",
    "focuss_core.solvers.cholesky": "forward_substitute",
    "focuss_core.solvers.greedy": "Workspace",
    "focuss_core.solvers.iteration": "advance",
    "focuss_core.solvers.kkt": "restore",
    "focuss_core.solvers.reweighting": "Descent entry_costs",
    "focuss_core.solvers.step_rules": "Rule alternating orthant safe",
}


@pytest.mark.parametrize("name", PROGRAMS)
def test_the_program_runs_to_its_end(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    exec(compile(PROGRAMS[name], name, "exec"), {"__name__": "__main__"})


@pytest.mark.parametrize("module", MODULES)
def test_the_module_has_its_names_and_they_take_their_arguments(module):
    imported = importlib.import_module(module)
    for entry in MODULES[module]:
        name, _, arguments = entry.rstrip(")").partition("(")
        if name in GONE.get(module, "").split():
            continue
        found = getattr(imported, name)
        if arguments:
            released = [argument for argument in arguments.split(",") if not argument.startswith("_")]
            today = inspect.signature(getattr(found, "py_func", found)).parameters
            assert [argument for argument in today if argument in released] == released, name

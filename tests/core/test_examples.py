"""The examples in the docstrings."""

import doctest
from importlib import import_module

import pytest
from support.public import exports

from tools.browser import ROOT

MODULES = [
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")
    for path in sorted((ROOT / "focuss_core").rglob("*.py"))
    if ">>> " in path.read_text("utf-8")
]


def test_everything_that_is_exported_has_an_example():
    assert [value.__name__ for value in exports() if ">>> " not in (value.__doc__ or "")] == []


@pytest.mark.parametrize("module", MODULES)
def test_each_example_gives_what_it_shows_with_nothing_imported_for_it(module, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    runner, faults = doctest.DocTestRunner(verbose=False), []
    for test in doctest.DocTestFinder().find(import_module(module), globs={}):
        runner.run(test, out=faults.append)
    assert runner.tries
    assert not runner.failures, "".join(faults)

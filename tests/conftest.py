import os
import sys

# Before NumPy loads: the tests run in parallel processes, on matrices too small for threaded BLAS.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# A server that computed every default and preset would take a core from the tests for minutes.
os.environ.setdefault("FOCUSS_REHEARSE", "0")

import pytest
from hypothesis import settings

pytest.register_assert_rewrite("support")
settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=30, database=None)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def _restore_main(monkeypatch):
    """AppTest leaves its script as `__main__`, and a process that a later test spawned would run it."""
    monkeypatch.setitem(sys.modules, "__main__", sys.modules["__main__"])


@pytest.fixture(scope="session")
def browser():
    from tools.browser import NoBrowserError, chromium

    try:
        with chromium() as running:
            yield running
    except NoBrowserError as error:
        # CI installs Chromium, so there its absence is a fault.
        (pytest.fail if os.environ.get("CI") else pytest.skip)(str(error))


@pytest.fixture(scope="session")
def server(browser):
    from tools.browser import serve

    with serve() as running:
        yield running


@pytest.fixture
def visitor(browser, server):
    """A fresh browser on the running app. The test fails if the page had a problem at its end."""
    from tools.browser import Visitor

    visitor = Visitor(browser, server)
    yield visitor
    problems = visitor.problems()
    visitor.page.close()
    assert not problems


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if "browser" in item.fixturenames:
            # One process takes them all, so that one server and one Chromium start.
            item.add_marker(pytest.mark.browser)
            item.add_marker(pytest.mark.xdist_group("browser"))
        elif (page := getattr(item, "callspec", None) and item.callspec.params.get("page")) is not None:
            # A page's sections, presets and released links share its cache.
            item.add_marker(pytest.mark.xdist_group(page))
    # The browser's group is the longest, so it starts first, and single tests fill the end.
    items.sort(key=lambda item: [not item.get_closest_marker(name) for name in ("browser", "xdist_group")])


def pytest_addoption(parser):
    parser.addoption("--sweeps", type=int, default=3, help="random URLs to try on each section of each page")

import pickle
import tracemalloc

import numpy as np
import pytest
from support.files import written
from support.pages import computed_text, figures, live_sliders, open_page, settle

from focuss_ui.lessons import solver
from focuss_ui.lessons.solver import failures, race, setting, slide, steps
from focuss_ui.runtime import memory

WORK = {
    "slide": (slide._need, lambda problem: slide._sweep(problem, 0.01)),
    "steps": (steps._need, lambda problem: steps._run(problem, 1.0)),
    "race": (race._need, lambda problem: race._race(problem, 0.0)),
    "restarts": (lambda it: failures._need(it, "restarts"), lambda it: failures._restarts(it, -1.0)),
    "annealing": (lambda it: failures._need(it, "annealing"), lambda it: failures._annealing(it, 0.0)),
}


def system(m, n):
    A = np.random.default_rng(0).standard_normal((m, n))
    return A, A[:, :2] @ [1.0, 2.0]


@pytest.fixture
def small_limits(monkeypatch):
    """A few thousand columns are then treated as half a million are."""
    monkeypatch.setattr(setting, "MOST_ENTRIES", 1000)
    monkeypatch.setattr("focuss_core.linear.structure._COHERENCE_WORK", 0)
    monkeypatch.setattr("focuss_core.solvers.convex._SIFT_COLUMNS", 1000)
    for module in ("linear.system", "solvers.focuss_lp"):
        monkeypatch.setattr(f"focuss_core.{module}.BLOCK_ENTRIES", 10_000)


@pytest.mark.usefixtures("small_limits")
@pytest.mark.parametrize("shape", [(10, 12_000), (20_000, 6)], ids=["wide", "tall"])
@pytest.mark.parametrize("name", WORK)
def test_an_estimate_covers_the_memory_that_is_taken_and_the_result_is_small(name, shape):
    solver.warm_up()
    A, b = system(*shape)
    problem, (need, work) = setting.Playground(kind="own", A=A, b=b, code=f"{shape}"), WORK[name]
    tracemalloc.start()
    result = work(problem)
    peak = tracemalloc.get_traced_memory()[1] + A.nbytes + b.nbytes
    tracemalloc.stop()
    assert need(problem) / 3 < peak < 1.1 * need(problem)
    assert len(pickle.dumps(result)) < 3e6


def opened_on(A, b, **settings):
    app = open_page("solver", {"problem": "own", **settings})
    app.file_uploader[0].set_value(("mine.npz", written(np.savez, A=A, b=b), "application/zip"))
    return settle(app.run())


@pytest.mark.usefixtures("small_limits")
def test_a_wide_upload_is_drawn_in_part_and_the_page_says_so():
    app = opened_on(*system(4, 1500), section="steps", p=1)
    assert "Of x's 1,500 entries" in computed_text(app)
    assert "a run ends after 50 steps" in computed_text(app)
    assert "Still moving after 50 steps" in live_sliders(app)[0]["captions"][-1]
    assert "max_iter=50" in app.code[-1].value
    assert len(figures(app)[0]["data"][-1]["x"]) == 200


@pytest.mark.parametrize("section", ["slide", "steps", "fails", "race"])
def test_an_upload_past_the_budget_is_refused_before_any_work(section, monkeypatch):
    monkeypatch.setattr(memory, "BUDGET", 10**5)
    monkeypatch.setattr(setting, "compute", lambda *_, **__: pytest.fail("The work began."))
    (error,) = opened_on(*system(4, 300), section=section).error
    assert "With an A of 4 × 300" in error.value
    assert "MB of memory" in error.value


def test_a_long_column_name_is_cut_short_in_a_chart():
    problem = setting.Playground(kind="own", A=np.eye(2), b=np.ones(2), names=("x" * 10**5, "y"), code="long")
    (dots,) = slide._sweep(problem, 0.0).films["The solution's entries"].first["data"][-1:]
    assert dots["hovertext"] == ["x" * 60 + "…", "y"]

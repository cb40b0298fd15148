import re
from dataclasses import replace
from urllib.parse import parse_qs, parse_qsl, urlsplit

import numpy as np
import pytest
from numpy.testing import assert_allclose
from support.files import written
from support.pages import (
    check,
    click,
    computed_text,
    figures,
    live_sliders,
    open_page,
    settings_shown,
    settle,
)

import focuss_core as fc
from focuss_core import solvers
from focuss_ui.lessons.solver import slide
from focuss_ui.lessons.solver.figures import runs


def stems(visitor):
    return next(trace["y"] for trace in visitor.traces() if trace["name"] == "FOCUSS")


def settings(visitor):
    return {name: value for name, (value,) in parse_qs(urlsplit(visitor.page.url).query).items()}


def test_the_charts_follow_p_during_a_drag_and_the_url_follows_its_release(visitor):
    problem = fc.problems.gaussian(seed=3)
    sent = []
    visitor.page.on("websocket", lambda socket: socket.on("framesent", lambda frame: sent.append(frame)))
    slider, mouse = visitor.open("solver?p=0.25&seed=3").slider("p"), visitor.page.mouse
    assert slider.input_value() == "0.25"
    assert_allclose(stems(visitor), problem.x, atol=1e-5)
    for chart in range(3):
        box = visitor.page.locator(".js-plotly-plot").nth(chart).bounding_box()
        assert box["y"] + box["height"] <= 768

    box, before = slider.bounding_box(), len(sent)
    mouse.move(box["x"] + box["width"] / 2, y := box["y"] + box["height"] / 2)
    mouse.down()
    mouse.move(box["x"], y, steps=4)
    visitor.settle()
    assert_allclose(stems(visitor), np.linalg.pinv(problem.A) @ problem.b, atol=1e-5)
    assert "minimum-norm solution" in visitor.text()
    assert len(sent) == before > 0
    mouse.up()
    assert settings(visitor.settle()) == {"p": "2", "seed": "3"}

    slider.press("ArrowRight")
    assert settings(visitor.settle())["p"] == "1.95"
    visitor.page.get_by_role("button", name="Play").click()
    visitor.page.wait_for_url(re.compile("p=-1"))
    visitor.settle().click("Start").click("Solver playground")
    visitor.page.wait_for_url(re.compile("p=-1"))
    assert settings(visitor) == {"p": "-1", "seed": "3"}
    assert slider.input_value() == "-1"
    visitor.page.go_back()
    assert settings(visitor.settle()) == {}
    assert "Too few measurements" in visitor.text()


def test_a_live_chart_keeps_its_still_bars_and_a_click_chooses_a_start(visitor):
    visitor.open("solver?section=fails").slider("Start").press("ArrowRight")
    assert "Found all 7 true columns" in visitor.settle().text()
    assert visitor.page.locator(".barlayer .point").count() == 13

    assert "a local minimum" in visitor.open("solver?section=corners&picture=basins").text()
    visitor.click_chart(0.8, 0.7)
    visitor.page.wait_for_url(re.compile("x1="))
    assert "the deepest pit." in visitor.settle().text()


@pytest.mark.parametrize("problem", ["gaussian", "tones", "blur", "array"])
def test_each_problem_is_solved_and_its_snippet_gives_the_same_answer(problem):
    app = open_page("solver", {"problem": problem, "p": 0, "seed": 4})
    assert re.search("Found (all . |both )true columns, exactly", computed_text(app))
    exec(app.code[0].value, names := {})
    assert names["problem"].is_recovered_by(names["solution"].x)


@pytest.mark.parametrize(
    "view",
    [
        {"section": "corners", "picture": "ellipse"},
        {"section": "corners", "picture": "basins"},
        {"section": "fails", "remedy": "annealing"},
        {"section": "fails", "remedy": "shannon"},
        {"section": "trials", "study": "tables", "trials": 25},
        {"section": "trials", "study": "restarts", "trials": 25},
        {"section": "trials", "study": "phase", "unknowns": 30, "each": 4},
        {"section": "race", "noise": 3},
    ],
    ids=lambda view: "-".join(map(str, view.values())),
)
def test_each_view_draws_and_its_snippet_runs(view):
    check(app := open_page("solver", view))
    assert figures(app)


@pytest.mark.parametrize(
    ("link", "how"),
    [("seed=3&noise=1", "FOCUSS agrees"), ("problem=blur&width=2&noise=1&p=-1", "No λ tried finds")],
    ids=["gaussian", "blur"],
)
def test_the_offered_lambda_gives_the_true_columns_at_every_p_that_can_be_sparse(link, how):
    app = open_page("solver", dict(parse_qsl(link)))
    assert "and no others" not in computed_text(app)
    assert how in computed_text(click(app, "Choose a λ for me"))
    captions = live_sliders(app)[0]["captions"]
    assert all("Above p = 1 no λ" in caption for caption in captions[:20])
    assert all("true columns** and no others" in caption for caption in captions[20:])
    exec(app.code[0].value, names := {})
    assert_allclose(
        names["solution"].x, next(t["y"] for t in figures(app)[0]["data"] if t["name"] == "FOCUSS")
    )

    next(slider for slider in app.select_slider if "λ" in slider.label).set_value(0.0).run()
    assert "criterion" not in live_sliders(settle(app))[0]["captions"][30]


@pytest.mark.parametrize(("change", "stays"), [({"p": 1}, True), ({"seed": 5}, False), ({"m": 25}, False)])
def test_a_presets_question_stays_only_while_its_answer_holds(change, stays):
    app = click(open_page("solver"), "Is a smaller p sparser?")
    assert app.expander[0].label.startswith("**Try this")
    app.query_params.update({name: str(value) for name, value in change.items()})
    assert app.run().expander[0].label.startswith("**Try this") == stays


def test_a_problem_that_needs_no_rescue_offers_one_that_does():
    app = open_page("solver", {"section": "fails", "seed": 3})
    assert "needs no rescue" in computed_text(app)
    assert "Found no sparse structure" in computed_text(click(app, "Show me a trap"))


def test_a_huge_lambda_gives_zero_and_the_charts_still_draw():
    app = open_page("solver", {"lam": 1e6})
    assert "Every entry is zero" in computed_text(app)
    assert len(figures(app)) == 5


def test_coherence_certifies_only_what_it_can():
    assert "proved to be" in computed_text(open_page("solver", {"problem": "tones", "r": 2}))
    assert "proves nothing" in computed_text(open_page("solver", {"problem": "tones", "r": 7}))


@pytest.mark.parametrize(
    ("link", "said", "unsaid"),
    [
        ("problem=array&p=1", "for only 12 equations.*p = 1 converges slowly here", "as many as"),
        (
            "problem=array&p=1&section=fails",
            "for only 12 equations.*restarts cannot help",
            "as many as|sparsest,",
        ),
        ("r=13&p=1&m=30&n=30", "only one x fits b best", "countless"),
        ("section=fails&m=30&n=20&noise=1", "every start is the same", "From a random"),
        ("section=race&noise=3", "5 solvers get only A and b.*One more, FOCUSS with λ", "no λ"),
        (
            "section=trials&study=restarts&r=20&trials=25",
            "100%.*does not mean the true x. In all, 0% ",
            "succeed,",
        ),
        ("section=trials&r=18&n=128&trials=25", "No p does better than another", "best here"),
        ("section=trials&study=tables&r=18&n=128&trials=25&success=index", "no p does that", "best single"),
        ("section=corners&picture=basins&x1=0.8&x2=1.25", "on the ridge", "heads for"),
    ],
)
def test_the_sentence_follows_the_settings(link, said, unsaid):
    text = computed_text(open_page("solver", dict(parse_qsl(link))))
    assert re.search(said, text)
    assert not re.search(unsaid, text)


def test_a_rise_of_the_cost_is_drawn_as_a_rise():
    problem = fc.problems.blurred_spikes(snr_db=30.46)
    run = solvers.diagnose(problem.A, problem.b, fc.focuss(problem.A, problem.b, 0), 0)
    rises = (np.flatnonzero(run.decreases <= -1e-10 * np.abs(run.decreases).max()) + 1).tolist()
    app = open_page("solver", {"section": "steps", "problem": "blur", "noise": 3})
    captions = live_sliders(app)[0]["captions"]
    assert [step for step, caption in enumerate(captions) if "raised the cost" in caption] == rises

    fall, _, rise = runs.falls(replace(run, decreases=np.array([4.0, -2, 0]), pruned=np.zeros(3)))
    assert_allclose(fall["y"], [1, np.nan, 0], atol=1e-12)
    assert (rise["x"].tolist(), rise["y"].tolist()) == ([2], [0.5])


def upload(app, A, b):
    table = "\n".join(",".join(map(str, row)) for row in np.column_stack([A, b]))
    header = ",".join([*(f"c{j}" for j in range(A.shape[1])), "b"])
    app.file_uploader[0].set_value(("system.csv", f"{header}\n{table}".encode(), "text/csv"))
    return settle(app.run())


def test_a_lambda_belongs_to_its_upload_and_a_column_has_one_index_everywhere():
    first, second = (fc.problems.gaussian(8, 12, 2, seed=seed) for seed in (0, 1))
    app = upload(open_page("solver", {"problem": "own", "lam": 0.01}), first.A, first.b)
    assert settings_shown(app)["lam"] == 0.01
    assert settings_shown(upload(app, second.A, second.b))["lam"] == 0
    kept = app.dataframe[0].value
    assert kept["index"].tolist() == second.support.tolist()
    assert kept["column"].tolist() == [f"c{j}" for j in second.support]


def test_the_offered_lambda_keeps_as_many_columns_as_an_upload_needs():
    problem = fc.problems.gaussian(30, 40, 12, snr_db=70, signs=True)
    app = upload(open_page("solver", {"problem": "own"}), problem.A, problem.b)
    assert "columns stand out" in computed_text(app)
    app = click(app, "Choose a λ for me")
    assert app.dataframe[0].value["index"].tolist() == problem.support.tolist()


def test_complex_snapshots_share_their_columns_in_every_section(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rng, support = np.random.default_rng(0), [1, 4, 9]
    A = rng.standard_normal((8, 12))
    B = A[:, support] @ (rng.standard_normal((3, 4, 2)) @ [1, 1j]) + 0.01 * rng.standard_normal((8, 4))
    (tmp_path / "mine.npz").write_bytes(data := written(np.savez, A=A, B=B))
    monkeypatch.setattr(slide, "_FINE_ENTRIES", 0)
    app = open_page("solver", {"problem": "own"})
    app.file_uploader[0].set_value(("mine.npz", data, "application/zip"))
    click(settle(app.run()), "Choose a λ for me")
    assert app.dataframe[0].value["column"].tolist() == support
    exec(app.code[0].value, names := {})
    drawn = next(trace["y"] for trace in figures(app)[0]["data"] if trace["name"] == "FOCUSS")
    assert_allclose(drawn, np.linalg.norm(names["solution"].x, axis=1) / 2)
    del app.query_params["lam"]
    for section, said in {
        "steps": "entries",
        "race": "all 4 snapshots",
        "fails": "one snapshot alone",
    }.items():
        app.query_params["section"] = section
        check(settle(app.run()))
        assert said in computed_text(app)

import re
from urllib.parse import parse_qs, urlsplit

import numpy as np
import pytest
from numpy.testing import assert_allclose
from support.pages import check, click, computed_text, figures, open_page

import focuss_core as fc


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


def test_the_offered_lambda_turns_an_interpolation_into_a_sparse_fit():
    app = open_page("solver", {"seed": 3, "noise": 1})
    assert "Found no sparse structure" in computed_text(app)
    assert "Found all 7 true columns and no others" in computed_text(click(app, "Choose a λ for me"))


def test_a_presets_question_goes_when_the_problem_changes():
    app = click(open_page("solver"), "Is a smaller p sparser?")
    assert app.expander[0].label.startswith("**Try this")
    assert not click(app, "New problem").expander[0].label.startswith("**Try this")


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

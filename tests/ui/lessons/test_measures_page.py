from urllib.parse import parse_qs, urlsplit

import pytest
from numpy.testing import assert_allclose
from support.pages import check, computed_text, live_sliders, open_page

import focuss_core as fc
from focuss_ui.lessons.measures import vectors


def setting(visitor, name):
    return parse_qs(urlsplit(visitor.page.url).query)[name][0]


def curve(visitor, name):
    return next(trace["y"] for trace in visitor.traces() if trace["name"] == name)


def test_bars_move_the_curve_by_mouse_and_by_keyboard_and_smoothing_sinks_it(visitor):
    box = visitor.open("measures?x=8,1,1&y=4,4,2").slider("x2").bounding_box()
    mouse, middle = visitor.page.mouse, box["x"] + box["width"] / 2
    mouse.move(middle, box["y"] + box["height"] - 2)
    mouse.down()
    mouse.move(middle, box["y"] + box["height"] / 2, steps=3)
    assert_allclose(curve(visitor.settle(), "x"), fc.lorentz_curve([8, 5, 1]))
    assert setting(visitor, "x") == "8,1,1"
    mouse.up()
    assert setting(visitor.settle(), "x") == "8, 5, 1"

    visitor.slider("y3").press("Home")
    assert "The curves cross" in visitor.settle().text()
    visitor.slider("y3").press("ArrowUp")
    assert setting(visitor.settle(), "y") == "4, 4, 0.5"
    visitor.slider("Smoothing").press("End")
    assert_allclose(curve(visitor.settle(), "x"), [0, 1 / 3, 2 / 3, 1], atol=1e-5)
    assert "x is majorized by y" in visitor.text()
    assert not visitor.problems()


def test_a_click_on_the_simplex_chooses_the_point(visitor):
    visitor.open("measures?section=shape&measure=shannon").click_chart(0.5, 0.3)
    first, second, third = map(float, setting(visitor, "point").split(","))
    assert abs(first - second) < 0.06
    assert third > 0.6
    assert not visitor.problems()


def test_the_verdict_flips_at_one_half():
    (slider,) = live_sliders(open_page("measures", {"section": "valid"}))
    captions = dict(zip(slider["texts"], slider["captions"], strict=True))
    assert "? No." in captions["0.55"]
    assert "? Yes.** A theorem says so" in captions["0.5"]


@pytest.mark.parametrize(
    ("settings", "sentence"),
    [
        ({"x": "10 2 0", "y": "(10; −1; 1)"}, "Against the curves: Shannon, 2-normalized"),
        ({"x": "1, 2", "y": "4, 2, 0"}, "The curves coincide"),
        (
            {"section": "shape", "measure": "shannon", "shape-norm": "2", "point": "8, 2, 0"},
            "not Schur-concave",
        ),
        ({"section": "valid", "measure": "shannon", "norm": "1", "check": "schur_squared"}, "Not in general"),
        ({"section": "shape", "measure": "gaussian"}, "lowest on the edges, where it is −∞"),
        ({"section": "invent"}, "evidence, not proof"),
        ({"section": "invent", "formula": "sum(x^2)", "check": "concave"}, "concave on an orthant? No."),
        ({"section": "invent", "view": "shape", "formula": "sum(x)"}, "flat"),
        ({"section": "invent", "view": "shape", "formula": "sum(log(x - 0.1))"}, "undefined"),
        ({"section": "invent", "view": "descent", "formula": "-sum(x^4)"}, "Ran away: Your formula"),
    ],
)
def test_the_sentence_says_what_happened(settings, sentence):
    app = open_page("measures", settings)
    check(app)
    assert sentence in computed_text(app)


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"x": "0, 0"}, "all zeros"),
        ({"y": "1, two"}, "y holds “two”"),
        ({"section": "invent", "formula": "x.sum()"}, "cannot use attributes"),
        ({"section": "invent", "formula": "sum(log(-1 - x))"}, "undefined at every vector"),
    ],
)
def test_bad_input_gets_a_message_and_keeps_its_box(settings, cause):
    app = open_page("measures", settings)
    assert cause in app.error[0].value
    assert list(settings.values())[-1] in [box.value for box in app.text_input]


@pytest.mark.parametrize("lam", [0, 0.01])
def test_the_race_in_noise_tells_what_the_engine_found(lam):
    app = open_page("measures", {"section": "race", "runners": "half", "noise": 20, "lam": lam})
    check(app)
    problem = fc.problems.gaussian(snr_db=20)
    found = set(fc.minimize_diversity(problem.A, problem.b, fc.diversity_measure("lp"), lam=lam).support)
    right = len(found & set(problem.support))
    kept = f"Kept {right} of 7 true columns and {len(found) - right} false"
    assert (kept if lam else "Fitted the noise with 20 columns") in computed_text(app)
    assert "Exact in" not in computed_text(app)


def test_a_drag_keeps_a_vector_that_was_typed_just_before(visitor):
    box = visitor.open("measures?x=8,1,1&y=4,4,2").slider("x2").bounding_box()
    visitor.page.get_by_role("textbox", name="The entries of x").fill("3, 1, 7")
    mouse, middle = visitor.page.mouse, box["x"] + box["width"] / 2
    mouse.move(middle, box["y"] + box["height"] / 2)
    mouse.down()
    mouse.up()
    assert setting(visitor.settle(), "x") == "3, 5, 7"


@pytest.mark.parametrize(
    ("typed", "values"),
    [
        ("0,5; 0,3", [0.5, 0.3]),
        ("(0,5;2;−1,5e1)", [0.5, 2, 15]),
        ("0,5 0,3", [0.5, 0.3]),
        ("10,4,2", [10, 4, 2]),
        ("10, 4,2, 1", [10, 4, 2, 1]),
        ("1, 2; 3, 4", [1, 2, 3, 4]),
        ("0.5,1 2", [0.5, 1, 2]),
    ],
)
def test_a_comma_is_a_decimal_point_only_where_something_else_parts_the_numbers(typed, values):
    assert vectors.parse("x", typed, 2, 12).tolist() == values


def test_commas_that_could_be_either_are_refused():
    with pytest.raises(fc.InputError, match="decimal points or separators"):
        vectors.parse("x", "0,5, 0,3", 2, 12)


def test_a_runner_is_judged_on_what_the_chart_shows_and_on_what_its_measure_did():
    text = computed_text(open_page("measures", {"section": "race", "noise": 10, "runners": "ratio"}))
    assert "Fitted the noise with 20 columns: ℓ₁/ℓ₂" in text
    text = computed_text(
        open_page("measures", {"section": "invent", "view": "descent", "formula": "0*sum(x)", "r": 1})
    )
    assert "with no help from the measure: Your formula" in text

"""The habits that every section of every page keeps."""

import json
import random
import re

import pytest
from support.copies import read_copy
from support.pages import check, computed_text, lesson_of, live_sliders, open_page

from focuss_ui.kit import controls, jobs, url
from focuss_ui.lessons.images import setting as photos
from focuss_ui.runtime.course import PAGES

NAMES = [page.name for page in PAGES]
SECTIONS = [(page, section.key) for page in NAMES for section in lesson_of(page).SECTIONS]
PRESETS = [
    pytest.param(page, preset, id=f"{page}-{preset.key}")
    for page in NAMES
    for preset in getattr(lesson_of(page), "PRESETS", ())
]
NONSENSE = ["", "nan", "-inf", "1e999", "-1e18", "1e18", "0.333", "<b>x</b>", "١٢", "1,2", "x" * 5000]


def check_copy(app):
    """A copy has every chart and formula, and a live section offers one."""
    writer, reading = read_copy(app)
    assert len(writer.charts) == len(app.get("plotly_chart"))
    assert app.title[0].value in reading.text()
    assert not re.search(r"\$|\*\*|\\[a-z]|:[a-z-]+\[", reading.text(without=["code"])), "Markup is left"
    assert not [tag for tag in reading.tags if tag[1].get("class") == "math-core-error"]
    wipes = [json.loads(each["data"])["sides"] for each in writer.components if each["name"] == "wipe"]
    is_live = bool(live_sliders(app)) or any(len(sides) == 2 for sides in wipes)
    assert ("Save this lesson" in [button.label for button in app.download_button]) == is_live


@pytest.mark.parametrize(("page", "section"), SECTIONS)
def test_section_opens_on_a_result(page, section, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    app = open_page(page, {"section": section})
    check(app)
    check_copy(app)
    assert app.title[0].value == next(s.heading for s in lesson_of(page).SECTIONS if s.key == section)


@pytest.mark.parametrize(("page", "preset"), PRESETS)
def test_preset_shows_what_its_answer_claims(page, preset, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    app = open_page(page, {**preset.settings, "try": preset.key})
    check(app)
    check_copy(app)
    assert any(preset.question in fold.label for fold in app.expander)
    assert preset.shows
    for pattern in preset.shows:
        assert re.search(pattern, computed_text(app)), f"{pattern!r} is not in:\n{computed_text(app)}"


@pytest.mark.parametrize(("page", "section"), SECTIONS)
def test_a_copy_says_what_does_not_follow_its_slider(page, section):
    def fixed_words(**settings):
        app = open_page(page, {"section": section, **settings})
        return app, read_copy(app)[1].text(without=["at-rest", "pre "])

    app, words = fixed_words()
    for slider in live_sliders(app):
        for end in (-1e18, 1e18):
            assert fixed_words(**{slider["name"]: end})[1] == words, "Put it in `live.at_rest`."


def extremes(app, options):
    """Map each setting that the page is showing a control for to the ends of its range."""
    found = {slider["name"]: [-1e18, 1e18] for slider in live_sliders(app)}
    for widget in [*app.slider, *app.select_slider, *app.number_input, *app.toggle]:
        found[widget.key] = [-1e18, 1e18, 0] if widget.type == "toggle" else [-1e18, 1e18]
    found |= options
    found |= {widget.key: NONSENSE for widget in app.text_input}
    return {key.rpartition(".")[2]: values for key, values in found.items() if key and "section" not in key}


@pytest.mark.parametrize(("page", "section"), SECTIONS)
def test_no_url_and_no_extreme_gives_a_traceback(page, section, request, monkeypatch):
    options, read_option = {}, url.option

    def note_options(name, values, default=None):
        options[name] = list(values)
        return read_option(name, values, default)

    monkeypatch.setattr(url, "option", note_options)
    rng = random.Random(f"{page} {section}")
    known = extremes(open_page(page, {"section": section}, wait=False), options)
    for round_ in range(request.config.getoption("--sweeps")):
        settings = {name: rng.choice(NONSENSE if round_ % 3 == 2 else ends) for name, ends in known.items()}
        app = open_page(page, {**settings, "section": section}, wait=False)
        if "visitor" in app.session_state:
            jobs.QUEUE.leave(app.session_state["visitor"])
        assert not app.exception, (settings, app.exception[0].message, app.exception[0].stack_trace)
        assert "failed unexpectedly" not in computed_text(app), settings
        # Some controls appear only under some settings.
        known |= extremes(app, options)


# Settings that only make a run longer.
CHEAP = {"trials": 25, "each": 4, "unknowns": 30, "size": "10x15", "sweeps": 50}


@pytest.mark.parametrize(("page", "section"), [pair for pair in SECTIONS if pair[0] != "papers"])
def test_every_sentence_agrees_with_its_charts_at_odd_settings(page, section, request, monkeypatch):
    """Each setting is drawn when the page asks for it, so that it fits the others. `open_page` does the checking."""
    drawn, read_number, read_option = {}, url.number, url.option

    def draw(name, choose):
        if name not in drawn:
            drawn[name] = CHEAP.get(name) or (choose() if rng.random() < 0.7 else None)
        if drawn[name] is not None and not name.startswith("rerun"):
            url.assume(name, url.as_text(drawn[name]))

    def number(name, default, low=0, high=1):
        whole = isinstance(default, int)
        draw(name, lambda: rng.choice([low, high, *[(rng.randint if whole else rng.uniform)(low, high)] * 3]))
        return read_number(name, default, low, high)

    def option(name, values, default=None):
        draw(name, lambda: rng.choice([value for value in values if value not in ("own", "upload")]))
        return read_option(name, values, default)

    def nearest(name, values, default):
        draw(name, lambda: rng.choice(values))
        return read_nearest(name, values, default)

    read_nearest = controls.nearest
    monkeypatch.setattr(url, "number", number)
    monkeypatch.setattr(url, "option", option)
    monkeypatch.setattr(controls, "nearest", nearest)
    monkeypatch.setattr(photos, "_samples", lambda: dict.fromkeys(photos.SAMPLES, crop))
    for round_ in range(request.config.getoption("--sweeps")):
        rng = random.Random(f"{page} {section} {round_}")
        top, left, rows, columns = (rng.randint(8, most) for most in (250, 350, 50, 70))
        crop = photos.photos.sample_photos()[rng.choice(list(photos.SAMPLES))][
            top : top + rows, left : left + columns
        ]
        drawn.clear()
        app = open_page(page, {"section": section})
        assert "failed unexpectedly" not in computed_text(app), drawn

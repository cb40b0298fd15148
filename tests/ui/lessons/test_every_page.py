"""The habits that every section of every page keeps."""

import random
import re

import pytest
from support.pages import check, computed_text, lesson_of, live_sliders, open_page

from focuss_ui.kit import jobs, url
from focuss_ui.runtime.course import PAGES

NAMES = [page.name for page in PAGES]
SECTIONS = [(page, section.key) for page in NAMES for section in lesson_of(page).SECTIONS]
PRESETS = [
    pytest.param(page, preset, id=f"{page}-{preset.key}")
    for page in NAMES
    for preset in getattr(lesson_of(page), "PRESETS", ())
]
NONSENSE = ["", "nan", "-inf", "1e999", "-1e18", "1e18", "0.333", "<b>x</b>", "١٢", "1,2", "x" * 5000]


@pytest.mark.parametrize(("page", "section"), SECTIONS)
def test_section_opens_on_a_result(page, section, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    app = open_page(page, {"section": section})
    check(app)
    assert app.title[0].value == next(s.heading for s in lesson_of(page).SECTIONS if s.key == section)


@pytest.mark.parametrize(("page", "preset"), PRESETS)
def test_preset_shows_what_its_answer_claims(page, preset, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    app = open_page(page, {**preset.settings, "try": preset.key})
    check(app)
    assert any(preset.question in fold.label for fold in app.expander)
    assert preset.shows
    for pattern in preset.shows:
        assert re.search(pattern, computed_text(app)), f"{pattern!r} is not in:\n{computed_text(app)}"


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

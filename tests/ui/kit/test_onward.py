import re
from urllib.parse import parse_qsl, urlsplit

import numpy as np
from streamlit.testing.v1 import AppTest
from support.pages import lesson_of

from focuss_ui.kit import onward
from focuss_ui.runtime.course import PAGES


def failing_page():
    from dataclasses import replace

    from focuss_core import InputError
    from focuss_ui.kit import lesson
    from focuss_ui.lessons.measures import SECTIONS

    def fail():
        raise InputError("No good.")

    lesson.show("measures", [replace(section, show=fail) for section in SECTIONS])


def parts(target):
    return urlsplit(target).path, dict(parse_qsl(urlsplit(target).query))


def test_the_first_link_leads_through_every_section_in_order():
    course = [(page.name, section.key) for page in PAGES for section in lesson_of(page.name).SECTIONS]
    page, settings, visited = "start", {}, []
    for _ in course:
        sections = lesson_of(page).SECTIONS
        keys = [section.key for section in sections]
        visited.append((page, key := settings.get("section", keys[0])))
        first, *others = onward.ways_from(page, sections[keys.index(key) + 1 :], settings)
        page, settings = parts(first.target)
    assert visited == course
    assert (page, settings["section"]) in course
    assert [way.target for way in others] == ["start"]


def test_after_an_error_the_next_section_keeps_the_settings_and_the_next_page_gets_none():
    settings = {"section": "invent", "formula": "sum(a) + 1 & #?"}
    app = AppTest.from_function(failing_page, default_timeout=60)
    app.query_params.update(settings)
    assert app.run().error[0].value.startswith("No good")
    targets = [re.fullmatch(r"\[.*\]\((.*)\)", text.value)[1] for text in app.markdown]
    assert list(map(parts, targets)) == [("measures", settings | {"section": "race"}), ("subsets", {})]


def test_the_next_section_opens_at_the_top_with_the_upload(visitor, tmp_path):
    A = np.random.default_rng(0).standard_normal((4, 6))
    np.savez(path := tmp_path / "mine.npz", A=A, b=A[:, 0])
    visitor.open("solver?problem=own&section=steps").upload(path)
    main, card = visitor.page.get_by_test_id("stMain"), visitor.page.locator(".st-key-onward a").first
    card.scroll_into_view_if_needed()
    assert main.evaluate("main => main.scrollTop") > 0
    card.click()
    visitor.settle()
    assert parts(visitor.page.url) == ("/solver", {"problem": "own", "section": "fails", "upload": "1"})
    assert main.evaluate("main => main.scrollTop") == 0
    assert "mine.npz" in visitor.text()

"""docs/lecture.md follows the course, and what it quotes is what the pages compute."""

import re
from collections import defaultdict
from itertools import pairwise
from urllib.parse import parse_qsl

from support.pages import computed_text, lesson_of, live_sliders, open_page

from focuss_ui.runtime.course import PAGES
from tools.browser import ROOT

LECTURE = (ROOT / "docs/lecture.md").read_text("utf-8")
_, PLAN, EXERCISES = re.split(r"^## .*", LECTURE, flags=re.MULTILINE)
LINK = r"\(http://127\.0\.0\.1:8501/(\w*)\?([^)]*)\)"
ANSWER = re.compile(r"<details><summary>Answer</summary>\n\n(.+?)\n\n</details>", re.DOTALL)
# Sections and views that take long to compute. `pytest tests/test_lecture.py --sweeps 30` checks their quotes too.
SLOW = re.compile(r"=(trials|scan|recover|ica|plain|restore|patch)\b|&sources|&smooth|images.*compare")


def places(text):
    """Return the place in the course of each link's section."""
    course = [(page.name, section.key) for page in PAGES for section in lesson_of(page.name).SECTIONS]
    return [
        course.index((page or "start", dict(parse_qsl(query)).get("section", "welcome")))
        for page, query in re.findall(LINK, text)
    ]


def quotes():
    """Map each link to the quotes that follow it."""
    found, link = defaultdict(list), None
    for page, query, quote in re.findall(f"{LINK}|“([^”]*)”", PLAN + EXERCISES):
        if quote:
            found[link].append(" ".join(quote.split()))
        else:
            link = page or "start", query
    return found


def test_the_plan_and_the_exercises_each_walk_the_course_in_order():
    assert len(places(LECTURE)) == LECTURE.count("8501/")
    for part, pages in ((PLAN, PAGES), (ANSWER.sub("", EXERCISES), PAGES[1:])):
        assert places(part) == sorted(places(part))
        assert {page or "start" for page, _ in re.findall(LINK, part)} == {page.name for page in pages}


def test_the_plan_fills_fifty_minutes():
    spans = [(int(start), int(end)) for start, end in re.findall(r"^\| (\d+)–(\d+) ", PLAN, re.MULTILINE)]
    assert spans == list(pairwise([0, *(end for _, end in spans[:-1]), 50]))
    assert min(end - start for start, end in spans) >= 2


def test_every_exercise_has_its_number_a_link_and_one_answer():
    for number, exercise in enumerate(EXERCISES.split("\n### ")[1:], 1):
        assert exercise.startswith(f"{number}. ")
        assert places(ANSWER.sub("", exercise))
        assert len(ANSWER.findall(exercise)) == 1


def pytest_generate_tests(metafunc):
    if "query" in metafunc.fixturenames:
        is_thorough = metafunc.config.getoption("--sweeps") >= 30
        links = [link for link in quotes() if is_thorough or not SLOW.search("?".join(link))]
        metafunc.parametrize(("page", "query"), links)


def test_the_page_says_what_is_quoted(page, query):
    app = open_page(page, dict(parse_qsl(query)))
    captions = [caption for slider in live_sliders(app) for caption in slider["captions"]]
    said = re.sub(r"\*\*|\\", "", "\n".join([computed_text(app), *captions]))
    assert [quote for quote in quotes()[page, query] if quote not in said] == []

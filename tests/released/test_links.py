"""A link that a release gave out opens the same section, with the same settings."""

import json
from urllib.parse import parse_qsl

import pytest
from support import release
from support.pages import lesson_of, open_page, settings_shown

LINKS = {link: rest for link, *rest in (line.split("\t") for line in release.lines_of("links.tsv"))}


@pytest.mark.parametrize("link", LINKS)
def test_the_link_opens_its_section_with_its_settings(link):
    (section, settings), (page, _, query) = LINKS[link], link.partition("?")
    app = open_page(page or "start", dict(parse_qsl(query)))
    assert not app.error
    assert app.title[0].value == next(
        s.heading for s in lesson_of(page or "start").SECTIONS if s.key == section
    )
    shown = settings_shown(app)
    assert {name: shown.get(name) for name in json.loads(settings)} == json.loads(settings)

"""A link that a release gave out opens the same section, with the same settings."""

import json
from urllib.parse import parse_qsl

import pytest
from support import release
from support.pages import lesson_of, open_page, settings_shown

LINKS = {link: rest for link, *rest in (line.split("\t") for line in release.lines_of("links.tsv"))}


@pytest.mark.parametrize(("page", "link"), [(link.partition("?")[0] or "start", link) for link in LINKS])
def test_the_link_opens_its_section_with_its_settings(page, link):
    (section, settings), query = LINKS[link], link.partition("?")[2]
    app = open_page(page, dict(parse_qsl(query)))
    assert not app.error
    assert app.title[0].value == next(s.heading for s in lesson_of(page).SECTIONS if s.key == section)
    shown = settings_shown(app)
    assert {name: shown.get(name) for name in json.loads(settings)} == json.loads(settings)

"""Links within the app, and the "where next" that ends each page."""

from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import TYPE_CHECKING, NamedTuple
from urllib.parse import parse_qsl, urlencode

import streamlit as st
from streamlit.errors import StreamlitPageNotFoundError

from ..runtime.course import PAGES
from . import components, url

if TYPE_CHECKING:
    from .lesson import Section


class Way(NamedTuple):
    """A place to go, as `link` takes it, and why one would."""

    target: str
    label: str
    why: str


_AT_THE_END = [
    Way(
        "subsets?section=data",
        "That is the course. Now try **your own data** →",
        "Upload a table, and see which few columns explain it",
    ),
    Way("start", "Back to the **start** →", "The whole course at a glance, and the glossary"),
]


def link(target: str, label: str) -> None:
    """Link to a page and its settings, such as "solver?p=0.5", without losing the visitor's uploads.

    Given no settings, the page opens as the visitor left it.
    """
    page, _, query = target.partition("?")
    settings = [*parse_qsl(query, keep_blank_values=True), *url.mark(page).items()] if query else []
    try:
        st.page_link(f"pages/{page}.py", label=label, query_params=settings)
    except StreamlitPageNotFoundError:
        # A page that runs without app.py has no navigation.
        st.markdown(f"[{label}]({target})")


def cards(key: str, ways: Sequence[Way]) -> None:
    """Show each way as a card, all of which is its link."""
    with st.container(key=f"ways-{key}", horizontal=True, gap="xsmall"):
        for way in ways:
            with st.container(border=True, gap=None):
                link(way.target, way.label)
                st.caption(way.why.removesuffix("."))


def ways_from(page: str, later: "Sequence[Section]", settings: Mapping[str, str]) -> list[Way]:
    """Return the first of this page's `later` sections, and the next page. Like a tab, the first keeps `settings`."""
    ways = [
        Way(
            f"{page}?{urlencode({**settings, 'section': section.key})}",
            f"Next: **{section.tab}** →",
            section.heading,
        )
        for section in later[:1]
    ]
    ways += [
        Way(following.name, f"Next page: **{following.title}** →", following.lesson)
        for this, following in pairwise(PAGES)
        if this.name == page
    ]
    return ways or _AT_THE_END


def show(page: str, later: "Sequence[Section]") -> None:
    """End a page with where to go next."""
    settings = {name: url.text(name) for name in sorted(url.names())}
    with st.container(key="onward", gap=None):
        cards("onward", ways_from(page, later, settings))
        components.mount("to_top", key="to-top", data=None)

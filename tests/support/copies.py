"""Reading a copy that needs no server: its HTML without a browser, and its file in one."""

import contextlib
from html.parser import HTMLParser

from focuss_ui.kit import transcript
from focuss_ui.kit.offline.elements import Writer
from tools.browser import IS_DRAWN

_UNCLOSED = {"br", "hr", "img", "link", "meta"}


class Reading(HTMLParser):
    """`texts` has each piece of text with the tags and classes around it, and `tags` each tag with its attributes."""

    def __init__(self, html):
        super().__init__()
        self.texts, self.tags, self._open = [], [], []
        self.feed(html)
        assert not self._open

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))
        if tag not in _UNCLOSED:
            self._open.append(f"{tag} {dict(attributes).get('class', '')}")

    def handle_endtag(self, tag):
        assert tag in _UNCLOSED or self._open.pop().startswith(tag)

    def handle_data(self, data):
        self.texts.append((data, " ".join(self._open)))

    def text(self, without=()):
        return "".join(text for text, around in self.texts if not any(each in around for each in without))


def read_copy(app):
    """Return the writer of the page's copy, and what it wrote for the main part."""
    writer = Writer(app.session_state[transcript.WANTED], lambda _: None)
    return writer, Reading(writer.contents(transcript.MAIN))


@contextlib.contextmanager
def from_disk(browser, file, **options):
    """Open a file with no network. It may ask for nothing but its neighbours, and no script may fail."""
    with browser.new_page(offline=True, **options) as page:
        faults, home = [], file.parent.as_uri()
        page.on("pageerror", faults.append)
        page.on("dialog", faults.append)
        page.on("request", lambda ask: ask.url.startswith((home, "data:", "blob:")) or faults.append(ask.url))
        page.goto(file.as_uri())
        page.wait_for_function(IS_DRAWN)
        yield page
        assert not faults

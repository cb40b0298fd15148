"""Which views of the course a site holds, and a run of the app's own page for each."""

import re
import time
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from urllib.parse import parse_qsl, urlencode

from streamlit.testing.v1 import AppTest

from ..kit import transcript, url
from ..kit.lesson import Preset
from ..kit.transcript import MAIN, Transcript
from ..runtime.course import lesson_of

_LINK = re.compile(r"\]\((\w+\?[^)]+)\)")
_POLL_SECONDS, _RUN_SECONDS = 0.2, 600


@dataclass(frozen=True)
class CourseView:
    """A section at some settings."""

    page: str
    section: str
    settings: tuple[tuple[str, str], ...] = ()

    @classmethod
    def of(cls, link: str) -> "CourseView":
        """Return the view that a link such as "solver?p=0.5" opens."""
        page, _, query = link.partition("?")
        return cls(page, lesson_of(page).SECTIONS[0].key).changed(dict(parse_qsl(query)))

    @classmethod
    def of_preset(cls, page: str, preset: Preset) -> "CourseView":
        return cls.of(f"{page}?{preset.query}&{url.PRESET}={preset.key}")

    def changed(self, changes: Mapping[str, str]) -> "CourseView":
        settings = {**dict(self.settings), **changes}
        return CourseView(self.page, settings.pop("section", self.section), tuple(sorted(settings.items())))

    @property
    def plain(self) -> "CourseView":
        """The same section at its defaults."""
        return replace(self, settings=())

    @property
    def query(self) -> dict[str, str]:
        return {"section": self.section, **dict(self.settings)}

    @property
    def link(self) -> str:
        return f"{self.page}?{urlencode(self.query)}"

    @property
    def file(self) -> str:
        settings = dict(self.settings)
        words = [url.PRESET, settings[url.PRESET]] if url.PRESET in settings else sum(self.settings, ())
        return re.sub(r"[^\w.-]+", "-", "-".join([self.page, self.section, *words]).lower()) + ".html"


def run(view: CourseView, pages: Path) -> Transcript:
    """Return what the page's script in the folder `pages` draws, once its jobs have ended."""
    app = AppTest.from_file(str(pages / f"{view.page}.py"), default_timeout=_RUN_SECONDS)
    app.query_params.update(view.query)
    app.session_state[transcript.WANTED] = None
    while app.run().get("progress") and not app.exception:
        time.sleep(_POLL_SECONDS)
    if faults := [*(error.message for error in app.exception), *(error.value for error in app.error)]:
        raise RuntimeError(f"The page {view.link} failed: {faults[0]}")
    return app.session_state[transcript.WANTED]


def _rows_of_buttons(drawn: Transcript) -> Sequence[transcript.ControlState]:
    """Those beside the picture, where they choose what it shows."""
    controls = (drawn.control_of(row) for row in drawn.elements("button_group", MAIN))
    return [control for control in controls if control and control.name != "section"]


def without_defaults(view: CourseView, plain: Transcript) -> CourseView:
    """Drop the settings that only press a button which is pressed at the defaults."""
    pressed = {(control.name, control.value) for control in _rows_of_buttons(plain)}
    return replace(view, settings=tuple(setting for setting in view.settings if setting not in pressed))


def reached_from(view: CourseView, drawn: Transcript) -> Iterator[CourseView]:
    """Yield the views that are one click away: by a row of buttons, or by a link in the text."""
    for control in _rows_of_buttons(drawn):
        yield from (view.changed({control.name: value}) for value in control.options if value != "upload")
    for element in drawn.elements("markdown", MAIN, omit=("onward",)):
        yield from map(CourseView.of, _LINK.findall(element.body))

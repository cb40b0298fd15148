"""The whole page around a transcript: alone in one file, or as one of a site that shares its larger parts."""

import base64
import zlib
from functools import cache
from pathlib import Path
from typing import Any

import jinja2
from plotly.offline import get_plotlyjs
from streamlit.file_util import get_static_dir

from focuss_core import __version__
from focuss_core.resources import ASSETS

from .. import components, parcels
from ..figures.base import BACKGROUND, INK
from ..transcript import MAIN, SIDEBAR, Transcript
from . import markup
from .elements import Writer, data_url

GENERATOR = '<meta name="generator" content="FOCUSS Explorer">'
_PLOTLY, _STYLE = "focuss-plotly.min.js", "focuss-style.css"
_APP = "http://127.0.0.1:8501/"

_templates = jinja2.Environment(
    loader=jinja2.FileSystemLoader(Path(__file__).parent / "templates"),
    autoescape=True,
    trim_blocks=True,
    lstrip_blocks=True,
    undefined=jinja2.StrictUndefined,
)
_templates.filters["inline"] = markup.inline


def alone(transcript: Transcript, title: str, link: str) -> bytes:
    """Return a section as one file. `link` opens the same settings in the app."""
    writer = Writer(transcript, lambda _: None, omit=("onward",))
    data = {"uploads": transcript.uploads, "reading": transcript.reading}
    return _lesson(writer, "lesson.html", is_alone=True, title=title, link=link, **data)


def in_site(transcript: Transcript, resolve: markup.Resolve, **words: Any) -> bytes:
    """Return a section as a page that lies beside `shared_files`."""
    return _lesson(
        Writer(transcript, resolve), "site_lesson.html", is_alone=False, uploads=[], reading="", **words
    )


def shared_files() -> dict[str, bytes]:
    return {_PLOTLY: get_plotlyjs().encode(), _STYLE: _style().encode()}


def fill(template: str, *, is_alone: bool = False, **values: Any) -> bytes:
    """Return one of the templates, filled in."""
    frame = {
        "generator": GENERATOR,
        "version": __version__,
        "app": _APP,
        "icon": data_url("image/svg+xml", (ASSETS / "icon.svg").read_bytes()),
        "style": _style() if is_alone else None,
        "style_file": _STYLE,
        "theme": components.source("offline_theme.js"),
    }
    return _templates.get_template(template).render(frame | values).encode()


def _lesson(writer: Writer, template: str, *, is_alone: bool, **words: Any) -> bytes:
    body, settings = writer.contents(MAIN), writer.contents(SIDEBAR)
    parts = {"charts": writer.charts, "components": writer.components, "scripts": writer.scripts}
    parcel = parcels.pack("lesson", parts | {"ink": INK, "background": BACKGROUND}, is_text=True)
    return fill(
        template,
        is_alone=is_alone,
        body=body,
        settings=settings,
        sheets=writer.sheets,
        parcel=base64.b64encode(parcel).decode(),
        packed_plotly=_packed_plotly() if writer.charts and is_alone else None,
        plotly_file=_PLOTLY if writer.charts and not is_alone else None,
        script=components.source("offline.js"),
        **words,
    )


@cache
def _packed_plotly() -> str:
    """Deflated, it is two fifths of the size, which leaves a file room for a photo."""
    return base64.b64encode(zlib.compress(get_plotlyjs().encode())).decode()


@cache
def _style() -> str:
    """The charts' titles are sized for Streamlit's typeface, so that comes too."""
    font = next(Path(get_static_dir()).glob("static/media/SourceSansVF-Upright*.woff2"))
    source = data_url("font/woff2", font.read_bytes())
    face = f'@font-face {{ font-family: "Source Sans"; font-weight: 200 900; src: url({source}); }}'
    notice = "/* Source Sans is © Adobe, under the SIL Open Font License 1.1. */"
    return f"{notice}\n{face}\n{components.source('offline.css')}"

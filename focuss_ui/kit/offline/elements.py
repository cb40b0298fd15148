"""A transcript's containers and elements as HTML, under the names that page.css knows them by."""

import base64
import re
from collections import defaultdict
from collections.abc import Callable
from html import escape
from typing import Any
from urllib.parse import urlencode

import orjson
from streamlit.proto.Alert_pb2 import Alert

from ..transcript import Place, Transcript, key_of
from . import markup, tables

_CONTROLS = {"button_group", "checkbox", "number_input", "radio", "selectbox", "slider", "text_input"}
_NOT_COPIED = {"button", "download_button", "empty", "file_uploader", "multiselect", "progress", "spinner"}
# Containers and elements whose keys start so are left out.
_APP_ONLY = ("app-only", "address-slot", "presets", "to-top")


class Writer:
    """Writes the HTML, and gathers what frontend/offline.js needs to bring it to life.

    `resolve` also gets the links that rows of buttons stand for, such as "?picture=ellipse".
    """

    def __init__(
        self, transcript: Transcript, resolve: markup.Resolve, *, omit: tuple[str, ...] = ()
    ) -> None:
        self._transcript, self._resolve, self._omitted = transcript, resolve, _APP_ONLY + omit
        self._children: dict[Place, list[Place]] = defaultdict(list)
        for place in sorted(transcript.deltas):
            self._children[place[:-1]].append(place)
        self.sheets = [each.body for each in transcript.elements("html") if each.body.startswith("<style>")]
        self.charts: list[dict[str, Any]] = []
        self.components: list[dict[str, Any]] = []
        self.scripts: dict[str, dict[str, str]] = {}

    def contents(self, place: Place) -> str:
        """Return all that is in a container."""
        return "".join(map(self._node, self._children[place]))

    def _node(self, place: Place) -> str:
        delta = self._transcript.deltas[place]
        if delta.HasField("add_block"):
            return self._container(delta.add_block, place)
        kind = delta.new_element.WhichOneof("type") or "empty"
        if kind in _NOT_COPIED:
            return ""
        # A kind that has no method is an error, so that no part of a lesson goes missing unnoticed.
        write: Callable[[Any], str] = self._control if kind in _CONTROLS else getattr(self, f"_{kind}")
        element = getattr(delta.new_element, kind)
        if (key := key_of(element)).startswith(self._omitted) or not (html := write(element)):
            return ""
        width = delta.new_element.width_config.pixel_width
        return _div("stElementContainer", html, key, style=f"max-width:{width}px" if width else "")

    def _container(self, block: Any, place: Place) -> str:
        key, kind = key_of(block), block.WhichOneof("type")
        is_menu = kind == "popover" and key != "take-away"
        if is_menu or key.startswith(self._omitted) or not (html := self.contents(place)):
            return ""
        if key.startswith("at-rest"):
            html = self._resting_place() + html
        if kind == "column":
            inner, width = _div("stVerticalBlock", html), f"--grow:{100 * block.column.weight:.3g}"
            return _div("stColumn", inner, border=block.column.show_border, style=width)
        if kind == "expandable":
            html = fold(markup.inline(block.expandable.label), html, is_open=block.expandable.expanded)
        elif kind == "popover":
            html = fold("The Python that reproduces it", html)
        else:
            flex = block.flex_container
            name = "stHorizontalBlock" if flex.direction == flex.HORIZONTAL else "stVerticalBlock"
            html = _div(name, html, key, border=flex.border)
        return _div("stLayoutWrapper", html)

    def _resting_place(self) -> str:
        for component in self._transcript.elements("bidi_component"):
            if component.component_name == "slider":
                slider = orjson.loads(component.json)
                place = escape(f"{slider['label']} = {slider['texts'][slider['index']]}")
                return f'<p class="resting">For {place}. In this copy it does not follow the slider.</p>'
        return ""

    def _control(self, widget: Any) -> str:
        """A row of buttons becomes links, where they lead anywhere. Any other control only states its value."""
        control = self._transcript.control_of(widget)
        if control is None:
            return ""
        is_labelled = widget.label_visibility.value == widget.label_visibility.VISIBLE
        label = f"{markup.inline(control.label)}: " if is_labelled else ""
        links = {value: self._resolve(f"?{urlencode({control.name: value})}") for value in control.options}
        if not any(address for value, address in links.items() if value != control.value):
            setting = f'<p class="setting">{label}<b>{escape(control.shown)}</b></p>'
            return "" if control.name == "section" else setting
        tabs = [
            f'<a href="{escape(address)}"{" aria-current=page" * (value == control.value)}>'
            f"{markup.inline(control.options[value])}</a>"
            for value, address in links.items()
            if address
        ]
        return f'<nav class="tabs" aria-label="{escape(control.label)}">{"".join(tabs)}</nav>'

    def _markdown(self, element: Any) -> str:
        name = "stCaptionContainer" if element.element_type == element.CAPTION else "stMarkdownContainer"
        return _div(name, markup.block(element.body, self._resolve))

    def _heading(self, element: Any) -> str:
        return _div("stHeading", f"<{element.tag}>{markup.inline(element.body)}</{element.tag}>")

    def _alert(self, element: Any) -> str:
        kind = Alert.Format.Name(element.format).lower()
        return f'<div class="alert {kind}">{markup.block(element.body, self._resolve)}</div>'

    def _code(self, element: Any) -> str:
        return f"<pre><code>{escape(element.code_text)}</code></pre>"

    def _html(self, element: Any) -> str:
        """The lessons' own, in which they have escaped any text."""
        return element.body

    def _page_link(self, element: Any) -> str:
        target = f"{element.page}?{element.query_string}"
        return f"<p>{markup.link(markup.inline(element.label), target, self._resolve)}</p>"

    def _table(self, element: Any) -> str:
        return tables.of_table(element)

    def _dataframe(self, element: Any) -> str:
        return tables.of_dataframe(element)

    def _imgs(self, element: Any) -> str:
        [image], served = element.imgs, self._transcript.images
        source = data_url(*served[image.url]) if image.url in served else escape(image.url)
        return f'<figure><img src="{source}" alt=""><figcaption>{markup.inline(image.caption)}</figcaption></figure>'

    def _plotly_chart(self, element: Any) -> str:
        self.charts.append(
            {"spec": element.spec, "config": element.config, "hears": bool(element.selection_mode)}
        )
        # Its room is kept, so that nothing jumps when it is drawn.
        room = f'style="min-height:{orjson.loads(element.spec)["layout"].get("height", 0)}px"'
        described = f'role="img" aria-label="{escape(element.alt)}"'
        return f'<div class="stPlotlyChart" data-chart="{len(self.charts) - 1}" {room} {described}></div>'

    def _bidi_component(self, element: Any) -> str:
        self.scripts[element.component_name] = {"js": element.js_content, "css": element.css_content}
        self.components.append(
            {"name": element.component_name, "data": element.bytes or element.json or "{}"}
        )
        return (
            f'<div data-testid="stBidiComponentIsolated" data-component="{len(self.components) - 1}"></div>'
        )


def fold(label: str, html: str, *, is_open: bool = False) -> str:
    return f"<details{' open' * is_open}><summary>{label}</summary>{_div('stVerticalBlock', html)}</details>"


def data_url(mime: str, content: bytes) -> str:
    return f"data:{mime};base64,{base64.b64encode(content).decode()}"


def _div(name: str, html: str, key: str = "", *, border: bool = False, style: str = "") -> str:
    classes = name + " border" * border + (key and " st-key-" + re.sub(r"[^\w-]", "-", key, flags=re.ASCII))
    style = style and f' style="{style}"'
    return f'<div data-testid="{name}" class="{classes}"{style}>{html}</div>'

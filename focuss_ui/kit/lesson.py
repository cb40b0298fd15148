"""The frame of every page: its sections, its presets, and the folds below a picture."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, TypeVar
from urllib.parse import urlencode

import streamlit as st

from focuss_core.errors import InputError

from ..runtime import startup
from . import components, controls, jobs, onward, text, transcript, url
from .offline import saving
from .onward import link as link

if TYPE_CHECKING:
    import pandas as pd

T = TypeVar("T")

_STYLE = f"<style>{components.source('page.css')}</style>"


@dataclass(frozen=True)
class Section:
    """One idea. `key` stands in the URL, `tab` on its button, and `heading` states the lesson."""

    key: str
    tab: str
    heading: str
    show: Callable[[], None]


@dataclass(frozen=True, kw_only=True)
class Preset:
    """A "Try this": settings that show something, and a question about it."""

    key: str
    label: str
    settings: Mapping[str, url.Value]
    question: str
    answer: str
    shows: tuple[str, ...]
    """Regular expressions for the computed text that bears the answer out. A test looks for each."""
    free: tuple[str, ...] = ()
    """The settings that the visitor may change to answer it. Any other change takes the question away."""

    @property
    def query(self) -> str:
        return urlencode({name: url.as_text(value) for name, value in self.settings.items()})


def show(
    page: str,
    sections: Sequence[Section],
    presets: Sequence[Preset] = (),
    opening: Callable[[set[str]], str] | None = None,
) -> None:
    """Draw the section that the URL asks for. An `InputError` from it becomes a message.

    A URL that names none gets the first, or the one that `opening` chooses from the names of its settings.
    """
    with transcript.taking() as drawn:
        url.enter(page)
        if opening is not None:
            url.assume("section", opening(url.names()))
        section = _head(page, sections, presets)
        startup.wait_for(page)
        with jobs.page_run():
            try:
                section.show()
            except InputError as error:
                st.error(text.markdown(str(error)))
        saving.offer(drawn, page, section.key, section.heading)
        onward.show(page, sections[sections.index(section) + 1 :])


def _head(page: str, sections: Sequence[Section], presets: Sequence[Preset]) -> Section:
    """Draw all that stands above a section, and return the section."""
    st.html(_STYLE)
    components.mount("layout", key="layout", data=None)
    if presets:
        _preset_buttons(presets)
    section = sections[0]
    if len(sections) > 1:
        tabs = {section.key: section.tab for section in sections}
        key = controls.choice("section", "Section", tabs, style="buttons", label_visibility="collapsed")
        section = sections[list(tabs).index(key)]
    st.title(section.heading, anchor=False)
    with st.container(key="question"):
        if page in url.lacking_upload():
            _say_upload_is_gone(page)
        for preset in presets:
            if _is_showing(preset):
                st.expander(f"**Try this.** {preset.question} *Open for the answer.*").markdown(preset.answer)
    return section


def _say_upload_is_gone(page: str) -> None:
    def dismiss() -> None:
        url.lacking_upload().discard(page)
        url.update()

    notice, button = st.columns([8, 1], vertical_alignment="center")
    notice.warning(
        "**The uploaded file that went with these settings is not here,** so nothing below comes from it. A "
        "link carries no file, and a reload or a lost connection drops one. If it is yours, upload it again, "
        "below or among the settings."
    )
    button.button("Dismiss", key="dismiss lost upload", on_click=dismiss)


def _preset_buttons(presets: Sequence[Preset]) -> None:
    with st.sidebar.container(key="presets", gap=None):
        st.markdown("**Try this**")
        for preset in presets:
            st.button(preset.label, type="tertiary", on_click=_apply, args=(preset,))


def _reruns() -> dict[str, str]:
    """A rerun of stored results can take minutes, and no preset's answer rests on its seed."""
    return {name: url.text(name) for name in url.names() if name.startswith("rerun")}


def _apply(preset: Preset) -> None:
    url.replace({**preset.settings, url.PRESET: preset.key, **_reruns()})


def _is_showing(preset: Preset) -> bool:
    fixed = (url.names() | set(preset.settings)) - {url.PRESET, *preset.free, *_reruns()}
    return url.text(url.PRESET) == preset.key and all(
        url.text(name) == url.as_text(preset.settings.get(name, "")) for name in fixed
    )


def verdict(sentence: str) -> None:
    """Show the sentence, in Markdown, that says what the computation found."""
    # The key only marks the box for the style sheet, and has to be unique on the page.
    st.container(key=f"verdict-{hash(sentence):x}").markdown(sentence)


def upload(title: str, control: Callable[[], T | None]) -> T | None:
    """Draw an upload control in a frame. It stays above the result, which rests on what it read."""
    with st.container(key=f"app-only-{title}", border=True, gap="xsmall"):
        st.markdown(f"**{title}**")
        return control()


def mathematics(markdown: str, source: str) -> None:
    """Fold the formulas and their citation away."""
    with st.expander("The mathematics"):
        st.markdown(markdown)
        st.caption(source)


def take_away(name: str, table: "Callable[[], pd.DataFrame]", snippet: str) -> None:
    """Offer a result as `name`.csv, built only on a click, and the Python that reproduces it."""
    # Unlike a fold's, its content is drawn only once it opens, and Streamlit's highlighter is half a megabyte.
    with st.popover("Take it away: CSV and Python", key="take-away", width="stretch"):
        st.download_button(
            "Download the results as CSV",
            lambda: text.to_csv(table()),
            file_name=f"{name}.csv",
            mime="text/csv",
            on_click="ignore",
        )
        st.code(snippet.strip(), language="python", wrap_lines=True)

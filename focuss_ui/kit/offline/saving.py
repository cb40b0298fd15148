"""The button that saves a lesson as one file."""

from functools import partial
from urllib.parse import urlencode

import streamlit as st

from .. import text, url
from ..transcript import Transcript


def offer(transcript: Transcript, page: str, section: str, heading: str) -> None:
    """Offer a live section as it stands. The file is made only on a click."""
    if not transcript.is_live:
        return
    settings = {name: url.text(name) for name in sorted(url.names())}
    link = f"{page}?{urlencode(settings | {'section': section})}"
    label, note = "Save this lesson", "One HTML file of these settings. It needs no server and no network."
    if transcript.uploads:
        label += ", with your data"
        note += f" Whoever gets it can see the data from {text.markdown(text.listed(transcript.uploads))}."
    if is_waiting := bool(transcript.elements("progress")):
        note = "It can be saved once the computing has ended."
    with st.container(key="app-only-save", horizontal=True, vertical_alignment="center"):
        st.download_button(
            label,
            partial(_file, transcript, heading, link),
            file_name=f"focuss-{page}-{section}.html",
            mime="text/html",
            key="save-lesson",
            on_click="ignore",
            disabled=is_waiting,
        )
        st.caption(note)


def _file(transcript: Transcript, heading: str, link: str) -> bytes:
    # A server on which nobody saves never loads the parsers.
    from .document import alone

    return alone(transcript, heading, link)

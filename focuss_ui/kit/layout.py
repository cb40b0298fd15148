"""The parts of a section that a phone puts in another order. frontend/layout.js does the moving.

On a phone the main picture comes first, its control under it, where the hand does not hide it, and then the verdict
and the words. The first chart, a live slider and a verdict need no marking.
"""

import streamlit as st
from streamlit.delta_generator import DeltaGenerator


def lede(words: str = "") -> DeltaGenerator:
    """Show a section's opening words, in Markdown. Words that are known only later go in what is returned."""
    box = below("lede")
    if words:
        box.markdown(words)
    return box


def below(name: str) -> DeltaGenerator:
    """Return a container that comes before the main picture, but on a phone after it and its control.

    A chart in it is not the main picture.
    """
    return st.container(key=f"below-{name}")


def picture() -> DeltaGenerator:
    """Return the container for a main picture that is not simply the section's first chart."""
    return st.container(key="picture")


def control() -> DeltaGenerator:
    """Return the container for a main control that is not a live slider."""
    return st.container(key="control")


def lede_and_control(words: str = "") -> tuple[DeltaGenerator, DeltaGenerator]:
    """Return a `lede` and, beside it, a `control` that costs a laptop's screen no row."""
    left, right = st.columns([5, 2], gap="medium")
    with left:
        box = lede(words)
    with right:
        return box, control()


def abreast() -> DeltaGenerator:
    """Return a container whose parts are stacked in a laptop's narrow column, and side by side on a phone."""
    return st.container(key="abreast")

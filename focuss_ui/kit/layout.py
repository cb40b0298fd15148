"""The parts of a section that a phone puts in another order. frontend/phone.css does the moving.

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
    """Return a container that comes before the main picture, but on a phone after it and its control."""
    return st.container(key=f"below-{name}")


def picture() -> DeltaGenerator:
    """Return the container for a main picture that is not simply the section's first chart."""
    return st.container(key="picture")


def control() -> DeltaGenerator:
    """Return the container for a main control that is not a live slider."""
    return st.container(key="control")

"""The start page."""

from ...kit.lesson import Section
from . import welcome
from .presets import PRESETS

__all__ = ["PRESETS", "SECTIONS"]

SECTIONS = (
    Section("welcome", "Welcome", "Too few measurements? Look for the simplest answer", welcome.show),
)

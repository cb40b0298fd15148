"""Where FOCUSS is used."""

from ...kit.lesson import Section
from . import brain, presets

__all__ = ["PRESETS", "SECTIONS", "warm_up"]

SECTIONS = (
    Section("brain", "Sources in the brain", "A blur in the brain draws together into points", brain.show),
)
PRESETS = (*presets.PRESETS,)


def warm_up() -> None:
    brain.warm_up()

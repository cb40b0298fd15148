"""Where FOCUSS is used."""

from ...kit.lesson import Section
from . import antennas, brain, presets

__all__ = ["PRESETS", "SECTIONS", "warm_up"]

SECTIONS = (
    Section("brain", "Sources in the brain", "A blur in the brain draws together into points", brain.show),
    Section("array", "An antenna array", "Sparsity tells apart two sources that a beam blurs into one", antennas.show),
)
PRESETS = (*presets.PRESETS,)


def warm_up() -> None:
    brain.warm_up()
    antennas.warm_up()

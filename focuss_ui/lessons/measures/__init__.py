"""The measure explorer."""

from ...kit.lesson import Section
from . import compare, invent, race, shape, valid
from .presets import PRESETS
from .race import warm_up

__all__ = ["PRESETS", "SECTIONS", "warm_up"]

SECTIONS = (
    Section(
        "compare", "Two vectors", "The higher Lorentz curve is the more concentrated vector", compare.show
    ),
    Section("shape", "Shape", "A good measure is a dome, lowest at the sparse corners", shape.show),
    Section("valid", "Is it valid?", "A valid measure never rises as a vector concentrates", valid.show),
    Section("invent", "Invent your own", "Any formula can face the same tests", invent.show),
    Section("race", "Is it sparse?", "Schur-concavity ranks vectors; concavity makes them sparse", race.show),
)

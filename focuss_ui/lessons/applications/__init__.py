"""Where FOCUSS is used."""

from ...kit.lesson import Section
from . import antennas, brain, scan
from .presets import PRESETS

__all__ = ["PRESETS", "SECTIONS", "warm_up", "warm_up_later"]

SECTIONS = (
    Section("brain", "Sources in the brain", "A blur in the brain draws together into points", brain.show),
    Section(
        "array",
        "An antenna array",
        "Sparsity tells apart two sources that a beam blurs into one",
        antennas.show,
    ),
    Section("scan", "A faster scan", "A sparse picture needs only a few of its samples", scan.show),
)


def warm_up() -> None:
    brain.warm_up()
    antennas.warm_up()


def warm_up_later() -> None:
    scan.warm_up()

"""Image coding: section 5.3 of the 2003 paper on dictionaries, as a real codec."""

import numpy as np

from focuss_core.imaging.codec.personal import METHODS, learn_from_photo
from focuss_core.imaging.comparison import code

from ...kit.lesson import Section
from . import atoms, compare, curves, files, learn, paper, patch
from .presets import PRESETS

__all__ = ["PRESETS", "SECTIONS", "warm_up", "warm_up_later"]

SECTIONS = (
    Section("compare", "Compare", "The same bytes, spent two ways", compare.show),
    Section("curves", "Curves", "Every rate at once: the higher curve wins", curves.show),
    Section("patch", "Inside a patch", "A patch is a guess plus a few atoms", patch.show),
    Section("atoms", "The dictionaries", "Learning from photos finds edges", atoms.show),
    Section("learn", "Learn from this photo", "Watch edges emerge from noise", learn.show),
    Section("paper", "The paper", "The paper's own experiment, on our photos", paper.show),
    Section("files", "Files", "These are real files: take one, or open one", files.show),
)


def _noise() -> np.ndarray:
    return np.random.default_rng(0).integers(256, size=(32, 32), dtype=np.uint8)


def warm_up() -> None:
    code(_noise(), "overcomplete", 1.0)


def warm_up_later() -> None:
    for method in METHODS:
        learn_from_photo(_noise(), 2, method=method)

"""Image coding: section 5.3 of the 2003 paper on dictionaries, from its plain coder to a real codec."""

import numpy as np

import focuss_core as fc
from focuss_core.imaging.codec.personal import METHODS, learn_from_photo
from focuss_core.imaging.comparison import code

from ...kit.lesson import Section
from . import atoms, compare, curves, files, learn, paper, patch, plain, restore
from .presets import PRESETS

__all__ = ["PRESETS", "SECTIONS", "opening", "warm_up", "warm_up_later"]

SECTIONS = (
    Section("plain", "Twice the atoms", "More atoms to choose from, a closer fit", plain.show),
    Section("restore", "Restore", "A few atoms can follow an edge, but not the damage", restore.show),
    Section("compare", "Compare", "The same bytes, spent two ways", compare.show),
    Section("curves", "Curves", "Every rate at once: the higher curve wins", curves.show),
    Section("patch", "Inside a patch", "A patch is a guess plus a few atoms", patch.show),
    Section("atoms", "Dictionaries", "Learning from photos finds edges", atoms.show),
    Section("learn", "Learn your own", "Watch edges emerge from noise", learn.show),
    Section("paper", "The paper", "The paper's own experiment, on our photos", paper.show),
    Section("files", "Files", "These are real files: take one, or open one", files.show),
)
_OF_COMPARE = {"left", "right", "bpp", "errors", "p", "photo", "grey"}
_OF_PLAIN = {"atoms", "coder", "larger"}


def opening(settings: set[str]) -> str:
    """Released links to Compare name no section, since it came first."""
    return "compare" if settings & _OF_COMPARE and not settings & _OF_PLAIN else "plain"


def _noise() -> np.ndarray:
    return np.random.default_rng(0).integers(256, size=(32, 32), dtype=np.uint8)


def warm_up() -> None:
    fc.approximate(_noise(), atoms_per_patch=2)
    code(_noise(), "overcomplete", 1.0)


def warm_up_later() -> None:
    fc.approximate(_noise(), atoms_per_patch=2, start="greedy")
    fc.denoise(_noise(), 25)
    for method in METHODS:
        learn_from_photo(_noise(), 2, method=method)

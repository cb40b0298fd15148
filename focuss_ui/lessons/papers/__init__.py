"""The papers, rerun: one section a paper."""

from functools import partial

from focuss_core.papers.catalogue import AFFINE_SCALING, DICTIONARIES, MAJORIZATION, SUBSETS

from ...kit.lesson import Section
from . import claims
from .exhibits import affine_scaling, dictionaries, majorization, subsets
from .presets import PRESETS

__all__ = ["PRESETS", "SECTIONS"]

SECTIONS = tuple(
    Section(paper.key, tab, heading, partial(claims.show, paper, module.EXHIBITS))
    for paper, module, tab, heading in (
        (AFFINE_SCALING, affine_scaling, "1999: FOCUSS", "Does FOCUSS behave as the 1999 paper says?"),
        (
            MAJORIZATION,
            majorization,
            "1997: Measures",
            "Do the measures have the properties that the 1997 paper gives them?",
        ),
        (SUBSETS, subsets, "2003: Subsets", "Does regularized FOCUSS beat OMP, as the 2003 paper says?"),
        (
            DICTIONARIES,
            dictionaries,
            "2003: Dictionaries",
            "Do learned dictionaries do what the 2003 paper says?",
        ),
    )
)

"""Dictionary learning: the atoms themselves can be found from data."""

from focuss_core.learning import hidden_dictionary, learn_dictionary, match_atoms

from ...kit.lesson import Section
from . import cloud, ica, recover, yours
from .presets import PRESETS

__all__ = ["PRESETS", "SECTIONS", "warm_up"]

SECTIONS = (
    Section("cloud", "See it", "Sparse signals lie along arms, and the arms can be learned", cloud.show),
    Section("recover", "Recover it", "A hidden dictionary can be found from its signals", recover.show),
    Section("ica", "Against ICA", "When few sources are active, asking for zeros can beat ICA", ica.show),
    Section("yours", "Your signals", "Any family of signals has a vocabulary of its own", yours.show),
)


def warm_up() -> None:
    hidden = hidden_dictionary(4, 5, 40, 2)
    learn_dictionary(hidden.Y, 5, n_nonzero=2, method="cndl", sweeps=1)
    match_atoms(hidden.atoms, learn_dictionary(hidden.Y, 5, n_nonzero=2, batches=1).atoms)

"""Learning a dictionary from signals, and scoring it against a known one."""

from .learn import METHODS, learn_dictionary
from .result import LearnedDictionary, Snapshot, Step
from .scoring import Matching, match_atoms, source_snr
from .synthetic import HiddenDictionary, hidden_dictionary

__all__ = [
    "METHODS",
    "HiddenDictionary",
    "LearnedDictionary",
    "Matching",
    "Snapshot",
    "Step",
    "hidden_dictionary",
    "learn_dictionary",
    "match_atoms",
    "source_snr",
]

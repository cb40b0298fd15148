"""Subset selection in noise: regularized FOCUSS, and the rules that choose its λ."""

from .banded import Band
from .criterion import InformationCriterion
from .cross_validation import CrossValidation
from .rules import Discrepancy, LCurve, ModifiedLCurve, Rule, Sparsity
from .select import select_subset
from .subset import Subset

__all__ = [
    "Band",
    "CrossValidation",
    "Discrepancy",
    "InformationCriterion",
    "LCurve",
    "ModifiedLCurve",
    "Rule",
    "Sparsity",
    "Subset",
    "select_subset",
]

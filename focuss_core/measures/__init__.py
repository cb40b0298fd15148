"""Diversity measures, majorization, and checks of Schur-concavity (Kreutz-Delgado & Rao 1997)."""

from .catalogue import diversity_measure
from .checks import Verdict, check_almost_concavity, check_concavity, check_schur_concavity, derivative_test
from .majorization import doubly_stochastic, lorentz_curve, majorizes
from .measure import Measure

__all__ = [
    "Measure",
    "Verdict",
    "check_almost_concavity",
    "check_concavity",
    "check_schur_concavity",
    "derivative_test",
    "diversity_measure",
    "doubly_stochastic",
    "lorentz_curve",
    "majorizes",
]

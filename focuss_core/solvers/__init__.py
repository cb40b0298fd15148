"""FOCUSS, its annealed and restarted forms, and the baselines that it is compared with."""

from ..linear.solution import Recovery, Solution
from ..linear.structure import MatrixReport, describe_matrix
from .annealing import anneal
from .coding import sparse_code
from .convex import basis_pursuit
from .diagnostics import Diagnostics, diagnose, sweep_p
from .focuss_lp import focuss, minimum_norm
from .matching_pursuit import omp
from .passes import recover
from .restarting import restarts
from .shannon import minimize_entropy

__all__ = [
    "Diagnostics",
    "MatrixReport",
    "Recovery",
    "Solution",
    "anneal",
    "basis_pursuit",
    "describe_matrix",
    "diagnose",
    "focuss",
    "minimize_entropy",
    "minimum_norm",
    "omp",
    "recover",
    "restarts",
    "sparse_code",
    "sweep_p",
]

"""FOCUSS, its annealed and restarted forms, and the baselines that it is compared with."""

from .annealing import anneal
from .coding import sparse_code
from .convex import basis_pursuit
from .diagnostics import Diagnostics, diagnose, sweep_p
from .matching_pursuit import omp
from .restarting import restarts
from .reweighting import focuss, minimum_norm
from .search import Recovery, recover
from .shannon import minimize_entropy
from .solution import Solution
from .structure import MatrixReport, describe_matrix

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

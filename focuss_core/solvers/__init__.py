"""FOCUSS, its annealed and restarted forms, and the baselines that it is compared with."""

from .coding import sparse_code
from .matching_pursuit import omp
from .reweighting import focuss, minimum_norm
from .solution import Solution

__all__ = ["Solution", "focuss", "minimum_norm", "omp", "sparse_code"]

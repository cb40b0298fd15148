"""The lengths of the columns of an A that is not written down."""

import math
from collections.abc import Iterable
from itertools import chain
from typing import Any

import numpy as np

from ..arrays import Vector
from ..lengths import length
from .operators import Operator

MOST_EXACT = 512
"""With no more rows or columns than this, each is read off by one product."""
_FIRST_PROBES, _PROBES = 8, 32
# Beside the longest column, a shorter one than this cannot be told from the rounding of a fast transform.
_LOST = 1e-12


def of_sparse(A: Any, centred: bool) -> Vector:
    """Return the length of each column of a matrix in compressed rows, less its mean if `centred`."""
    (m, n), columns = A.shape, A.indices
    tops = np.zeros(n)
    np.maximum.at(tops, columns, np.abs(A.data))
    tops[tops == 0] = 1
    means = A.sum(axis=0) / tops / m if centred else np.zeros(n)
    energies = np.bincount(columns, np.abs(A.data / tops[columns] - means[columns]) ** 2, n)
    energies = energies + (m - np.bincount(columns, minlength=n)) * np.abs(means) ** 2
    return tops * np.sqrt(energies * (energies > m * _LOST**2))


def of_operator(A: Operator, rng: np.random.Generator) -> Vector:
    """Return the length of each column: exactly if A is small, and otherwise from random products."""
    (m, n), dtype = A.shape, complex if A.is_complex else float
    if n <= min(m, MOST_EXACT):
        lengths = np.array([length(A.forward(np.eye(1, n, j, dtype)[0])) for j in range(n)])
    elif m <= MOST_EXACT:
        lengths = _root_sum_of_squares(A.adjoint(np.eye(1, m, i, dtype)[0]) for i in range(m))
    else:
        lengths = _estimated(A, rng)
    return lengths * (lengths > max(_LOST, 10 * A.rounding) * lengths.max())


def _estimated(A: Operator, rng: np.random.Generator) -> Vector:
    """For Gaussian v, entry i of Aᴴv has the variance ‖aᵢ‖². Columns that seem alike get one length."""

    def probes(count: int) -> Iterable[Vector]:
        return (A.adjoint(A.noise(rng, A.shape[0])) for _ in range(count))

    first = _root_sum_of_squares(probes(_FIRST_PROBES))
    top = first.max() or 1.0
    energies = (first / top) ** 2
    if _is_chance(energies, _FIRST_PROBES * (1 if A.is_complex else 0.5)):
        return np.full(len(first), top * math.sqrt(energies.mean() / _FIRST_PROBES))
    return _root_sum_of_squares(chain([first], probes(_PROBES - _FIRST_PROBES))) / math.sqrt(_PROBES)


def _is_chance(energies: Vector, half_dof: float) -> bool:
    """Whether these vary no more than draws of one χ² variable would, on the whole and at the extremes."""
    from scipy.special import gammainccinv, gammaincinv

    if not energies.all():
        return False
    draws, rare = energies * (half_dof / energies.mean()), 0.01 / len(energies)
    within = gammaincinv(half_dof, rare) < draws.min() and draws.max() < gammainccinv(half_dof, rare)
    return bool(within and draws.var() < 1.15 * half_dof)


def _root_sum_of_squares(vectors: Iterable[Vector]) -> Vector:
    """Return it entry by entry, in a unit at which no square overflows."""
    unit, total = 0.0, np.zeros(1)
    for vector in vectors:
        sizes = np.abs(vector)
        unit = unit or float(sizes.max())
        total = total + (sizes / (unit or 1.0)) ** 2
    return unit * np.sqrt(total)

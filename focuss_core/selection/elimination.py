"""Pruning FOCUSS's columns by backward elimination, as section V-B of the subset paper suggests."""

import numpy as np

from ..arrays import Indices, Vector
from ..kernels.cholesky import factorize
from ..kernels.elimination import eliminate
from ..linear.snapshots import as_columns
from ..linear.system import norm
from .regression import Regression

DEPENDENT = 1e-10
"""An atom with less than this share of its energy outside the span of others is lost in rounding."""


def backward(problem: Regression, pool: Indices, ridge: float = 0.0) -> tuple[Indices, Vector]:
    """Return the atoms of a pool, the last to go first, and the error that the first k leave, from k = 0.

    An atom that depends on earlier ones is left out. With a `ridge`, the errors include its penalty.
    """
    from scipy.linalg import get_lapack_funcs

    atoms, b = problem.system.atoms[pool], as_columns(problem.system.b)
    factor = atoms.conj() @ atoms.T
    factor.flat[:: len(pool) + 1] += ridge
    if not factorize(factor, len(pool), DEPENDENT):
        free = np.isfinite(factor.diagonal())
        pool, atoms, factor = pool[free], atoms[free], factor[np.ix_(free, free)]
    inverse = np.tril(get_lapack_funcs("trtri", (factor,))(factor.T, overwrite_c=True)[0].T)
    coordinates = inverse @ (atoms.conj() @ b)
    # From the residual itself, since 1 − ‖coordinates‖² would keep only eight digits of an exact fit.
    values = inverse.conj().T @ coordinates
    least = problem.outside + norm(b - atoms.T @ values) ** 2 + ridge * norm(values) ** 2
    order = pool.copy()
    costs = eliminate(inverse, coordinates, order)
    return order, np.cumsum(np.append(least, costs[::-1]))[::-1]

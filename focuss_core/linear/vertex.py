"""From a solution on dependent columns to one on independent columns, without raising the cost."""

import numpy as np

from ..arrays import Matrix, Vector
from ..kernels.focuss import PRUNE_BELOW
from ..lengths import row_sizes, support_of
from .snapshots import as_columns
from .structure import clearly_independent

# A pivot below this share of the first marks a column that depends on the earlier ones.
_DEPENDENT = 1e-12


def slide_to_vertex(atoms: Matrix, z: Vector, p: float, nonnegative: bool = False) -> Vector:
    """Move z along null vectors of its active atoms, each time to where one more entry is zero (p ≤ 1).

    The iteration alone lets equal columns share a coefficient for ever, and at p = 1 only creeps towards
    its vertex. A complex z, or snapshots, can have the minimum away from any vertex, and then stay there.
    """
    support = support_of(z)
    if len(support) < 2 or clearly_independent(atoms[support]):
        return z
    from scipy.linalg import get_lapack_funcs, solve_triangular

    R, order = get_lapack_funcs("geqp3", (atoms,))(atoms[support].T, overwrite_a=True)[:2]
    pivots = np.abs(R.diagonal())
    rank = int(np.count_nonzero(pivots > _DEPENDENT * pivots[0]))
    if rank in (0, len(support)):
        return z

    z = z.copy()
    rows = as_columns(z)
    basis, others = np.split(support[order - 1], [rank])
    # As in the simplex method, column j of the tableau writes atom others[j] in terms of the basis.
    tableau = solve_triangular(R[:rank, :rank], R[:rank, rank:])
    floor = PRUNE_BELOW * row_sizes(z).max()
    for j, other in enumerate(others):
        moving, direction = np.append(basis, other), np.append(tableau[:, j], -1)
        ends = np.flatnonzero(np.abs(direction) > 1e-9 * np.abs(direction).max())
        moves = rows[moving] - direction[:, None] * (rows[moving[ends]] / direction[ends, None])[:, None]
        before, after = row_sizes(rows[moving]), row_sizes(moves)
        # The cost is concave in |z|, so it lies below this tangent.
        slopes = (np.maximum(before, floor) / floor) ** max(p - 1, -20)
        moves[after <= floor] = after[after <= floor] = 0
        bounds = after @ slopes
        if nonnegative:
            bounds[(moves < 0).any(axis=(1, 2))] = np.inf
        best = np.argmin(bounds)
        if bounds[best] > (1 + 1e-9) * (before @ slopes):
            continue
        rows[moving], leaving = moves[best], ends[best]
        if leaving < rank:
            row = tableau[leaving, j:] / direction[leaving]
            tableau[:, j:] -= np.outer(direction[:rank], row)
            tableau[leaving, j:], basis[leaving] = row, other
    return z

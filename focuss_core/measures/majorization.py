"""Lorentz curves and the order that they define (Kreutz-Delgado & Rao 1997, section 2.1)."""

import numpy as np

from ..arrays import ArrayLike, Matrix, Vector
from ..errors import InputError
from ..validation import as_vector

# Curves that differ by less than this differ by rounding.
TOLERANCE = 1e-12


def shares(a: Matrix, *, squared: bool = False) -> Matrix:
    """Return each magnitude's share of its row's total, or of its energy.

    A zero row has no shares. It counts as fully concentrated, like a row with one nonzero.
    """
    largest = a.max(axis=-1, keepdims=True)
    parts = a / np.where(largest > 0, largest, 1.0)
    parts[..., :1] += largest == 0
    if squared:
        parts *= parts
    return parts / parts.sum(axis=-1, keepdims=True)


def lorentz_curve(x: ArrayLike, *, squared: bool = False) -> Vector:
    """Return the share of Σ|x| (or Σ|x|²) that the k largest entries hold, for k = 0 … n.

    >>> import focuss_core as fc
    >>> fc.lorentz_curve([1, -3, 0, 4]).tolist()
    [0.0, 0.5, 0.875, 1.0, 1.0]
    """
    return _curve(_checked_shares("x", x, squared))


def majorizes(x: ArrayLike, y: ArrayLike, *, squared: bool = False) -> bool:
    """Whether x is at least as concentrated as y: its Lorentz curve is nowhere below y's.

    >>> import focuss_core as fc
    >>> fc.majorizes([3, 1, 0], [2, 1, 1]), fc.majorizes([2, 1, 1], [3, 1, 0])
    (True, False)
    """
    return _is_above(*_checked_pair(x, y, squared))


def doubly_stochastic(x: ArrayLike, y: ArrayLike, *, squared: bool = False) -> Matrix:
    """Return a doubly stochastic M that takes x's shares to y's, where x majorizes y (Theorem 1).

    M is a product of at most n − 1 transfers from a larger entry to a smaller one, and a permutation.

    >>> from focuss_core.measures import doubly_stochastic
    >>> doubly_stochastic([4, 0], [3, 1]).tolist()
    [[0.75, 0.25], [0.25, 0.75]]
    """
    source, target = _checked_pair(x, y, squared)
    if not _is_above(source, target):
        raise InputError("x does not majorize y, so no doubly stochastic matrix takes x to y.")
    source_order, target_order = np.argsort(-source, kind="stable"), np.argsort(-target, kind="stable")
    current, goal = source[source_order], target[target_order]
    M = np.eye(len(source))[source_order]
    givers: list[int] = []
    for poor in range(len(current)):
        if current[poor] > goal[poor]:
            givers.append(poor)
        while givers and current[poor] < goal[poor]:
            rich = givers[-1]
            surplus, need = current[rich] - goal[rich], goal[poor] - current[poor]
            amount = min(surplus, need)
            moved = amount / (current[rich] - current[poor]) * (M[rich] - M[poor])
            M[rich] -= moved
            M[poor] += moved
            current[rich] -= amount
            current[poor] = goal[poor] if need <= surplus else current[poor] + amount
            if surplus <= need or current[rich] <= goal[rich]:
                givers.pop()
    return M[np.argsort(target_order)]


def _checked_shares(name: str, x: ArrayLike, squared: bool) -> Vector:
    a = np.abs(as_vector(name, x))
    if not a.any():
        raise InputError(f"{name} is all zeros, so its entries have no shares and it has no Lorentz curve.")
    return shares(a, squared=squared)


def _checked_pair(x: ArrayLike, y: ArrayLike, squared: bool) -> tuple[Vector, Vector]:
    first, second = _checked_shares("x", x, squared), _checked_shares("y", y, squared)
    if len(first) != len(second):
        raise InputError(f"x has {len(first)} entries but y has {len(second)}. Pad the shorter with zeros.")
    return first, second


def _curve(parts: Vector) -> Vector:
    sums = np.concatenate([[0.0], np.cumsum(np.sort(parts)[::-1])])
    return sums / sums[-1]


def _is_above(first: Vector, second: Vector) -> bool:
    return bool(np.all(_curve(first) >= _curve(second) - TOLERANCE))

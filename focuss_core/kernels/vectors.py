"""The two inner loops of nearly every kernel. These vectors are too short to repay a call to BLAS."""

from typing import Any

from ..arrays import Vector
from ..compiled import kernel


@kernel(reorder=True, inline=True, allocates=False)
def inner(u: Vector, v: Vector) -> Any:
    """Return uᴴv, over the length of u."""
    total = u.dtype.type(0)
    for i in range(len(u)):
        total += u[i].conjugate() * v[i]
    return total


@kernel(reorder=True, inline=True, allocates=False)
def subtract(u: Vector, amount: Any, v: Vector) -> None:
    """u ← u − amount · v."""
    for i in range(len(u)):
        u[i] -= amount * v[i]

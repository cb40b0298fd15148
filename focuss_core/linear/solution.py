"""The results that the solvers return."""

from dataclasses import dataclass
from typing import Literal

from ..arrays import Indices, Matrix, Vector
from ..lengths import support_of

Status = Literal["converged", "max_iter", "runaway"]


@dataclass(frozen=True, kw_only=True, eq=False)
class Solution:
    """A solution of Ax = b in the caller's units, and how the solver reached it."""

    x: Vector
    """n × L for L snapshots."""
    residual_norm: float
    n_iter: int
    status: Status
    message: str
    """What happened, for people. Its wording may change."""
    iterates: Matrix
    """One row a step, from the start to x; only those two with ``history=False``."""
    costs: Vector
    """The solver's objective at each iterate, over its nonzero entries."""
    outside_range: bool = False
    """Whether the solver found that no x satisfies Ax = b, and fitted b's projection on A's range."""

    @property
    def support(self) -> Indices:
        """The nonzero entries of x or, for snapshots, its nonzero rows."""
        return support_of(self.x)


@dataclass(frozen=True, kw_only=True, eq=False)
class Recovery(Solution):
    """The result of `recover`. Its iterates are the winning pass's, and its costs count their nonzeros."""

    found_by: str
    """The name of the pass that found x."""
    convincing: bool
    """Whether the search ended on a sparse solution, and not for want of further passes."""
    passes: tuple[tuple[str, int | None], ...]
    """Each pass that ran, with the nonzeros of its exact solution, or None if it found none."""

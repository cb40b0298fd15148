"""The results that the solvers return."""

from dataclasses import dataclass
from typing import Literal

from ..arrays import Matrix, Vector
from ..display import Summary
from ..labels import Labels
from .coefficients import Coefficients

Status = Literal["converged", "max_iter", "runaway"]


@dataclass(frozen=True, kw_only=True, eq=False)
class Solution(Coefficients):
    """A solution of Ax = b in the caller's units, and how the solver reached it.

    >>> import pandas as pd
    >>> import focuss_core as fc
    >>> A = pd.DataFrame({"east": [1, 0], "north": [0, 1], "slope": [0.6, 0.8]})
    >>> solution = fc.focuss(A, [1.2, 1.6])
    >>> solution.status, solution.support_names, solution.x.round(6).tolist()
    ('converged', ['slope'], [0.0, 0.0, 2.0])
    """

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
    columns: Labels | None = None
    """The names of all A's columns, if it was a data frame or a `Table` that had any."""

    def _summary(self) -> Summary:
        return self._summary_with("status", "residual_norm")


@dataclass(frozen=True, kw_only=True, eq=False)
class Recovery(Solution):
    """The result of `recover`. Its iterates are the winning pass's, and its costs count their nonzeros.

    >>> import focuss_core as fc
    >>> found = fc.recover([[1, 0, 0.6], [0, 1, 0.8]], [1.2, 1.6])
    >>> found.found_by, found.convincing
    ('the greedy pass', True)
    """

    found_by: str
    """The name of the pass that found x."""
    convincing: bool
    """Whether the search ended on a sparse solution, and not for want of further passes."""
    passes: tuple[tuple[str, int | None], ...]
    """Each pass that ran, with the nonzeros of its exact solution, or None if it found none."""

    def _summary(self) -> Summary:
        return self._summary_with("convincing", "residual_norm")

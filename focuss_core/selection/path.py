"""The trade-off between converged solutions, each found with one fixed λ."""

from dataclasses import dataclass

import numpy as np

from ..arrays import ArrayLike, Matrix, Vector
from ..display import Result, Summary
from ..labels import Labels, column_labels
from ..solvers import focuss
from ..validation import as_system, as_vector


@dataclass(frozen=True, kw_only=True, eq=False)
class LambdaPath(Result):
    """Unlike one iteration's smooth L-curve, this can jump: the cost has many local minima."""

    lams: Vector
    solutions: Matrix
    """One row for each λ, not refitted."""
    residual_norms: Vector
    columns: Labels | None = None
    """The names of A's columns, if it had any."""

    @property
    def sizes(self) -> Vector:
        return np.count_nonzero(self.solutions, axis=1)

    def _summary(self) -> Summary:
        return Summary(table={"lam": self.lams, "size": self.sizes, "residual_norm": self.residual_norms})


def lambda_path(A: ArrayLike, b: ArrayLike, lams: ArrayLike, *, p: float = 0.8) -> LambdaPath:
    """Run `focuss` afresh for each λ. A warm start would not do, since a zero never regrows."""
    columns, (A, b) = column_labels(A), as_system(A, b)
    lams = as_vector("lams", lams, real=True)
    runs = [focuss(A, b, p, lam=lam, history=False) for lam in lams]
    return LambdaPath(
        lams=lams,
        columns=columns,
        solutions=np.array([run.x for run in runs]),
        residual_norms=np.array([run.residual_norm for run in runs]),
    )

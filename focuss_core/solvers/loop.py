"""The one algorithm of the papers: weigh the columns by the last answer, solve least squares, and repeat."""

from collections.abc import Callable, Iterator

from ..arrays import Matrix, Vector
from ..linear.solves import weighted_solution
from .weights import WeightRule

LambdaRule = Callable[[Vector], float]
Solve = Callable[[Matrix, Vector, Vector, float, Vector], Vector]
Move = Callable[[Vector, Vector, Vector], Vector | None]


def reweight(
    A: Matrix,
    b: Vector,
    x: Vector,
    weigh: WeightRule,
    choose_lam: LambdaRule = lambda variances: 0.0,
    solve: Solve = weighted_solution,
    move: Move = lambda x, target, variances: target,
) -> Iterator[Vector]:
    """Yield the iterates x ← Π⁻¹Aᴴ (AΠ⁻¹Aᴴ + λI)⁻¹ b, with Π and λ chosen afresh from each one.

    That is (2.13) of the dictionary paper, (13) of the subset paper and, at λ = 0, (11) of the 1999 paper.
    By default x moves all the way to its target. A `move` that returns None ends the run.
    """
    while True:
        variances = weigh(x)  # W² = Π⁻¹(x): dictionary paper, (3.18) and (3.19)
        lam = choose_lam(variances)  # subset paper, section V
        target = solve(A, b, variances, lam, x)  # (2.13); for an indefinite Π, 1997 paper, (30)
        moved = move(x, target, variances)  # 1997 paper, (34) and (39); 1999 paper, (18)
        if moved is None:
            return
        x = moved
        yield x

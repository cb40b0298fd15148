"""Two vectors, compared by their Lorentz curves and by each measure."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Vector
from ..display import Result, Summary, columns_of
from ..experiments.measure_race import Recipe
from ..measures import diversity_measure, lorentz_curve, majorizes
from ..measures.majorization import shares

JUDGES: dict[str, Recipe] = {
    "d_0.1": {"name": "lp", "p": 0.1},
    "d_0.5": {"name": "lp", "p": 0.5},
    "Signomial": {"name": "signomial"},
    "Gaussian entropy": {"name": "gaussian"},
    "Shannon, 1-normalized": {"name": "shannon", "norm": 1},
    "Rényi, p = 4": {"name": "renyi", "norm": 1, "p": 4},
    "Daróczy, p = 0.8": {"name": "daroczy", "p": 0.8},
    "Quadratic": {"name": "quadratic"},
    "R-norm, R = 3": {"name": "r-norm", "p": 3},
    "ℓ₁/ℓ₂": {"name": "lp", "norm": 2, "p": 0.5},
    "Shannon, 2-normalized": {"name": "shannon", "norm": 2},
}


@dataclass(frozen=True, kw_only=True, eq=False)
class Ranking(Result):
    """One measure's values at x and y, and at the extremes: one spike, and all entries equal."""

    name: str
    x: float
    y: float
    spike: float
    flat: float

    @property
    def winner(self) -> str:
        """Which the measure finds the more concentrated: "x", "y" or "neither"."""
        return "neither" if np.isclose(self.x, self.y, rtol=1e-12, atol=1e-14) else "xy"[self.x > self.y]


@dataclass(frozen=True, kw_only=True, eq=False)
class Comparison(Result):
    """x and y at equal totals (of squares, if those are compared), and how they stand."""

    x: Vector
    y: Vector
    x_curve: Vector
    y_curve: Vector
    x_majorizes: bool
    y_majorizes: bool
    rankings: list[Ranking]

    def _summary(self) -> Summary:
        return Summary(
            facts=self._facts("x_majorizes", "y_majorizes", "x", "y"),
            table=columns_of(self.rankings, "name", "x", "y", "winner"),
        )


def compare(x: Vector, y: Vector, *, squared: bool = False, smoothing: float = 0.0) -> Comparison:
    """Compare nonzero vectors of magnitudes, after x's shares pass through M = (1 − t) I + t 11ᵀ/n.

    >>> import focuss_core as fc
    >>> comparison = fc.demos.compare([6, 1, 1], [3, 3, 2])
    >>> comparison.x_majorizes, comparison.rankings[0].winner
    (True, 'x')
    """
    n = len(x)
    parts = shares(np.array([x, y, np.eye(n)[0], np.ones(n)], dtype=float), squared=squared)
    parts[0] = (1 - smoothing) * parts[0] + smoothing / n
    points = np.sqrt(parts) if squared else parts
    rankings = []
    for name, recipe in JUDGES.items():
        measure = diversity_measure(**recipe)
        at_x, at_y, spike, flat = measure.values(points).tolist()
        rankings.append(Ranking(name=name, x=at_x, y=at_y, spike=spike, flat=flat))
    return Comparison(
        x=points[0],
        y=points[1],
        x_curve=lorentz_curve(parts[0]),
        y_curve=lorentz_curve(parts[1]),
        x_majorizes=majorizes(parts[0], parts[1]),
        y_majorizes=majorizes(parts[1], parts[0]),
        rankings=rankings,
    )

"""The moves on Az = b from which `minimize_diversity` is made. None of them raises the measure."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Indices, Matrix, Vector
from ..linear.solves import weighted_solution
from ..linear.system import FITS, norm
from ..linear.vertex import slide_to_vertex
from ..measures.measure import Measure
from .step_rules import Trials
from .weights import entries_seen

# An entry below this share of the largest counts as zero.
_FREEZE = 1e-11
# An exchange tries this many of the vertices along each edge.
_NEAREST = 20
# About how many entries an exchange may pass to the measure. On a wide A it tries only the likeliest edges.
_EXCHANGE_BUDGET = 2_000_000


@dataclass(frozen=True, eq=False)
class Moves:
    """The moves on Az = b, for a b in A's range. The measure sees z times `scale`.

    With `lam` > 0 a step may leave Az = b, and what falls is the measure plus ‖Az − b‖² / 2λ.
    """

    A: Matrix
    b: Vector
    measure: Measure
    scale: float
    lam: float = 0.0

    def feasible(self, z: Vector) -> Vector:
        """Return a start on Az = b that is near z."""
        if not self.b.any():
            return np.zeros_like(z)
        if self.lam:
            return z
        for _ in range(2):  # A start far larger than b leaves the first correction's rounding behind.
            z = self._restored(z)
            if not self._fits(z):
                z = z + weighted_solution(self.A, self.b - self.A @ z, np.ones(len(z)))
        frozen = self._frozen(z)
        return z if frozen is None else frozen

    def cost(self, z: Vector) -> float:
        """Return the measure, over the entries that it sees."""
        counted = self._counted(z)
        return float(self.measure.values(self.scale * np.abs(z[counted]))) if len(counted) else 0.0

    def costs(self, iterates: Matrix) -> Vector:
        costs = self.measure.values(self.scale * np.abs(iterates))
        for row in np.flatnonzero(~np.isfinite(costs) | ~iterates.any(axis=1)):
            costs[row] = self.cost(iterates[row])
        return costs

    def step(self, trials: Trials, z: Vector, target: Vector, variances: Vector) -> Vector | None:
        """Return the first of the trial steps towards the target that lowers the measure, if one does."""
        support, counted = np.flatnonzero(variances), self._counted(z)
        if not len(support):
            return None
        current, moved = self._value(z, counted), z.copy()
        for step in trials(z[support], (target - z)[support], np.abs(z[support]) / variances[support]):
            moved[support] = z[support] + step
            if np.abs(step).max() <= 1e-14 * np.abs(z).max():
                return None
            # The cheap test comes first. What is compared in the end is the point that will be kept.
            if self._value(moved, counted) < current:
                following = self._frozen(moved)
                if following is not None and self._value(following, counted) < current:
                    return following
        return None

    def slide(self, z: Vector) -> Vector | None:
        """Return a solution on fewer columns whose measure is no higher, if one is near.

        Steps alone let equal columns share a coefficient for ever.
        """
        vertex = self._frozen(slide_to_vertex(self.A.T, z, 1.0))
        if vertex is None or np.count_nonzero(vertex) >= np.count_nonzero(z):
            return None
        counted = self._counted(z)
        current = self._value(z, counted)
        return vertex if self._value(vertex, counted) <= current + 1e-14 * abs(current) else None

    def exchange(self, z: Vector, allowed: Indices) -> Vector | None:
        """From a vertex, return the lowest of the vertices that one swap of columns reaches, if it is lower.

        Every vertex is a local minimum of a measure with a cusp at zero, so no short step leaves a wrong one.
        """
        support, others = np.flatnonzero(z), allowed[z[allowed] == 0]
        if self.lam and len(others) and not len(support):
            return self._lone_column(others)
        if not len(others) or not 0 < len(support) <= len(self.b):
            return None
        tableau = np.linalg.lstsq(self.A[:, support], self.A[:, others])[0]
        in_span = np.linalg.norm(self.A[:, support] @ tableau - self.A[:, others], axis=0) < 1e-10
        counted = self._counted(z)
        current = self.cost(z)
        lowest, best = current - 1e-12 * abs(current), None
        # An edge is promising if ℓ₁ falls fast along it: the simplex method's reduced cost.
        edges = np.argsort(-np.abs(np.sign(z[support]).conj() @ tableau), kind="stable")
        edges = edges[in_span[edges]][: 1 + _EXCHANGE_BUDGET // (_NEAREST * len(z))]
        for entering, column in zip(others[edges], tableau.T[edges], strict=True):
            movable = np.flatnonzero(np.abs(column) > 1e-9)
            if not len(movable):
                continue
            amounts = z[support[movable]] / column[movable]
            nearest = np.argsort(np.abs(amounts))[:_NEAREST]
            leaving, amounts = support[movable[nearest]], amounts[nearest]
            rows = np.tile(z, (len(leaving), 1))
            rows[:, support] -= np.outer(amounts, column)
            # The entering entry borrows the leaving one's place, so that `counted` still applies.
            rows[np.arange(len(rows)), leaving] = amounts
            values = self.measure.values(self.scale * np.abs(rows[:, counted]))
            index = np.argmin(np.where(np.isnan(values), np.inf, values))
            if values[index] < lowest:
                lowest, best = values[index], rows[index]
                best[[entering, leaving[index]]] = amounts[index], 0
        vertex, everything = None if best is None else self._frozen(best), np.arange(len(z))
        if vertex is None or self._value(vertex, everything) > self._value(z, everything):
            return None
        return vertex

    def _lone_column(self, allowed: Indices) -> Vector | None:
        """Return the best fit on one column, if it is lower than zero, to which all can shrink together."""
        columns, z = self.A[:, allowed], np.zeros(self.A.shape[1], self.b.dtype)
        correlations = self.b @ columns.conj()
        best = np.abs(correlations).argmax()
        z[allowed[best]] = correlations[best] / (norm(columns[:, best]) ** 2 or 1)
        everything = np.arange(len(z))
        return z if self._value(z, everything) < self._value(0 * z, everything) else None

    def _frozen(self, z: Vector) -> Vector | None:
        """Return z on Az = b with its negligible entries at zero, or None if rounding has lost Az = b."""
        if self.lam:
            # A large λ shrinks all entries together, so they are compared with b as well as with each other.
            return np.where(np.abs(z) > _FREEZE * np.abs(z).max(initial=1), z, 0)
        kept = z
        for _ in range(len(z)):
            kept = np.where(np.abs(kept) > _FREEZE * np.abs(kept).max(), kept, 0)
            if self._fits(kept, 1e-14):
                return kept
            kept = self._restored(kept)
            if np.all(np.abs(kept[kept != 0]) > _FREEZE * np.abs(kept).max()):
                break
        return kept if self._fits(kept) else None

    def _restored(self, z: Vector) -> Vector:
        """Return z moved back to Az = b. Small entries move least, and zeros stay zero."""
        return z + weighted_solution(self.A, self.b - self.A @ z, np.abs(z))

    def _fits(self, z: Vector, tolerance: float = 1e-10) -> bool:
        allowed = tolerance * np.linalg.norm(self.b) + 4e-15 * np.linalg.norm(z)
        return bool(np.linalg.norm(self.A @ z - self.b) <= allowed)

    def _counted(self, z: Vector) -> Indices:
        return entries_seen(self.measure, self.scale * np.abs(z))

    def _value(self, z: Vector, counted: Indices) -> float:
        value = float(self.measure.values(self.scale * np.abs(z[counted])))
        # The residual that freezing leaves counts as none, however small λ is.
        return (
            value + max(norm(self.A @ z - self.b) ** 2 - FITS**2, 0) / (2 * self.lam) if self.lam else value
        )

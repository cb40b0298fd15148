"""Sharing a budget of atoms among many signals. Here signals, atoms and codes are rows.

Each signal's atoms are ranked once, by FOCUSS or greedily. Any budget then buys the atoms that save the most
squared error, wherever they are, and least squares gives their coefficients.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import count

import numpy as np

from ..arrays import Indices, Matrix, Vector
from ..kernels.greedy import new_workspace
from ..kernels.ranking import Ranks, Rise, fit_supports, pool_savings, rank_by_focuss, rank_greedily
from ..parallel import map_chunks
from ..progress import OnProgress, report
from .loop import reweight
from .weights import power

STARTS = ("minimum-norm", "greedy")
# The λ of the first step, whose weights are all 1. Learned atoms are too nearly dependent for it to be zero.
FIRST_RIDGE = 0.1
# See `Rise`. A slower growth gains a few hundredths of a dB on photos, in more time.
GROWTH, VANISHED = 1.12, 0.5
_CHUNK = 512


@dataclass(frozen=True, eq=False)
class AtomRanking:
    """Signal s has the entries `bounds[s]:bounds[s + 1]` of the other arrays, its most needed atom first."""

    bounds: Indices
    order: Indices
    savings: Vector
    """The squared error that an atom saves. Within a signal they fall: see `pool_savings`."""
    correlations: Vector
    """The atom's inner product with the signal."""

    def best(self, budget: int) -> "AtomRanking":
        """Return the `budget` entries that save the most. Of equals, the earliest are taken."""
        if budget >= len(self.savings):
            return self
        price = np.partition(self.savings, -budget - 1)[-budget - 1]
        kept = self.savings > price
        kept[np.flatnonzero(self.savings == price)[: budget - np.count_nonzero(kept)]] = True
        places = np.flatnonzero(kept)
        entries = self.order[places], self.savings[places], self.correlations[places]
        return AtomRanking(places.searchsorted(self.bounds), *entries)

    def fit(self, atoms: Matrix) -> Vector:
        """Return the least-squares coefficient of each entry."""
        values = self.correlations.copy()
        fit_supports(atoms @ atoms.T, self.bounds, self.order.astype(np.intp), values)
        return values


def rank_atoms(
    atoms: Matrix,
    signals: Matrix,
    least: float,
    *,
    p: float,
    start: str = STARTS[0],
    workers: int | None = None,
    on_progress: OnProgress = None,
) -> AtomRanking:
    """Rank real unit atoms for each signal, down to those that save about `least` squared."""
    (n, m), gram = atoms.shape, atoms @ atoms.T
    rank = _greedy(gram, least) if start == "greedy" else _focuss(gram, least, p)

    def rank_chunk(chunk: slice) -> tuple[Indices, Indices, Vector, Vector]:
        Y = np.asarray(signals[chunk], float)
        energies, counts = np.vecdot(Y, Y), np.zeros(len(Y), np.intp)
        busy = energies > least**2
        shape = np.count_nonzero(busy), min(m, n)
        ranks = Ranks(np.zeros(shape, np.intp), np.zeros(shape))
        correlations = Y[busy] @ atoms.T
        rank(correlations, energies[busy], ranks)
        pool_savings(ranks.savings)
        used = ranks.savings > (least / 2) ** 2
        counts[busy] = used.sum(axis=1)
        order = ranks.order[used].astype(np.min_scalar_type(n))
        return counts, order, ranks.savings[used], correlations[used.nonzero()[0], order]

    parts = []
    for part in map_chunks(rank_chunk, len(signals), _CHUNK, workers):
        parts.append(part)
        report(on_progress, min(len(parts) * _CHUNK / len(signals), 1.0))
    counts, *entries = map(np.concatenate, zip(*parts, strict=True))
    return AtomRanking(np.r_[0, counts.cumsum()], *entries)


def rising_iterates(A: Matrix, b: Vector, x: Vector, rise: Rise) -> Iterator[Vector]:
    """Regularized FOCUSS under a λ that grows. Zeros stay zero, so the atoms drop out one after another."""
    lams = (rise.first_lam * rise.growth**step for step in count())
    lam = 0.0

    def weigh(x: Vector) -> Vector:
        nonlocal lam
        lam, variances = next(lams), power(rise.p)(x) * (x != 0)
        return np.where(variances < rise.vanished * lam, 0, variances)

    return reweight(A, b, x, weigh, lambda variances: lam)


_Ranker = Callable[[Matrix, Vector, Ranks], None]


def _focuss(gram: Matrix, least: float, p: float) -> _Ranker:
    first_step = np.linalg.inv(gram + FIRST_RIDGE * np.eye(len(gram)))
    # λ begins well below the value at which a lone coefficient of `least` would vanish.
    rise = Rise(p, (0.4 * least) ** (2 - p), GROWTH, VANISHED)

    def rank(correlations: Matrix, energies: Vector, ranks: Ranks) -> None:
        starts = correlations @ first_step
        # A step costs the cube of its atoms, so a signal keeps only its largest: more, the stronger it is.
        kept = np.minimum(4 * np.sqrt(energies) / least, ranks.order.shape[1]).astype(np.intp)
        magnitudes = np.abs(starts)
        cuts = np.sort(magnitudes, axis=1)[np.arange(len(starts)), -kept]
        starts[magnitudes < cuts[:, None]] = 0
        rank_by_focuss(gram, correlations, starts, rise, ranks)

    return rank


def _greedy(gram: Matrix, least: float) -> _Ranker:
    def rank(correlations: Matrix, energies: Vector, ranks: Ranks) -> None:
        work = new_workspace(len(gram), ranks.order.shape[1])
        rank_greedily(gram, correlations, energies, (least / 2) ** 2, work, ranks)

    return rank

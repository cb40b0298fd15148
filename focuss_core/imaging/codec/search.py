"""How the encoder chooses a patch's levels: a greedy start, FOCUSS, rounding, and a walk among neighbours.

All of it is in units of the quantizer's step, and lowers the cost: squared error + `price` × bits.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...arrays import Matrix, Vector
from ...compiled import kernel
from ...kernels.focuss import largest, solve_on_gram, weigh
from ...kernels.greedy import Pursuit, Workspace, choose_atoms, fit_first, new_workspace
from .format.codebook import WEIGHT_SHIFT, Codebook
from .format.decoder import open_patch
from .format.prediction import ATOM_UNIT, GREY, LAYERS, STEP_UNIT, add_atoms
from .format.range_coder import ONE
from .format.syntax import GRADES, LARGEST_LEVEL, LOGIT_UNIT, Model, chance_of, code_patch, narrow, wide

DEFAULT_P = 0.5
DEFAULT_EFFORT = 20
PRICE = 0.07
"""The squared error, in steps, that one bit is usually worth."""
# The greedy start pays this share of an atom's price, and so takes a few too many for FOCUSS to thin out.
_DISCOUNT = 0.75
# FOCUSS's λ, relative to the price of a bit.
_LAMBDA = 1.2
_BITS_PER_LOGIT = 1 / (LOGIT_UNIT * math.log(2))

# The walk counts cost in 1024ths, above 11 bits that hold the atom: one integer maximum finds the best move.
_ATOM_BITS = 11
_BARRED = -(1 << 29)
_MOST_MOVES, _SHORTEST_BAR = 1024, 4
_GROWTH = np.concatenate([[0, 0], np.log2(np.arange(2, LARGEST_LEVEL + 3))]).astype(np.float32)


class Offer(NamedTuple):
    """What each atom would do for one patch, and at what price."""

    correlations: Vector
    """Aᵀ times the patch's residual."""
    left: Vector
    """The same, after the rounded start."""
    entry: Vector
    """The price of a level of 1."""
    doubling: Vector
    """The price of each doubling of the level."""


class Walk(NamedTuple):
    """The state of the tabu search, in its integer units."""

    pull: NDArray[np.int32]
    """On each atom, from what is left of the patch."""
    up: NDArray[np.int32]
    down: NDArray[np.int32]
    """The worth of raising and of lowering each level, but for the pull."""
    barred: NDArray[np.int32]
    """When each atom last moved."""
    trail: NDArray[np.int32]
    """The moves, each as ±(atom + 1)."""


class Search(NamedTuple):
    """The dictionary in the forms that the search reads, and its scratch space."""

    atoms: NDArray[np.int16]
    columns: NDArray[np.float32]
    gram: Matrix
    pulls: NDArray[np.int32]
    """Twice the Gram matrix, in the walk's units."""
    habits: NDArray[np.int32]
    """Log-odds for each class of residual energy: that each atom is used, and that its level exceeds 1."""
    surprisal: NDArray[np.float32]
    """The bits of an event, by the logistic table's index."""
    growth: NDArray[np.float32]
    """How many times each level doubles 1."""
    residual: NDArray[np.float32]
    products: NDArray[np.float32]
    leanings: NDArray[np.int32]
    """The log-odds that each atom is used."""
    offer: Offer
    walk: Walk
    overflows: NDArray[np.int64]
    """One count: of the atoms that were given up because some level was too large."""
    work: Workspace
    p: float
    effort: int


def new_search(book: Codebook, p: float = DEFAULT_P, effort: int = DEFAULT_EFFORT) -> Search:
    columns, n = book.atoms.T / ATOM_UNIT, len(book.atoms)
    gram = columns.T @ columns
    return Search(
        atoms=np.ascontiguousarray(book.atoms),
        columns=columns.astype(np.float32, order="C"),
        gram=gram,
        pulls=np.rint(2048 * gram).astype(np.int32) << _ATOM_BITS,
        habits=book.habits.astype(np.int32, order="C") << WEIGHT_SHIFT,
        surprisal=-np.log2(book.logistic / ONE).astype(np.float32),
        growth=_GROWTH,
        residual=np.zeros(64, np.float32),
        products=np.zeros(n, np.float32),
        leanings=np.zeros(n, np.int32),
        offer=Offer(*np.zeros((4, n))),
        walk=Walk(*(np.zeros(size, np.int32) for size in (n, n, n, n, _MOST_MOVES))),
        overflows=np.zeros(1, np.int64),
        work=new_workspace(n, 64),
        p=p,
        effort=effort,
    )


@kernel(integer=True, reorder=True, allocates=False)
def _start(search: Search, energy: float, price: float, levels: NDArray[np.int16]) -> int:
    """Choose atoms greedily, let FOCUSS shrink those that barely pay, and round. Return how many were chosen."""
    gram, work, n = search.gram, search.work, len(levels)
    correlations, left = search.offer.correlations, search.offer.left
    pursuit = Pursuit(least_squares=True, given=0, max_error=0.0, min_gain=0.0)
    size, _ = choose_atoms(None, gram, correlations, energy, pursuit, work)
    support, values, factor, slack = work.active.support, work.active.values, work.factor, work.coordinates
    # Nearly dependent atoms can need larger levels than the format has. The last chosen are given up.
    while size > 1 and largest(values, size) > LARGEST_LEVEL:
        size = fit_first(work, size - 1)
        search.overflows[0] += 1
    solve_on_gram(gram, correlations, work.active, size, _LAMBDA * price / weigh(work.active, size, search.p))
    # The last atom is rounded first, and through the Cholesky factor the earlier ones make up for its error.
    for k in range(size):
        slack[k] = 0.0
    for j in range(n):
        left[j] = correlations[j]
    for k in range(size - 1, -1, -1):
        atom = support[k]
        level = min(max(np.rint(values[k] + slack[k] / factor[k, k]), -LARGEST_LEVEL), LARGEST_LEVEL)
        levels[atom] = level
        for i in range(k):
            slack[i] += factor[k, i] * (values[k] - level)
        for j in range(n):
            left[j] -= level * gram[atom, j]
    return size


@kernel(integer=True, reorder=True, allocates=False)
def _walk(search: Search, moves: int, levels: NDArray[np.int16]) -> None:
    """Tabu search: make the best change of one level by one, even for the worse, and bar its undoing briefly.

    The best code on the way is kept. It finds exchanges of similar atoms that no single change would start.
    """
    n, gram, offer, growth = len(levels), search.gram, search.offer, search.growth
    pulls, (pull, up, down, barred, trail) = search.pulls, search.walk

    def worth(j: int, level: int, move: int) -> int:
        """What a move saves, but for its pull."""
        before, after = abs(level), abs(level + move)
        price = offer.entry[j] * ((after > 0) - (before > 0)) + offer.doubling[j] * (
            growth[after] - growth[before]
        )
        return (int(-1024 * (price + gram[j, j])) << _ATOM_BITS if after <= LARGEST_LEVEL else _BARRED) + j

    for j in range(n):
        pull[j] = int(2048 * min(max(offer.left[j], -50.0), 50.0)) << _ATOM_BITS
        up[j] = down[j] = (int(-1024 * (offer.entry[j] + gram[j, j])) << _ATOM_BITS) + j
        if levels[j]:
            up[j], down[j] = worth(j, levels[j], 1), worth(j, levels[j], -1)
    total = best = kept = atom = move = freed = 0
    for time in range(moves):
        top, sign = narrow(2 * _BARRED), narrow(move)
        for j in range(n):
            force = narrow(pull[j] - sign * pulls[atom, j])
            pull[j] = force
            top = max(top, max(narrow(up[j] + force), narrow(down[j] - force)))
        atom = top & (1 << _ATOM_BITS) - 1
        move = 1 if up[atom] + pull[atom] == top else -1
        total += top >> _ATOM_BITS
        level = levels[atom] + move
        levels[atom], trail[time], barred[atom] = level, move * (atom + 1), time
        if total > best:
            best, kept = total, time + 1
        onward = worth(atom, level, move)
        up[atom], down[atom] = (onward, _BARRED + atom) if move > 0 else (_BARRED + atom, onward)
        # The bar's length keeps changing, so that the walk does not go round in a circle.
        while freed <= time - min(_SHORTEST_BAR + (time >> 2 & 3), n - 1):
            j = abs(trail[freed]) - 1
            if barred[j] == freed:
                up[j], down[j] = worth(j, levels[j], 1), worth(j, levels[j], -1)
            freed += 1
    for time in range(kept, moves):
        levels[abs(trail[time]) - 1] -= 1 if trail[time] > 0 else -1


@kernel(integer=True, reorder=True, allocates=False)
def _choose(search: Search, model: Model, price: float, levels: NDArray[np.int16]) -> None:
    """Price each atom by the model's odds, and fill in the levels for `search.residual`."""
    residual, products, offer, logits = search.residual, search.products, search.offer, model.logits
    n, energy, leanings = len(levels), 0.0, search.leanings
    for i in range(64):
        energy += residual[i] * residual[i]
    if energy < 0.3:
        return
    for j in range(n):
        products[j] = 0
    for i in range(64):
        for j in range(n):
            products[j] += residual[i] * search.columns[i, j]
    # The model's odds say which atoms are likely here, and the residual's energy how many there will be.
    grade = min(int(2 * math.log2(1 + energy)), GRADES - 1)
    used, large, total = search.habits[grade], search.habits[GRADES + grade], 0
    for j in range(n):
        total += logits[j]
    mean, middle = total // n, len(search.surprisal) // 2
    for j in range(n):
        leanings[j] = logits[j] - mean + used[j]
        odds = min(max(large[j] >> 14, 1 - middle), middle - 1)
        # Its presence, a size of 1, and its sign.
        bits = max(search.surprisal[middle - odds] - leanings[j] * _BITS_PER_LOGIT, 0.0) + 1
        offer.correlations[j], offer.entry[j] = products[j], price * bits
        search.work.prices[j] = _DISCOUNT * price * bits
        offer.doubling[j] = price * (0.6 * search.surprisal[middle + odds] + 0.9)
    size = _start(search, energy, price, levels)
    _walk(search, min(search.effort * size + 2, _MOST_MOVES), levels)
    for j in range(n):
        used[j] += ((levels[j] != 0) * ONE - chance_of(model.logistic, wide(leanings[j]))) >> 2
        if levels[j]:
            large[j] += (abs(levels[j]) > 1) * ONE - chance_of(model.logistic, wide(large[j]))


@kernel(integer=True)
def encode_patches(
    source: NDArray[np.int16],
    plane: NDArray[np.int16],
    levels: NDArray[np.int16],
    start: int,
    stop: int,
    step: int,
    price: float,
    predictor: NDArray[np.int16],
    search: Search,
    model: Model,
    state: NDArray[np.int64],
    data: NDArray[np.uint8],
    residuals: NDArray[np.float32],
) -> None:
    """Code the patches from `start` to `stop`, and leave in `plane` what a decoder will see.

    Training passes room for `residuals`.
    """
    columns, unit = plane.shape[1] // 8, np.float32(STEP_UNIT / (GREY * step))
    units, sums, residual = np.zeros(sum(LAYERS), np.int32), np.zeros(64, np.int32), search.residual
    for patch in range(start, stop):
        top, left, chosen = 8 * (patch // columns), 8 * (patch % columns), levels[patch % len(levels)]
        count = open_patch(plane, levels, patch, step, predictor, model, units)
        for i in range(64):
            y, x = top + (i >> 3), left + (i & 7)
            residual[i] = (source[y, x] - plane[y, x]) * unit
            if patch < len(residuals):
                residuals[patch, i] = residual[i]
        _choose(search, model, price, chosen)
        code_patch(model, state, data, count, chosen)
        add_atoms(plane, top, left, step, search.atoms, chosen, sums)

"""The bits of one patch, and the adaptive model that gives each its probability.

Every bit's log-odds are a weighted sum of *clues*: the border, the atoms of the patches to the left and
above, and the atoms of this patch so far. After each bit the weights take a step of gradient descent, so
the same code trains the shipped weights and fits them to the image in hand.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ....compiled import kernel
from .prediction import HINT_COUNT, HINTS
from .range_coder import ONE, code_bit

GRADES = 20
"""Contrasts, activities and counts are sorted into this many classes."""
RUNGS = 14
LARGEST_LEVEL = 1 << RUNGS
LOGIT_UNIT = 1 << 20
LOGIT_REACH = 704
"""The logistic table has this many entries each side of zero, 64 to a unit of log-odds."""
PACE = 32
"""How fast the weights adapt."""

# The clues' rows in the tables of weights. From ATOM_CLUES on come n rows each for left, above and here.
_ALWAYS = HINT_COUNT
_CONTRAST = _ALWAYS + 1
_ACTIVITY = _CONTRAST + GRADES
_COUNT = _ACTIVITY + GRADES
ATOM_CLUES = _COUNT + GRADES

Integers = NDArray[np.int32]
# Casts. Kernels take only wide integers, so that each is compiled once; narrow ones let a loop vectorize.
wide: Any = np.int64
narrow: Any = np.int32


class Model(NamedTuple):
    """The weights, which change as patches are coded, and the scratch space of one patch."""

    presence: Integers
    """Clues × n: whether each atom is used."""
    details: Integers
    """(2n + 1) × clues: each atom's size, each atom's sign, and whether the patch has any atom."""
    ladder: Integers
    """Grades × rungs × 2: offsets for a size's rung, and for the first bit within the rung."""
    logistic: Integers
    pace: int
    clues: Integers
    """Three rows: each clue's row in the weights, its signed strength, and the first atom that sees it."""
    logits: Integers
    surprises: Integers
    spent: NDArray[np.float64]
    """The bits that went to sizes and to signs: a statistic, with no effect on the code."""


def new_model(
    presence: Integers, details: Integers, ladder: Integers, logistic: Integers, pace: int
) -> Model:
    """Return a model that starts from copies of the given weights."""
    n = presence.shape[1]
    clues, logits, surprises = (np.zeros(shape, np.int32) for shape in ((3, ATOM_CLUES + 4 * n), n, n))
    return Model(
        presence.copy(), details.copy(), ladder.copy(), logistic, pace, clues, logits, surprises, np.zeros(2)
    )


@kernel(integer=True, allocates=False)
def rung_of(size: int) -> int:
    """Return ⌈log₂ size⌉: the rungs hold the sizes 1, 2, 3–4, 5–8 and so on."""
    rung = 0
    while size > 1 << rung:
        rung += 1
    return rung


@kernel(integer=True, allocates=False)
def grade(amount: int) -> int:
    """Return a class that grows by two each time `amount` doubles."""
    return min(rung_of((amount + 2) * (amount + 2)) - 2, GRADES - 1)


@kernel(integer=True, allocates=False)
def chance_of(logistic: Integers, logit: int) -> int:
    return logistic[min(max(logit >> 14, -LOGIT_REACH), LOGIT_REACH - 1) + LOGIT_REACH]


@kernel(integer=True, allocates=False)
def _note(clues: Integers, count: int, row: int, strength: int, first: int) -> int:
    clues[0, count], clues[1, count], clues[2, count] = row, strength, first
    return count + 1


@kernel(integer=True, allocates=False)
def _strength(level: int) -> int:
    return (12 + 6 * rung_of(abs(level))) * (1 if level > 0 else -1)


@kernel(integer=True, allocates=False)
def _weigh(presence: Integers, clues: Integers, start: int, stop: int, logits: Integers) -> None:
    for clue in range(start, stop):
        weights, strength = presence[clues[0, clue]], narrow(abs(clues[1, clue]))
        for j in range(len(logits)):
            logits[j] += weights[j] * strength


@kernel(integer=True, allocates=False)
def read_clues(
    model: Model,
    units: Integers,
    contrast: int,
    step: int,
    left: NDArray[np.int16],
    above: NDArray[np.int16],
) -> int:
    """List what is known before a patch, set each atom's log-odds from it, and return the list's length."""
    clues, n = model.clues, len(left)
    count = activity = zero = wide(0)
    for i in range(HINT_COUNT):
        strength = min(units[HINTS + i] >> 5, 32)
        _note(clues, count, i, strength, zero)
        count += strength > 0
    for side in range(2):
        levels = above if side else left
        for j in range(n):
            if levels[j]:
                count = _note(clues, count, ATOM_CLUES + side * n + j, _strength(wide(levels[j])), zero)
                activity += 1 + rung_of(wide(abs(levels[j])))
    for row in (_ALWAYS, _CONTRAST + grade(64 * contrast // step), _ACTIVITY + grade(activity)):
        count = _note(clues, count, row, zero + 24, zero)
    logits = model.logits
    for j in range(n):
        logits[j] = 0
    _weigh(model.presence, clues, zero, count, logits)
    return count


@kernel(integer=True, allocates=False)
def detail_logit(weights: Integers, clues: Integers, count: int, signed: bool) -> int:
    total = 0
    for clue in range(count):
        total += weights[np.uint32(clues[0, clue])] * (clues[1, clue] if signed else abs(clues[1, clue]))
    return total


@kernel(integer=True, allocates=False)
def _adapt(weights: Integers, clues: Integers, count: int, signed: bool, surprise: int, pace: int) -> None:
    push = surprise * pace // (count + 32)
    for clue in range(count):
        strength = clues[1, clue] if signed else abs(clues[1, clue])
        weights[np.uint32(clues[0, clue])] += (push * strength + 2048) >> 12


@kernel(integer=True, allocates=False)
def _code_level(
    model: Model, state: NDArray[np.int64], data: NDArray[np.uint8], count: int, used: int, j: int, level: int
) -> int:
    """Code a nonzero level: its rung in unary, its place in the rung, and its sign."""
    clues, logistic, ladder = model.clues, model.logistic, model.ladder[used]
    sizes, signs = model.details[j], model.details[len(model.logits) + j]
    unsigned, wanted = j < 0, rung_of(abs(level))
    logit = detail_logit(sizes, clues, count, unsigned)
    rung, surprise, likelihood = 0, 0, 1.0
    while rung < RUNGS:
        chance = chance_of(logistic, logit + ladder[rung, 0])
        higher = code_bit(state, data, chance, wanted > rung)
        likelihood *= (chance if higher else ONE - chance) / ONE
        ladder[rung, 0] += (higher * ONE - chance) * model.pace >> 7
        surprise += higher * ONE - chance
        if not higher:
            break
        rung += 1
    _adapt(sizes, clues, count, unsigned, surprise, model.pace)
    below = min(rung, 1)
    for place in range(rung - 2, -1, -1):
        first = place == rung - 2
        chance = chance_of(logistic, wide(ladder[rung - 1, 1])) if first else ONE // 2
        bit = code_bit(state, data, chance, (abs(level) - 1) >> place & 1 == 1)
        likelihood *= (chance if bit else ONE - chance) / ONE
        if first:
            ladder[rung - 1, 1] += (bit * ONE - chance) * model.pace >> 7
        below = 2 * below + bit
    chance = chance_of(logistic, detail_logit(signs, clues, count, not unsigned))
    positive = code_bit(state, data, chance, level > 0)
    _adapt(signs, clues, count, not unsigned, positive * ONE - chance, model.pace // 2)
    model.spent[0] -= np.log2(likelihood)
    model.spent[1] -= np.log2((chance if positive else ONE - chance) / ONE)
    return below + 1 if positive else -below - 1


@kernel(integer=True, allocates=False)
def code_patch(
    model: Model, state: NDArray[np.int64], data: NDArray[np.uint8], count: int, levels: NDArray[np.int16]
) -> None:
    """Write a patch's levels, or read them into an array of zeros. `count` comes from `read_clues`."""
    presence, clues, logistic = model.presence, model.clues, model.logistic
    logits, surprises, n = model.logits, model.surprises, len(levels)
    used = wide(0)
    for j in range(n):
        used += levels[j] != 0
    weights, unsigned = model.details[2 * n], n < 0
    chance = chance_of(logistic, detail_logit(weights, clues, count, unsigned))
    busy = code_bit(state, data, chance, used > 0)
    _adapt(weights, clues, count, unsigned, busy * ONE - chance, model.pace)
    if not busy:
        return
    used = wide(0)
    for j in range(n):
        chance = chance_of(logistic, wide(logits[j]))
        present = code_bit(state, data, chance, levels[j] != 0)
        surprises[j] = present * ONE - chance
        if present:
            level = _code_level(model, state, data, count, grade(2 * used), j, wide(levels[j]))
            levels[j] = level
            count = _note(clues, count, ATOM_CLUES + 2 * n + j, _strength(level), j + 1)
            count = _note(clues, count, _COUNT + min(used, GRADES - 1), abs(_strength(level)), j + 1)
            _weigh(presence, clues, count - 2, count, logits)
            used += 1
    pace = narrow((model.pace << 6) // (count + 32))
    for j in range(n):
        surprises[j] = narrow(surprises[j] * pace) >> 6
    seen = 0
    for clue in range(count):
        while seen < clues[2, clue]:
            surprises[seen] = 0
            seen += 1
        weights, strength = presence[clues[0, clue]], narrow(abs(clues[1, clue]))
        for j in range(n):
            weights[j] += narrow(surprises[j] * strength + 2048) >> 12

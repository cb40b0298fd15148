"""Find the settings at which SPAMS learns a dictionary best in a given time."""

import math
from functools import partial
from itertools import product
from typing import Any

import numpy as np

from focuss_core.experiments.dictionary_recovery import Setup

from .learners import by_spams, score

# Its mode 2 is the lasso, 3 is OMP with `lam` atoms, and 5 is OMP with a price of `lam` for each atom.
GRID: list[dict[str, Any]] = [
    {"mode": mode, "lam": lam, "size": size}
    for mode, lams, sizes in (
        (2, (0.03, 0.05, 0.08, 0.1, 0.125, 0.15), (8, 16, 32)),
        (3, (3, 4, 5, 6), (16, 32, 64)),
        (5, (0.01, 0.02, 0.03, 0.05), (16, 32, 64)),
    )
    for lam, size in product(lams, sizes)
]
# How many settings are still in the race, and the seeds on which they are then tried.
ROUNDS = ((len(GRID), (1,)), (12, (2, 3)), (4, (4, 5, 6, 7)))


def best_settings(setup: Setup, seconds: float) -> dict[str, Any]:
    """Return the settings that match most atoms and codes, in a run of about `seconds`."""
    field: list[tuple[dict[str, Any], list[float]]] = [
        (settings | {"batches": _batches(setup, settings, seconds)}, []) for settings in GRID
    ]
    for size, seeds in ROUNDS:
        field = field[:size]
        for settings, matched in field:
            matched += [sum(score(partial(by_spams, **settings), setup, seed)[:2]) for seed in seeds]
        field.sort(key=lambda entrant: -np.mean(entrant[1]))
    return field[0][0]


def _batches(setup: Setup, settings: dict[str, Any], seconds: float) -> int:
    batches = 8000 // settings["size"]
    for _ in range(2):
        taken = score(partial(by_spams, **settings, batches=batches), setup, 0)[3]
        batches = math.ceil(float(f"{batches * seconds / taken:.2g}"))
    return batches

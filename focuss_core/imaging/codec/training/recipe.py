"""From the training photos to all three codebooks."""

from dataclasses import replace

import numpy as np

from ....progress import OnProgress, report
from ...patches import dct_atoms
from ...views import training_views
from ..format.codebook import Codebook
from .dictionary import blank_codebook, code_views, first_atoms, refine
from .predictor import train_predictor
from .smoother import train_smoother

LEARNED = {"complete": 64, "overcomplete": 128}


def train(*, seed: int, scale: float = 1.0, on_progress: OnProgress = None) -> dict[str, Codebook]:
    """Return the codebooks by name. `scale` multiplies every budget."""

    def budget(full: int) -> int:
        return max(round(full * scale), 2)

    def same_draws() -> np.random.Generator:
        return np.random.default_rng([seed, 1])

    rng = np.random.default_rng(seed)
    report(on_progress, 0, "cutting views")
    views = training_views(budget(2500), rng)
    report(on_progress, 0.1, "the predictor")
    predictor = train_predictor(views, budget(60_000), rng)
    report(on_progress, 0.3, "dct")
    books = {
        "dct": refine(blank_codebook(dct_atoms(), predictor), views, budget(150), same_draws(), reshape=False)
    }
    for done, (name, n) in enumerate(LEARNED.items()):
        report(on_progress, 0.4 + 0.2 * done, name)
        atoms = first_atoms(n, books["dct"], views[:800], budget(200), same_draws())
        books[name] = refine(blank_codebook(atoms, predictor), views, budget(150), same_draws(), reshape=True)
    report(on_progress, 0.8, "the filter")
    pairs = [
        (coded.decoded, coded.original)
        for share, book in enumerate(books.values())
        for coded in code_views(book, views[share :: len(books)], rng)
    ]
    smoother = train_smoother(pairs, budget(16_000), rng)
    return {name: replace(book, smoother=smoother) for name, book in books.items()}

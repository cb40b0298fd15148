"""The one recipe for a codebook: online FOCUSS from patches, then rounds of coding with the real coder."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from ...arrays import Matrix, Pixels
from ...learning import learn_dictionary
from ..format import range_coder
from ..format.codebook import WEIGHT_SHIFT, Codebook, Table
from ..format.prediction import ATOM_UNIT, GREY, STEP_UNIT
from ..format.syntax import ATOM_CLUES, GRADES, LOGIT_REACH, LOGIT_UNIT, RUNGS, Model
from ..patches import dct_atoms
from ..search import PRICE, Search, encode_patches, new_search

STEPS = (8.0, 50.0)
"""The quantizer's steps in training, in grey levels. They span about 0.2 to 2 bits per pixel."""
VIEWS_A_ROUND = 60
_FORGETTING = 0.7


def blank_codebook(atoms: Matrix, predictor: Table, smoother: Table) -> Codebook:
    """Return a codebook for some atoms (columns), whose model knows only that most atoms are absent."""
    n = atoms.shape[1]
    presence = np.zeros((ATOM_CLUES + 3 * n, n), np.int16)
    odds = np.exp((np.arange(-LOGIT_REACH, LOGIT_REACH) + 0.5) / 64)
    return Codebook(
        atoms=_fixed(atoms.T),
        presence=presence,
        details=np.zeros((2 * n + 1, len(presence)), np.int16),
        ladder=np.zeros((GRADES, RUNGS, 2), np.int16),
        logistic=np.rint(range_coder.ONE * odds / (1 + odds)).astype(np.int32),
        predictor=predictor,
        smoother=smoother,
        habits=np.full((2 * GRADES, n), -2 * LOGIT_UNIT >> WEIGHT_SHIFT, np.int16),
    )


def first_atoms(n: int, dct: Codebook, views: list[Pixels], rng: np.random.Generator) -> Matrix:
    """Learn n atoms, the first flat, from what the predictor leaves of the patches."""
    residuals, _ = _code_views(dct, new_search(dct), dct.model(), views, rng)
    busy = residuals[np.sum(residuals**2, axis=1) > 4].astype(float)
    Y = (busy - busy.mean(axis=1, keepdims=True)).T
    threshold = 0.8 / np.sqrt(np.mean(np.sum(Y**2, axis=0)))
    learned = learn_dictionary(
        Y, n - 1, n_nonzero=20, normalize=False, threshold=threshold, batches=100, batch_size=1000, seed=rng
    )
    by_use = np.argsort(-np.count_nonzero(learned.codes, axis=1), kind="stable")
    return np.hstack([dct_atoms()[:, :1], learned.atoms[:, by_use]])


def refine(
    book: Codebook, views: list[Pixels], rounds: int, rng: np.random.Generator, *, reshape: bool
) -> tuple[Codebook, NDArray[np.float64]]:
    """Code some views and fit the atoms to their levels, in turn. Return the codebook and each atom's use.

    The model's weights learn as they code, ever more slowly. An atom's length is free, and so sets where
    its levels are reconstructed. Without `reshape` nothing else of it changes.
    """
    model, habits, atoms = book.model(), new_search(book).habits, book.atoms / ATOM_UNIT
    n = len(atoms)
    xx, xy, use = np.eye(n), atoms.copy(), np.zeros(n)
    for done in np.linspace(0, 1, rounds):
        search = new_search(replace(book, atoms=_fixed(atoms)), effort=8)._replace(habits=habits)
        model = model._replace(pace=round(96 * (1 - done) ** 2) + 6)
        batch = [views[i] for i in rng.integers(len(views), size=VIEWS_A_ROUND)]
        residuals, levels = _code_views(book, search, model, batch, rng)
        codes = levels.astype(np.float32)
        keep = _FORGETTING + 0.25 * done
        xx, xy = keep * xx + codes.T @ codes + np.eye(n), keep * xy + codes.T @ residuals + atoms
        use = keep * use + np.count_nonzero(levels, axis=0)
        for j in range(n):
            change = (xy[j] - xx[j] @ atoms) / xx[j, j]
            atoms[j] += change if reshape and j else atoms[j] * (change @ atoms[j]) / (atoms[j] @ atoms[j])
    weights = {name: _stored(getattr(model, name)) for name in ("presence", "details", "ladder")}
    return replace(book, atoms=_fixed(atoms), habits=_stored(habits), **weights), use


def _code_views(
    book: Codebook, search: Search, model: Model, views: list[Pixels], rng: np.random.Generator
) -> tuple[NDArray[np.float32], NDArray[np.int16]]:
    """Code each view at a random step. Return the patches' residuals, in steps, and their levels."""
    count = views[0].size // 64
    residuals = np.zeros((len(views), count, 64), np.float32)
    levels = np.zeros((len(views), count, len(book.atoms)), np.int16)
    for i, view in enumerate(views):
        step, source = int(STEP_UNIT * np.exp(rng.uniform(*np.log(STEPS)))), view.astype(np.int16) * GREY
        patches = (source, np.zeros_like(source), levels[i], 0, count)
        stream = range_coder.writer(0)
        encode_patches(*patches, step, PRICE, book.predictor, search, model, *stream, residuals[i])
    return np.concatenate(residuals), np.concatenate(levels)


def _fixed(atoms: Matrix) -> Table:
    return np.rint(ATOM_UNIT * atoms).astype(np.int16, order="C")


def _stored(weights: NDArray[np.int32]) -> Table:
    return np.rint(weights / 2**WEIGHT_SHIFT).clip(-32767, 32767).astype(np.int16)

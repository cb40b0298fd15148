"""The one recipe for a codebook: online FOCUSS from patches, then rounds of coding with the real coder."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ....arrays import Matrix, Pixels
from ...atoms import learn_atoms, online_settings
from ..format import range_coder
from ..format.codebook import WEIGHT_SHIFT, Codebook, Table
from ..format.prediction import ATOM_UNIT, GREY, STEP_UNIT
from ..format.smoothing import Floats
from ..format.syntax import ATOM_CLUES, GRADES, LOGIT_REACH, LOGIT_UNIT, RUNGS, Model
from ..search import DEFAULT_EFFORT, PRICE, Search, encode_patches, new_search

STEPS = (6.0, 60.0)
"""The range of the quantizer's steps in training, in grey levels."""
_FINE_STEPS = (0.25, 8.0)
_VIEWS_A_ROUND, _ROUGH_SIDE, _EFFORT = 60, 48, 16
# Dearer bits than in use make for sparser codes, and so for better atoms.
_PRICE = 1.3 * PRICE


class CodedView(NamedTuple):
    """All in units of the step."""

    original: Floats
    decoded: Floats
    residuals: Floats
    levels: NDArray[np.int16]


def blank_codebook(atoms: Matrix, predictor: Table) -> Codebook:
    """Return a codebook for some atoms (columns), whose model knows nothing yet."""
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
        smoother=np.zeros(0, np.int16),
        habits=np.full((2 * GRADES, n), -2 * LOGIT_UNIT >> WEIGHT_SHIFT, np.int16),
    )


def first_atoms(n: int, dct: Codebook, views: list[Pixels], batches: int, rng: np.random.Generator) -> Matrix:
    """Learn n atoms, starting from patches, for what the predictor leaves of the patches."""
    residuals = np.concatenate([coded.residuals for coded in code_views(dct, views, rng, effort=0)])
    busy = residuals[np.sum(residuals**2, axis=1) > 4].astype(float)
    Y = (busy - busy.mean(axis=1, keepdims=True)).T
    return learn_atoms(Y, n, seed=rng, workers=1, **online_settings(Y, 0.35, batches, 1000))


def refine(
    book: Codebook, views: list[Pixels], rounds: int, rng: np.random.Generator, *, reshape: bool
) -> Codebook:
    """Code some views and fit the atoms to their levels, in turn.

    The model's weights learn as they code, ever more slowly. An atom's length is free, and so sets where
    its levels are reconstructed. Without `reshape` nothing else of it changes.
    """
    model, habits, atoms = book.model(), new_search(book).habits, book.atoms / ATOM_UNIT
    n = len(atoms)
    xx, xy = np.eye(n), atoms.copy()
    for done in np.linspace(0, 1, rounds):
        search = new_search(replace(book, atoms=_fixed(atoms)), effort=_EFFORT)._replace(habits=habits)
        model = model._replace(pace=round(96 * (1 - done) ** 2) + 6)
        order = rng.permutation(len(views))
        # The model must also know high rates and noise. Their huge levels would swamp the atoms' fit.
        for i in order[-8:]:
            noise = rng.normal(0, rng.choice([0, 0, 5, 60]), (_ROUGH_SIDE, _ROUGH_SIDE))
            rough = (views[i][:_ROUGH_SIDE, :_ROUGH_SIDE] + noise).clip(0, 255).astype(np.uint8)
            _code(book, search, model, rough, _FINE_STEPS, _PRICE, rng)
        batch = [_code(book, search, model, views[i], STEPS, _PRICE, rng) for i in order[:_VIEWS_A_ROUND]]
        codes = np.concatenate([coded.levels for coded in batch]).astype(np.float32)
        residuals = np.concatenate([coded.residuals for coded in batch])
        # The identity keeps an atom that no patch used where it is.
        keep = 0.5 + 0.4 * done
        xx, xy = keep * xx + codes.T @ codes + np.eye(n), keep * xy + codes.T @ residuals + atoms
        for j in range(n):
            change = (xy[j] - xx[j] @ atoms) / xx[j, j]
            atoms[j] += change if reshape and j else atoms[j] * (change @ atoms[j]) / (atoms[j] @ atoms[j])
    presence, details, ladder = map(_stored, (model.presence, model.details, model.ladder))
    return replace(
        book, atoms=_fixed(atoms), habits=_stored(habits), presence=presence, details=details, ladder=ladder
    )


def code_views(
    book: Codebook, views: list[Pixels], rng: np.random.Generator, effort: int = DEFAULT_EFFORT
) -> list[CodedView]:
    search, model = new_search(book, effort=effort), book.model()
    return [_code(book, search, model, view, STEPS, PRICE, rng) for view in views]


def _code(
    book: Codebook,
    search: Search,
    model: Model,
    view: Pixels,
    steps: tuple[float, float],
    price: float,
    rng: np.random.Generator,
) -> CodedView:
    """Code a view at a random step."""
    step, count = int(STEP_UNIT * np.exp(rng.uniform(*np.log(steps)))), view.size // 64
    source, plane = view.astype(np.int16) * GREY, np.zeros(view.shape, np.int16)
    residuals, levels = np.zeros((count, 64), np.float32), np.zeros((count, len(book.atoms)), np.int16)
    stream = range_coder.writer(0)
    encode_patches(
        source, plane, levels, 0, count, step, price, book.predictor, search, model, *stream, residuals
    )
    unit = np.float32(step * GREY / STEP_UNIT)
    return CodedView(source / unit, plane / unit, residuals, levels)


def _fixed(atoms: Matrix) -> Table:
    return np.rint(ATOM_UNIT * atoms).astype(np.int16, order="C")


def _stored(weights: NDArray[np.int32]) -> Table:
    return np.rint(weights / 2**WEIGHT_SHIFT).clip(-32767, 32767).astype(np.int16)

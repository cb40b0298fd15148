"""Learning a dictionary from one photo."""

from typing import Any

import numpy as np

from ..arrays import Matrix, Pixels, Seed
from ..errors import InputError
from ..learning import learn_dictionary
from ..progress import OnProgress
from ..validation import as_choice, as_generator
from .format.codebook import CURRENT, Table, load
from .format.prediction import GREY, LAYERS, STEP_UNIT, predict
from .patches import to_grey, to_planes

# A patch that the predictor gets right to within this norm needs no atom, and so teaches nothing.
_QUIET = 24.0
_STEP = 16 * STEP_UNIT
METHODS = {"online": "Online FOCUSS", "cndl": "The paper's CNDL"}


def residual_patches(images: list[Pixels], count: int, predictor: Table, rng: np.random.Generator) -> Matrix:
    """Return, as columns, what the atoms have to code in those of `count` random patches that need any.

    That is the patch, less the guess from its border, less the mean, which the flat atom takes.
    """
    planes, units = [to_planes(to_grey(image))[0] for image in images], np.zeros(sum(LAYERS), np.int32)
    residuals = np.empty((count, 8, 8))
    for residual, (which, down, across) in zip(residuals, rng.random((count, 3)), strict=True):
        plane = planes[int(which * len(planes))]
        top, left = (_corner(share, side) for share, side in zip((down, across), plane.shape, strict=True))
        patch = plane[top : top + 8, left : left + 8]
        original = patch.copy()
        predict(plane, top, left, _STEP, predictor, units)
        residual[:], patch[:] = original - patch, original
    Y = (residuals - residuals.mean(axis=(1, 2), keepdims=True)).reshape(count, 64).T / GREY
    return Y[:, np.linalg.norm(Y, axis=0) > _QUIET]


def _corner(share: float, side: int) -> int:
    """A border is four pixels deep, unless the patch lies at the very edge."""
    place = int(share * (side - 7))
    return place if place >= 4 else 0


def online_settings(Y: Matrix, batches: int) -> dict[str, Any]:
    """Return the learner's keywords for keeping coefficients above about 14 grey levels."""
    threshold = 14 / np.sqrt(np.mean(np.sum(Y**2, axis=0)))
    return {
        "n_nonzero": 20,
        "normalize": False,
        "threshold": threshold,
        "batches": batches,
        "batch_size": 600,
    }


def with_flat_atom(atoms: Matrix) -> Matrix:
    return np.hstack([np.full((64, 1), 1 / 8), atoms])


def learn_from_photo(
    pixels: Pixels, n: int, *, method: str = "online", seed: Seed = 0, on_progress: OnProgress = None
) -> Matrix:
    """Return 64 × n atoms for `compress`: the flat one, and the rest learned from noise, the most used first."""
    rng, online = as_generator(seed), as_choice("method", method, METHODS) == "online"
    Y = residual_patches([pixels], 20_000 if online else 5_000, load(CURRENT["dct"]).predictor, rng)
    if Y.shape[1] < 2 * n or min(pixels.shape[:2]) < 32:
        raise InputError("This image is too small or too smooth to learn from: few patches have any detail.")
    settings = online_settings(Y, 80) if online else {"n_nonzero": 8, "sweeps": 40, "p": 0.5, "lam_max": 5e-3}
    noise = rng.standard_normal((64, n - 1))
    learned = learn_dictionary(
        Y,
        n - 1,
        method=method,
        start=noise - noise.mean(axis=0),
        seed=rng,
        on_progress=on_progress,
        **settings,
    )
    return with_flat_atom(
        learned.atoms[:, np.argsort(-np.count_nonzero(learned.codes, axis=1), kind="stable")]
    )

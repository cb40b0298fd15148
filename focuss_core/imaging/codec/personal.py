"""Learning a dictionary from one photo."""

import numpy as np

from ...arrays import Matrix, Pixels, Seed
from ...errors import InputError
from ...progress import OnProgress, Progress, report
from ...validation import as_choice, as_generator
from ..atoms import learn_atoms, online_settings, with_flat_atom
from ..patches import to_grey
from .colour import to_planes
from .format.codebook import CURRENT, load
from .format.prediction import GREY, LAYERS, STEP_UNIT, predict

# A patch that the predictor gets right to within this norm needs no atom, and so teaches nothing.
_QUIET = 24.0
# The least coefficient that the online learner keeps, in grey levels too.
_THRESHOLD = 14.0
_CNDL_SETTINGS = {"n_nonzero": 16, "sweeps": 50, "lam_max": 5e-3}
_FEWEST_PATCHES, _MOST_PATCHES = 4_000, 8_000
_STEP = 16 * STEP_UNIT
METHODS = {"online": "Online FOCUSS", "cndl": "The paper's CNDL"}


def learn_from_photo(
    pixels: Pixels, n: int, *, method: str = "online", seed: Seed = 0, on_progress: OnProgress = None
) -> Matrix:
    """Return 64 × n atoms for `compress`, learned from noise. Progress carries the atoms so far.

    >>> import focuss_core as fc
    >>> import numpy as np
    >>> waves = np.uint8(128 + 100 * np.sin(np.add.outer(range(32), range(32)) / 3))
    >>> atoms = fc.learn_from_photo(waves, 4)
    >>> atoms.shape, fc.decompress(fc.compress(waves, atoms, bpp=4)).shape
    ((64, 4), (32, 32))
    """
    rng, online = as_generator(seed), as_choice("method", method, METHODS) == "online"
    Y = _residuals(to_grey(pixels), rng) if min(pixels.shape[:2]) >= 32 else None
    if Y is None or Y.shape[1] < 2 * n:
        raise InputError("This image is too small or too smooth to learn from: few patches have any detail.")
    noise = rng.standard_normal((64, n - 1))
    noise = (noise - noise.mean(axis=0)) / 8

    def relay(progress: Progress) -> None:
        atoms = None if progress.partial is None else with_flat_atom(progress.partial.atoms)
        report(on_progress, progress.fraction, progress.note, atoms)

    report(on_progress, 0, partial=with_flat_atom(noise))
    settings = online_settings(Y, _THRESHOLD, 100, 600) if online else _CNDL_SETTINGS
    return learn_atoms(Y, n, method=method, start=noise, seed=rng, on_progress=relay, **settings)


def _residuals(grey: Pixels, rng: np.random.Generator) -> Matrix:
    """Return, as columns, what the atoms have to code in the patches that need any.

    That is the patch, less the guess from its border, less the mean, which the flat atom takes. The
    patches are those of the codec's grid, made up with random ones if they are few.
    """
    (plane,), predictor = to_planes(grey), load(CURRENT["dct"]).predictor
    grid = 8 * rng.permutation(np.argwhere(np.ones(np.floor_divide(plane.shape, 8))))[:_MOST_PATCHES]
    extra = rng.integers(4, np.subtract(grey.shape, 7), size=(max(_FEWEST_PATCHES - len(grid), 0), 2))
    corners = np.vstack([grid, extra]).tolist()
    residuals, units = np.empty((len(corners), 8, 8)), np.zeros(sum(LAYERS), np.int32)
    for residual, (top, left) in zip(residuals, corners, strict=True):
        patch = plane[top : top + 8, left : left + 8]
        original = patch.copy()
        predict(plane, top, left, _STEP, predictor, units)
        residual[:], patch[:] = original - patch, original
    Y = (residuals - residuals.mean(axis=(1, 2), keepdims=True)).reshape(-1, 64).T / GREY
    return Y[:, np.linalg.norm(Y, axis=0) > _QUIET]

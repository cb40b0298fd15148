"""Filling in missing pixels, with whatever lets the patches around them be sparse."""

from functools import partial

import numpy as np
from scipy.ndimage import gaussian_filter

from ...arrays import ArrayLike, Matrix, Vector
from ...errors import InputError
from ...progress import OnProgress, stage
from ...validation import as_array, as_mask
from ..patches import pad, windows
from .dictionaries import as_atoms
from .overlap import as_image, average_fits, corners, enlarged, from_planes, like, to_planes

# A round fits a patch of norm y to within √(level · y), where a level is a share of the image's range.
_LEVELS = np.geomspace(0.2, 0.0025, 32)
_STRIDE, _MOST_ATOMS = 4, 24
# The known pixels hold the fits back, so all but the last moves are lengthened.
_OVERSHOOT = 1.8


def inpaint(
    pixels: ArrayLike,
    known: ArrayLike,
    dictionary: str | ArrayLike = "overcomplete",
    *,
    workers: int | None = None,
    on_progress: OnProgress = None,
) -> Matrix:
    """Fill in the pixels at which `known`, H × W, is False. Their values are not read, and the rest are kept.

    A smooth fill comes first. Each round then fits overlapping patches by a few atoms, a little more closely
    than the last, and moves the missing pixels to the mean of the fits. The rest is as in `denoise`.

    >>> import focuss_core as fc
    >>> import numpy as np
    >>> waves = np.uint8(128 + 100 * np.sin(np.add.outer(range(32), range(32)) / 3))
    >>> known = np.random.default_rng(0).random(waves.shape) < 0.5
    >>> filled = fc.inpaint(waves * known, known)
    >>> float(np.abs(filled - waves.astype(float)).mean()) < 2
    True
    """
    image, known, atoms = as_image(pixels, finite=False), as_mask("known", known), as_atoms(dictionary)
    if known.shape != image.shape[:2]:
        raise InputError(f"known must be H × W, which is {image.shape[:2]}, but its shape is {known.shape}.")
    if not known.any():
        raise InputError("known is False everywhere, so there is nothing to fill the image in from.")
    planes = to_planes(as_array("pixels", np.where(known[:, :, None], image, 0)))
    inside = enlarged(known)
    levels = _LEVELS * np.ptp(planes[:, inside], axis=1).max()
    for index, plane in enumerate(planes):
        plane[:] = _fill(plane, inside, atoms, levels, workers, stage(on_progress, index, len(planes)))
    given = np.asarray(pixels)
    filled = like(given, from_planes(planes, image.shape))
    filled[known] = given[known]
    return filled


def _fill(
    plane: Matrix, known: Matrix, atoms: Matrix, levels: Vector, workers: int | None, on_progress: OnProgress
) -> Matrix:
    plane, rng = _smooth_fill(plane, known), np.random.default_rng(0)
    for done, level in enumerate(levels):
        # A grid that shifts from round to round does nearly as well as every position in each.
        places = corners(plane.shape, _STRIDE, rng.integers(_STRIDE, size=2))
        fits = average_fits(
            plane,
            places[:, ~windows(known, places).all(axis=1)],
            atoms,
            partial(_tolerance, level),
            most=_MOST_ATOMS,
            workers=workers,
            on_progress=stage(on_progress, done, len(_LEVELS)),
        )
        plane += ~known * (_OVERSHOOT if done < len(_LEVELS) - 2 else 1) * (fits - plane)
    return plane


def _tolerance(level: float, norms: Vector) -> Vector:
    return np.sqrt(level * norms)


def _smooth_fill(plane: Matrix, known: Matrix) -> Matrix:
    """Fill a copy of half the size, and blur that into the holes. The plane is zero in them."""
    if known.all():
        return plane
    height, width = plane.shape
    sums, counts = (
        pad(part, 2).reshape(-(-height // 2), 2, -1, 2).sum(axis=(1, 3)) for part in (plane, known)
    )
    coarse = _smooth_fill(sums / np.maximum(counts, 1), counts > 0)
    filled = np.where(known, plane, coarse.repeat(2, axis=0).repeat(2, axis=1)[:height, :width])
    for _ in range(4):
        filled = np.where(known, plane, gaussian_filter(filled, 0.8))
    return filled

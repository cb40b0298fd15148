"""Removing white noise: a few atoms can follow an edge, but not noise (after Elad and Aharon, 2006)."""

import numpy as np
from scipy.special import ndtr

from ...arrays import ArrayLike, Matrix, Vector
from ...progress import OnProgress, stage
from ...validation import as_number
from ..patches import cut, dct_atoms
from .dictionaries import as_atoms
from .overlap import as_image, average_fits, corners, enlarged, from_planes, like, to_planes

MARGIN = 1.09
"""A patch is fitted until its residual is this many times the norm that noise alone would have."""
# The DCT's atoms of the highest frequencies, of which photos have little; and the median of |N(0, 1)|.
_FINEST, _MEDIAN = 15, 0.6745


def denoise(
    pixels: ArrayLike,
    noise_std: float | None,
    dictionary: str | ArrayLike = "overcomplete",
    *,
    workers: int | None = None,
    on_progress: OnProgress = None,
) -> Matrix:
    """Fit every overlapping 8×8 patch down to the noise, by orthogonal least squares, and average the fits.

    `pixels` is H × W or H × W × 3. uint8 comes back as uint8, and other numbers, at any scale, as floats.
    `noise_std` is in their units, and for uint8 before clipping; None estimates it.
    `dictionary` is as in `approximate`.

    >>> import focuss_core as fc
    >>> import numpy as np
    >>> waves = np.uint8(128 + 100 * np.sin(np.add.outer(range(32), range(32)) / 3))
    >>> noisy = waves + np.random.default_rng(0).normal(0, 20, waves.shape)
    >>> float(np.std(fc.denoise(noisy, 20) - waves)) < 12
    True
    """
    image, atoms = as_image(pixels), as_atoms(dictionary)
    std = estimate_noise(image) if noise_std is None else as_number("noise_std", noise_std, at_least=0)
    planes = to_planes(image)
    places = corners(planes.shape[1:])
    for index, plane in enumerate(planes if std else ()):
        plane[:] = average_fits(
            plane,
            places,
            atoms,
            lambda norms: np.full_like(norms, 8 * MARGIN * std),
            workers=workers,
            on_progress=stage(on_progress, index, len(planes)),
        )
    given, image = np.asarray(pixels), from_planes(planes, image.shape)
    return like(given, _unclipped(image, std) if std and given.dtype == np.uint8 else image)


def estimate_noise(image: Matrix) -> float:
    """Return the noise's standard deviation, from the finest detail of the plainer half of the patches."""
    patches = cut(enlarged(image)).swapaxes(1, 2).reshape(-1, 64)
    # Clipping at black or white hides noise, so patches that reach them count only if few others are left.
    at_ends = np.count_nonzero((patches == image.min()) | (patches == image.max()), axis=1)
    patches = patches[at_ends <= np.quantile(at_ends, 0.25)]
    # Patches are judged by their other coefficients, whose noise is independent of the finest ones'.
    coarse, finest = np.split(np.abs(patches @ dct_atoms()[:, 1:]), [-_FINEST], axis=1)
    detail = coarse.sum(axis=1)
    return float(np.median(finest[detail <= np.median(detail)]) / _MEDIAN)


def _unclipped(image: Matrix, std: float) -> Matrix:
    """Clipped noise has a mean, which lightens black and darkens white. Return the levels that had these means."""

    def excess(level: Vector) -> Vector:
        """The mean of max(level + noise, 0)."""
        z = np.clip(level, -40 * std, 40 * std) / std
        return level * ndtr(z) + std * np.exp(-z * z / 2) / np.sqrt(2 * np.pi)

    levels = np.arange(256.0)
    return np.interp(image, excess(levels) - excess(levels - 255), levels)

"""What restoration is made of: sparse fits of overlapping patches, averaged where they overlap."""

from collections.abc import Callable

import numpy as np

from ...arrays import ArrayLike, Indices, Matrix, Vector
from ...compiled import kernel
from ...parallel import map_chunks
from ...progress import OnProgress, report
from ...solvers import sparse_code
from ...validation import as_array
from ..patches import check_mode, check_shape, windows
from .channels import from_channels, to_channels

_CHUNK = 4096


def as_image(pixels: ArrayLike, *, finite: bool = True) -> Matrix:
    """Return an image of any real numbers as floats, H × W × 1 or H × W × 3."""
    check_mode(pixels)
    if isinstance(pixels, np.ndarray):
        # Before the memory for floats is spent.
        check_shape(pixels.shape)
    image = as_array("pixels", pixels, real=True, finite=finite)
    check_shape(image.shape)
    return np.atleast_3d(image)


def to_planes(image: Matrix) -> Matrix:
    """Return the channels as planes, each at least as large as a patch."""
    return np.moveaxis(enlarged(to_channels(image)), 2, 0).copy()


def enlarged(array: Matrix) -> Matrix:
    """Mirror an array outward, if that is needed for it to hold a patch."""
    widths = [(0, max(8 - side, 0) if axis < 2 else 0) for axis, side in enumerate(array.shape)]
    return np.pad(array, widths, mode="symmetric")


def from_planes(planes: Matrix, shape: tuple[int, ...]) -> Matrix:
    """Undo `to_planes`."""
    return from_channels(np.moveaxis(planes, 0, 2))[: shape[0], : shape[1]]


def like(given: Matrix, image: Matrix) -> Matrix:
    """Return an image in the shape of the one that was given, and as uint8 if that is."""
    image = image.reshape(given.shape)
    return np.rint(image).clip(0, 255).astype(np.uint8) if given.dtype == np.uint8 else image


def corners(shape: tuple[int, ...], stride: int = 1, offset: ArrayLike = (0, 0)) -> Indices:
    """Return the top and the left of each patch of a grid that covers a plane, as two rows."""
    sides = zip(shape, offset, strict=True)
    tops, lefts = (np.unique(np.r_[0, first : side - 7 : stride, side - 8]) for side, first in sides)
    return np.array([tops.repeat(len(lefts)), np.tile(lefts, len(tops))])


def average_fits(
    plane: Matrix,
    places: Indices,
    atoms: Matrix,
    tolerance: Callable[[Vector], Vector],
    *,
    most: int | None = None,
    workers: int | None,
    on_progress: OnProgress,
) -> Matrix:
    """Fit each patch by its mean and a few atoms, and return the mean of the fits that cover each pixel.

    `tolerance` gives the residual norm that will do, from the norm of each patch less its mean.
    """

    def fit(chunk: slice) -> tuple[slice, Matrix]:
        patches = windows(plane, places[:, chunk])
        means = patches.mean(axis=1, keepdims=True)
        patches -= means
        norms = np.sqrt(np.vecdot(patches, patches))
        tols, fits = tolerance(norms), means.repeat(64, axis=1)
        if (busy := norms > tols).any():
            fits[busy] += (
                sparse_code(atoms, patches[busy].T, tol=tols[busy], n_nonzero=most, workers=1).T @ atoms.T
            )
        return chunk, fits

    sums, counts = np.zeros(plane.shape), np.zeros(plane.shape, np.uint8)
    for chunk, fits in map_chunks(fit, places.shape[1], _CHUNK, workers):
        add_patches(fits, places[0, chunk].copy(), places[1, chunk].copy(), sums, counts)
        report(on_progress, chunk.stop / places.shape[1])
    return np.divide(sums, counts, out=plane.copy(), where=counts > 0)


@kernel(allocates=False)
def add_patches(patches: Matrix, tops: Indices, lefts: Indices, sums: Matrix, counts: Matrix) -> None:
    for s in range(len(patches)):
        for i in range(8):
            row, count = sums[tops[s] + i][lefts[s] :], counts[tops[s] + i][lefts[s] :]
            for j in range(8):
                row[j] += patches[s, 8 * i + j]
                count[j] += 1

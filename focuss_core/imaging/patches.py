"""Checking an image, and cutting it into 8×8 patches."""

from collections.abc import Iterator

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from PIL import Image

from ..arrays import ArrayLike, Indices, Matrix, Pixels
from ..errors import InputError
from ..files.sources import MAX_PIXELS
from ..lengths import unit_columns
from ..validation import as_array, as_matrix

LONGEST_SIDE = 1_000_000
BAND = 256
"""The most rows that are turned into floats at a time."""
_BAND_PIXELS = 2**21


def dct_atoms() -> Matrix:
    """Return the 64 atoms of the two-dimensional DCT as columns, from low frequencies to high."""
    cosines = unit_columns(np.cos(np.pi * np.outer(np.arange(8) + 0.5, np.arange(8)) / 8))
    frequencies = np.add.outer(np.arange(8), np.arange(8)).ravel()
    return np.kron(cosines, cosines)[:, np.argsort(frequencies, kind="stable")]


def check_size(height: int, width: int) -> None:
    if height * width > MAX_PIXELS or max(height, width) > LONGEST_SIDE:
        raise InputError(
            f"The image is {width} × {height} pixels. The limit is {MAX_PIXELS // 10**6} megapixels, "
            f"and {LONGEST_SIDE:,} pixels a side."
        )


def check_shape(shape: tuple[int, ...]) -> None:
    if 0 in shape or not (len(shape) == 2 or shape[2:] == (3,)):
        raise InputError(f"pixels must be H × W or H × W × 3, and not empty, but its shape is {shape}.")
    check_size(*shape[:2])


def check_mode(pixels: ArrayLike) -> None:
    if isinstance(pixels, Image.Image) and pixels.mode not in ("L", "RGB"):
        raise InputError(f"The image's mode is {pixels.mode}. Convert it to L or RGB, or use read_image.")


def as_pixels(pixels: ArrayLike) -> Pixels:
    """Return `pixels` as uint8, H × W or H × W × 3, if that loses nothing."""
    check_mode(pixels)
    is_plain = isinstance(pixels, np.ndarray) and not np.ma.is_masked(pixels)
    array = pixels if is_plain else as_array("pixels", pixels, real=True)
    check_shape(array.shape)
    if array.dtype != np.uint8:
        array = as_array("pixels", array, real=True)
        if array.min() < 0 or array.max() > 255 or (array % 1).any():
            raise InputError("pixels must be whole numbers from 0 to 255. Scale and round them to uint8.")
    return np.asarray(array, np.uint8)


def as_patch_atoms(dictionary: ArrayLike, most: int) -> Matrix:
    """Return a caller's dictionary as a 64 × n matrix."""
    atoms = as_matrix("dictionary", dictionary, real=True)
    if len(atoms) != 64 or atoms.shape[1] > most:
        raise InputError(
            f"dictionary must be 64 × n, with an 8×8 atom in each of at most {most} columns, "
            f"but its shape is {atoms.shape}."
        )
    return atoms


def to_grey(pixels: Pixels) -> Pixels:
    return np.asarray(Image.fromarray(pixels).convert("L"))


def bands(shape: tuple[int, ...], multiple: int = 1) -> Iterator[slice]:
    """Yield an image's rows in bands, each a `multiple` of rows high. The wider the image, the lower they are."""
    height = min(max(_BAND_PIXELS // shape[1] // multiple, 1) * multiple, BAND)
    return (slice(top, min(top + height, shape[0])) for top in range(0, shape[0], height))


def cut(plane: Matrix) -> Matrix:
    """Return the whole patches of a plane as rows, in raster order. Any axis of colours stays last."""
    rows, columns, colours = len(plane) // 8, plane.shape[1] // 8, plane.shape[2:]
    blocks = plane[: 8 * rows, : 8 * columns].reshape(rows, 8, columns, 8, *colours)
    return blocks.swapaxes(1, 2).reshape(-1, 64, *colours)


def windows(plane: Matrix, places: Indices) -> Matrix:
    """Return patches as rows. `places` has their tops in one row, and their lefts in another."""
    return sliding_window_view(plane, (8, 8))[*places].reshape(-1, 64)


def random_patches(grey: Matrix, count: int, rng: np.random.Generator) -> Matrix:
    """Return patches from anywhere in an image, as columns."""
    plane = pad(grey, 8) if min(grey.shape) < 8 else grey
    return windows(plane, np.array([rng.integers(side - 7, size=count) for side in plane.shape])).T.astype(
        float
    )


def pad(array: Matrix, multiple: int) -> Matrix:
    """Repeat the bottom and right edges until both sides are multiples of `multiple`."""
    widths = [(0, -side % multiple if axis < 2 else 0) for axis, side in enumerate(array.shape)]
    return np.pad(array, widths, mode="edge")

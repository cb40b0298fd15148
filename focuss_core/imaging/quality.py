"""How close a decoded image is to its original."""

import math

import numpy as np

from ..arrays import Matrix, Pixels, Vector
from ..compiled import kernel
from .patches import bands, to_grey

_REACH = 5
_WINDOW = np.exp(-0.5 * (np.arange(-_REACH, _REACH + 1) / 1.5) ** 2)
_WINDOW /= _WINDOW.sum()
_C1, _C2 = (0.01 * 255) ** 2, (0.03 * 255) ** 2


def rmse(original: Pixels, decoded: Pixels) -> float:
    """Return the root-mean-square error in grey levels, over all channels."""
    return _root_mean_square(original, decoded, np.float32)


def _root_mean_square(first: Matrix, second: Matrix | float, dtype: type) -> float:
    """Of their difference, which is formed a band at a time."""
    first, second = np.atleast_2d(*np.broadcast_arrays(first, second))
    misses = (first[rows].astype(dtype) - second[rows] for rows in bands(first.shape))
    return math.sqrt(sum(np.square(miss, out=miss).sum(dtype=float) for miss in misses) / first.size)


def psnr(original: Pixels, decoded: Pixels) -> float:
    """Return the peak signal-to-noise ratio in dB, which is infinite for a perfect copy."""
    return as_psnr(rmse(original, decoded))


def as_psnr(error: float) -> float:
    """Return the PSNR that goes with a root-mean-square error."""
    return 20 * math.log10(255 / error) if error else math.inf


def patch_errors(original: Pixels, decoded: Pixels) -> Matrix:
    """Return the squared error of each 8×8 patch, in the patches' own rows and columns."""
    height, width = original.shape[:2]
    errors = np.zeros((-(-height // 8), -(-width // 8)), np.float32)
    # As copies, whatever their layout, they need one compiled kernel.
    x, y = (np.array(image, np.uint8, order="C").reshape(height, -1) for image in (original, decoded))
    _add_squares(x, y, 8 * x.shape[1] // width, errors)
    return errors


@kernel
def _add_squares(x: Pixels, y: Pixels, run: int, errors: Matrix) -> None:
    """Add up (x − y)² over 8 rows, and then over each `run` of columns."""
    sums = np.empty(x.shape[1])
    for row in range(len(errors)):
        sums[:] = 0
        for i in range(8 * row, min(8 * row + 8, len(x))):
            for j in range(len(sums)):
                miss = float(x[i, j]) - float(y[i, j])
                sums[j] += miss * miss
        for column in range(errors.shape[1]):
            errors[row, column] = sums[run * column : run * column + run].sum()


def normalized_rmse(original: Pixels, decoded: Pixels) -> float:
    """Return the RMSE over the original's standard deviation, or over one grey level if that is more."""
    return rmse(original, decoded) / max(_root_mean_square(original, original.mean(), float), 1.0)


def ssim(original: Pixels, decoded: Pixels) -> float:
    """Return the luma's mean structural similarity (Wang et al., 2004), under a Gaussian window of σ = 1.5."""
    x, y = to_grey(original), to_grey(decoded)
    # Only windows that lie within the image count, unless there are none.
    margin = 0 if min(x.shape) >= len(_WINDOW) else _REACH
    x, y = (np.pad(image, margin, mode="symmetric") for image in (x, y))
    return _mean_similarity(x, y, _WINDOW)


@kernel(reorder=True)
def _mean_similarity(x: Pixels, y: Pixels, window: Vector) -> float:
    """A row at a time, the window goes down and then across x, y, (x − y)² and x² + y²."""
    rows, columns = len(x) - len(window) + 1, x.shape[1] - len(window) + 1
    down, local, total = np.empty((4, x.shape[1])), np.empty((4, columns)), 0.0
    for top in range(rows):
        down[:], local[:] = 0, 0
        for k, weight in enumerate(window):
            for j in range(x.shape[1]):
                a, b = float(x[top + k, j]), float(y[top + k, j])
                down[0, j] += weight * a
                down[1, j] += weight * b
                down[2, j] += weight * (a - b) ** 2
                down[3, j] += weight * (a * a + b * b)
        for k, weight in enumerate(window):
            for moment in range(4):
                sums, shifted = local[moment], down[moment, k:]
                for j in range(columns):
                    sums[j] += weight * shifted[j]
        for j in range(columns):
            gap, squares = (local[0, j] - local[1, j]) ** 2, local[0, j] ** 2 + local[1, j] ** 2
            total += (1 - gap / (squares + _C1)) * (1 - (local[2, j] - gap) / (local[3, j] - squares + _C2))
    return total / (rows * columns)

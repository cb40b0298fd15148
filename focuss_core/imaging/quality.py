"""How close a decoded image is to its original."""

import math

import numpy as np

from ..arrays import Matrix, Pixels
from .patches import cut, to_grey


def rmse(original: Pixels, decoded: Pixels) -> float:
    """Return the root-mean-square error in grey levels, over all channels."""
    return math.sqrt(np.mean(np.square(original.astype(np.float32) - decoded), dtype=float))


def psnr(original: Pixels, decoded: Pixels) -> float:
    """Return the peak signal-to-noise ratio in dB, which is infinite for a perfect copy."""
    error = rmse(original, decoded)
    return 20 * math.log10(255 / error) if error else math.inf


def patch_errors(original: Pixels, decoded: Pixels) -> Matrix:
    """Return the squared error of each 8×8 patch, in the patches' own rows and columns."""
    squares = np.square(np.atleast_3d(original.astype(np.float32) - decoded))
    squares = np.pad(squares, [(0, -len(squares) % 8), (0, -squares.shape[1] % 8), (0, 0)])
    return cut(squares).sum(axis=(1, 2)).reshape(len(squares) // 8, -1)


def normalized_rmse(original: Pixels, decoded: Pixels) -> float:
    """Return the RMSE over the original's standard deviation, or over one grey level if that is more."""
    return rmse(original, decoded) / max(float(original.std()), 1.0)


def ssim(original: Pixels, decoded: Pixels) -> float:
    """Return the luma's mean structural similarity (Wang et al., 2004), under a Gaussian window of σ = 1.5."""
    from scipy.ndimage import gaussian_filter

    def local(values: Matrix) -> Matrix:
        return gaussian_filter(values, 1.5, radius=5)

    x, y = to_grey(original).astype(float), to_grey(decoded).astype(float)
    mean_x, mean_y = local(x), local(y)
    product, squares = mean_x * mean_y, mean_x**2 + mean_y**2
    c1, c2 = (0.01 * 255) ** 2, (0.03 * 255) ** 2
    index = (2 * product + c1) / (squares + c1) * (2 * (local(x * y) - product) + c2)
    index /= local(x * x + y * y) - squares + c2
    return float(np.mean(index[5:-5, 5:-5] if min(index.shape) > 10 else index))

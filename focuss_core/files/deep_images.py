"""Images with more than 8 bits a sample, which Pillow's own conversion clips or darkens."""

import io
import math
from typing import Any

import numpy as np
from PIL import Image

from ..arrays import Matrix, Pixels
from ..errors import InputError
from .tiles import tiles

# A 16-bit colour image whose high bytes span this many levels needs nothing from its low ones.
_ENOUGH_LEVELS = 64


def deep_samples(image: Image.Image, data: bytes) -> Matrix | None:
    """Return the image's samples, alpha last if it has any, or None if 8 bits serve."""
    if image.mode[0] in "IF":
        samples = np.asarray(image)
        if "transparency" in image.info:
            opaque = samples != image.info["transparency"]
            return np.dstack([samples, opaque * np.uint16(65535)])
        return samples
    layouts = [_layout(tile) for tile in getattr(image, "tile", [])]
    if not layouts or layouts[0] not in ("RGB;16B", "RGBA;16B", "LA;16B"):
        return None
    if layouts[0] == "LA;16B":
        return _decode_as(data, image, "RGBA").view(">u2")
    extrema: Any = image.getextrema()
    if max(high for _, high in extrema[:3]) - min(low for low, _ in extrema[:3]) >= _ENOUGH_LEVELS:
        return None
    # Pillow keeps only the high bytes. Told the opposite byte order, it gives the low ones.
    samples = np.asarray(image).astype(np.uint16)
    samples <<= 8
    samples |= _decode_as(data, image, layouts[0][:-1] + "L")
    return samples


def _layout(tile: Any) -> str:
    return str(tile.args[0] if isinstance(tile.args, tuple) and tile.args else tile.args)


def _decode_as(data: bytes, image: Image.Image, layout: str) -> Matrix:
    again: Any = Image.open(io.BytesIO(data), formats=[str(image.format)])
    again.tile = [
        tile._replace(args=(layout, *tile.args[1:]) if isinstance(tile.args, tuple) else layout)
        for tile in again.tile
    ]
    return np.asarray(again)


def to_eight_bits(samples: Matrix) -> Pixels:
    """Return samples on the scale from 0 to 255, alpha included. NaN becomes black."""
    samples = np.atleast_3d(samples)
    if samples.dtype in (np.uint8, bool):
        pixels = samples * np.uint8(255) if samples.dtype == bool else samples.copy()
        return pixels[..., 0] if samples.shape[2] == 1 else pixels
    channels = 1 if samples.shape[2] < 3 else 3
    parts = list(tiles(*samples.shape[:2]))
    low, high = math.inf, -math.inf
    for part in parts:
        colours = samples[part][..., :channels]
        finite = colours[np.isfinite(colours)] if samples.dtype.kind == "f" else colours
        if finite.size:
            low, high = min(low, float(finite.min())), max(high, float(finite.max()))
    if low > high:
        raise InputError("The image holds no finite values.")
    black, white = _black_and_white(low, high, samples.dtype)
    opaque = 1.0 if samples.dtype.kind == "f" else np.iinfo(samples.dtype).max
    pixels = np.empty(samples.shape, np.uint8)
    with np.errstate(all="ignore"):
        for part in parts:
            levels = samples[part].astype(float)
            levels[..., :channels] = (levels[..., :channels] / 2 - black / 2) / (white / 2 - black / 2)
            levels[..., channels:] /= opaque
            pixels[part] = np.rint(255 * np.nan_to_num(levels.clip(0, 1), copy=False))
    return pixels[..., 0] if samples.shape[2] == 1 else pixels


def _black_and_white(low: float, high: float, dtype: np.dtype[Any]) -> tuple[float, float]:
    """Return a usual scale if the values fill a quarter of it, and otherwise their own range."""
    scales = [1.0, 255.0, 65535.0] if dtype.kind == "f" else [255.0, 65535.0]
    white = next((scale for scale in scales if high <= scale), None)
    if low >= 0 and white is not None and (high - low >= white / 4 or high == low):
        return 0.0, white
    return (low, high) if low < high else (min(low, 0.0), max(high, 0.0))

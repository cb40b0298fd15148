"""From pixels to the planes that are coded, and back. Colour is JPEG's YCbCr, with chroma at half size."""

import numpy as np
from numpy.typing import NDArray

from ....arrays import Indices, Matrix, Pixels
from ...patches import bands
from .prediction import GREY

Plane = NDArray[np.int16]

_LUMA = np.array([0.299, 0.587, 0.114])
TO_YCC = np.array([_LUMA, ([0, 0, 1] - _LUMA) / 1.772, ([1, 0, 0] - _LUMA) / 1.402])
_TO_RGB = np.linalg.inv(TO_YCC).astype(np.float32)


def plane_shapes(shape: tuple[int, ...]) -> list[tuple[int, int]]:
    """Return each plane's size before it is padded to whole patches."""
    height, width = shape[:2]
    return [(height, width), *[((height + 1) // 2, (width + 1) // 2)] * (2 if len(shape) == 3 else 0)]


def to_pixels(planes: list[Plane]) -> Pixels:
    """Return the image for planes without their padding."""
    # `take` would copy the whole of a strided plane for each band.
    luma, chromas = planes[0], [np.ascontiguousarray(chroma) for chroma in planes[1:]]
    height, width = luma.shape
    pixels = np.empty((height, width, len(planes)), np.uint8)
    for own in bands(luma.shape):
        rows, band = np.arange(own.start, own.stop), luma[own, :, None].astype(np.float32)
        if chromas:
            wide = (_double(_double(chroma, rows, 0), np.arange(width), 1) - 128 * GREY for chroma in chromas)
            band = np.dstack([band, *wide]) @ _TO_RGB.T
        pixels[own] = np.floor(band / GREY + 0.5).clip(0, 255)
    return pixels if chromas else pixels[:, :, 0]


def _double(samples: Matrix, places: Indices, axis: int) -> Matrix:
    """Interpolate at twice the resolution: ¾ of the sample that covers a place, ¼ of the next nearest."""
    near, far = (
        samples.take(index, axis, mode="clip") for index in (places // 2, (places - 1) // 2 + places % 2)
    )
    return np.float32(0.75) * near + np.float32(0.25) * far

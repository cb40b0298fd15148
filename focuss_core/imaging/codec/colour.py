"""From pixels to the planes that the encoder codes: the inverse of `format.planes.to_pixels`."""

import numpy as np

from ...arrays import Pixels
from ..patches import bands, pad
from .format.planes import TO_YCC, Plane, plane_shapes
from .format.prediction import GREY, WHITE


def to_planes(pixels: Pixels) -> list[Plane]:
    """Return the planes that the codec codes, padded to whole patches by repeating the edge."""
    if pixels.ndim == 2:
        planes = [pixels.astype(np.int16) * GREY]
    else:
        luma, blue, red = (np.empty(shape, np.int16) for shape in plane_shapes(pixels.shape))
        for rows in bands(pixels.shape, 2):
            band = pixels[rows] @ (GREY * TO_YCC.T).astype(np.float32)
            luma[rows] = np.rint(band[:, :, 0])
            even = pad(band[:, :, 1:], 2)
            means = (even[::2, ::2] + even[1::2, ::2] + even[::2, 1::2] + even[1::2, 1::2]) / 4
            half = slice(rows.start // 2, (rows.stop + 1) // 2)
            blue[half], red[half] = np.rint(np.moveaxis(means, 2, 0)) + 128 * GREY
        planes = [luma, _sharpen(blue), _sharpen(red)]
    return [np.ascontiguousarray(pad(plane, 8)) for plane in planes]


def _sharpen(chroma: Plane) -> Plane:
    """Undo, in advance, most of the blur that the decoder's interpolation adds."""
    sharp = chroma.astype(np.float32)
    for _ in range(2):
        sharp = (sharp - 0.15 * np.diff(sharp, 2, prepend=sharp[:, :1], append=sharp[:, -1:])).T
    return np.rint(sharp).clip(0, WHITE).astype(np.int16)

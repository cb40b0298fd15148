"""Users' images as upright 8-bit pixels."""

import io

import numpy as np
from PIL import Image, ImageOps

from ..arrays import Pixels
from ..errors import InputError
from .sources import MAX_PIXELS, Source, decoding, read_bytes


def read_image(source: Source, *, max_side: int | None = None) -> Pixels:
    """Return an image as upright uint8 pixels, H × W or H × W × 3, at most `max_side` high and wide."""
    with decoding("image"):
        image: Image.Image = Image.open(io.BytesIO(read_bytes(source)))
        if image.width * image.height > MAX_PIXELS:
            raise InputError("The image is over the limit of 80 megapixels.")
        if max_side:
            image.thumbnail((max_side, max_side))
        image = ImageOps.exif_transpose(image)
        return np.array(image.convert("L" if Image.getmodebase(image.mode) == "L" else "RGB"))

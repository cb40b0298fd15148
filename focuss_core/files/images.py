"""Users' images as upright 8-bit pixels."""

import io
import math

import numpy as np
from PIL import Image, ImageOps, UnidentifiedImageError

from ..arrays import Pixels
from ..errors import InputError
from ..validation import as_count
from .colour import in_srgb, profile_of
from .deep_images import deep_samples, to_eight_bits
from .heic import is_heic, read_heic
from .jpegs import with_end_marker
from .sources import MAX_PIXELS, Source, check_pixels, decoding, foreign_format, read_bytes
from .tiffs import ORIENTATION, TIFF_MAGIC, has_plain_bytes, read_tiff
from .tiles import crops

# Pillow knows many more, and hands some of them to other programs.
FORMATS = ["PNG", "JPEG", "WEBP", "AVIF", "TIFF", "BMP", "GIF", "PPM", "JPEG2000"]
JPEGS = ("JPEG", "MPO")
_QUARTER_TURNS = (5, 6, 7, 8)


def read_image(source: Source, *, max_side: int | None = None) -> Pixels:
    """Return an image as upright uint8 pixels in sRGB, H × W if it is grey and H × W × 3 if not.

    Transparency is laid on white, and of several frames the first is taken. With `max_side`, a larger image
    is shrunk to be at most so high and wide, which for a JPEG is also several times faster.

    >>> import io
    >>> import focuss_core as fc
    >>> from PIL import Image
    >>> Image.new("RGB", (400, 300), "teal").save(file := io.BytesIO(), "PNG")
    >>> pixels = fc.read_image(file, max_side=100)
    >>> pixels.shape, pixels[0, 0].tolist()
    ((75, 100, 3), [0, 128, 128])
    """
    return read_image_and_shape(source, max_side=max_side)[0]


def read_image_and_shape(source: Source, *, max_side: int | None = None) -> tuple[Pixels, tuple[int, int]]:
    """Return what `read_image` does, and the upright height and width before any shrinking.

    >>> import io
    >>> from PIL import Image
    >>> from focuss_core.files.images import read_image_and_shape
    >>> Image.new("L", (400, 300)).save(file := io.BytesIO(), "PNG")
    >>> pixels, shape = read_image_and_shape(file, max_side=100)
    >>> pixels.shape, shape
    ((75, 100), (300, 400))
    """
    side = math.inf if max_side is None else as_count("max_side", max_side)
    data = read_bytes(source)
    with decoding("image"):
        image, size, profile = _load(data, side)
        orientation = _orientation(image)
        image = in_srgb(image, profile)
        image = _flattened(image)
        if max(size) > side:
            image = image.resize(_fitted(size, side), Image.Resampling.LANCZOS, reducing_gap=3)
        if orientation != 1:
            image.info = {}
            image.getexif()[ORIENTATION] = orientation
            ImageOps.exif_transpose(image, in_place=True)
        return _as_array(image), (size if orientation in _QUARTER_TURNS else (size[1], size[0]))


def _load(data: bytes, side: float) -> tuple[Image.Image, tuple[int, int], bytes | None]:
    """Return the image at 8 bits a sample, its size before a JPEG's reduced decoding, and its profile."""
    image = _open(data)
    check_pixels(*image.size)
    size, profile = image.size, profile_of(image, data)
    draft(image, side)
    if (samples := deep_samples(image, data)) is not None:
        exif = image.getexif().tobytes()
        image = Image.fromarray(to_eight_bits(samples))
        image.info = {"exif": exif}
    _scale_transparent_grey(image)
    try:
        image.load()
    except OSError:
        if image.format not in JPEGS or data.endswith(b"\xff\xd9"):
            raise
        return _load(with_end_marker(data), side)
    # Pillow turns a TIFF upright as it loads it.
    return image, size if image.format in JPEGS else image.size, profile


def _open(data: bytes) -> Image.Image:
    """Return the image, with only its header read if Pillow knows the format."""
    if data.startswith(b"\x89PNG") and data[12:16] == b"IHDR":
        check_pixels(int.from_bytes(data[16:20]), int.from_bytes(data[20:24]))
    # Pillow takes a big-endian BigTIFF for a damaged plain one.
    if data.startswith(b"MM\0+"):
        return read_tiff(data)
    try:
        image = Image.open(io.BytesIO(data), formats=FORMATS)
        if has_plain_bytes(image):
            return image
    except (Image.DecompressionBombError, Image.DecompressionBombWarning):
        raise InputError(f"The image is over the limit of {MAX_PIXELS // 10**6} megapixels.") from None
    except UnidentifiedImageError:
        pass
    what = foreign_format(data)
    if data.startswith(TIFF_MAGIC):
        return read_tiff(data)
    if is_heic(data):
        return read_heic(data, MAX_PIXELS, check_pixels)
    if what == "an image":
        raise ValueError("the header cannot be read")
    raise InputError(
        f"This is {what or 'not an image'}. Images are read from PNG, JPEG, WebP, AVIF, HEIC, TIFF, BMP and GIF."
    )


def draft(image: Image.Image, side: float | None) -> None:
    """Have a JPEG decoded at the least size from which a copy of at most `side` can be made."""
    if side is not None and max(image.size) > side:
        image.draft(None, _fitted(image.size, side))


def _fitted(size: tuple[int, int], side: float) -> tuple[int, int]:
    scale = side / max(size)
    return max(round(size[0] * scale), 1), max(round(size[1] * scale), 1)


def _orientation(image: Image.Image) -> int:
    try:
        orientation = image.getexif().get(ORIENTATION, 1)
    except Exception:  # Damaged metadata is no reason to refuse a photo.
        return 1
    return int(orientation) if orientation in range(1, 9) else 1


def _scale_transparent_grey(image: Image.Image) -> None:
    """Pillow scales a 2- or 4-bit PNG's greys to 8 bits, but not the one that is marked transparent."""
    if image.format == "PNG" and "transparency" in image.info:
        for layout, factor in [("L;2", 85), ("L;4", 17)]:
            if image.tile[0].args == layout:  # type: ignore[attr-defined]
                image.info["transparency"] = image.info["transparency"] * factor % 256


def _flattened(image: Image.Image) -> Image.Image:
    """Return the image as plain grey or RGB, on white."""
    grey = image.mode in ("1", "L", "LA", "La")
    if image.mode in ("P", "PA"):
        palette = np.reshape(image.getpalette("RGB") or [], (-1, 3))
        used = np.flatnonzero(image.histogram()[: len(palette)])
        grey = bool((palette[used] == palette[used, :1]).all())
    mode = "L" if grey else "RGB"
    if not image.has_transparency_data:
        return image if image.mode == mode else image.convert(mode)
    image = image if image.mode in ("LA", "RGBA") else image.convert("RGBA")
    white = Image.new(mode, image.size, "white")
    white.paste(image, mask=image)
    return white


def _as_array(image: Image.Image) -> Pixels:
    # In parts, since Pillow's own conversion holds two more copies of the whole.
    pixels = np.empty((image.height, image.width, *([3] if image.mode == "RGB" else [])), np.uint8)
    for rows, columns, part in crops(image):
        pixels[rows, columns] = np.asarray(part)
    return pixels

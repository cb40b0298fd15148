"""What reading an image will cost, judged by its header. `benchmarks/image_memory.py` checks the figures."""

import contextlib
import io
from typing import Any

from PIL import Image

from .heic import heic_memory, is_heic
from .images import FORMATS, JPEGS, draft
from .sources import MAX_PIXELS
from .tiffs import TIFF_MAGIC, has_plain_bytes

# Pillow keeps a pointer to each row, and a decoder a few rows, which counts in an image that is a mere line.
_BYTES_A_LINE = 16
_QUICK_BYTES, _QUICK_JPEG_PIXELS, _QUICK_PIXELS = 8_000_000, 26_000_000, 1_500_000


def memory_to_read(data: bytes, max_side: int | None = None) -> float:
    """Return about the most bytes that `read_image` will hold, or 0 if it will refuse the file at its header."""
    image = _header(data)
    if image is not None and has_plain_bytes(image):
        width, height = image.size
        memory = _through_pillow(image, data, max_side)
    elif data.startswith(TIFF_MAGIC):
        width, height, memory = _through_tifffile(data)
    else:
        return heic_memory(data) if is_heic(data) else 0
    return memory + _BYTES_A_LINE * (width + height) if width * height <= MAX_PIXELS else 0


def is_quick_to_read(data: bytes, max_side: int | None = None) -> bool:
    """Return whether it takes about a tenth of a second at most, as a smaller copy of a phone's JPEG does."""
    image = _header(data, ["JPEG", "PNG"]) if len(data) <= _QUICK_BYTES else None
    if image is None or image.info.get("progressive") or image.width * image.height > _QUICK_JPEG_PIXELS:
        return False
    draft(image, max_side)
    return image.width * image.height <= _QUICK_PIXELS * (2 if image.format in JPEGS else 1)


def _header(data: bytes, formats: list[str] = FORMATS) -> Image.Image | None:
    # The reader says what is wrong with it.
    with contextlib.suppress(Exception):
        return Image.open(io.BytesIO(data), formats=formats)
    return None


def _through_pillow(image: Image.Image, data: bytes, max_side: int | None) -> float:
    pixels, bands = image.width * image.height, len(image.getbands())
    if image.format in JPEGS:
        # A progressive JPEG's coefficients are all kept until its last scan.
        coefficients = 2 * bands * pixels * bool(image.info.get("progressive"))
        draft(image, max_side)
        decoded = image.width * image.height
        return max(coefficients + 4 * decoded, decoded * _bytes_a_pixel(image))
    if image.format == "PNG" and data[24] == 16:
        return pixels * (13 if bands == 1 else 24)
    # These decoders hold several copies of the whole.
    own = {"WEBP": 16.5, "AVIF": 18, "JPEG2000": 2 + 6 * bands}
    return pixels * max(own.get(str(image.format), 0), _bytes_a_pixel(image))


def _bytes_a_pixel(image: Image.Image) -> float:
    """Pillow holds a grey pixel in one byte and any other in four, and each change of mode makes a copy."""
    if image.mode[0] in "IF":
        return 13
    if image.has_transparency_data or image.mode == "CMYK":
        return 12.5 if image.format == "TIFF" else 8.5
    return 3 if image.mode in ("1", "L") else 7.4


def _through_tifffile(data: bytes) -> tuple[int, int, float]:
    import tifffile

    with contextlib.suppress(Exception), tifffile.TiffFile(io.BytesIO(data)) as file:
        page: Any = file.pages.first
        width, height = page.imagewidth, page.imagelength
        return width, height, 2 * page.nbytes + 2 * page.samplesperpixel * width * height
    return 0, 0, 0

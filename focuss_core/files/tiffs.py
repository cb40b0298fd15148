"""TIFFs whose samples are not plain bytes. Pillow opens some of them, and misreads several of those."""

import io
import math
from typing import Any

import numpy as np
from PIL import Image

from ..arrays import Matrix, Pixels
from ..errors import InputError
from .deep_images import to_eight_bits
from .sources import check_pixels
from .tiles import tiles

TIFF_MAGIC = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
ORIENTATION = 0x0112

_BITS, _COMPRESSION, _PHOTOMETRIC, _PLANAR = 258, 259, 262, 284
_EXTRA_SAMPLES, _SAMPLE_FORMAT, _PROFILE = 338, 339, 34675
_MAX_SAMPLE_BYTES = 500_000_000
_WHITE_IS_ZERO, _BLACK_IS_ZERO, _RGB, _PALETTE, _CMYK = 0, 1, 2, 3, 5
_CHANNELS = {_WHITE_IS_ZERO: 1, _BLACK_IS_ZERO: 1, _RGB: 3, _PALETTE: 1, _CMYK: 4}
_PREMULTIPLIED_ALPHA, _ALPHA = 1, 2
# None, LZW, Deflate, PackBits, LZMA and Zstandard. The rest hold images with sizes of their own.
_COMPRESSIONS = {1, 5, 8, 32946, 32773, 34925, 50000}


def has_plain_bytes(image: Image.Image) -> bool:
    """Return whether an image that Pillow has opened is no TIFF, or one that Pillow reads rightly."""
    tags = getattr(image, "tag_v2", {})
    if tags.get(_PLANAR) == 2 and _EXTRA_SAMPLES in tags and tags.get(_COMPRESSION, 1) in _COMPRESSIONS:
        return False
    return max(tags.get(_BITS, [1])) <= 8 and max(tags.get(_SAMPLE_FORMAT, [1])) == 1


def read_tiff(data: bytes) -> Image.Image:
    """Return the first page at 8 bits a sample, with its orientation and its profile still to be applied."""
    import tifffile

    with tifffile.TiffFile(io.BytesIO(data)) as file:
        page = file.pages.first
        image = _as_image(tiff_samples(data), page)
        image.info["icc_profile"] = page.tags.valueof(_PROFILE)
        image.getexif()[ORIENTATION] = page.tags.valueof(ORIENTATION, 1)
    return image


def tiff_samples(data: bytes) -> Matrix:
    """Return the first page's samples as they are stored, H × W × channels."""
    import tifffile

    with tifffile.TiffFile(io.BytesIO(data)) as file:
        page = file.pages.first
        _check(page)
        samples = np.moveaxis(page.asarray(maxworkers=1, squeeze=False)[:, 0], 0, -1)
        return samples.reshape(page.imagelength, page.imagewidth, -1)


def _check(page: Any) -> None:
    check_pixels(page.imagewidth, page.imagelength)
    most = 4 + (page.photometric == _CMYK)
    if (
        page.dtype is None
        or page.photometric not in _CHANNELS
        or page.samplesperpixel > most
        or page.imagedepth > 1
    ):
        raise InputError("This TIFF is neither a grey nor a colour image. Save one channel of it.")
    if max(page.nbytes, math.prod(page.chunks) * page.dtype.itemsize) > _MAX_SAMPLE_BYTES:
        raise InputError(f"This TIFF unpacks to more than the limit of {_MAX_SAMPLE_BYTES // 10**6} MB.")
    if page.compression not in _COMPRESSIONS:
        raise InputError("This TIFF's compression is not read for its kind of samples. Save it with LZW.")
    # tifffile would make up the rest of the image.
    if len(page.dataoffsets) < math.prod(page.chunked):
        raise EOFError("strips or tiles are missing")


def _rescaled(samples: Matrix, full: float) -> Pixels:
    """Return samples on the scale on which `full` is 255."""
    pixels = np.empty(samples.shape, np.uint8)
    for part in tiles(*samples.shape[:2]):
        pixels[part] = np.rint(np.nan_to_num(samples[part] * np.float32(255 / full)).clip(0, 255))
    return pixels


def _as_image(samples: Matrix, page: Any) -> Image.Image:
    if page.photometric == _PALETTE:
        return Image.fromarray((page.colormap.T >> 8).astype(np.uint8)[samples[..., 0]])
    if page.photometric == _CMYK:
        full = 1.0 if samples.dtype.kind == "f" else 2**page.bitspersample - 1
        inks = _rescaled(samples[..., :4], full)
        return Image.frombuffer("CMYK", inks.shape[1::-1], inks, "raw", "CMYK", 0, 1)
    if page.bitspersample in range(2, 8):
        samples = _rescaled(samples, 2**page.bitspersample - 1)
    # Scientific programs write colour as three greys.
    channels = 3 if samples.shape[2] >= 3 else 1
    # A fourth sample that is not declared at all is alpha by custom.
    extra = page.extrasamples[-1] if page.extrasamples else _ALPHA
    if extra not in (_PREMULTIPLIED_ALPHA, _ALPHA):
        samples = samples[..., :channels]
    pixels = to_eight_bits(np.abs(samples) if samples.dtype.kind == "c" else samples)
    if page.tags.valueof(_PHOTOMETRIC) == _WHITE_IS_ZERO:
        colours = np.atleast_3d(pixels)[..., :channels]
        np.invert(colours, out=colours)
    if extra == _PREMULTIPLIED_ALPHA and samples.shape[2] > channels:
        stored, plain = ("La", "LA") if channels == 1 else ("RGBa", "RGBA")
        return Image.frombytes(stored, pixels.shape[1::-1], pixels.data).convert(plain)
    return Image.fromarray(pixels)

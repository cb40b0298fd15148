"""Phones' HEIC photos, decoded in a process of their own: one wrong byte can crash the decoder."""

import importlib.util
import re
from collections.abc import Callable

from PIL import Image

from ..errors import InputError
from .isolation import ChildFailed, run_child
from .sources import MAX_PIXELS

_SIZE = re.compile(rb"\0\0\0\x14ispe\0{4}(.{4})(.{4})", re.DOTALL)
# In the decoder's configuration, the luma's bits beyond 8.
_DEEP = re.compile(rb"hvcC\x01.{16}[\xf9-\xff]", re.DOTALL)
_ALPHA = re.compile(rb"urn:mpeg:(hevc:2015:auxid:1|mpegB:cicp:systems:auxiliary:alpha)")
_INTERPRETER_BYTES = 100_000_000


def is_heic(data: bytes) -> bool:
    return re.match(rb"....ftyp(hei|hev|mif|msf)", data, re.DOTALL) is not None


def heic_memory(data: bytes) -> float:
    """Return about the most bytes that decoding takes, by the largest size within the limit that the file states."""
    sizes = (int.from_bytes(size[1]) * int.from_bytes(size[2]) for size in _SIZE.finditer(data))
    pixels = max((size for size in sizes if size <= MAX_PIXELS), default=0)
    return pixels * (10 + 6 * bool(_DEEP.search(data)) + 5 * bool(_ALPHA.search(data)))


def read_heic(data: bytes, max_pixels: int, check_size: Callable[[int, int], None]) -> Image.Image:
    """Return the primary image, upright. One over `max_pixels` is not decoded, and `check_size` must refuse it."""
    if importlib.util.find_spec("pi_heif") is None:
        raise InputError(
            "This is a HEIC, and its decoder, the package pi-heif, is not installed. Save it as a JPEG."
        )
    limit = round(_INTERPRETER_BYTES + 1.3 * heic_memory(data))
    try:
        output = run_child("heic", data, max_pixels, max_memory=limit)
    except ChildFailed as failure:
        if failure.too_large:
            raise InputError(
                "This HEIC takes more memory than its stated size allows. Save it as a JPEG."
            ) from None
        raise
    start = output.index(b"\n") + 1
    mode, *numbers = output[:start].decode().split()
    width, height, stride, profile_bytes = map(int, numbers)
    check_size(width, height)
    profile, rows = output[start : start + profile_bytes], memoryview(output)[start + profile_bytes :]
    image = Image.frombytes(mode, (width, height), rows, "raw", mode, stride)
    image.info["icc_profile"] = profile
    return image

"""Phones' HEIC photos, decoded in a process of their own: one wrong byte can crash the decoder."""

import io
from collections.abc import Callable

from PIL import Image

from .isolation import run_child
from .sources import MAX_PIXELS

_MAX_MEMORY = 32 * MAX_PIXELS


def read_heic(data: bytes, max_pixels: int, check_size: Callable[[int, int], None]) -> Image.Image:
    """Return the primary image, upright. One over `max_pixels` is not decoded, and `check_size` must refuse it."""
    output = io.BytesIO(run_child("heic", data, max_pixels, max_memory=_MAX_MEMORY))
    mode, *numbers = output.readline().decode().split()
    width, height, profile_bytes = map(int, numbers)
    check_size(width, height)
    profile = output.read(profile_bytes)
    image = Image.frombytes(mode, (width, height), output.read())
    image.info["icc_profile"] = profile
    return image

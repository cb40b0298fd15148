"""Phones' HEIC photos, decoded in a process of their own: one wrong byte can crash the decoder.

This file is also that process's program, so it imports nothing from the package.
"""

import io
import subprocess
import sys
from collections.abc import Callable

from PIL import Image

_SECONDS = 120


def read_heic(data: bytes, max_pixels: int, check_size: Callable[[int, int], None]) -> Image.Image:
    """Return the primary image, upright. One over `max_pixels` is not decoded, and `check_size` must refuse it."""
    # -P keeps this folder's modules from hiding the standard library's.
    command = [sys.executable, "-P", __file__, str(max_pixels)]
    output = io.BytesIO(
        subprocess.run(command, input=data, capture_output=True, check=True, timeout=_SECONDS).stdout
    )
    mode, width, height = output.readline().decode().split()
    check_size(int(width), int(height))
    return Image.frombytes(mode, (int(width), int(height)), output.read())


def _decode(max_pixels: int) -> None:
    import pi_heif

    photo = pi_heif.open_heif(io.BytesIO(sys.stdin.buffer.read()))
    width, height = photo.size
    image = photo.to_pillow() if width * height <= max_pixels else None
    mode, (width, height) = (image or photo).mode, (image or photo).size
    sys.stdout.buffer.write(f"{mode} {width} {height}\n".encode())
    if image:
        sys.stdout.buffer.write(image.tobytes())


if __name__ == "__main__":
    _decode(int(sys.argv[1]))

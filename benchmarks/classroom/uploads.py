"""The files that visitors upload. The engine is not imported: it would share its libraries' PSS with the server."""

import io
import re
import struct
import zlib
from functools import cache
from pathlib import Path

import numpy as np
from PIL import Image

_SAMPLE = Path(__file__).resolve().parents[2] / "assets" / "photos" / "samples" / "astronaut.png"
_STRIPS = 3000 // 16
_RESTART = re.compile(rb"\xff[\xd0-\xd7]")


@cache
def _strips(shift: int) -> tuple[bytes, list[bytes]]:
    """Return a JPEG's header and its strips of 16 rows, each of which is coded by itself."""
    mosaic = np.roll(np.tile(np.asarray(Image.open(_SAMPLE)), (2, 2, 1))[:768], 37 * shift, axis=1)
    pixels = np.asarray(Image.fromarray(mosaic).resize((4000, 3000), Image.Resampling.BICUBIC))
    # A sensor's grain gives the file the size of a phone's.
    grain = np.random.default_rng(shift).integers(-6, 7, (3000, 4000, 1), np.int16)
    file = io.BytesIO()
    image = Image.fromarray((pixels + grain).clip(0, 255).astype(np.uint8))
    image.save(file, "JPEG", quality=92, subsampling="4:2:0", restart_marker_rows=1)
    data = file.getvalue()
    scan = data.index(b"\xff\xda") + 2
    start = scan + int.from_bytes(data[scan : scan + 2])
    return data[:start], _RESTART.split(data[start:-2])


def photo(number: int) -> bytes:
    """Return a 4000 × 3000 JPEG whose smaller copy is as busy as a sample, and differs for each number."""
    shift, turn = divmod(number, _STRIPS)
    header, strips = _strips(shift)
    rolled = strips[turn:_STRIPS] + strips[:turn]
    body = b"".join(strip + bytes([0xFF, 0xD0 + index % 8]) for index, strip in enumerate(rolled))
    return header + body + strips[_STRIPS] + b"\xff\xd9"


def wide_system(seed: int) -> bytes:
    """Return an .npz of 36 MB, with a Gaussian A of 10 × 450,000 and its b."""
    rng, file = np.random.default_rng(seed), io.BytesIO()
    np.savez(file, A=rng.standard_normal((10, 450_000)), b=rng.standard_normal(10))
    return file.getvalue()


def long_image() -> bytes:
    """Return a valid .fcs of 627 bytes: 1,000,000 × 80 colour pixels, all mid-grey. See docs/format.md."""
    header = struct.pack(
        ">4sBBII4sHHHB", b"\x89FCS", 1, 3, 80, 10**6, bytes.fromhex("75376bbf"), 0, 8, 8, 118
    )
    body = header + b"\xff" * 598
    return body + zlib.crc32(body).to_bytes(4)

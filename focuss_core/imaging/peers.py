"""JPEG, JPEG 2000, WebP and AVIF as Pillow writes them, each with one knob that sets the file's size."""

import io
import math
from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
from PIL import Image

from ..arrays import Pixels


def _save(image: Image.Image, kind: str, **options: Any) -> bytes:
    file = io.BytesIO()
    image.save(file, kind, **options)
    return file.getvalue()


@cache
def _standard_tables() -> list[list[int]]:
    file = io.BytesIO(_save(Image.new("RGB", (8, 8)), "JPEG", quality=50))
    return list(getattr(Image.open(file), "quantization", {}).values())


def _jpeg(image: Image.Image, knob: float) -> bytes:
    """The standard tables, scaled as `quality` scales them but in finer steps, and optimized Huffman codes."""
    tables = np.rint(np.array(_standard_tables()) * 25 * 0.0004**knob).clip(1, 255).astype(int)
    return _save(image, "JPEG", qtables=tables[: 1 if image.mode == "L" else 2].tolist(), optimize=True)


def _flat_jpeg(image: Image.Image, knob: float) -> bytes:
    """One step for all frequencies, which suits PSNR as the standard tables suit the eye."""
    # Entries are whole numbers, so a step between two is a mixture of them.
    table = np.floor(255 ** (1 - knob) + np.arange(64) / 64).clip(1, 255).astype(int).tolist()
    # A chroma sample covers four pixels.
    tables = [table] if image.mode == "L" else [table, [(step + 1) // 2 for step in table]]
    return _save(image, "JPEG", qtables=tables, optimize=True)


def avif(image: Image.Image, knob: float, speed: int = 6) -> bytes:
    """Tuned for PSNR, with chroma at full size. Speed 0 is the best, and takes many times as long."""
    return _save(
        image,
        "AVIF",
        quality=round(100 * knob),
        speed=speed,
        subsampling="4:0:0" if image.mode == "L" else "4:4:4",
        max_threads=1,
        advanced={"tune": "psnr"},
    )


def jpeg_2000(image: Image.Image, bpp: float) -> bytes:
    """The 9/7 wavelet and the colour transform, as a bare codestream."""
    ratio = 8 * len(image.getbands()) / bpp
    colour = int(image.mode == "RGB")
    return _save(
        image, "JPEG2000", irreversible=True, no_jp2=True, mct=colour, quality_layers=[max(ratio, 1)]
    )


Writer = Callable[[Image.Image, float], bytes]
PEERS: dict[str, Writer] = {
    "jpeg": _jpeg,
    "jpeg-flat": _flat_jpeg,
    "jpeg2000": lambda image, knob: jpeg_2000(image, 0.01 * 2400**knob),
    # WebP's size leaps between the qualities 0 and 1, so the knob lingers there.
    "webp": lambda image, knob: _save(image, "WEBP", quality=100 * knob**3, method=6),
    "avif": avif,
}
"""For each peer, the file at a knob's position from 0 (the smallest) to 1."""
# AVIF takes its quality as a whole number.
_FINEST_TURN = {"avif": 0.01}


def bracket(
    peer: str, pixels: Pixels, size: int, write: Writer | None = None
) -> tuple[bytes | None, bytes | None]:
    """Return the peer's nearest files of at most `size` bytes and of more. None is a side out of its reach.

    `write` is the peer with other settings than its usual ones.
    """
    image = Image.fromarray(pixels)
    below: bytes | None = None
    above: bytes | None = None
    low, high, knob, finest = 0.0, 1.0, 0.5, _FINEST_TURN.get(peer, 0.0)
    for attempt in range(11):
        data = (write or PEERS[peer])(image, knob)
        if len(data) <= size:
            low, below = knob, max(below or data, data, key=len)
        else:
            high, above = knob, min(above or data, data, key=len)
        if low == 1 or high == 0 or (below and len(below) >= 0.995 * size):
            break
        if below and above:
            if high - low <= finest:
                break
            share = math.log(0.998 * size / len(below)) / math.log(len(above) / len(below))
            margin = min(max(0.05, 0.9 * finest / (high - low)), 0.5)
            knob = low + (high - low) * min(max(share, margin), 1 - margin)
        else:
            knob = (low + high) / 2 if attempt < 2 else float(below is not None)
    return below, above


def decode(data: bytes, like: Pixels) -> Pixels:
    """Decode a file that a peer has just written. WebP has no grey mode."""
    return np.asarray(Image.open(io.BytesIO(data)).convert("L" if like.ndim == 2 else "RGB"))

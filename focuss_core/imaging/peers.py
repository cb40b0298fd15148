"""JPEG, JPEG 2000 and WebP as Pillow writes them, each with one knob that sets the file's size."""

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


def jpeg_2000(image: Image.Image, bpp: float) -> bytes:
    """The 9/7 wavelet and the colour transform, as a bare codestream."""
    ratio = 8 * len(image.getbands()) / bpp
    colour = int(image.mode == "RGB")
    return _save(
        image, "JPEG2000", irreversible=True, no_jp2=True, mct=colour, quality_layers=[max(ratio, 1)]
    )


PEERS: dict[str, Callable[[Image.Image, float], bytes]] = {
    "jpeg": _jpeg,
    "jpeg2000": lambda image, knob: jpeg_2000(image, 0.01 * 2400**knob),
    # WebP's size leaps between the qualities 0 and 1, so the knob lingers there.
    "webp": lambda image, knob: _save(image, "WEBP", quality=100 * knob**3, method=6),
}
"""For each peer, the file at a knob's position from 0 (the smallest) to 1."""


def bracket(peer: str, pixels: Pixels, size: int) -> tuple[bytes | None, bytes | None]:
    """Return the peer's nearest files of at most `size` bytes and of more. None is a side out of its reach."""
    image = Image.fromarray(pixels)
    below: bytes | None = None
    above: bytes | None = None
    low, high, knob = 0.0, 1.0, 0.5
    for attempt in range(11):
        data = PEERS[peer](image, knob)
        if len(data) <= size:
            low, below = knob, max(below or data, data, key=len)
        else:
            high, above = knob, min(above or data, data, key=len)
        if low == 1 or high == 0 or (below and len(below) >= 0.995 * size):
            break
        if below and above:
            share = math.log(0.998 * size / len(below)) / math.log(len(above) / len(below))
            knob = low + (high - low) * min(max(share, 0.05), 0.95)
        else:
            knob = (low + high) / 2 if attempt < 2 else float(below is not None)
    return below, above


def decode(data: bytes, like: Pixels) -> Pixels:
    """Decode a file that a peer has just written. WebP has no grey mode."""
    return np.asarray(Image.open(io.BytesIO(data)).convert("L" if like.ndim == 2 else "RGB"))

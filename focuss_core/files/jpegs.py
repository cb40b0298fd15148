"""JPEGs without their end marker, as some cameras write them. One that lacks more than that is cut short."""

import hashlib
import io
import re

from PIL import Image

_END = b"\xff\xd9"
_MARKER = re.compile(rb"\xff[^\x00\x01\xd0-\xd8\xff]")
_RESTART = re.compile(rb"\xff[\xd0-\xd7]")
_START_OF_SCAN = b"\xff\xda"


def with_end_marker(data: bytes) -> bytes:
    """Return a JPEG with its end marker added, or raise an EOFError if any of its picture is missing.

    Given the marker, a decoder makes up what is missing. So the picture is whole only if it stays the same when
    other bytes come before the marker.
    """
    data = data.removesuffix(b"\xff")
    if not _has_every_scan(data) or len({_digest(data + filler + _END) for filler in _fillers(data)}) > 1:
        raise EOFError("the picture ends early")
    return data + _END


def _fillers(data: bytes) -> list[bytes]:
    """Return bytes to go on with. A decoder takes none as zeros, so each of the three starts with other bits."""
    noise = hashlib.shake_128().digest(256).replace(b"\xff", b"")
    # After a whole interval, the decoder skips to the restart marker that is due.
    due = len(_RESTART.findall(data, data.rfind(_START_OF_SCAN))) % 8
    return [b"", *(start + noise + bytes([0xFF, 0xD0 + due]) + noise for start in (b"\x55", b"\xfa"))]


def _digest(data: bytes) -> bytes:
    return hashlib.sha256(Image.open(io.BytesIO(data), formats=["JPEG"]).tobytes()).digest()


def _has_every_scan(data: bytes) -> bool:
    """Return whether a scan was begun for the last bit of each channel's 64 coefficients."""
    begun: set[tuple[int, int]] = set()
    position = 0
    while marker := _MARKER.search(data, position):
        position = marker.end() + int.from_bytes(data[marker.end() : marker.end() + 2])
        if marker[0] == _START_OF_SCAN:
            *channels, first, last, bits = data[marker.end() + 3 : position]
            if bits & 0x0F == 0:
                begun |= {(channel, k) for channel in channels[:8:2] for k in range(first, last + 1)}
    return len(begun) == 64 * len(Image.open(io.BytesIO(data), formats=["JPEG"]).getbands())

"""The bytes around the coded patches: a header, any dictionary of the file's own, and a checksum."""

import struct
import zlib
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ....errors import InputError
from ...patches import check_size
from .codebook import MOST_ATOMS, Codebook, by_digest

MAGIC = b"\x89FCS"
VERSION = 1
SUFFIX = ".fcs"
FINEST_STEP, COARSEST_STEP = 8, 65535
FULL_SMOOTHING = 128
_HEADER = struct.Struct(">4sBBII4sHHHB")
_CHECKSUM = 4


@dataclass(frozen=True, kw_only=True, eq=False)
class Header:
    shape: tuple[int, ...]
    """H × W or H × W × 3."""
    base: Codebook
    own_atoms: NDArray[np.int8]
    """Any atoms that travel in the file, one a row."""
    steps: tuple[int, int]
    """The quantizer's steps for luma and for chroma."""
    smoothing: int
    """The filter's strength, in 128ths."""

    @property
    def overhead(self) -> int:
        """The file's bytes other than the coded patches."""
        return _HEADER.size + self.own_atoms.size + _CHECKSUM

    def codebook(self) -> Codebook:
        return self.base.adopt(self.own_atoms) if len(self.own_atoms) else self.base


def pack(header: Header, payload: bytes) -> bytes:
    height, width = header.shape[:2]
    planes = 3 if len(header.shape) == 3 else 1
    fields = (
        planes,
        height,
        width,
        header.base.digest,
        len(header.own_atoms),
        *header.steps,
        header.smoothing,
    )
    body = _HEADER.pack(MAGIC, VERSION, *fields) + header.own_atoms.tobytes() + payload
    return body + zlib.crc32(body).to_bytes(_CHECKSUM)


def unpack(data: bytes) -> tuple[Header, bytes]:
    """Return a file's header and its coded patches, or say what is wrong with it."""
    if not data.startswith(MAGIC):
        raise InputError("This is not a FOCUSS image: it does not begin with the format's magic word.")
    if len(data) <= _HEADER.size + _CHECKSUM:
        raise InputError("The file is cut short: it ends within its header.")
    _, version, planes, height, width, digest, count, luma, chroma, smoothing = _HEADER.unpack_from(data)
    if version != VERSION:
        raise InputError(f"The file has format version {version}, and this release reads only {VERSION}.")
    check_size(height, width)
    if zlib.crc32(data[:-_CHECKSUM]).to_bytes(_CHECKSUM) != data[-_CHECKSUM:]:
        raise InputError("The file is damaged or cut short: its checksum does not match.")
    start = _HEADER.size + 64 * count
    sound = planes in (1, 3) and min(height, width) > 0 and min(luma, chroma) >= FINEST_STEP
    if not sound or count > MOST_ATOMS or start >= len(data) - _CHECKSUM:
        raise InputError("The file is damaged: its header holds impossible values.")
    base = by_digest(digest)
    if base is None:
        raise InputError(f"The file needs the dictionary {digest.hex()}, which this release does not have.")
    header = Header(
        shape=(height, width, 3) if planes == 3 else (height, width),
        base=base,
        own_atoms=np.frombuffer(data[_HEADER.size : start], np.int8).reshape(count, 64),
        steps=(luma, chroma),
        smoothing=smoothing,
    )
    return header, data[start:-_CHECKSUM]

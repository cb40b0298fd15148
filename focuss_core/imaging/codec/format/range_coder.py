"""A binary range coder. One function both writes and reads, so that the two cannot disagree."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ....compiled import kernel

ONE = 1 << 16
"""Probabilities are counted in 65,536ths."""
WINDOW = 6
"""The bytes of the interval's bounds that are held at a time."""
_MASK = (1 << 8 * WINDOW) - 1
_TOP = 8 * (WINDOW - 1)
LOW, HIGH, VALUE, POSITION, READING = range(5)


class Stream(NamedTuple):
    state: NDArray[np.int64]
    data: NDArray[np.uint8]


def writer(capacity: int) -> Stream:
    """Return an empty stream. Past `capacity` it drops its bytes, but still counts them."""
    return Stream(np.array([0, _MASK, 0, 0, 0]), np.zeros(capacity, np.uint8))


def reader(data: bytes) -> Stream:
    """Return a stream that reads `data`, and zeros after its end."""
    value = int.from_bytes(data[:WINDOW].ljust(WINDOW, b"\0"))
    return Stream(np.array([0, _MASK, value, 0, 1]), np.frombuffer(data, np.uint8).copy())


def length(stream: Stream) -> int:
    """Return the bytes that a stream would take if it ended here."""
    return int(stream.state[POSITION]) + 1


def exact_length(stream: Stream) -> float:
    """Return the information written so far, in bytes and their fractions."""
    low, high, _, position, _ = stream.state.tolist()
    return position + WINDOW - math.log2(high - low + 1) / 8


def finish(stream: Stream) -> bytes:
    """Return a written stream. The bounds differ in their top byte, so one more byte falls between them."""
    return stream.data[: length(stream) - 1].tobytes() + bytes([stream.state[HIGH] >> _TOP])


@kernel(integer=True, allocates=False)
def code_bit(state: NDArray[np.int64], data: NDArray[np.uint8], chance: int, bit: bool) -> bool:
    """Write `bit`, or ignore it and read one. Return the bit. `chance` is that of a 1, within (0, ONE)."""
    low, high = state[LOW], state[HIGH]
    middle = low + ((high - low) >> 16) * chance
    if state[READING]:
        bit = state[VALUE] <= middle
    if bit:
        high = middle
    else:
        low = middle + 1
    while low >> _TOP == high >> _TOP:
        position = state[POSITION]
        if state[READING]:
            following = data[position + WINDOW] if position + WINDOW < len(data) else 0
            state[VALUE] = (state[VALUE] << 8 & _MASK) | following
        elif position < len(data):
            data[position] = low >> _TOP
        state[POSITION] = position + 1
        low, high = low << 8 & _MASK, (high << 8 & _MASK) | 255
    state[LOW], state[HIGH] = low, high
    return bit

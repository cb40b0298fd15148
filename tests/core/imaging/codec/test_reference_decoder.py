"""A plain decoder of the integer part of the format, which follows docs/format.md and shares no code."""

import math
import struct
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from focuss_core.imaging.codec.format import codebook
from focuss_core.imaging.codec.format.decoder import parse


class Bits:
    def __init__(self, data, logistic):
        self.low, self.high, self.value = 0, 2**48 - 1, int.from_bytes(data[:6].ljust(6, b"\0"))
        self.rest, self.logistic = iter(data[6:]), logistic

    def read(self, logit=None):
        """Return a bit and its surprise."""
        chance = 32768 if logit is None else int(self.logistic[min(max(logit >> 14, -704), 703) + 704])
        middle = self.low + ((self.high - self.low) >> 16) * chance
        bit = self.value <= middle
        self.low, self.high = (self.low, middle) if bit else (middle + 1, self.high)
        while self.low >> 40 == self.high >> 40:
            shifted = ((self.low, 0), (self.high, 255), (self.value, next(self.rest, 0)))
            self.low, self.high, self.value = (old % 2**40 * 256 + new for old, new in shifted)
        return bit, 65536 * bit - chance


def rung(size):
    return int(size - 1).bit_length()


def grade(amount):
    return min(rung((amount + 2) ** 2) - 2, 19)


def strength(level):
    return np.sign(level) * (12 + 6 * rung(abs(level)))


def guess_patch(plane, top, left, step, predictor):
    y, x = np.array([(y, x) for y in range(-4, 8) for x in range(-4, 16) if y < 0 or x < 0]).T
    if top == 0:
        y, x = np.maximum(y, 0), np.minimum(x, -1)
    elif left == 0:
        y, x = np.minimum(y, -1), np.maximum(x, 0)
    b = plane[top + y, np.minimum(left + x, plane.shape[1] - 1)] if top or left else np.full(112, 2048)
    mean = (b.sum() + 56) // 112
    contrast = np.abs(b - mean).sum() // 112
    scale = contrast + step // 8 + 1
    u = ((b - mean) * (2**24 // scale) + 2**15) >> 16
    hints = ((u @ predictor[:112] >> 10).clip(0, 4095) @ predictor[112:208, :64] >> 10).clip(0, 4095)
    return (mean + ((hints @ predictor[208:, :64] * scale + 2**17) >> 18)).clip(0, 4080), hints, contrast


def read_levels(bits, presence, details, ladder, clues):
    """`clues` holds each row's strength. A row that comes twice in a patch is in the list twice."""
    n = presence.shape[1]
    levels, surprises, first_seen = np.zeros(n, int), np.zeros(n, int), [0] * len(clues)

    def logit(weights, shape=abs):
        return sum(weights[row] * shape(value) for row, value in clues)

    def adapt(weights, surprise, pace, shape=abs):
        for row, value in clues:
            weights[row] += (surprise * pace // (len(clues) + 32) * shape(value) + 2048) >> 12

    busy, surprise = bits.read(logit(details[2 * n]))
    adapt(details[2 * n], surprise, 32)
    if not busy:
        return levels
    for j in range(n):
        used, surprises[j] = bits.read(logit(presence[:, j]))
        if not used:
            continue
        t, z = np.count_nonzero(levels), logit(details[j])
        offsets, r, total = ladder[grade(2 * t)], 0, 0
        while r < 14:
            higher, surprise = bits.read(z + offsets[r, 0])
            offsets[r, 0] += surprise >> 2
            total += surprise
            if not higher:
                break
            r += 1
        adapt(details[j], total, 32)
        size = min(r, 1)
        for place in range(r - 1):
            bit, surprise = bits.read(None if place else offsets[r - 1, 1])
            offsets[r - 1, 1] += 0 if place else surprise >> 2
            size = 2 * size + bit
        positive, surprise = bits.read(logit(details[n + j], int))
        adapt(details[n + j], surprise, 16, int)
        levels[j] = size + 1 if positive else -size - 1
        clues += [(125 + 2 * n + j, strength(levels[j])), (105 + min(t, 19), abs(strength(levels[j])))]
        first_seen += [j + 1] * 2
    errors = surprises * (2048 // (len(clues) + 32)) >> 6
    for (row, value), first in zip(clues, first_seen, strict=True):
        presence[row, first:] += (errors[first:] * abs(value) + 2048) >> 12
    return levels


def tables(book, own):
    atoms, presence, details = (table.astype(np.int64) for table in (book.atoms, book.presence, book.details))
    if not len(own):
        return atoms, presence, details
    rows = np.vstack([np.ones(64, np.int64), own])
    lengths = np.array([max(math.isqrt(65536 * int(row @ row)), 1) for row in rows])[:, None]
    rows, n = (2**21 * rows + lengths) // (2 * lengths), len(atoms)
    kin = [int(np.abs(atoms @ row).argmax()) for row in rows]
    signs = [-1 if row @ atoms[j] < 0 else 1 for row, j in zip(rows, kin, strict=True)]
    clues = [*range(125), *(125 + side * n + j for side in range(3) for j in kin)]
    sign_rows = details[np.ix_(np.add(kin, n), clues)] * np.outer(signs, [1] * 125 + signs * 3)
    return (
        rows,
        presence[np.ix_(clues, kin)],
        np.vstack([details[np.ix_(kin, clues)], sign_rows, details[-1, clues]]),
    )


def decode_planes(data):
    planes, height, width, digest, k, *steps = struct.unpack(">BII4sHHH", data[5:24])
    book = codebook.by_digest(digest)
    atoms, presence, details = tables(book, np.frombuffer(data[25 : 25 + 64 * k], np.int8).reshape(k, 64))
    bits, n = Bits(data[25 + 64 * k : -4], book.logistic), len(atoms)
    for index in range(planes):
        step, span = steps[index > 0], 16 if index else 8
        rows, columns = -(-height // span), -(-width // span)
        plane, levels = np.zeros((8 * rows, 8 * columns), np.int64), np.zeros((rows + 1, columns + 1, n), int)
        weights = 512 * presence, 512 * details, 512 * book.ladder.astype(np.int64)
        for y, x in np.ndindex(rows, columns):
            guess, hints, contrast = guess_patch(plane, 8 * y, 8 * x, step, book.predictor)
            around = np.concatenate([levels[y, x - 1], levels[y - 1, x]])
            activity = sum(1 + rung(abs(level)) for level in around if level)
            clues = [(i, min(hint >> 5, 32)) for i, hint in enumerate(hints) if hint >> 5]
            clues += [(64, 24), (65 + grade(64 * contrast // step), 24), (85 + grade(activity), 24)]
            clues += [(125 + j, strength(level)) for j, level in enumerate(around) if level]
            levels[y, x] = read_levels(bits, *weights, clues)
            patch = (guess + ((levels[y, x] @ atoms * step + 2**12) >> 13)).clip(0, 4080)
            plane[8 * y : 8 * y + 8, 8 * x : 8 * x + 8] = patch.reshape(8, 8)
        yield plane


@pytest.mark.parametrize(
    "path", sorted((Path(__file__).parent / "golden").glob("*.fcs")), ids=lambda path: path.stem
)
def test_the_specification_gives_the_decoders_planes(path):
    data = path.read_bytes()
    for expected, plane in zip(decode_planes(data), parse(data)[2], strict=True):
        assert_array_equal(plane.samples, expected)

"""The format is permanent: released files decode as they did, and no other bytes do harm."""

import tracemalloc
import zlib
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import focuss_core as fc
from focuss_core import retired
from focuss_core.imaging import patches, quality
from focuss_core.imaging.codec.colour import to_planes
from focuss_core.imaging.codec.format import codebook, container, range_coder, smoothing
from focuss_core.imaging.codec.format.decoder import parse

GOLDEN = Path(__file__).parent / "golden"
# The CRC-32 of each file's planes before the filter. That much is in integers, and so is exact.
PLANES = {
    "overcomplete": 572562553,
    "complete": 1687321222,
    "dct": 2246984973,
    "colour": 2833975002,
    "own-dictionary": 679981884,
    "finest-step": 1604580549,
    "one-pixel": 1335863275,
}
DIGESTS = {"complete-1": "4c6021ba", "overcomplete-1": "75376bbf", "dct-1": "cfd8990f"}


def golden(name):
    return (GOLDEN / f"{name}.fcs").read_bytes()


def sealed(body):
    return bytes(body) + zlib.crc32(body).to_bytes(4)


@pytest.mark.parametrize("name", PLANES)
def test_golden_file_decodes_to_its_pixels(name):
    expected = fc.read_image(GOLDEN / f"{name}.png")
    decoded = fc.decompress(golden(name))
    assert decoded.shape == expected.shape
    assert np.abs(decoded.astype(int) - expected).max() <= 1
    planes = b"".join(plane.samples.astype("<i2").tobytes() for plane in parse(golden(name))[2])
    assert zlib.crc32(planes) == PLANES[name]


def test_no_released_codebook_has_changed_or_gone():
    assert {name: codebook.load(name).digest.hex() for name in codebook.RELEASED} == DIGESTS
    assert set(codebook.CURRENT.values()) <= set(codebook.RELEASED)


def test_every_truncation_and_every_changed_byte_is_refused():
    data = golden("colour")
    flipped = [data[:i] + bytes([data[i] ^ 1 << i % 8]) + data[i + 1 :] for i in range(len(data))]
    for damaged in [*flipped, *(data[:length] for length in range(len(data))), data + b"\0"]:
        with pytest.raises(fc.InputError):
            fc.decompress(damaged)


@pytest.mark.parametrize(
    ("place", "value", "cause"),
    [
        (0, b"\x89PNG", "not a FOCUSS image"),
        (4, b"\2", "version 2"),
        (5, b"\2", "impossible"),
        (6, bytes(4), "impossible"),
        (6, (9000).to_bytes(4) * 2, "80 megapixels"),
        (6, (8000).to_bytes(4) * 2, "ends before its patches do"),
        (6, (8).to_bytes(4), "goes on after its last patch"),
        (14, b"abcd", "dictionary 61626364"),
        (18, (999).to_bytes(2), "impossible"),
        (20, bytes(2), "impossible"),
    ],
)
def test_a_bad_header_with_a_good_checksum_is_named(place, value, cause):
    body = bytearray(golden("dct")[:-4])
    body[place : place + len(value)] = value
    with pytest.raises(fc.InputError, match=cause):
        fc.decompress(sealed(body))


@pytest.mark.parametrize("data", ["photo.fcs", None, 7, np.zeros(40, np.uint8)])
def test_only_bytes_are_decoded(data):
    with pytest.raises(fc.InputError, match="bytes of a compressed file"):
        fc.decompress(data)


@pytest.mark.parametrize("name", PLANES)
def test_fuzzed_files_with_good_checksums_give_an_image_or_an_input_error(name):
    rng, data, outcomes = np.random.default_rng(0), golden(name), set()
    for _ in range(60):
        body = np.frombuffer(data[:-4], np.uint8).copy()
        # The steps, the filter's strength, any atoms and the patches: what the header's checks let through.
        start = rng.integers(20, rng.choice([25, len(body)]))
        body[start : start + rng.choice([1, 4, 200])] = rng.choice([0, 128, 255, rng.integers(256)])
        try:
            outcomes.add(fc.decompress(sealed(body)).shape)
        except fc.InputError:
            outcomes.add("refused")
    assert outcomes == {"refused", fc.decompress(data).shape}


@given(st.binary(min_size=1, max_size=300), st.integers(8, 65535), st.integers(0, 255))
def test_any_payload_that_ends_with_its_patches_is_an_image(payload, step, strength):
    header = replace(
        container.unpack(golden("own-dictionary"))[0], shape=(8, 9), steps=(step, step), smoothing=strength
    )
    for length in range(1, len(payload) + 1, 7):
        try:
            assert fc.decompress(container.pack(header, payload[:length])).shape == (8, 9)
        except fc.InputError as error:
            if "goes on" in str(error):
                break


@given(st.lists(st.tuples(st.integers(1, range_coder.ONE - 1), st.booleans()), max_size=400))
def test_range_coder_returns_its_bits_in_about_their_information(events):
    stream = range_coder.writer(1000)
    for chance, bit in events:
        range_coder.code_bit(*stream, chance, bit)
    data = range_coder.finish(stream)
    stream = range_coder.reader(data)
    assert [range_coder.code_bit(*stream, chance, False) for chance, _ in events] == [
        bit for _, bit in events
    ]
    information = -sum(np.log2(chance / 65536 if bit else 1 - chance / 65536) for chance, bit in events) / 8
    assert len(data) == range_coder.length(stream) <= information + 2


def test_the_filter_does_not_depend_on_its_tiles(monkeypatch):
    _, book, (plane,) = parse(golden("overcomplete"))
    arguments = plane.samples, plane.step, book.smoother, 1.0
    whole = smoothing.smoothed(*arguments)
    monkeypatch.setattr(smoothing, "BAND", 16)
    monkeypatch.setattr(smoothing, "STRETCH", 24)
    assert_allclose(smoothing.smoothed(*arguments), whole, atol=1)
    assert_allclose(np.vstack([band for _, band in retired.smooth(*arguments)]), whole, atol=1)
    assert np.abs(whole - plane.samples).max() > 16


def test_colour_does_not_depend_on_its_bands(monkeypatch):
    pixels = fc.decompress(golden("colour"))
    planes = to_planes(pixels)
    monkeypatch.setattr(patches, "_BAND_PIXELS", 1)
    assert np.array_equal(fc.decompress(golden("colour")), pixels)
    assert all(map(np.array_equal, to_planes(pixels), planes))


@pytest.mark.parametrize("shape", [(48, 8001), (48, 8001, 3), (8001, 45, 3)], ids=str)
def test_an_image_of_any_shape_is_decoded_and_measured_in_a_few_bytes_a_sample(shape, monkeypatch):
    monkeypatch.setattr(smoothing, "STRETCH", 256)
    monkeypatch.setattr(patches, "_BAND_PIXELS", 2**13)
    pixels = np.full(shape, 77, np.uint8)
    data = fc.compress(pixels, "dct", bpp=1e-6)
    fc.decompress(golden("dct")), quality.ssim(pixels, pixels)
    tracemalloc.start()
    decoded = fc.decompress(data)
    figures = quality.normalized_rmse(pixels, decoded), quality.ssim(pixels, decoded)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert figures == (0, 1)
    assert peak < 9 * pixels.size

"""What `compress` and `decompress` promise."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal
from PIL import Image

import focuss_core as fc
from focuss_core.imaging.codec.anatomy import Anatomy
from focuss_core.imaging.comparison import DICTIONARIES, code
from focuss_core.imaging.patches import dct_atoms, to_grey
from focuss_core.imaging.photos import sample_photos, training_photos
from focuss_core.imaging.quality import psnr

FACE = sample_photos()["astronaut"][40:200, 140:300]
GREY_FACE = to_grey(FACE)


def line_art():
    y, x = np.indices((120, 150))
    return np.where((np.abs(np.hypot(y - 60, x - 70) - 40) < 1) | (x % 23 == 0) | (x == y), 0, 255).astype(
        np.uint8
    )


HARD_IMAGES = {
    "photo": GREY_FACE,
    "colour": FACE,
    "noise": np.random.default_rng(0).integers(256, size=(72, 90), dtype=np.uint8),
    "line art": line_art(),
    "sky over a photo": np.vstack([np.full((200, 160), 220, np.uint8), GREY_FACE[:40]]),
    "one patch, repeated": np.tile(GREY_FACE[64:72, 56:64], (14, 14)),
    "one row": GREY_FACE.reshape(1, -1)[:, :6000],
}


@pytest.mark.parametrize("dictionary", DICTIONARIES)
@pytest.mark.parametrize("bpp", [0.15, 0.5, 2])
@pytest.mark.parametrize("kind", HARD_IMAGES)
def test_file_lands_within_three_per_cent_under_the_rate(kind, bpp, dictionary):
    pixels = HARD_IMAGES[kind]
    data = fc.compress(pixels, dictionary, bpp=bpp)
    rate = 8 * len(data) / (pixels.shape[0] * pixels.shape[1])
    assert rate <= bpp
    assert rate >= 0.97 * bpp or psnr(pixels, fc.decompress(data)) > 60


@pytest.mark.parametrize(
    "shape", [(1, 1), (1, 1, 3), (8, 8), (8, 16), (9, 13), (9, 13, 3), (1, 17), (17, 2, 3)]
)
def test_small_images_come_back_at_their_own_size(shape):
    pixels = (FACE if len(shape) == 3 else GREY_FACE)[60 : 60 + shape[0], 50 : 50 + shape[1]]
    decoded = fc.decompress(fc.compress(pixels, bpp=1000))
    assert (decoded.shape, decoded.dtype) == (shape, np.uint8)
    assert psnr(pixels, decoded) > (38 if len(shape) == 3 else 55)


@given(st.integers(1, 40), st.integers(1, 40), st.booleans(), st.floats(1e-3, 30))
def test_any_size_at_any_rate_fits_or_is_the_smallest_file(height, width, colour, bpp):
    pixels = (FACE if colour else GREY_FACE)[50 : 50 + height, 40 : 40 + width]
    data = fc.compress(pixels, bpp=bpp, effort=2)
    assert fc.decompress(data).shape == pixels.shape
    assert len(data) <= max(bpp * height * width / 8, len(fc.compress(pixels, bpp=1e-9)))


@pytest.mark.parametrize("value", [0, 77, 255, (255, 0, 0), (10, 200, 90)])
def test_a_flat_image_is_exact_and_tiny(value):
    pixels = np.full((100, 130, *np.shape(value)), value, np.uint8)
    data = fc.compress(pixels, bpp=1)
    # As in JPEG, the chroma of pure red lies half a level out of range.
    assert np.abs(fc.decompress(data) - pixels.astype(int)).max() <= (value == (255, 0, 0))
    assert len(data) < 120


@pytest.mark.parametrize("shape", [(1, 1), (8, 8), (9, 13), (9, 13, 3), (300, 400, 3)])
@pytest.mark.parametrize("value", [10, 201])
def test_the_smallest_file_keeps_the_mean(shape, value):
    pixels = np.full(shape, value, np.uint8) + np.uint8([0, 30, 5] if len(shape) == 3 else 0)
    data = fc.compress(pixels, bpp=1e-6)
    assert len(data) < 45 + pixels.size / 3000
    assert np.abs(fc.decompress(data) - pixels.astype(int)).max() <= (len(shape) == 3)


@pytest.mark.parametrize("dictionary", DICTIONARIES)
@pytest.mark.parametrize("kind", ["photo", "noise", "line art"])
def test_quality_rises_with_the_rate_until_it_is_nearly_exact(kind, dictionary):
    scores = [code(HARD_IMAGES[kind][:72], dictionary, bpp).psnr for bpp in (0.2, 0.6, 2, 16)]
    assert scores == sorted(scores)
    assert scores[-1] > 55


def test_each_dictionary_beats_jpeg_2000_which_beats_jpeg_on_a_photo_that_none_has_seen():
    scores = {coder: code(GREY_FACE, coder, 0.75).psnr for coder in [*DICTIONARIES, "jpeg2000", "jpeg"]}
    assert min(scores[name] for name in DICTIONARIES) > scores["jpeg2000"] + 0.5 > scores["jpeg"]
    assert not set(sample_photos()) & set(training_photos())


def test_the_overcomplete_dictionary_needs_the_fewest_atoms():
    atoms = {name: code(GREY_FACE, name, 0.75).atoms_per_patch for name in DICTIONARIES}
    assert min(atoms, key=atoms.get) == "overcomplete"


def test_effort_buys_quality_and_p_changes_the_file():
    lazy, keen = (fc.compress(GREY_FACE, bpp=1, effort=effort) for effort in (0, 20))
    assert psnr(GREY_FACE, fc.decompress(keen)) > psnr(GREY_FACE, fc.decompress(lazy)) + 0.15
    assert len({fc.compress(GREY_FACE, bpp=1, p=p) for p in (0, 0.5, 1)}) == 3


def test_the_same_pixels_give_the_same_file_however_they_are_held_and_are_left_alone():
    pixels = FACE[:40, :56].copy()
    expected = fc.compress(pixels, bpp=2)
    assert_array_equal(pixels, FACE[:40, :56])
    for form in (np.asfortranarray(pixels), pixels.tolist(), pixels.astype(float), Image.fromarray(pixels)):
        assert fc.compress(form, bpp=2) == expected
    assert_array_equal(fc.decompress(bytearray(expected)), fc.decompress(memoryview(expected)))


OWN = {
    "DCT": (dct_atoms(), 63),
    "DCT, huge and with zero atoms": (np.hstack([1e200 * dct_atoms(), np.zeros((64, 3))]), 63),
    "pixels": (np.eye(64, dtype=int), 64),
    "random": (np.random.default_rng(0).standard_normal((64, 150)), 150),
    "one atom, twice": (dct_atoms()[:, [1, 1]], 2),
}


@pytest.mark.parametrize("kind", OWN)
def test_an_own_dictionary_travels_in_the_file_and_counts_in_its_size(kind):
    atoms, carried = OWN[kind]
    size = 64 * carried + 600
    data = fc.compress(GREY_FACE, atoms, bpp=8 * size / GREY_FACE.size)
    assert 0.97 * size <= len(data) <= size
    assert Anatomy.of(data).header.own_atoms.shape == (carried, 64)
    assert psnr(GREY_FACE, fc.decompress(data)) > 21


def test_the_dct_as_an_own_dictionary_is_as_good_as_the_shipped_one_but_for_its_bytes():
    own = code(GREY_FACE, dct_atoms()[:, ::-1], 1 + 8 * 63 * 64 / GREY_FACE.size)
    assert own.psnr == pytest.approx(code(GREY_FACE, "dct", 1).psnr, abs=0.2)


def test_progress_rises_and_can_cancel():
    for work in (fc.compress, fc.decompress):
        arguments = {"pixels": FACE, "bpp": 1} if work is fc.compress else {"data": fc.compress(FACE, bpp=1)}
        seen = []
        work(**arguments, on_progress=lambda progress, seen=seen: seen.append(progress.fraction))
        assert 0 == seen[0] < seen[-1] <= 1
        with pytest.raises(ZeroDivisionError):
            work(**arguments, on_progress=lambda _: 1 / 0)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"pixels": np.zeros((0, 4), np.uint8)}, "empty"),
        ({"pixels": np.zeros((4, 4, 4), np.uint8)}, "H × W × 3"),
        ({"pixels": np.zeros(9, np.uint8)}, "shape"),
        ({"pixels": np.full((4, 4), 0.5)}, "whole numbers from 0 to 255"),
        ({"pixels": np.full((4, 4), 256)}, "whole numbers from 0 to 255"),
        ({"pixels": np.full((4, 4), np.nan)}, "NaN"),
        ({"pixels": Image.new("P", (4, 4))}, "mode is P"),
        ({"pixels": "photo.png"}, "numbers"),
        ({"pixels": np.broadcast_to(np.uint8(0), (9000, 9000))}, "80 megapixels"),
        ({"bpp": 0}, "bpp must be above 0"),
        ({"bpp": float("inf")}, "bpp must be a finite"),
        ({"p": 2}, "p must be at most 1"),
        ({"effort": 1.5}, "whole number"),
        ({"dictionary": "wavelet"}, "one of 'complete'"),
        ({"dictionary": np.ones((128, 64))}, "64 × n"),
        ({"dictionary": np.ones((64, 3))}, "flat or zero"),
        ({"dictionary": 1j * np.eye(64)}, "complex"),
    ],
)
def test_bad_input_is_named(change, cause):
    with pytest.raises(fc.InputError, match=cause):
        fc.compress(**{"pixels": GREY_FACE, "bpp": 1} | change)

"""Denoising and inpainting."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.interpolate import griddata
from scipy.ndimage import gaussian_filter

import focuss_core as fc
from focuss_core.imaging.patches import dct_atoms, to_grey
from focuss_core.imaging.photos import sample_photos
from focuss_core.imaging.plain.denoising import MARGIN, estimate_noise
from focuss_core.imaging.quality import psnr

FACE = sample_photos()["astronaut"][60:156, 160:288]
GREY = to_grey(FACE)


def noisy(pixels, std):
    return np.random.default_rng(0).normal(pixels, std)


def half_known(shape):
    return np.random.default_rng(0).random(shape[:2]) < 0.5


def test_under_the_dct_denoising_is_the_mean_of_every_shifted_patch_cut_down_to_the_noise():
    image, atoms = noisy(GREY[40:56, 40:59], 10), dct_atoms()
    sums, counts = np.zeros((2, 16, 19))
    for top, left in np.ndindex(9, 12):
        window = np.s_[top : top + 8, left : left + 8]
        code = image[window].ravel() @ atoms
        order = 1 + np.argsort(code[1:] ** 2)
        code[order[np.cumsum(code[order] ** 2) <= (80 * MARGIN) ** 2]] = 0
        sums[window] += (atoms @ code).reshape(8, 8)
        counts[window] += 1
    assert_allclose(fc.denoise(image, 10, "dct"), sums / counts)


@pytest.mark.parametrize("clean", [GREY, FACE], ids=["grey", "colour"])
def test_denoising_beats_the_best_blur_whether_or_not_it_is_told_the_level(clean):
    image = noisy(clean, 25)
    blur = max(psnr(clean, gaussian_filter(image, width, axes=(0, 1))) for width in (0.8, 1, 1.2, 1.5))
    told, guessed = (psnr(clean, fc.denoise(image, std)) for std in (25, None))
    assert min(told, guessed) > blur + 0.8


@pytest.mark.parametrize("std", [5, 25, 50])
def test_the_noise_is_estimated_though_part_of_the_photo_is_black(std):
    photo = to_grey(sample_photos()["astronaut"])
    assert estimate_noise(noisy(photo, std).clip(0, 255)[:, :, None]) == pytest.approx(std, rel=0.08)


@pytest.mark.parametrize("level", [0, 10, 128, 250])
def test_noise_that_was_clipped_does_not_shift_black_or_white(level):
    image = noisy(np.full((64, 64), level), 25).round().clip(0, 255).astype(np.uint8)
    assert fc.denoise(image, 25).mean() == pytest.approx(level, abs=1.5)


def test_filling_in_beats_cubic_interpolation_and_never_reads_what_is_missing():
    known = half_known(GREY.shape)
    cubic = griddata(np.argwhere(known), GREY[known], tuple(np.indices(GREY.shape)), "cubic")
    filled = fc.inpaint(np.where(known, GREY, np.nan), known)
    assert psnr(GREY[4:-4, 4:-4], filled[4:-4, 4:-4]) > psnr(GREY[4:-4, 4:-4], cubic[4:-4, 4:-4]) + 0.3
    assert_array_equal(filled[known], GREY[known])
    assert_array_equal(fc.inpaint(GREY, known, workers=1), np.rint(filled).clip(0, 255))


def test_an_edge_is_carried_across_a_stroke_and_a_large_hole_is_filled():
    edge = np.where(np.add.outer(np.arange(48), 2 * np.arange(48)) > 70, 200.0, 50)
    edge, known = gaussian_filter(edge, 0.7), np.ones((48, 48), bool)
    known[22:25] = False
    assert np.abs(fc.inpaint(edge, known) - edge)[22:25].mean() < 3
    known[4:44, 4:44] = False
    assert_allclose(fc.inpaint(np.full((48, 48, 3), [9.0, 99, 199]), known)[24, 24], [9, 99, 199])


def test_floats_may_have_any_scale():
    image, known = noisy(GREY[:32, :32], 20), half_known((32, 32))
    assert_allclose(fc.denoise(image / 256, 20 / 256) * 256, fc.denoise(image, 20))
    assert_allclose(fc.inpaint(image / 256, known) * 256, fc.inpaint(image, known))


@pytest.mark.parametrize("shape", [(1, 1), (3, 20), (9, 5, 3)], ids=str)
def test_any_size_keeps_its_shape_and_an_undamaged_image_is_unchanged(shape):
    image = np.random.default_rng(0).integers(256, size=shape, dtype=np.uint8)
    known = np.arange(shape[0] * shape[1]).reshape(shape[:2]) % 2 == 0
    for result in (fc.denoise(image, None), fc.denoise(image, 30), fc.inpaint(image, known)):
        assert (result.shape, result.dtype) == (shape, np.uint8)
    assert_array_equal(fc.denoise(image, 0), image)
    assert_array_equal(fc.inpaint(image, np.ones(shape[:2])), image)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: fc.denoise(GREY, -1), "at least 0"),
        (lambda: fc.denoise(np.zeros((9, 9, 4)), 1), "H × W × 3"),
        (lambda: fc.denoise(GREY * np.nan, 1), "NaN"),
        (lambda: fc.inpaint(GREY * np.nan, half_known(GREY.shape)), "NaN"),
        (lambda: fc.inpaint(GREY, half_known(GREY.T.shape)), "known must be H × W"),
        (lambda: fc.inpaint(GREY, GREY), "True and False"),
        (lambda: fc.inpaint(GREY, GREY < 0), "nothing to fill"),
    ],
)
def test_bad_input_is_named(call, words):
    with pytest.raises(fc.InputError, match=words):
        call()

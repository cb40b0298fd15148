"""The plain coder: what it promises of any image, and the paper's claim on the samples."""

from collections import Counter
from itertools import product

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.fft import dctn, idctn
from scipy.stats import entropy

import focuss_core as fc
from focuss_core.imaging.patches import cut, dct_atoms, to_grey
from focuss_core.imaging.photos import sample_photos
from focuss_core.imaging.plain import training
from focuss_core.imaging.plain.channels import AXES
from focuss_core.imaging.plain.dictionaries import SIZES, as_atoms
from focuss_core.imaging.quality import patch_errors, psnr
from focuss_core.kernels.ranking import pool_savings
from focuss_core.solvers.ranking import STARTS, AtomRanking

PHOTOS = sample_photos()
FACE = PHOTOS["astronaut"][60:156, 160:288]
GREY = to_grey(FACE)
SMALL = [to_grey(photo)[::2, ::2] for photo in PHOTOS.values()]


@pytest.mark.parametrize("start", STARTS)
@pytest.mark.parametrize("dictionary", [*SIZES, "dct"])
@pytest.mark.parametrize("atoms", [0, 0.5, 3, 20])
def test_each_patch_is_the_least_squares_fit_on_its_share_of_the_atoms(start, dictionary, atoms):
    result = fc.approximate(GREY, dictionary, atoms_per_patch=atoms, start=start)
    codes, patches = result.codes.toarray(), cut(GREY).T
    assert np.count_nonzero(codes) == atoms * patches.shape[1] == result.atoms_per_patch * patches.shape[1]
    fitted = result.atoms @ result.codes + result.means
    assert_array_equal(cut(result.pixels).T, np.rint(fitted).clip(0, 255))
    assert_allclose(result.means, patches.mean(axis=0))
    assert_allclose((result.atoms.T @ (patches - fitted))[codes != 0], 0, atol=1e-6)
    assert result.psnr == psnr(GREY, result.pixels)


@pytest.mark.parametrize(("start", "p"), [("greedy", 0.5), *product(["minimum-norm"], [0, 0.5, 1, 2])])
def test_under_the_dct_it_keeps_the_images_largest_coefficients(start, p):
    spectra = dctn(cut(GREY).reshape(-1, 8, 8).astype(float), axes=(1, 2), norm="ortho")
    detail = np.abs(spectra).reshape(-1, 64)[:, 1:]
    kept = np.abs(spectra) >= np.sort(detail, axis=None)[-3 * len(spectra)]
    kept[:, 0, 0] = True
    result = fc.approximate(GREY, "dct", atoms_per_patch=3, start=start, p=p)
    expected = idctn(spectra * kept, axes=(1, 2), norm="ortho").reshape(-1, 64)
    assert_allclose((result.atoms @ result.codes + result.means).T, expected, atol=1e-8)


def test_a_colour_patch_has_three_columns_that_share_its_atoms():
    result = fc.approximate(FACE, atoms_per_patch=4)
    assert result.codes.nnz == 4 * 12 * 16
    channels = (result.atoms @ result.codes + result.means).T.reshape(-1, 3, 64)
    assert_allclose(cut(result.pixels), (channels.swapaxes(1, 2) @ AXES.T).clip(0, 255), atol=0.5001)
    as_colour = fc.approximate(np.dstack([GREY] * 3), atoms_per_patch=4)
    assert as_colour.psnr == pytest.approx(fc.approximate(GREY, atoms_per_patch=4).psnr, abs=0.15)


@pytest.mark.parametrize("shape", [(1, 1), (1, 30), (9, 13), (7, 20, 3), (40, 40, 3)], ids=str)
@pytest.mark.parametrize("start", STARTS)
def test_any_size_is_exact_with_enough_atoms_and_a_flat_image_with_none(shape, start):
    noise = np.random.default_rng(0).integers(256, size=shape, dtype=np.uint8)
    assert_array_equal(fc.approximate(noise, "dct", atoms_per_patch=192, start=start).pixels, noise)
    flat = fc.approximate(np.full(shape, 77, np.uint8), atoms_per_patch=2, start=start)
    assert (flat.codes.nnz, flat.psnr, flat.pixels.shape) == (0, np.inf, shape)


def test_the_budget_is_spent_on_a_drawing_with_few_busy_patches():
    drawing = np.full((96, 128), 255, np.uint8)
    drawing[32:64, 40:80] = GREY[32:64, 40:80]
    assert fc.approximate(drawing, atoms_per_patch=4).atoms_per_patch == 4


@pytest.mark.parametrize("start", STARTS)
def test_repeated_and_zero_atoms_and_their_scale_do_no_harm(start):
    atoms = np.hstack([dct_atoms() * 1e9, np.zeros((64, 2)), -dct_atoms()[:, :20]])
    result = fc.approximate(GREY, atoms, atoms_per_patch=3, start=start)
    assert np.count_nonzero(result.codes.toarray()) == 3 * 12 * 16
    assert result.psnr == pytest.approx(fc.approximate(GREY, "dct", atoms_per_patch=3).psnr, abs=0.2)


def test_the_bits_are_each_atoms_entropy_and_rounding_costs_a_fifth_of_a_decibel():
    result = fc.approximate(SMALL[0], atoms_per_patch=4)
    levels, means = np.rint(result.codes.toarray() / result.step), np.rint(8 * result.means / result.step)
    bits = sum(entropy(list(Counter(row).values()), base=2) for row in [*levels, np.diff(means, prepend=0)])
    assert result.bpp == pytest.approx(bits / 64)
    rounded = result.step * (result.atoms @ levels + means / 8)
    assert result.psnr - psnr(cut(SMALL[0]).T, rounded.clip(0, 255)) == pytest.approx(0.2, abs=0.05)


def mean_psnr(dictionary, **options):
    return np.mean([fc.approximate(photo, dictionary, **options).psnr for photo in SMALL])


def test_more_atoms_to_choose_from_win_at_equal_atoms_and_so_does_a_small_p():
    scores = [mean_psnr(name, atoms_per_patch=2) for name in ("dct", *SIZES)]
    assert (np.diff(scores) > [0.5, 0.4, 0.2]).all()
    by_p = [mean_psnr("overcomplete", atoms_per_patch=4, p=p) for p in (0.5, 1, 2)]
    assert (np.diff(by_p) < -0.5).all()
    assert by_p[0] > mean_psnr("overcomplete", atoms_per_patch=4, start="greedy") - 0.1


def test_the_shipped_dictionaries_span_every_patch_and_the_recipe_learns():
    for name, n in SIZES.items():
        assert (as_atoms(name).shape, np.linalg.matrix_rank(as_atoms(name))) == ((64, n), 64)
    learned = training.train(
        training.training_patches(40, np.random.default_rng(0)), 64, rounds=12, batch=300
    )
    assert mean_psnr(learned, atoms_per_patch=1) > mean_psnr("dct", atoms_per_patch=1) + 0.3


def test_a_budget_buys_leading_atoms_only_and_splits_ties():
    savings = np.array([[9.0, 1, 7, 2, 0], [4, 4, 4, 0, 0]])
    pool_savings(savings)
    assert savings.tolist() == [[9, 4, 4, 2, 0], [4, 4, 4, 0, 0]]
    ranking = AtomRanking(np.array([0, 4, 7]), np.arange(7), savings[savings > 0], np.ones(7))
    assert (ranking.best(4).order.tolist(), ranking.best(4).bounds.tolist()) == ([0, 1, 2, 4], [0, 3, 4])


def test_workers_change_nothing_and_progress_can_cancel():
    one, three = (fc.approximate(SMALL[0], atoms_per_patch=2, workers=workers) for workers in (1, 3))
    assert_array_equal(one.codes.toarray(), three.codes.toarray())
    with pytest.raises(ZeroDivisionError):
        fc.approximate(GREY, atoms_per_patch=2, on_progress=lambda _: 1 / 0)


def test_the_patches_errors_add_up_to_the_images():
    errors = patch_errors(FACE[:13, :20], FACE[1:14, :20])
    squares = (FACE[:13, :20] - FACE[1:14, :20].astype(float)) ** 2
    assert (errors.shape, errors.sum(), errors[1, 2]) == ((2, 3), squares.sum(), squares[8:, 16:].sum())


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"atoms_per_patch": -1}, "at least 0"),
        ({"p": 3}, "at most 2"),
        ({"start": "random"}, "start must be one of"),
        ({"dictionary": "huge"}, "dictionary must be one of"),
        ({"dictionary": np.eye(63)}, "64 × n"),
        ({"dictionary": np.ones((64, 3))}, "flat or zero"),
        ({"pixels": GREY / 255}, "whole numbers"),
    ],
)
def test_bad_input_is_named(options, words):
    with pytest.raises(fc.InputError, match=words):
        fc.approximate(**{"pixels": GREY, "atoms_per_patch": 2} | options)

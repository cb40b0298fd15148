"""A file's anatomy, a photo's own dictionary, and the training of the shipped ones."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import focuss_core as fc
from focuss_core.imaging.codec.anatomy import Anatomy
from focuss_core.imaging.codec.personal import METHODS, learn_from_photo
from focuss_core.imaging.codec.training.recipe import train
from focuss_core.imaging.comparison import code
from focuss_core.imaging.patches import to_grey
from focuss_core.imaging.photos import sample_photos

FACE = sample_photos()["astronaut"][40:200, 140:300]
GREY_FACE = to_grey(FACE)


def test_a_patch_builds_up_to_what_the_decoder_has_and_the_bits_add_up_to_the_file():
    data = fc.compress(FACE, bpp=1)
    inside = Anatomy.of(data)
    assert sum(inside.bits.values()) == pytest.approx(8 * len(data))
    assert 0.7 < inside.bits["signs"] / len(inside.levels) < 1.02
    for row, column in [(0, 0), (0, 7), (7, 0), (7, 8), (19, 19)]:
        build = inside.build_up(row, column)
        decoded = inside.planes[0].samples[8 * row : 8 * row + 8, 8 * column : 8 * column + 8] / 16
        assert_allclose(build.stages[-1].clip(0, 255), decoded, atol=0.04)
        assert len(build.atoms) == inside.counts[row, column]


@pytest.mark.parametrize("method", METHODS)
def test_a_dictionary_learned_from_a_photo_codes_it_far_better_than_the_noise_it_began_as(method):
    frames = []
    atoms = learn_from_photo(GREY_FACE, 32, method=method, on_progress=lambda p: frames.append(p.partial))
    assert atoms.shape == frames[0].shape == (64, 32)
    learned, noise = (code(GREY_FACE, dictionary, 1.2).psnr for dictionary in (atoms, frames[0]))
    assert learned > noise + 3


def test_a_flat_photo_has_nothing_to_teach():
    with pytest.raises(fc.InputError, match="too small or too smooth"):
        learn_from_photo(np.full((64, 64), 9, np.uint8), 64)


def test_the_training_recipe_runs_at_a_token_size():
    books = train(seed=0, scale=0.003)
    assert {name: book.atoms.shape for name, book in books.items()} == {
        "dct": (64, 64),
        "complete": (64, 64),
        "overcomplete": (128, 64),
    }
    assert all(np.ptp(book.atoms[0]) == 0 and book.presence.any() for book in books.values())

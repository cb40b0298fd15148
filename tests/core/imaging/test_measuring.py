"""Quality, and the comparison with the peers."""

import math

import numpy as np
import pytest
from numpy.testing import assert_allclose

import focuss_core as fc
from focuss_core.imaging import peers, quality
from focuss_core.imaging.comparison import CODERS, code
from focuss_core.imaging.patches import cut, dct_atoms, to_grey
from focuss_core.imaging.photos import sample_photos

FACE = sample_photos()["astronaut"][40:200, 140:300]
GREY_FACE = to_grey(FACE)


def test_errors_of_a_known_size():
    original = np.tile(np.uint8([100, 140]), (8, 4))
    assert quality.psnr(original, original + 5) == pytest.approx(20 * math.log10(51))
    assert quality.normalized_rmse(original, original - 5) == pytest.approx(5 / 20)
    assert quality.psnr(original, original) == math.inf


def test_ssim_is_its_definition():
    x, y = GREY_FACE[60:71, 50:61], GREY_FACE[61:72, 51:62]
    window = np.exp(-np.add.outer(*[np.arange(-5, 6) ** 2] * 2) / (2 * 1.5**2)).ravel()
    a, b = (np.average(image.ravel(), weights=window) for image in (x, y))
    (var_x, covariance), (_, var_y) = np.cov(x.ravel(), y.ravel(), aweights=window, ddof=0)
    expected = (
        (2 * a * b + 6.5025)
        * (2 * covariance + 58.5225)
        / (a * a + b * b + 6.5025)
        / (var_x + var_y + 58.5225)
    )
    assert quality.ssim(x, y) == pytest.approx(expected)
    assert quality.ssim(x[:1, :1], x[:1, :1]) == pytest.approx(1)


def test_dct_is_scipys():
    from scipy.fft import dctn

    coefficients = cut(GREY_FACE)[50] @ dct_atoms()
    assert_allclose(
        np.sort(coefficients),
        np.sort(dctn(cut(GREY_FACE)[50].reshape(8, 8), norm="ortho"), axis=None),
        atol=1e-9,
    )


@pytest.mark.parametrize("coder", CODERS)
@pytest.mark.parametrize("pixels", [FACE, GREY_FACE], ids=["colour", "grey"])
def test_every_coder_is_compared_at_the_same_size_and_by_its_own_file(coder, pixels):
    result = code(pixels, coder, 0.8)
    assert 0.97 * 0.8 <= result.bpp <= 0.8
    decoded = peers.decode(result.data, pixels) if coder in peers.PEERS else fc.decompress(result.data)
    assert result.psnr == quality.psnr(pixels, decoded) > 26


@pytest.mark.parametrize("peer", peers.PEERS)
def test_a_peer_says_which_side_it_cannot_reach(peer):
    assert peers.bracket(peer, GREY_FACE, 10)[0] is None
    assert peers.bracket(peer, GREY_FACE, 10**6)[1] is None
    assert code(FACE[:1, :1], peer, 1).pixels.shape == (1, 1, 3)

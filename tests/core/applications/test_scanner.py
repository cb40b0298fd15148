import numpy as np
import pytest
from numpy.testing import assert_allclose

import focuss_core as fc
from focuss_core.applications import fourier_scan

PIXELS = np.random.default_rng(0).integers(256, size=(20, 35), dtype=np.uint8)


@pytest.mark.parametrize("subject", ["phantom", PIXELS])
def test_the_wavelets_are_orthonormal_and_A_takes_them_to_the_samples(subject):
    scan = fourier_scan(subject, 0.3)
    x = scan.coefficients(scan.truth)
    assert np.linalg.norm(x) == pytest.approx(np.linalg.norm(scan.truth))
    assert_allclose(scan.picture(x), scan.truth, atol=1e-10)
    samples = np.fft.fft2(scan.truth, norm="ortho")[scan.sampled]
    assert len(samples) == round(0.3 * x.size)
    assert_allclose([scan.A @ x, scan.b], [np.concatenate([samples.real, samples.imag])] * 2, atol=1e-10)


def test_zero_filling_is_the_minimum_norm_solution_and_the_equations_are_the_rank():
    scan = fourier_scan(PIXELS, 0.3, noise_std=0.1)
    assert scan.truth.shape == (16, 32)
    A = scan.A @ np.eye(scan.truth.size)
    assert_allclose(scan.A.T @ np.eye(len(A)), A.T, atol=1e-10)
    assert scan.equations == np.linalg.matrix_rank(A, tol=1e-6)
    assert_allclose(scan.zero_filled(), scan.picture(np.linalg.lstsq(A, scan.b, rcond=1e-6)[0]), atol=1e-8)


def test_a_larger_share_keeps_the_samples_of_a_smaller():
    few, many = (fourier_scan(share=share, seed=3).sampled for share in (0.1, 0.2))
    assert few[0, 0]
    assert many[few].all()


def test_recover_rebuilds_the_phantom_from_15_per_cent():
    scan = fourier_scan()
    assert scan.psnr(scan.zero_filled()) < 25 < 120 < scan.psnr(scan.picture(fc.recover(scan.A, scan.b).x))


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [(("dog",), "subject must be"), (("phantom", 15), "share must be"), ((PIXELS[:9],), "at least 16")],
)
def test_bad_input_is_named(arguments, cause):
    with pytest.raises(fc.InputError, match=cause):
        fourier_scan(*arguments)

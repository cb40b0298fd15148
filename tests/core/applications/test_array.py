import numpy as np
import pytest
from numpy.testing import assert_allclose

import focuss_core as fc
from focuss_core.applications.array import Recording, antenna_array


def successes(method, bearings, trials=30, **options):
    recordings = (antenna_array(bearings, seed=seed, **options) for seed in range(trials))
    return np.mean([recording.is_resolved_by(method(recording)) for recording in recordings])


def test_the_columns_are_those_of_the_solvers_array():
    assert_allclose(antenna_array([0]).A, fc.problems.sensor_array().A, atol=1e-12)


@pytest.mark.parametrize(("echo", "rank"), [(False, 2), (True, 1)])
def test_an_echo_adds_no_dimension_and_the_noise_is_as_stated(echo, rank):
    clean, noisy = (antenna_array([10, -20.5], snapshots=400, snr_db=snr, echo=echo) for snr in (400, 10))
    assert np.linalg.matrix_rank(clean.B) == rank
    assert noisy.noise_std**2 == pytest.approx(np.mean(np.abs(clean.B) ** 2) / 10)
    assert np.std(noisy.B - clean.B) == pytest.approx(noisy.noise_std, rel=0.03)


def test_the_beam_of_one_source_is_the_dirichlet_kernel():
    heard = antenna_array([20], snr_db=400)
    gaps = (np.sin(np.radians(heard.angles)) - np.sin(np.radians(20))) / 2
    power = heard.beamforming()
    assert_allclose(power / power.max(), (np.sinc(12 * gaps) / np.sinc(gaps)) ** 2, atol=1e-12)


@pytest.mark.parametrize(("echo", "subarray"), [(False, None), (True, 8)])
def test_without_noise_music_is_infinite_at_the_sources_alone(echo, subarray):
    heard = antenna_array([-40, 7, 10], snr_db=400, echo=echo)
    assert heard.angles[heard.music(subarray=subarray) > 1e15].tolist() == [-40, 7, 10]


def test_each_source_needs_a_peak_of_its_own():
    heard = antenna_array([0, 1.5])

    def spectrum(*angles):
        return sum((heard.angles == angle) / rank for rank, angle in enumerate(angles, 1))

    assert heard.is_resolved_by(spectrum(2, -1, 50))
    assert not heard.is_resolved_by(spectrum(2, 50, -1))
    assert not heard.is_resolved_by(spectrum(0, 3))
    assert heard.peaks(spectrum(1, 0)).tolist() == [1]
    assert heard.peaks(np.zeros(180)).size == 0


@pytest.mark.parametrize("bearings", [(10, 15), (-22.4, -17.4)])
def test_an_echo_defeats_music_and_not_m_focuss(bearings):
    assert successes(Recording.m_focuss, bearings, echo=True) >= 0.9
    assert successes(lambda heard: heard.m_focuss(plain=True), bearings, echo=True) >= 0.6
    assert successes(Recording.music, bearings, echo=True) <= 0.2
    assert successes(Recording.music, bearings) >= 0.9


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: antenna_array([91]), "broadside"),
        (lambda: antenna_array([]), "bearings"),
        (lambda: antenna_array([0, 9, 20], antennas=3), "antennas"),
        (lambda: antenna_array([0], snapshots=0), "snapshots"),
        (lambda: antenna_array([0], snr_db=-1e9), "snr_db"),
        (lambda: antenna_array([0, 9]).music(subarray=2), "subarray"),
        (lambda: antenna_array([0]).peaks([1, 2]), "180 angles"),
    ],
)
def test_bad_input_is_named(call, cause):
    with pytest.raises(fc.InputError, match=cause):
        call()

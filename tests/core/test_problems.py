import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from focuss_core import InputError, problems

every_generator = pytest.mark.parametrize(
    "draw",
    [
        problems.gaussian,
        problems.spikes_and_sinusoids,
        problems.spikes_and_hadamard,
        problems.blurred_spikes,
        problems.sensor_array,
    ],
)


@every_generator
def test_columns_and_b_have_unit_length_and_the_seed_decides(draw):
    problem = draw(r=3, seed=1)
    assert_allclose(np.linalg.norm(np.c_[problem.A, problem.b], axis=0), 1)
    assert_allclose(problem.A @ problem.x, problem.b)
    assert len(problem.support) == 3
    assert_array_equal(draw(r=3, seed=1, snr_db=10).x, problem.x)
    assert not np.array_equal(draw(r=3, seed=2).x, problem.x)


@every_generator
def test_the_noise_has_the_stated_level(draw):
    drawn = [draw(snr_db=20, seed=seed) for seed in range(100)]
    noise = np.array([problem.b - problem.clean_b for problem in drawn])
    assert np.mean(np.abs(noise) ** 2) == pytest.approx(drawn[0].noise_std ** 2, rel=0.1)
    assert drawn[0].noise_std ** 2 * noise.shape[1] == pytest.approx(0.01)


def test_spikes_and_sources_keep_their_distance():
    for seed in range(30):
        assert np.diff(problems.blurred_spikes(seed=seed).support).min() >= 6
        assert np.diff(problems.arrival_angles()[problems.sensor_array(seed=seed).support]) == 4


@pytest.mark.parametrize(
    ("draw", "cause"),
    [
        (lambda: problems.gaussian(r=31), "r must be at most 30"),
        (lambda: problems.spikes_and_hadamard(12), "power of two"),
        (lambda: problems.blurred_spikes(r=12), "do not fit"),
        (lambda: problems.sensor_array(r=30), "do not fit"),
    ],
)
def test_impossible_problems_are_refused(draw, cause):
    with pytest.raises(InputError, match=cause):
        draw()

import numpy as np
import pytest
from numpy.testing import assert_allclose

import focuss_core as fc
from focuss_core.applications import head

PLACES = [(-44, 28, 0), (-22, 16, 0), (36, -36, 8)]


def solved(problem, p, **options):
    return problem.focus(fc.focuss(problem.A, problem.b, p, lam=problem.lam(p), max_iter=50, **options).x)


def test_the_field_is_the_radial_part_of_sarvas_formula():
    """That formula holds the currents that return through the sphere too."""
    place = np.array([[30.0, -20, 15]])
    (r0,), r = head.in_space(place), head.in_space(head.sensor_places()) * 110 / 70
    q = np.array([r0[2], 0, -r0[0]]) / np.hypot(r0[0], r0[2])

    def potential(r):
        a, size = np.linalg.norm(r - r0, axis=1), np.linalg.norm(r, axis=1)
        return r @ np.cross(q, r0) / (a * (size * a + size**2 - r @ r0))

    radial = (potential(1.00001 * r) - potential(0.99999 * r)) / (0.00002 * 110)
    assert_allclose(head.lead_field(place)[:, 0], radial, atol=1e-7 * np.abs(radial).max())


def test_a_place_is_an_arc_from_the_crown_and_a_depth():
    places = np.array([[0, 0, 0], [35 * np.pi, 0, 0], [0, -35 * np.pi, 30]])
    assert_allclose(head.in_space(places), [[0, 0, 70], [70, 0, 0], [0, -40, 0]], atol=1e-12)


def test_sources_on_the_grid_read_as_their_columns_plus_the_stated_noise():
    problem = head.brain_sources(PLACES, snr_db=20, on_grid=True)
    x = (problem.grid[:, None] == problem.sources).all(axis=2).any(axis=1)
    clean = problem.A @ x
    assert problem.noise_std == pytest.approx(np.linalg.norm(clean) / 8 / 10)
    assert np.std(problem.b - clean) == pytest.approx(problem.noise_std, rel=0.25)
    assert problem.focus(x.astype(float)) == pytest.approx((0, 10 / 3, 3, 3))


def test_one_dipole_between_two_sources_finds_only_one():
    problem = head.brain_sources([(-8, 0, 0), (9, 0, 0)])
    assert problem.focus(1.0 * ~problem.grid.any(axis=1)).found == 1


@pytest.mark.parametrize("seed", range(3))
def test_a_low_p_draws_the_blur_into_points(seed):
    problem = head.brain_sources(PLACES, seed=seed)
    blur, points = solved(problem, 2), solved(problem, 0.8)
    assert points.found == 3
    assert points.dipoles < 10 < 500 < blur.dipoles
    assert points.spread < blur.spread / 4


def test_a_deep_source_floats_up_unless_the_columns_are_scaled():
    problem = head.brain_sources([(-44, 28, 25)])
    assert solved(problem, 0.8, normalize=False).depth < 10
    assert solved(problem, 0.8).depth == pytest.approx(25, abs=6)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: head.brain_sources([(1, 2)]), "right, front, depth"),
        (lambda: head.brain_sources([(70, 70, 0)]), "distance from the crown"),
        (lambda: head.brain_sources([(0, 0, 31)]), "depth"),
        (lambda: head.brain_sources(PLACES, snr_db=-1e9), "snr_db"),
        (lambda: head.brain_sources(PLACES).focus([1, 2]), "2332 dipoles"),
    ],
)
def test_bad_input_is_named(call, cause):
    with pytest.raises(fc.InputError, match=cause):
        call()

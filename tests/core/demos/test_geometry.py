import numpy as np
import pytest
from numpy.testing import assert_allclose

from focuss_core import focuss
from focuss_core.demos import geometry
from focuss_core.demos.geometry import Line, Plane, cost
from focuss_core.demos.missing_samples import fill_in

T = np.linspace(-4, 4, 4001)


@pytest.mark.parametrize("degrees", [0, 35, 45, 90, 120])
@pytest.mark.parametrize("p", [0.1, 0.5, 1, 1.05, 1.5, 2])
def test_the_ball_touches_the_line_at_its_cheapest_point(degrees, p):
    line = Line(degrees)
    x = line.cheapest(p)
    assert line.a @ x == pytest.approx(1)
    assert cost(x, p) <= cost(line.at(T), p).min() + 1e-12
    assert_allclose(cost(geometry.ball_through(x, p), p), cost(x, p))


@pytest.mark.parametrize("p", [0.3, 1, 1.6])
def test_a_step_minimizes_a_quadratic_above_the_cost_where_its_ellipse_meets_the_line(p):
    line = Line(35)
    x, after = geometry.path(line.a, p)[:2]
    bound = geometry.upper_bound(line.at(T), x, p)
    assert np.all(bound >= cost(line.at(T), p) - 1e-12)
    assert geometry.upper_bound(x, x, p) == pytest.approx(cost(x, p))
    assert T[bound.argmin()] == pytest.approx(line.position(after), abs=2e-3)
    assert (geometry.ellipse_through(after, x, p) @ line.a).max() == pytest.approx(1, abs=1e-3)


@pytest.mark.parametrize("p", [0.1, 0.5, 0.9])
def test_the_basins_are_where_the_solver_ends(p):
    plane = Plane()
    starts = plane.at(*np.random.default_rng(0).uniform(-1, 2, (2, 100)))
    ends = [focuss([plane.a], [1], p, x0=start, normalize=False).x for start in starts]
    assert_allclose(ends, plane.corners[plane.basins(starts, p)], atol=1e-9)


def test_every_guess_passes_through_the_samples_and_the_last_finds_the_tones():
    guesses = fill_in(24, 3, seed=1)
    assert np.abs((guesses.signals - guesses.signal)[:, guesses.sampled]).max() < 1e-8
    assert guesses.errors[0] > 0.3
    assert_allclose(guesses.recipes[-1], guesses.recipe, atol=1e-5)

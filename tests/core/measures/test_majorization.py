"""Lorentz curves, majorization, doubly stochastic matrices, and the pictures made from them."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import focuss_core as fc
from focuss_core.measures import doubly_stochastic, geometry

# Small integers make ties and zeros common.
vectors = st.lists(st.integers(0, 6), min_size=1, max_size=9).filter(any).map(np.array)


def test_curve_has_the_shares_of_the_largest_entries():
    assert_allclose(fc.lorentz_curve([1, -3, 0, 4j]), [0, 0.5, 0.875, 1, 1])
    assert_allclose(fc.lorentz_curve([3e200, 4e200], squared=True), [0, 0.64, 1])
    assert_allclose(fc.lorentz_curve(np.array([200, 200], np.uint8), squared=True), [0, 0.5, 1])


def test_totals_may_differ_and_curves_may_cross():
    assert fc.majorizes([10, 0], [1, 1])
    assert not fc.majorizes([1, 1], [10, 0])
    assert not fc.majorizes([6, 2, 2], [5, 5, 0])
    assert not fc.majorizes([5, 5, 0], [6, 2, 2])
    assert fc.majorizes([0.1, 0.2, 0.3], [9, 3, 6])


def test_the_order_of_squares_is_another_order():
    assert fc.majorizes([10, 2, 0], [10, 1, 1])
    assert not fc.majorizes([10, 2, 0], [10, 1, 1], squared=True)


@settings(max_examples=150)
@given(vectors, st.integers(0, 1000), st.integers(1, 3), st.booleans())
def test_smoothing_is_majorized_and_its_matrix_is_found(x, seed, count, squared):
    rng, power = np.random.default_rng(seed), 2 if squared else 1
    y = 3 * np.mean([rng.permutation(x**power) for _ in range(count)], axis=0) ** (1 / power)
    assert fc.majorizes(x, y, squared=squared)
    M = doubly_stochastic(x, y, squared=squared)
    assert M.min() >= 0
    assert_allclose([M.sum(axis=0), M.sum(axis=1)], 1)
    assert_allclose(M @ x**power, (y / 3) ** power, atol=1e-12)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: fc.lorentz_curve([0, 0]), "all zeros"),
        (lambda: fc.lorentz_curve([1, np.nan]), "NaN"),
        (lambda: fc.majorizes([1, 2], [1, 2, 3]), "2 entries but y has 3"),
        (lambda: doubly_stochastic([1, 1], [2, 0]), "does not majorize"),
    ],
)
def test_bad_vectors_are_named(call, cause):
    with pytest.raises(fc.InputError, match=cause):
        call()


def test_majorized_set_is_walked_by_swapping_neighbouring_ranks():
    corners = geometry.majorized_set(np.array([0.6, 0.1, 0.3]))
    sides = np.abs(corners - np.roll(corners, 1, axis=0)).max(axis=1)
    assert_allclose(np.sort(sides), [0.2] * 3 + [0.3] * 3)


def test_only_a_measure_that_is_not_schur_concave_falls_inside_the_majorized_set():
    point = np.array([0.8, 0.2, 0])
    assert geometry.share_below(fc.diversity_measure("shannon", norm=1), point) == 0
    assert geometry.share_below(fc.diversity_measure("shannon", norm=2), point) > 0


@pytest.mark.parametrize("p", [0.5, 1, 3])
def test_unit_ball_is_the_level_set(p):
    outline = geometry.unit_ball(fc.diversity_measure("lp", p=p))
    assert_allclose(np.sum(np.abs(outline) ** p, axis=1), 1, atol=1e-3)


@pytest.mark.parametrize("arguments", [{"p": 0}, {"p": -1}, {"p": 0.5, "norm": 1}, {"p": 1, "norm": 2}])
def test_some_measures_have_no_ball(arguments):
    assert geometry.unit_ball(fc.diversity_measure("lp", **arguments)) is None

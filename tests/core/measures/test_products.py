"""The multinomial measures."""

from itertools import permutations

import numpy as np
import pytest
from numpy.testing import assert_allclose

import focuss_core as fc
from focuss_core.measures.checks import CHECKS

x = np.array([1.5, -0.4, 2.2, 0.9, -3.1])


def multinomial(*p, norm=None):
    return fc.diversity_measure("multinomial", p=p, norm=norm)


@pytest.mark.parametrize("p", [(0.7,), (0.5, 0.5), (0.2, 2, 0.7), (0.1, 0.2, 0.3, 0.4)])
def test_it_is_the_sum_over_distinct_entries(p):
    def by_definition(a):
        return sum(np.prod(np.power(chosen, p)) for chosen in permutations(a, len(p)))

    a = np.abs(x)
    assert multinomial(*p)(x) == pytest.approx(by_definition(a))
    slopes = [(by_definition(a + step) - by_definition(a - step)) / 2e-6 for step in 1e-6 * np.eye(5)]
    assert_allclose(multinomial(*p).gradient(x), np.sign(x) * slopes, rtol=1e-7)


def test_pairs_of_shares_are_the_quadratic_entropy():
    assert multinomial(1, 1, norm=1)(x) == pytest.approx(fc.diversity_measure("quadratic")(x))


def test_it_vanishes_just_below_as_many_nonzeros_as_powers_and_keeps_its_digits_on_the_way():
    assert multinomial(1, 1, 1)([5, 0, 7, 0]) == 0
    assert multinomial(1, 1, 1)([5, 1e-30, 7, 0]) == pytest.approx(6 * 35e-30, rel=1e-12, abs=0)


@pytest.mark.parametrize("p", [(0.25, 0.5), (0.1, 1), (0.3, 0.3, 0.4), (0.25, 2)])
@pytest.mark.parametrize("norm", [None, 1, 2])
def test_the_searches_agree_with_what_is_claimed(p, norm):
    measure = multinomial(*p, norm=norm)
    assert measure.known
    assert {name: not CHECKS[name](measure, 4).violated for name in measure.known} == measure.known


def test_descent_on_it_recovers_a_sparse_vector():
    problem = fc.problems.gaussian(r=5)
    assert problem.is_recovered_by(fc.minimize_diversity(problem.A, problem.b, multinomial(0.5, 0.5)).x)


@pytest.mark.parametrize(("p", "cause"), [((0.5, 0), "above 0"), ((0.1,) * 7, "at most 6")])
def test_bad_powers_are_named(p, cause):
    with pytest.raises(fc.InputError, match=cause):
        multinomial(*p)

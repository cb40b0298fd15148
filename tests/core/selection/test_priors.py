"""The generalized Gaussian prior and its most probable estimates."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import focuss_core as fc
from focuss_core.selection import priors

X = np.linspace(-3, 3, 25)
each_p = pytest.mark.parametrize("p", [0.3, 0.8, 1, 1.2, 2, 10])


@each_p
def test_density_and_kurtosis_are_scipys(p):
    from scipy.stats import gennorm

    law = gennorm(p, scale=1 / gennorm(p).std())
    assert_allclose(priors.prior_density(X, p), law.pdf(X))
    assert priors.kurtosis(p) == pytest.approx(law.stats("k") + 3)


@each_p
def test_most_probable_maximizes_the_posterior(p):
    candidates = np.arange(-3000, 3001) / 1000
    costs = (X[:, None] - candidates) ** 2 / (2 * 0.6**2) + priors.prior_penalty(candidates, p)
    estimates = priors.most_probable(X, p, 0.6)
    assert_allclose(estimates, candidates[costs.argmin(axis=1)], atol=1e-3)
    assert_array_equal(estimates == 0, np.abs(X) <= priors.dead_zone(p, 0.6))


@pytest.mark.parametrize("p", [0.5, 1, 1.5])
def test_focuss_with_the_priors_lambda_finds_the_most_probable_x(p):
    b = np.array([0.05, -2.0, 3.0])
    solution = fc.focuss(np.eye(3), b, p, lam=priors.prior_lambda(p, 0.6))
    assert_allclose(solution.x, priors.most_probable(b, p, 0.6), atol=1e-7)

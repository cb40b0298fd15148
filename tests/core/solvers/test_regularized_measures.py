"""Regularized FOCUSS under any measure."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from sklearn.linear_model import Lasso

import focuss_core as fc

named = fc.diversity_measure
MEASURES = [
    named("lp", p=0.5),
    named("lp", p=3),
    named("signomial"),
    named("shannon"),
    named("shannon", norm=1),
    named("shannon", norm=2),
    named("renyi", norm=1),
    named("multinomial"),
    named("formula", text="sum(log(1 + 10 * x))"),
]
PROBLEMS = {
    "wide": fc.problems.gaussian(r=5, snr_db=25, seed=1),
    "tall": fc.problems.gaussian(30, 10, 3, snr_db=15),
    "complex": fc.problems.sensor_array(separation=20, snr_db=25),
}
A, b = PROBLEMS["wide"].A, PROBLEMS["wide"].b


@pytest.mark.parametrize("measure", MEASURES, ids=lambda measure: measure.label)
@pytest.mark.parametrize(("kind", "lam"), [("wide", 0.03), ("wide", 1), ("tall", 0.03), ("complex", 0.03)])
def test_it_descends_to_a_stationary_point_in_the_callers_units(measure, kind, lam):
    lengths = np.geomspace(0.1, 10, len(PROBLEMS[kind].x))
    A, b = PROBLEMS[kind].A * lengths, 2 * PROBLEMS[kind].b
    solution = fc.minimize_diversity(A, b, measure, lam=lam, max_iter=3000)
    residual, z = A @ solution.x - b, lengths * solution.x
    assert (solution.status, solution.outside_range) == ("converged", False)
    gradient = A.conj().T @ residual / lengths + lam * measure.gradient(z)
    assert_allclose(gradient[solution.support], 0, atol=1e-6)
    assert np.diff(solution.costs).max() < 1e-12
    assert solution.costs[-1] == pytest.approx(np.linalg.norm(residual) ** 2 / 2 + lam * measure(z))


@pytest.mark.parametrize(("p", "factor"), [(0.5, 0.5), (-0.5, 0.5), (0, 2)])
@pytest.mark.parametrize("scale", [1, 1e-40])
def test_under_d_p_it_is_focuss(p, factor, scale):
    lam = 0.004 * scale ** (2 - p)
    solution = fc.minimize_diversity(A, scale * b, named("lp", p=p), lam=lam)
    assert_allclose(solution.x / scale, fc.focuss(A, scale * b, p, lam=factor * lam).x / scale, atol=1e-7)


def test_under_l1_it_is_the_lasso():
    lasso = Lasso(alpha=0.1 / len(b), fit_intercept=False, tol=1e-12).fit(A, b)
    assert_allclose(
        fc.minimize_diversity(A, b, named("lp", p=1), lam=0.1, max_iter=10_000).x, lasso.coef_, atol=1e-6
    )


@pytest.mark.parametrize("lam", [1e-9, 1e-12, 1e-16, 1e-100])
def test_a_vanishing_lambda_gives_the_exact_solution(lam):
    problem = fc.problems.gaussian(r=4)
    assert problem.is_recovered_by(fc.minimize_diversity(problem.A, problem.b, named("lp"), lam=lam).x)


def test_a_huge_lambda_gives_zero_and_a_tiny_start_may_grow():
    assert not fc.minimize_diversity(A, b, named("lp"), lam=1e6).x.any()
    assert fc.minimize_diversity(A, b, named("lp", p=2), lam=0.1, x0=np.full(30, 1e-7)).status == "converged"


@pytest.mark.parametrize(
    ("options", "cause"), [({"lam": -1}, "at least 0"), ({"lam": 1, "rule": "orthant"}, "no lam")]
)
def test_bad_settings_are_named(options, cause):
    with pytest.raises(fc.InputError, match=cause):
        fc.minimize_diversity(A, b, named("lp"), **options)


@pytest.mark.parametrize("seed", range(6))
def test_a_measure_that_one_column_escapes_keeps_one_under_any_lambda(seed):
    problem = fc.problems.gaussian(r=5, snr_db=25, seed=seed)
    solution = fc.minimize_diversity(problem.A, problem.b, named("multinomial"), lam=100)
    (column,) = solution.support
    assert solution.x[column] == pytest.approx(problem.A[:, column] @ problem.b)

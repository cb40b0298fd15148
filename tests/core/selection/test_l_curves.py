"""Each iteration's L-curve and λ, against direct computation."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from support.equations import focuss_step

import focuss_core as fc
from focuss_core import problems
from focuss_core.papers.subsets.method import cost_rises

PROBLEMS = {
    "wide": problems.gaussian(snr_db=20, seed=1),
    "tall": problems.gaussian(40, 12, 4, snr_db=20, seed=1),
    "complex": problems.sensor_array(separation=10, snr_db=25, seed=1),
}
each_problem = pytest.mark.parametrize("problem", PROBLEMS.values(), ids=PROBLEMS)
TRANSFORMS = {"norm": lambda norm: norm, "squared": np.square, "log": lambda norm: 2 * np.log(norm)}


@each_problem
@pytest.mark.parametrize("p", [-0.5, 0, 0.8])
def test_each_iterate_is_the_papers_step_with_the_reported_lambda(problem, p):
    b = 37 * problem.b
    subset = fc.select_subset(problem.A, b, fc.ModifiedLCurve.from_noise(37 * problem.noise_std), p=p)
    for before, after, lam in zip(subset.iterates, subset.iterates[1:], subset.lams[1:], strict=False):
        dropped = after == 0
        assert (np.abs(before[dropped]) <= 1e-4 * np.abs(before).max()).all()
        assert_allclose(after, focuss_step(problem.A, b, before * ~dropped, p, lam=lam), atol=1e-6)


@each_problem
def test_curve_holds_the_norms_of_the_ridge_solutions(problem):
    b = problem.b / np.linalg.norm(problem.b)
    subset = fc.select_subset(problem.A, b, fc.Discrepancy(problem.noise_std), p=0.5)
    AW, lams = problem.A * np.abs(subset.iterates[1]) ** 0.75, np.geomspace(1e-5, 10, 7)
    q = np.array(
        [np.linalg.solve(AW.conj().T @ AW + lam * np.eye(AW.shape[1]), AW.conj().T @ b) for lam in lams]
    )
    curve = subset.steps[2].l_curve(lams=lams)
    assert_allclose(curve.solution_norm, np.linalg.norm(q, axis=1), rtol=1e-4)
    assert_allclose(curve.residual_norm, np.linalg.norm(q @ AW.T - b, axis=1), rtol=1e-4)


@pytest.mark.parametrize("axes", TRANSFORMS)
@pytest.mark.parametrize("lam", [1e-3, 0.03, 1.0])
def test_curvature_agrees_with_finite_differences(axes, lam):
    problem = PROBLEMS["tall"]
    step = fc.select_subset(problem.A, problem.b, fc.LCurve()).steps[2]
    curve = step.l_curve(axes, lam * np.exp([-1e-3, 0, 1e-3]))
    x, y = TRANSFORMS[axes](curve.residual_norm), TRANSFORMS[axes](curve.solution_norm)
    dx, dy, ddx, ddy = (x[2] - x[0]) / 2, (y[2] - y[0]) / 2, np.diff(x, 2)[0], np.diff(y, 2)[0]
    assert curve.curvature[1] == pytest.approx((dx * ddy - dy * ddx) / np.hypot(dx, dy) ** 3, rel=1e-3)


@pytest.mark.parametrize("axes", TRANSFORMS)
def test_l_curve_rule_takes_the_greatest_curvature(axes):
    problem = PROBLEMS["wide"]
    for step in fc.select_subset(problem.A, problem.b, fc.LCurve(axes), p=0.5).steps:
        searched = step.l_curve(axes).lam
        greatest = step.l_curve(axes, np.geomspace(searched[0], searched[-1], 2000)).curvature.max()
        assert step.l_curve(axes, [step.lam]).curvature[0] >= greatest - 1e-3 * abs(greatest)


@pytest.mark.parametrize("name", ["wide", "complex"])
@pytest.mark.parametrize("factor", [0.8, 1.2])
def test_discrepancy_meets_its_target_at_every_iteration(name, factor):
    problem = PROBLEMS[name]
    subset = fc.select_subset(problem.A, problem.b, fc.Discrepancy(problem.noise_std, factor))
    errors = np.linalg.norm(subset.iterates @ problem.A.T - problem.b, axis=1) ** 2
    assert_allclose(errors, factor * len(problem.b) * problem.noise_std**2, rtol=1e-8)


@pytest.mark.parametrize(("name", "dof"), [("wide", 20), ("complex", 24)])
def test_modified_rule_clips_the_corner_to_the_chi_squared_limits(name, dof):
    from scipy.stats import chi2

    problem = PROBLEMS[name]
    limits = chi2.ppf([0.1, 0.9], dof) / dof * len(problem.b) * problem.noise_std**2
    subset = fc.select_subset(problem.A, problem.b, fc.ModifiedLCurve.from_noise(problem.noise_std), p=0.5)
    first = subset.steps[0]
    ends = first.l_curve(lams=[first.lam_low, first.lam_high]).residual_norm * np.linalg.norm(problem.b)
    assert_allclose(ends**2, limits)
    for step in subset.steps:
        assert step.lam == pytest.approx(np.clip(step.l_curve().lam_peak, step.lam_low, step.lam_high))


@pytest.mark.parametrize("seed", range(5))
def test_an_snr_range_bounds_every_iterate(seed):
    problem = problems.gaussian(snr_db=20, seed=seed)
    iterates = fc.select_subset(problem.A, problem.b, fc.ModifiedLCurve.from_snr(15, 25), p=0).iterates
    snrs = 20 * np.log10(
        np.linalg.norm(problem.b) / np.linalg.norm(iterates @ problem.A.T - problem.b, axis=1)
    )
    assert 15 - 1e-6 <= snrs.min() <= snrs.max() <= 25 + 1e-6


def penalty(x, p):
    return np.sum(np.log(np.abs(x) ** 2)) if p == 0 else 2 / p * np.sum(np.abs(x) ** p)


@each_problem
@pytest.mark.parametrize("p", [-1, -0.5, 0, 0.5, 1, 1.5])
@pytest.mark.parametrize("lam", [1e-4, 1e-2])
def test_with_a_fixed_lambda_the_cost_never_rises(problem, p, lam):
    solution = fc.focuss(problem.A, problem.b, p, lam=lam, x0=problem.x + 0.3, max_iter=60)
    costs = np.array(
        [
            np.linalg.norm(problem.A @ x - problem.b) ** 2 + lam * penalty(x[x != 0], p)
            for x in solution.iterates
        ]
    )
    # For p ≤ 0 an entry that vanishes takes the cost to −∞, so such a step is a fall.
    finite = (np.diff(np.count_nonzero(solution.iterates, axis=1)) == 0) | (p > 0)
    assert finite.sum() >= 3
    assert (np.diff(costs)[finite] <= 1e-11 * np.abs(costs[:-1][finite])).all()
    assert cost_rises(solution, p) == 0

import tracemalloc

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import focuss_core as fc
from focuss_core.solvers import convex, diagnose, passes
from focuss_core.solvers.runs import Runs


def _systems():
    wide, tall = fc.problems.gaussian(8, 14, 3, snr_db=30), fc.problems.gaussian(14, 8, 3, snr_db=20)
    waves, mixing = fc.problems.sensor_array(6, 2), np.random.default_rng(0).standard_normal((3, 4))
    return {
        "wide": (wide.A * np.arange(1, 15), 50 * wide.b),
        "tall": (tall.A, tall.b),
        "complex": (waves.A[:, ::9], waves.b),
        "twin columns": (np.c_[wide.A, wide.A], wide.b),
        "snapshots": (wide.A, wide.A[:, :3] @ mixing),
    }


@pytest.mark.parametrize(("A", "b"), _systems().values(), ids=_systems())
@pytest.mark.parametrize(("p", "lam"), [(-0.5, 0), (0, 0.01), (0.5, 0), (1, 0.01), (1.5, 0)])
def test_a_run_ends_as_focuss_does_and_its_first_steps_are_as_diagnosed(A, b, p, lam):
    solution, run = fc.focuss(A, b, p, lam=lam, max_iter=80), Runs.of(A, b).run(p, lam, 80, steps=30)
    assert_array_equal(run.x, solution.x)
    for name in ("n_iter", "status", "outside_range", "residual_norm"):
        assert getattr(run, name) == getattr(solution, name)
    inside = diagnose(A, b, solution, p, lam=lam)
    assert_array_equal(run.pruned, inside.pruned[:30])
    ours, theirs = (falls / (np.abs(falls).max() or 1) for falls in (run.decreases, inside.decreases[:30]))
    assert_allclose(ours, theirs, atol=1e-9)


@pytest.mark.parametrize(("A", "b"), _systems().values(), ids=_systems())
def test_a_replay_has_the_first_iterates_and_the_order(A, b):
    solution = fc.focuss(A, b, 0.5, max_iter=200)
    _, iterates, order = Runs.of(A, b).replay(0.5, 200, steps=50)
    assert_array_equal(iterates, solution.iterates[:51])
    assert order == pytest.approx(diagnose(A, b, solution, 0.5).order)


def test_the_costs_of_a_tall_problem_need_no_residual_for_every_step_at_once():
    problem = fc.problems.gaussian(100_000, 3, 1, snr_db=10)
    fc.focuss(problem.A[:9], problem.b[:9], lam=0.1)
    tracemalloc.start()
    solution = fc.focuss(problem.A, problem.b, 1, lam=0.9, max_iter=100)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < solution.n_iter * problem.b.nbytes / 2
    residuals = solution.iterates[::9] @ problem.A.T - problem.b
    costs = (residuals**2).sum(axis=1) + 1.8 * np.abs(solution.iterates[::9]).sum(axis=1)
    assert_allclose(solution.costs[::9], costs)


@pytest.mark.parametrize("r", [1, 5])
def test_sifting_a_wide_program_reaches_the_same_least_norm(r, monkeypatch):
    problem = fc.problems.gaussian(5, 600, r)
    whole = fc.basis_pursuit(problem.A, problem.b)
    monkeypatch.setattr(convex, "_SIFT_COLUMNS", 0)
    sifted = fc.basis_pursuit(problem.A, problem.b)
    assert sifted.status == "converged"
    assert sifted.message != whole.message
    assert_allclose(sifted.x, whole.x, atol=1e-9)


def test_recover_finds_the_same_when_its_paths_are_thinned(monkeypatch):
    problem = fc.problems.gaussian(10, 30, 10)
    whole = fc.recover(problem.A, problem.b)
    monkeypatch.setattr(passes, "_PATH_ENTRIES", 90)
    thinned = fc.recover(problem.A, problem.b)
    assert len(thinned.passes) == 15
    assert thinned.passes == whole.passes
    assert_array_equal(thinned.x, whole.x)

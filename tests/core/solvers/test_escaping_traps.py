"""`recover`, annealing and restarts."""

from functools import partial

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import focuss_core as fc
from focuss_core import problems, solvers


@pytest.fixture
def trapped():
    drawn = (problems.gaussian(seed=seed) for seed in range(99))
    return next(each for each in drawn if not each.is_recovered_by(fc.focuss(each.A, each.b, 0).x))


@pytest.mark.parametrize(
    ("draw", "least"),
    [
        (partial(problems.gaussian, 20, 30, 10), 39),
        (partial(problems.gaussian, 64, 128, 32), 35),
        (partial(problems.gaussian, 64, 128, 26, signs=True), 28),
        (problems.spikes_and_hadamard, 36),
        (problems.sensor_array, 36),
        (problems.blurred_spikes, 39),
    ],
)
def test_recover_solves_most_hard_problems(draw, least):
    drawn = [draw(seed=seed) for seed in range(40)]
    assert sum(problem.is_recovered_by(fc.recover(problem.A, problem.b).x) for problem in drawn) >= least


def test_recover_names_the_pass_that_won():
    winners = set()
    for seed in range(30):
        problem = problems.gaussian(r=11, seed=seed)
        result = fc.recover(problem.A, problem.b)
        assert (result.found_by, len(result.support)) == min(result.passes, key=lambda each: each[1] or 99)
        assert_allclose(result.iterates[1:] @ problem.A.T - problem.b, 0, atol=1e-9)
        winners.add(result.found_by)
    assert {"the greedy pass", "annealing"} <= winners


@pytest.mark.parametrize(("m", "n"), [(20, 30), (30, 200)])
def test_recover_is_not_convinced_by_a_b_with_no_structure(m, n):
    A, b = problems.gaussian(m, n).A, np.random.default_rng(1).standard_normal(m)
    result = fc.recover(A, b, seed=5)
    assert not result.convincing
    assert "no sparse structure" in result.message
    assert len(result.support) <= m
    assert_allclose(A @ result.x, b, atol=1e-8)
    assert_array_equal(fc.recover(A, b, seed=5).x, result.x)


def test_recover_sees_through_repeated_rows_and_columns_and_a_b_out_of_range():
    for seed in range(10):
        problem = problems.gaussian(r=10, seed=seed)
        A = np.tile(np.c_[np.zeros(20), problem.A, -3 * problem.A], (2, 1))
        result = fc.recover(A, np.r_[problem.b + 1, problem.b - 1])
        assert result.convincing
        assert result.outside_range
        assert_array_equal(np.sort((result.support - 1) % 30), problem.support)


def test_recover_finds_the_structure_in_data_that_were_rounded():
    for seed in range(10):
        problem = problems.gaussian(r=9, seed=seed)
        result = fc.recover(problem.A.round(9), problem.b.round(9))
        assert problem.is_recovered_by(result.x)
        assert result.convincing


def test_annealing_escapes_a_trap_through_solutions_of_the_system(trapped):
    solution = solvers.anneal(trapped.A, trapped.b)
    assert trapped.is_recovered_by(solution.x)
    assert_allclose(solution.iterates @ trapped.A.T - trapped.b, 0, atol=1e-10)
    start = solution.iterates[0]
    weights = np.sqrt(start**2 / np.max(start**2) + 0.1)
    assert_allclose(solution.iterates[1], weights * np.linalg.lstsq(trapped.A * weights, trapped.b)[0])


def test_restarts_go_on_until_one_succeeds(trapped):
    runs = solvers.restarts(trapped.A, trapped.b, starts=99, until=lambda run: trapped.is_recovered_by(run.x))
    assert [trapped.is_recovered_by(run.x) for run in runs] == [False] * (len(runs) - 1) + [True]
    assert_array_equal(runs[0].iterates, fc.focuss(trapped.A, trapped.b, 0).iterates)


@pytest.mark.parametrize("draw", [problems.gaussian, problems.sensor_array])
def test_a_random_start_is_the_minimum_norm_solution_plus_a_null_vector_as_long(draw):
    problem = draw()
    first, *others = (run.iterates[0] for run in solvers.restarts(problem.A, problem.b, starts=3))
    assert not np.allclose(*others)
    for start in others:
        assert_allclose(problem.A @ start, problem.b, atol=1e-12)
        assert np.linalg.norm(start - first) == pytest.approx(np.linalg.norm(first))


def test_with_no_null_space_every_start_is_the_same():
    assert_allclose([run.x for run in solvers.restarts([[2, 0], [1, 1]], [2, 3], starts=2)], [[1, 2]] * 2)


@pytest.mark.parametrize("sizes", [(12, 2), (12, 3), (24, 4)])
def test_recover_counts_no_entry_that_is_only_rounding(sizes):
    """Another BLAS, or another number of threads, rounds differently, as this jitter does."""
    rng, counts = np.random.default_rng(0), []
    for seed in [*range(8)] * 3:
        problem = problems.sensor_array(*sizes, seed=seed)
        x = fc.recover(problem.A * (1 + 2e-16 * rng.standard_normal(problem.A.shape)), problem.b).x
        counts += [np.count_nonzero(x)] * problem.is_recovered_by(x)
    assert len(counts) > 20
    assert set(counts) == {sizes[1]}

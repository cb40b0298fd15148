"""minimize_diversity: it descends, stays on Ax = b, and says how it ended."""

import numpy as np
import pytest
import scipy.sparse
from numpy.testing import assert_allclose

import focuss_core as fc
from focuss_core.linear.solves import kkt_step
from focuss_core.solvers.step_rules import RULES

HALF, RATIO = fc.diversity_measure("lp", p=0.5), fc.diversity_measure("lp", p=0.5, norm=2)
SPARSIFYING = [
    HALF,
    RATIO,
    fc.diversity_measure("lp", p=1),
    fc.diversity_measure("gaussian"),
    fc.diversity_measure("shannon", norm=1),
    fc.diversity_measure("formula", text="sum(log(1 + x))"),
]
OTHERS = [fc.diversity_measure("shannon", norm=2), fc.diversity_measure("lp", p=-0.5, norm=1)]
A, b = np.array([[1, 0, 0.6], [0, 1, 0.8]]), np.array([1.2, 1.6])


def label(measure):
    return measure.label


def complex_problem(seed):
    rng = np.random.default_rng(seed)
    matrix, x = rng.standard_normal((12, 20, 2)) @ [1, 1j], np.zeros(20, complex)
    matrix /= np.linalg.norm(matrix, axis=0)
    x[[2, 9, 15]] = [1j, -2, 1 + 1j]
    return fc.problems.Problem(A=matrix, b=matrix @ x, x=x)


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("measure", SPARSIFYING + OTHERS, ids=label)
def test_the_measure_never_rises_and_the_constraint_holds(measure, rule):
    for problem in (fc.problems.gaussian(seed=1), complex_problem(0)):
        solution = fc.minimize_diversity(problem.A, problem.b, measure, rule=rule, max_iter=60)
        values = np.array([measure(x) for x in solution.iterates])
        assert np.all(values[1:] <= values[:-1] + 1e-12)
        assert values[-1] < values[0]
        assert np.abs(solution.iterates @ problem.A.T - problem.b).max() < 1e-9
        assert_allclose(solution.costs, [measure(x[x != 0]) for x in solution.iterates])


@pytest.mark.parametrize(("measure", "least"), [(RATIO, 95), (HALF, 75)], ids=["ratio", "half"])
def test_recovery_rate_on_the_standard_problem(measure, least):
    problems = [fc.problems.gaussian(r=7, seed=seed) for seed in range(100)]
    assert sum(P.is_recovered_by(fc.minimize_diversity(P.A, P.b, measure).x) for P in problems) >= least


@pytest.mark.parametrize("rule", ["safe", "alternating"])
def test_with_a_positive_scaling_matrix_it_is_focuss(rule):
    problem = fc.problems.gaussian(seed=2)
    ours = fc.minimize_diversity(problem.A, problem.b, HALF, rule=rule)
    assert_allclose(ours.iterates[:4], fc.focuss(problem.A, problem.b, 0.5).iterates[:4], atol=1e-9)


def test_exchanges_leave_the_vertex_at_which_focuss_is_trapped():
    problems = (fc.problems.gaussian(seed=seed) for seed in range(20))
    problem = next(P for P in problems if not P.is_recovered_by(fc.focuss(P.A, P.b).x))
    trapped, freed = (fc.minimize_diversity(problem.A, problem.b, HALF, exchanges=count) for count in (0, 10))
    assert_allclose(trapped.x, fc.focuss(problem.A, problem.b).x, atol=1e-9)
    assert freed.costs[-1] < trapped.costs[-1]
    assert np.all(np.diff(freed.costs) <= 0)


def test_the_orthant_rule_changes_no_sign():
    problem = fc.problems.gaussian(seed=3)
    iterates = fc.minimize_diversity(problem.A, problem.b, RATIO, rule="orthant").iterates
    assert np.all(iterates * iterates[0] >= 0)
    assert np.count_nonzero(iterates[-1]) <= 20


def test_kkt_step_solves_the_system_with_an_indefinite_matrix():
    problem = complex_problem(1)
    pi = np.linspace(-1, 3, 20)
    system = np.block([[np.diag(pi), problem.A.conj().T], [problem.A, np.zeros((12, 12))]])
    expected = np.linalg.solve(system, np.concatenate([np.zeros(20), problem.b]))[:20]
    assert_allclose(problem.x + kkt_step(problem.A, problem.x, pi), expected, atol=1e-10)


@pytest.mark.parametrize("measure", SPARSIFYING, ids=label)
@pytest.mark.parametrize(
    ("matrix", "target", "expected"),
    [
        (A, b, [0, 0, 2]),
        (A * [1, 1, 10], b, [0, 0, 0.2]),
        (A * [1, 1, 0.1], b, [0, 0, 20]),
        (A[:, ::-1], b, [2, 0, 0]),
        (np.column_stack([A, [0, 0]]), b, [0, 0, 2, 0]),
        (A[[0, 1, 1]], b[[0, 1, 1]], [0, 0, 2]),
        (np.uint8([[200, 0, 120], [0, 200, 160]]), np.uint8([120, 160]), [0, 0, 1]),
        (scipy.sparse.csr_array(A), b, [0, 0, 2]),
        (A, 1j * b, [0, 0, 2j]),
        (A, [0, 0], [0, 0, 0]),
        (0 * A, b, [0, 0, 0]),
    ],
)
def test_small_cases(matrix, target, expected, measure):
    solution = fc.minimize_diversity(matrix, target, measure)
    assert solution.status == "converged"
    assert_allclose(solution.x, expected)


@pytest.mark.parametrize("measure", SPARSIFYING, ids=label)
def test_equal_columns_do_not_share_a_coefficient(measure):
    assert_allclose(np.sort(fc.minimize_diversity(A[:, [0, 1, 2, 2]], b, measure).x), [0, 0, 0, 2])


@pytest.mark.parametrize("measure", [HALF, RATIO], ids=label)
@pytest.mark.parametrize("scale", [1e-200, 1e200])
def test_scaling_b_scales_the_solution(measure, scale):
    problem = fc.problems.gaussian(r=4)
    assert problem.is_recovered_by(fc.minimize_diversity(problem.A, scale * problem.b, measure).x / scale)


def test_without_normalize_the_measure_sees_x_itself():
    solution = fc.minimize_diversity(A * [1, 1, 0.1], b, fc.diversity_measure("lp", p=1), normalize=False)
    assert_allclose(solution.x, [1.2, 1.6, 0])
    assert solution.costs[-1] == pytest.approx(2.8)


def test_complex_data_are_recovered():
    problem = complex_problem(2)
    assert problem.is_recovered_by(fc.minimize_diversity(problem.A, problem.b, RATIO).x)


def test_a_plain_function_serves_as_the_measure():
    problem = fc.problems.gaussian(r=4)
    assert problem.is_recovered_by(fc.minimize_diversity(problem.A, problem.b, lambda x: np.sqrt(x).sum()).x)


@pytest.mark.parametrize("rule", ["safe", "alternating"])
@pytest.mark.parametrize("far", [10, 1e5])
def test_a_measure_without_a_floor_runs_away(rule, far):
    start = np.array([0, 0, 2]) + far * np.array([0.6, 0.8, -1])
    measure = fc.diversity_measure("shannon")
    solution = fc.minimize_diversity(A, b, measure, x0=start, rule=rule)
    assert solution.status == "runaway"


def test_the_two_normalized_shannon_entropy_concentrates_but_stays_dense():
    problem = fc.problems.gaussian()
    x = fc.minimize_diversity(problem.A, problem.b, OTHERS[0]).x
    assert np.all(x != 0)
    assert fc.lorentz_curve(x, squared=True)[7] > 0.9


@pytest.mark.parametrize(
    ("x0", "expected"), [([1, 1, 0], [1.2, 1.6, 0]), ([0, 0, 0], [0, 0, 2]), ([0, 0, 9], [0, 0, 2])]
)
def test_a_start_is_moved_onto_the_constraint(x0, expected):
    solution = fc.minimize_diversity(A, b, HALF, x0=x0)
    assert_allclose(A @ solution.iterates[0], b)
    assert_allclose(solution.x, expected)


def test_b_outside_the_range_gets_its_least_squares_fit():
    solution = fc.minimize_diversity(np.vstack([A, [0, 0, 0]]), [*b, 5], HALF)
    assert_allclose(solution.x, [0, 0, 2])
    assert solution.outside_range
    assert solution.residual_norm == pytest.approx(5)


def test_a_very_wide_matrix_is_for_the_safe_rule_only():
    problem = fc.problems.gaussian(4, 20_000, 3)
    assert len(fc.minimize_diversity(problem.A, problem.b, HALF).support) <= 4
    with pytest.raises(fc.InputError, match="takes 2,000"):
        fc.minimize_diversity(problem.A, problem.b, HALF, rule="orthant")


def test_the_step_limit_and_a_short_history():
    problem = fc.problems.gaussian()
    solution = fc.minimize_diversity(problem.A, problem.b, HALF, max_iter=3, history=False)
    assert (solution.status, solution.n_iter, len(solution.iterates), len(solution.costs)) == (
        "max_iter",
        3,
        2,
        2,
    )


@pytest.mark.parametrize(
    ("measure", "options", "cause"),
    [
        ("lp", {}, "diversity_measure"),
        (HALF, {"rule": "34"}, "rule must be one of"),
        (HALF, {"x0": [1, 2]}, "x0 has 2 entries"),
        (lambda x: np.nan, {}, "undefined at the start"),
    ],
)
def test_bad_arguments_are_named(measure, options, cause):
    with pytest.raises(fc.InputError, match=cause):
        fc.minimize_diversity(A, b, measure, **options)


@pytest.mark.parametrize("seed", [3, 14, 16])
def test_a_runaway_by_an_exchange_is_reported(seed):
    problem = fc.problems.gaussian(r=5, snr_db=25, seed=seed)
    assert fc.minimize_diversity(problem.A, problem.b, fc.diversity_measure("shannon")).status == "runaway"

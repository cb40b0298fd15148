from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from focuss_core import problems
from focuss_core.kernels.focuss import focuss_step, prune
from focuss_core.kernels.greedy import greedy, workspace
from focuss_core.kernels.weighted import solve_weighted
from focuss_core.solvers import reference


def exact_weighted_solution(A, b, variances, ridge):
    """W²Aᵀ (A W² Aᵀ + ridge I)⁻¹ b in rational arithmetic."""
    A, b, variances = (np.vectorize(Fraction, otypes=[object])(array) for array in (A, b, variances))
    rows = np.c_[(A * variances) @ A.T + Fraction(ridge) * np.eye(len(b), dtype=object), b]
    for i in range(len(b)):
        rows[i] /= rows[i, i]
        for j in set(range(len(b))) - {i}:
            rows[j] -= rows[j, i] * rows[i]
    return (variances * (A.T @ rows[:, -1])).astype(float)


@given(
    seed=st.integers(0, 999),
    decades=st.sampled_from([2, 20, 150]),
    ridge=st.sampled_from([0.0, 1e-30, 1e-12, 1.0]),
)
def test_the_weighted_solution_is_accurate_for_any_range_of_weights(seed, decades, ridge):
    rng = np.random.default_rng(seed)
    A, b = rng.standard_normal((4, 8)), rng.standard_normal(4)
    variances, x = 10.0 ** (-decades * rng.random(8)), np.empty(8)
    solve_weighted(A.T.copy(), b, np.arange(8), variances, ridge, x)
    expected = exact_weighted_solution(A, b, variances, ridge)
    assert_allclose(x, expected, rtol=0, atol=1e-10 * max(np.abs(expected).max(), 1))


@given(m=st.integers(1, 9), n=st.integers(1, 9), rank=st.integers(1, 9), imaginary=st.sampled_from([0, 1j]))
def test_the_weighted_solution_is_the_pseudoinverse_at_any_shape_and_rank(m, n, rank, imaginary):
    rng = np.random.default_rng(m + 10 * n)

    def draw(*shape):
        return rng.standard_normal(shape) + imaginary * rng.standard_normal(shape)

    A, b, weights = draw(m, rank) @ draw(rank, n), draw(m), rng.uniform(0.1, 1, n)
    x = np.empty(n, A.dtype)
    solve_weighted(A.T.copy(), b, np.arange(n), weights**2, 0.0, x)
    assert_allclose(x, weights * (np.linalg.pinv(A * weights, rtol=1e-11) @ b), atol=1e-8)


@pytest.fixture
def problem():
    return problems.gaussian(snr_db=20, seed=4)


def search(problem, *, given=(), max_size=20, max_error=0.0, min_gain=0.0, prices=None):
    A, b, work = problem.A, problem.b, workspace(30, 20)
    work.support[: len(given)] = given
    prices = np.zeros(30) if prices is None else prices
    size, error = greedy(
        A.T.copy(), None, A.T @ b, b @ b, len(given), max_size, max_error, min_gain, prices, True, work
    )
    return work.support[:size].tolist(), error, work


def squared_error(problem, support):
    columns = problem.A[:, support]
    return np.sum((columns @ np.linalg.lstsq(columns, problem.b)[0] - problem.b) ** 2)


@pytest.mark.parametrize("price", [0, 0.02])
def test_each_atom_is_the_best_by_error_saved_less_price_until_none_gains(problem, price):
    prices = price * np.random.default_rng(0).random(30)
    expected = []
    while True:
        costs = [squared_error(problem, [*expected, j]) + prices[j] for j in range(30)]
        if squared_error(problem, expected) - min(costs) <= 1e-3:
            break
        expected.append(int(np.argmin(costs)))
    support, error, _ = search(problem, min_gain=1e-3, prices=prices)
    assert support == expected
    assert error == pytest.approx(squared_error(problem, expected))


def test_the_search_leaves_its_fit_and_its_cholesky_factor(problem):
    support, _, work = search(problem, max_size=9)
    columns, factor = problem.A[:, support], work.factor[:9, :9]
    assert_allclose(work.values[:9], np.linalg.lstsq(columns, problem.b)[0])
    assert_allclose(factor @ factor.T, columns.T @ columns, atol=1e-14)
    assert_allclose(work.coordinates[:9], factor.T @ work.values[:9])


def test_the_search_stops_at_the_first_error_that_is_small_enough(problem):
    support, error, _ = search(problem, max_error=0.05)
    assert error <= 0.05 < squared_error(problem, support[:-1])


def test_given_atoms_come_first_and_repeats_are_skipped(problem):
    support, _, _ = search(problem, given=[5, 9, 5, 2], max_size=4)
    assert support[:3] == [5, 9, 2]
    assert support[3] == np.argmin([squared_error(problem, [5, 9, 2, j]) for j in range(30)])


@pytest.mark.parametrize("p", [0.0, 0.5, 0.8, 1.0])
def test_the_step_on_the_gram_matrix_is_the_plain_step(problem, p):
    A, b, support = problem.A, problem.b, np.array([7, 3, 20, 11, 29])
    x = np.zeros(30)
    x[support] = values = np.array([0.3, -2, 1e-4, 1, 0.5])
    focuss_step(None, A.T @ A, A.T @ b, support, values, 5, p, 0.01, np.empty((5, 5)))
    assert_allclose(values, reference.focuss_step(A, b, x, p, 0.01)[support], rtol=1e-9)


def test_pruning_keeps_the_order():
    support, values = np.array([4, 1, 7, 2]), np.array([0.5, -0.1, -3.0, 9.0])
    assert prune(support, values, 3, 0.1) == 2
    assert (support[:2].tolist(), values[:2].tolist()) == ([4, 7], [0.5, -3.0])

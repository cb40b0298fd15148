import numpy as np
import pytest
from numpy.testing import assert_allclose

from focuss_core import problems
from focuss_core.kernels.greedy import Pursuit, choose_atoms, new_workspace


@pytest.fixture
def problem():
    return problems.gaussian(snr_db=20, seed=4)


def search(problem, *, given=(), max_size=20, max_error=0.0, min_gain=0.0, prices=0):
    A, b, work = problem.A, problem.b, new_workspace(30, max_size, given=given)
    work.prices[:] = prices
    size, error = choose_atoms(
        A.T.copy(), None, A.T @ b, b @ b, Pursuit(True, len(given), max_error, min_gain), work
    )
    return work.active.support[:size].tolist(), error, work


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
    assert_allclose(work.active.values[:9], np.linalg.lstsq(columns, problem.b)[0])
    assert_allclose(factor @ factor.T, columns.T @ columns, atol=1e-14)
    assert_allclose(work.coordinates[:9], factor.T @ work.active.values[:9])


def test_the_search_stops_at_the_first_error_that_is_small_enough(problem):
    support, error, _ = search(problem, max_error=0.05)
    assert error <= 0.05 < squared_error(problem, support[:-1])


def test_given_atoms_come_first_and_repeats_are_skipped(problem):
    support, _, _ = search(problem, given=[5, 9, 5, 2], max_size=4)
    assert support[:3] == [5, 9, 2]
    assert support[3] == np.argmin([squared_error(problem, [5, 9, 2, j]) for j in range(30)])

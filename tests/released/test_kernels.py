"""The kernels that the first release's docs offered to build on, called as they showed."""

import numba
import numpy as np
import pytest
from focuss_core.solvers.greedy import greedy, workspace
from focuss_core.solvers.iteration import focuss_step
from numpy.testing import assert_allclose

from focuss_core import omp, problems
from focuss_core.compiled import kernel
from focuss_core.solvers import reference


@pytest.fixture
def problem():
    return problems.gaussian(snr_db=20, seed=4)


@pytest.mark.parametrize("p", [0.0, 0.5, 0.8, 1.0])
def test_the_step_on_the_gram_matrix_is_the_plain_step(problem, p):
    A, b, support = problem.A, problem.b, np.array([7, 3, 20, 11, 29])
    x = np.zeros(30)
    x[support] = values = np.array([0.3, -2, 1e-4, 1, 0.5])
    focuss_step(None, A.T @ A, A.T @ b, support, values, 5, p, 0.01, np.empty((5, 5)))
    assert_allclose(values, reference.focuss_step(A, b, x, p, 0.01)[support], rtol=1e-9)


def test_the_greedy_kernel_can_be_called_from_another(problem):
    @numba.njit
    def first_atoms(gram, correlations, work):
        size, _ = greedy(None, gram, correlations, 1.0, 0, 4, 0.0, 0.0, np.zeros(30), False, work)
        return work.support[:size], work.values[:size]

    support, values = first_atoms(problem.A.T @ problem.A, problem.A.T @ problem.b, workspace(30, 20))
    assert len(support) == 4
    assert_allclose(values, omp(problem.A, problem.b, 4).x[support])


def test_a_kernel_may_make_arrays_without_saying_so():
    @kernel
    def ramp(n):
        return np.arange(n)

    assert ramp(3).tolist() == [0, 1, 2]

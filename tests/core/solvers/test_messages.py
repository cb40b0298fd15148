"""What the library says: of bad input, and of a count of one."""

import re

import numpy as np
import pytest
import scipy.sparse
from numpy.testing import assert_array_equal
from scipy.sparse.linalg import aslinearoperator

import focuss_core as fc
from focuss_core import solvers
from focuss_core.experiments.recovery import phase_transition

A, B = np.eye(2), [1, 0]


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: fc.recovery_rates(4, 6, [1], [0], trials=1, executor=3), "executor must be"),
        (lambda: phase_transition(executor=3), "executor must be"),
        (lambda: fc.recovery_rates(4, 6, [0], [0], trials=1), "sparsities must be at least 1"),
        (lambda: fc.recovery_rates(4, 6, [1], [3], trials=1), "p_values must be at most 2"),
        (lambda: fc.focuss([[10**400]], [1]), "A holds a number that is too large"),
        (lambda: fc.focuss(A, B, lam=10**400), "lam is too large"),
        (lambda: fc.omp(scipy.sparse.eye(10**6), B), "too large to be made dense"),
        (lambda: fc.focuss(None, B), "not None"),
        (lambda: fc.omp(aslinearoperator(A), B), "an operator, but a matrix is needed"),
        (lambda: fc.focuss(fc.learn_dictionary(np.tile(A, 9), 2, n_nonzero=1), B), r"Pass its \.atoms"),
        (lambda: fc.recover(A, B, seed=None), "seed must be a whole number, not None"),
        (lambda: fc.focuss(A, [1]), "b has 1 entry but"),
        (lambda: fc.select_subset(A, B, fc.Sparsity(1), normalize=False), "always scales"),
    ],
)
def test_bad_input_is_named(call, cause):
    with pytest.raises(fc.InputError, match=cause):
        call()


def test_select_subset_accepts_the_solvers_default_for_normalize():
    assert_array_equal(fc.select_subset(A, B, fc.Sparsity(1), normalize=True).support, [0])


@pytest.mark.parametrize(
    "solver",
    [
        fc.focuss,
        fc.recover,
        fc.omp,
        fc.basis_pursuit,
        solvers.anneal,
        solvers.minimize_entropy,
        lambda A, b: fc.minimize_diversity(A, b, fc.diversity_measure("lp")),
        lambda A, b: fc.select_subset(A, b, fc.Sparsity(1)),
    ],
)
def test_one_of_anything_is_singular(solver):
    message = solver([[2]], [1]).message
    assert re.search(r"\b1 [a-z]", message)
    assert not re.search(r"\b1 (\w+ )?(nonzeros|steps|columns|iterations|reflections)", message)

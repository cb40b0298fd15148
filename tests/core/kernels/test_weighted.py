from fractions import Fraction

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from focuss_core.kernels.weighted import solve_weighted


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

"""Backward elimination and exchanges, against trying every change by least squares."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from focuss_core.linear.ridge_update import RidgeUpdate
from focuss_core.linear.solves import by_pseudoinverse
from focuss_core.selection.elimination import backward
from focuss_core.selection.exchanges import Fit
from focuss_core.selection.regression import Regression


@pytest.fixture(params=[(0, ()), (1j, ()), (0, (3,)), (1j, (3,))], ids=str)
def data(request):
    imaginary, snapshots = request.param
    rng = np.random.default_rng(0)
    A, b = (
        rng.normal(size=shape) + imaginary * rng.normal(size=shape) for shape in [(14, 18), (14, *snapshots)]
    )
    return A / np.linalg.norm(A, axis=0), b


def error(A, b, columns, ridge=0.0):
    columns = list(columns)
    stacked = np.vstack([A[:, columns], ridge**0.5 * np.eye(len(columns))])
    padded = np.concatenate([b, 0 * b[: len(columns)]]) / np.linalg.norm(b)
    return np.linalg.norm(padded - stacked @ np.linalg.lstsq(stacked, padded)[0]) ** 2


@pytest.mark.parametrize("ridge", [0, 0.3])
def test_elimination_always_drops_the_cheapest_column(data, ridge):
    order, errors = backward(Regression.of(*data, False, by_svd=False), np.arange(3, 13), ridge)
    assert_allclose(errors, [error(*data, order[:k], ridge) for k in range(11)])
    for k in range(1, 11):
        assert errors[k - 1] == pytest.approx(
            min(error(*data, np.delete(order[:k], j), ridge) for j in range(k))
        )


def test_elimination_leaves_out_a_column_that_the_others_span(data):
    A, b = data
    A[:, 2] = A[:, 0] - A[:, 1]
    order, errors = backward(Regression.of(A, b, False, by_svd=False), np.arange(5))
    assert sorted(order) == [0, 1, 3, 4]
    assert errors[-1] == pytest.approx(error(A, b, range(5)))


def test_the_proposed_addition_removal_and_swap_are_the_best(data):
    subset = {2, 5, 6, 11}
    others = set(range(18)) - subset
    kinds = (
        [subset | {new} for new in others],
        [subset - {old} for old in subset],
        [subset - {old} | {new} for old in subset for new in others],
    )
    changes = Fit(Regression.of(*data, False, by_svd=False), np.array(sorted(subset))).changes()
    for (changed, estimate), kind in zip(changes, kinds, strict=True):
        assert set(changed) == min(kind, key=lambda columns: error(*data, columns))
        assert estimate == pytest.approx(error(*data, changed))


@pytest.mark.parametrize("raised", [0, 5, 17])
def test_the_updated_ridge_is_the_pseudoinverse(data, raised):
    variances = np.append(np.geomspace(2, 1e6, raised), np.ones(18 - raised))
    assert_allclose(
        RidgeUpdate(*data, 0.3)(*data, variances, 0.3), by_pseudoinverse(*data, variances, 0.3, None)
    )

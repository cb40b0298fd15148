"""The one loop, and rules for its weights."""

from itertools import islice

import numpy as np
import pytest
from numpy.testing import assert_allclose
from support.equations import focuss_step

import focuss_core as fc
from focuss_core import solvers
from focuss_core.solvers import weights
from focuss_core.solvers.loop import reweight

PROBLEM = fc.problems.gaussian(r=4, seed=2)
A, b = PROBLEM.A, PROBLEM.b


@pytest.mark.parametrize("p", [0, 0.8])
def test_each_iterate_is_the_papers_step_with_the_lambda_chosen_for_it(p):
    lams, x = [0.1, 0.0, 0.003, 0.02], np.ones(30)
    schedule = iter(lams)
    for lam, iterate in zip(
        lams, reweight(A, b, x, weights.power(p), lambda _: next(schedule)), strict=False
    ):
        assert_allclose(iterate, x := focuss_step(A, b, x, p, lam), atol=1e-10)


def test_a_move_decides_how_far_to_go_and_can_end_the_run():
    def halfway_while_far(x, target, variances):
        return (x + target) / 2 if np.abs(target - x).max() > 1e-3 else None

    target = np.linalg.pinv(A) @ b
    iterates = list(islice(reweight(A, b, np.zeros(30), np.ones_like, move=halfway_while_far), 99))
    assert len(iterates) == np.ceil(np.log2(np.abs(target).max() / 1e-3))
    assert_allclose(iterates[1], 0.75 * target)


@pytest.mark.parametrize("p", [-1, 0.5, 1.5])
def test_the_weights_of_d_p_are_focusss(p):
    x = np.array([0.3, -2, 0, 1e-5])
    assert_allclose(abs(p) * weights.of_measure(fc.diversity_measure("lp", p=p))(x), weights.power(p)(x))


@pytest.mark.parametrize("lam", [0, 0.05])
@pytest.mark.parametrize("normalize", [True, False])
def test_the_power_rule_is_focuss_in_the_callers_units(lam, normalize):
    scaled = A * np.geomspace(0.5, 8, 30)
    ours = fc.reweighted(scaled, 7 * b, lambda z: abs(z) ** 1.5, lam=lam, normalize=normalize)
    expected = fc.focuss(scaled, 7 * b, 0.5, lam=lam, normalize=normalize)
    assert_allclose(ours.iterates, expected.iterates, atol=1e-9)
    assert (ours.message, ours.costs[-1]) == (expected.message, len(expected.support))


def test_the_annealed_rule_is_anneal():
    assert_allclose(
        fc.reweighted(A, b, weights.annealed(40)).iterates, solvers.anneal(A, b).iterates, atol=1e-9
    )


def test_a_rule_that_drops_needed_columns_is_told_of():
    assert "do not fit b" in fc.reweighted(A, b, lambda z: np.arange(30) < 3).message


@pytest.mark.parametrize(
    ("weigh", "cause"),
    [
        (0.5, "must be a function"),
        (lambda z: z, "none negative"),
        (lambda z: abs(z)[1:], "30 variances"),
        (lambda z: np.full(30, np.nan), r"weigh\(z\) holds NaN"),
    ],
)
def test_a_bad_rule_is_named(weigh, cause):
    with pytest.raises(fc.InputError, match=cause):
        fc.reweighted(A, b, weigh)

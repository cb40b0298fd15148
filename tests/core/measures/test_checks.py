"""The searches: they agree with theory, their counterexamples hold up, and rounding does not fool them."""

import math

import numpy as np
import pytest

import focuss_core as fc
from focuss_core.measures import check_almost_concavity, check_concavity, derivative_test
from focuss_core.measures.checks import CHECKS, vector_text
from focuss_core.papers.majorization.table import LENGTHS, ROWS, meets

PROBES = [pytest.param(row, p, id=f"{key} {p}") for key, row in ROWS.items() for p in row.probes]


def assert_schur_counterexample(function, verdict, squared=False):
    x, y = verdict.counterexample
    power = 2 if squared else 1
    assert np.sum(x**power) == pytest.approx(np.sum(y**power), rel=1e-13)
    assert fc.majorizes(x, y, squared=squared)
    assert function(x) > function(y)


@pytest.mark.parametrize(("row", "p"), PROBES)
def test_search_and_catalogue_agree_with_every_cell_of_the_table(row, p):
    measure = fc.diversity_measure(**row.recipe(p))
    for (prop, check), condition in zip(CHECKS.items(), row.theory, strict=True):
        assert measure.known[prop] == meets(condition, p)
        if measure.known[prop]:
            assert not check(measure, 3 if prop == "almost_concave" else 6).violated
            continue
        verdict = next(found for n in LENGTHS[prop] if (found := check(measure, n)).violated)
        x, y = verdict.counterexample
        if prop == "concave":
            assert measure((x + y) / 2) < (measure(x) + measure(y)) / 2
        else:
            assert_schur_counterexample(measure, verdict, prop == "schur_squared")


@pytest.mark.parametrize("squared", [False, True])
@pytest.mark.parametrize(("row", "p"), PROBES)
def test_derivative_test_agrees_with_the_search(row, p, squared):
    measure, power = fc.diversity_measure(**row.recipe(p)), 2 if squared else 1
    prop = "schur_squared" if squared else "schur"
    if measure.known[prop]:
        points = np.exp(3 * np.random.default_rng(0).standard_normal((10, 8)))
    else:
        verdicts = (CHECKS[prop](measure, n) for n in LENGTHS[prop])
        x, y = next(verdict.counterexample for verdict in verdicts if verdict.violated)
        points = np.linspace(y**power, x**power, 12)[1:-1] ** (1 / power)
    assert (
        all(derivative_test(measure, point, squared=squared).passed for point in points)
        == measure.known[prop]
    )


def test_counterexample_is_small_and_its_message_gives_it():
    verdict = fc.check_schur_concavity(fc.diversity_measure("lp", p=0.6, norm=2), 3)
    assert np.array_equal(verdict.counterexample, [[10, 2, 0], [10, 1, 1]])
    assert "(10, 2, 0)" in verdict.message
    assert vector_text(np.array([34, 16, 1, 1, 1, 1, 0, 0])) == "(34, 16, 1 [4 times], 0, 0)"


def test_a_violation_just_past_the_threshold_is_found():
    assert fc.check_schur_concavity(fc.diversity_measure("lp", p=0.5001, norm=2), 3).violated


SOUND = {
    "constant under transfers": lambda x: np.abs(x).sum(),
    "cancellation": lambda x: (1e8 + x.sum()) - 1e8,
    "zero but for rounding": lambda x: np.log(np.sum(x / x.sum())),
    "single precision": lambda x: np.sum(x.astype(np.float32)),
    "zero in single precision": lambda x: np.log(np.sum((x / x.sum()).astype(np.float32))),
    "1 + tiny": lambda x: np.sum(np.log(1 + x / 1e9)),
    "steps": np.count_nonzero,
    "kinks": lambda x: -x.max(),
    "undefined at zero": lambda x: sum(math.log(entry) for entry in x),
    "changes its argument": lambda x: np.sqrt(x, out=x).sum(),
}
UNSOUND = {
    "tiny values": lambda x: 1e-30 * (x @ x),
    "a large offset": lambda x: 1e6 + x @ x / x.sum() ** 2,
    "steps": lambda x: -np.count_nonzero(x),
    "order matters": lambda x: np.sqrt(x) @ np.linspace(1, 1.01, len(x)),
    "a narrow bump": lambda x: np.sum(np.sqrt(x) + 0.02 * np.exp(-(((x - 3.7) / 0.1) ** 2))),
    "convex only far out": lambda x: np.sum(np.sqrt(x) + 1e-9 * x**2),
}


@pytest.mark.parametrize("name", SOUND)
@pytest.mark.parametrize("n", [2, 10])
def test_rounding_is_not_a_violation(name, n):
    verdict = fc.check_schur_concavity(SOUND[name], n, seed=n)
    assert verdict.counterexample is None
    assert verdict.tries > 1000


@pytest.mark.parametrize("name", UNSOUND)
def test_any_callable_can_be_refuted(name):
    assert_schur_counterexample(UNSOUND[name], fc.check_schur_concavity(UNSOUND[name], 6))


def test_a_rearrangement_is_not_called_more_concentrated():
    verdict = fc.check_schur_concavity(UNSOUND["order matters"], 4)
    assert fc.majorizes(*verdict.counterexample[::-1])
    assert "is a rearrangement of" in verdict.message


def test_a_linear_function_is_concave():
    assert not check_concavity(lambda x: 0.1 * x.sum(), 4).violated


def test_schur_concave_with_two_convex_directions_is_not_almost_concave():
    measure = fc.diversity_measure("formula", text="sum(sqrt(x))^20 + 1e5 * sum(x)^10")
    assert not fc.check_schur_concavity(measure, 3).violated
    x, y = check_almost_concavity(measure, 3).counterexample
    assert measure((x + y) / 2) < (measure(x) + measure(y)) / 2


@pytest.mark.parametrize(
    ("function", "n", "cause"),
    [
        (np.sum, 1, "at least 2"),
        (np.sum, 10**6, "at most 10000"),
        ("sum(x)", 3, "function of a vector"),
        (np.sqrt, 3, "one real number"),
        (lambda x: np.nan, 3, "undefined at every vector"),
    ],
)
def test_bad_arguments_are_named(function, n, cause):
    with pytest.raises(fc.InputError, match=cause):
        fc.check_schur_concavity(function, n)

"""The named measures: their values, gradients, scaling matrices and limits."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import focuss_core as fc
from focuss_core.measures.catalogue import BUILDERS

PARAMETERS = {
    "lp": [{"p": p} for p in (-1.5, 0, 0.3, 1, 1.5, 2, 3)],
    "signomial": [{}, {"p": [-0.5, 0, 1], "weights": [1, 2, 3]}],
    "generalized-renyi": [{}, {"p": [0.3, 1], "weights": [0.2, 0.8]}],
    **{name: [{"p": p} for p in (0.4, 1, 2.5)] for name in ("renyi", "daroczy", "r-norm")},
}
MEASURES = [
    pytest.param(measure := fc.diversity_measure(name, norm=norm, **parameters), id=f"{norm} {measure.label}")
    for name in BUILDERS.keys() - {"formula"}
    for parameters in PARAMETERS.get(name, [{}])
    for norm in (None, 1, 2)
]
MEASURES.sort(key=lambda param: param.id)

x = np.array([1.5, -0.4, 2.2, 0.9, -3.1])
a, s, energy = np.abs(x), np.abs(x).sum(), x @ x
u, v = a / s, x**2 / energy


def entropy(t):
    return -t @ np.log(t)


@pytest.mark.parametrize("measure", MEASURES)
def test_gradient_matches_finite_differences_and_factors(measure):
    for point, units in ((x, [1]), (x * np.exp(1j * np.arange(5)), [1, 1j])):
        steps = 1e-6 * np.eye(5)
        slopes = sum(
            unit * np.array([measure(point + unit * step) - measure(point - unit * step) for step in steps])
            for unit in units
        )
        assert_allclose(measure.gradient(point), slopes / 2e-6, rtol=1e-5, atol=1e-7)
        assert measure.alpha(point) > 0
        assert_allclose(
            measure.alpha(point) * measure.scaling(point) * point, measure.gradient(point), atol=1e-13
        )


@pytest.mark.parametrize("measure", MEASURES)
def test_a_zero_gets_the_limit(measure):
    at_zero, near, nearer = ([3.0, tiny, -1.0] for tiny in (0, 1e-30, 1e-60))
    for function in (measure, lambda x: measure.scaling(x)[1]):
        limit = function(at_zero)
        if np.isinf(limit):
            assert np.sign(limit) * (function(nearer) - function(near)) > 1
        else:
            assert limit == pytest.approx(function(nearer), abs=1e-9)
    for point in (at_zero, [0, 0, 0], [0, 5, 0], [2j, 0]):
        parts = [[measure(point), measure.alpha(point)], measure.scaling(point), measure.gradient(point)]
        assert not np.isnan(np.concatenate(parts)).any()


@pytest.mark.parametrize(
    ("name", "arguments", "value", "alpha", "pi"),
    [
        ("lp", {"p": -0.5}, -np.sum(a**-0.5), 0.5, a**-2.5),
        ("lp", {"p": 0.5, "norm": 1}, np.sum(u**0.5), 0.5 / s**2, u**-1.5 - np.sum(u**0.5) / u),
        ("lp", {"p": 0.5, "norm": 2}, s / energy**0.5, 1 / energy, v**-0.5 - np.sum(v**0.5)),
        ("signomial", {"p": [0.5, 1], "weights": [2, 3]}, 2 * np.sum(a**0.5) + 3 * s, 1, a**-1.5 + 3 / a),
        ("gaussian", {}, np.log(x**2).sum(), 2, a**-2),
        ("shannon", {}, entropy(a), 1, -(1 + np.log(a)) / a),
        ("shannon", {"norm": 1}, entropy(u), s**-2, -(entropy(u) + np.log(u)) / u),
        ("shannon", {"norm": 2}, entropy(v), 2 / energy, -(entropy(v) + np.log(v))),
        ("renyi", {"p": 2, "norm": 2}, -np.log(v @ v), 4 / energy / (v @ v), v @ v - v),
        (
            "renyi",
            {"p": 0.5},
            2 * np.log(np.sum(a**0.5) / s),
            2,
            0.5 * a**-1.5 / np.sum(a**0.5) - 1 / (a * s),
        ),
    ],
)
def test_value_and_factors_are_the_papers(name, arguments, value, alpha, pi):
    measure = fc.diversity_measure(name, **arguments)
    assert_allclose([measure(x), measure.alpha(x), *measure.scaling(x)], [value, alpha, *pi])


@pytest.mark.parametrize(
    ("name", "arguments", "value"),
    [
        ("daroczy", {"p": 3}, (np.sum(u**3) - 1) / (2**-2 - 1)),
        ("daroczy", {"p": 1}, entropy(u) / np.log(2)),
        ("quadratic", {}, 1 - u @ u),
        ("r-norm", {"p": 3}, 1.5 * (1 - np.sum(u**3) ** (1 / 3))),
        ("r-norm", {"p": 1}, entropy(u)),
        ("renyi", {"p": 1 + 1e-13, "norm": 2}, entropy(v)),
        ("generalized-renyi", {"p": [0.2, 0.6], "norm": 2}, np.log(np.sum(v**0.2 + v**0.6) / 2) / 1.2),
    ],
)
def test_other_entropies(name, arguments, value):
    assert fc.diversity_measure(name, **arguments)(x) == pytest.approx(value)


@pytest.mark.parametrize("norm", [1, 2])
@pytest.mark.parametrize("scale", [1e-200, 1e200])
def test_a_normalized_measure_ignores_scale(norm, scale):
    measure = fc.diversity_measure("shannon", norm=norm)
    assert measure(scale * x) == pytest.approx(measure(x))
    assert_allclose(scale * measure.gradient(scale * x), measure.gradient(x))


@pytest.mark.parametrize(
    ("name", "arguments", "cause"),
    [
        ("l0", {}, "name must be one of"),
        ("lp", {"norm": 3}, "norm must be one of"),
        ("lp", {"q": 1}, "takes only p"),
        ("gaussian", {"p": 1}, "takes no parameters"),
        ("lp", {"p": np.nan}, "finite"),
        ("renyi", {"p": 0}, "above 0"),
        ("signomial", {"p": [0.5, 1], "weights": [1, -1]}, "unbounded below"),
        ("signomial", {"p": [0.5, 1], "weights": [1]}, "2 powers but 1 weights"),
        ("generalized-renyi", {"p": [1, 1]}, "one below 1"),
        ("formula", {"text": "sum(x)", "norm": 1}, "takes no norm"),
    ],
)
def test_bad_arguments_are_named(name, arguments, cause):
    with pytest.raises(fc.InputError, match=cause):
        fc.diversity_measure(name, **arguments)


@pytest.mark.parametrize(
    "measure", [*MEASURES, fc.diversity_measure("formula", text="max(x) / norm(x) + sum(x^2)")]
)
def test_the_slopes_of_many_rows_are_those_of_each(measure):
    rows = np.array([a, a[::-1] * 7, [1, 0, 2, 0, 3]])
    assert_allclose(measure.slopes(rows), [measure.factors(row).slopes for row in rows], atol=1e-14)

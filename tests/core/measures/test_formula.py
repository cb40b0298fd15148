"""Typed formulas: what they mean, what is refused, and that no text does anything else."""

import random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import focuss_core as fc
from focuss_core.measures.operations import FUNCTIONS

x = np.array([1.5, -0.4, 2.2, 0.9])
a = np.abs(x)


def parse(text):
    return fc.diversity_measure("formula", text=text)


def assert_exact_gradient(measure):
    slopes = [(measure(x + step) - measure(x - step)) / 2e-6 for step in 1e-6 * np.eye(4)]
    assert_allclose(measure.gradient(x), slopes, rtol=1e-6, atol=1e-8)


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("sum(log(1 + abs(x)))", np.log1p(a).sum()),
        ("sum(sqrt(x))", np.sqrt(a).sum()),
        ("sum(x) + 0.1*sum(x^2)", a.sum() + 0.1 * a @ a),
        (" −sum(x²) × 1e-3\n", -1e-3 * a @ a),
        ("norm(x, 1) / norm(x)", a.sum() / np.linalg.norm(a)),
        ("sum((x / sum(x))**.5) - 2^-1", np.sqrt(a / a.sum()).sum() - 0.5),
        ("sum(min(x, 1)) + pi * e^max(x)", np.minimum(a, 1).sum() + np.pi * np.exp(a.max())),
        ("sum(x^x)^2", np.sum(a**a) ** 2),
    ],
)
def test_value_and_gradient(text, value):
    assert parse(text)(x) == pytest.approx(value)
    assert_exact_gradient(parse(text))


@pytest.mark.parametrize(
    ("name", "count"), [(name, count) for name in FUNCTIONS for count in FUNCTIONS[name]]
)
def test_every_function_has_its_exact_derivative(name, count):
    assert_exact_gradient(parse(f"sum(x * {name}({', '.join(['x + 1', '2.1'][:count])}))"))


def test_a_zero_gets_the_limit():
    measure = parse("-sum(x * log(x))")
    assert measure([2, 0]) == pytest.approx(-2 * np.log(2))
    assert_allclose(measure.gradient([2, 0]), [-1 - np.log(2), 0])
    assert measure.scaling([2, 0])[1] > 1e50


def test_latex_keeps_the_brackets_that_matter():
    assert parse("sum(1 - (x + 2))").formula == r"\sum \left(1 - \left(x + 2\right)\right)"
    assert parse("sum(x)^2").formula == r"{\left(\sum x\right)}^{2}"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "Type a formula"),
        (None, "Type a formula"),
        ("sum(x)" + "+1" * 100, "200 characters"),
        ("x.sum()", "attributes"),
        ("np.sum(x)", "attributes"),
        ("().__class__", "attributes"),
        ("import os", "'import' is not a name"),
        ("__import__('os')", "'__import__' is not a name"),
        ("lambda: x", "'lambda' is not a name"),
        ("sum(x) if 1 else 2", "'if' is not a name"),
        ("sum(x) + 9**9**9**9", "tower of powers"),
        ("sum(x^(2^x))", "tower of powers"),
        ("sum(x) + (9^99)^99", "too large"),
        ("sum(x) * 1e999", "too large"),
        ("sum(x) + 1/0", "infinite"),
        ("x[0]", r"cannot contain '\['"),
        ("sum(|x|)", r"abs\(x\)"),
        ("sum(ｘ)", "cannot contain"),
        ("sum(x)\0", "cannot contain"),
        ("sum(2x)", r"2\*x"),
        ("sum(x) + 1j", r"2\*x"),
        ("sum(x", "1 opening and 0 closing"),
        ("sum(x) +", "incomplete"),
        ("sum(x // 2)", "may only join"),
        ("sum(*x)", "may only join"),
        ("sum(x), 1", "may only join"),
        ("sum(x, x)", "takes 1 argument"),
        ("sum(log)", "needs an argument"),
        ("sum(sum(x))", "one value for each entry"),
        ("norm(x, x)", "must be a number"),
        ("log(x)", r"Wrap it in sum"),
        ("1 + 2", "does not use x"),
    ],
)
def test_refusals_say_why(text, cause):
    with pytest.raises(fc.InputError, match=cause):
        parse(text)


@pytest.mark.parametrize("text", ["-" * 194 + "sum(x)", "(" * 97 + "sum(x)" + ")" * 97, "sum(x)" + "+1" * 97])
def test_the_deepest_formulas_work(text):
    assert_allclose(parse(text).gradient(x), np.sign(x))


def is_usable(text):
    """Any text is either refused or gives a measure that can be evaluated. Nothing else may happen."""
    try:
        measure = parse(text)
    except fc.InputError:
        return False
    for point in (x, [0, 1e300], [0]):
        assert isinstance(measure(point), float)
        assert measure.gradient(point).shape == measure.scaling(point).shape == np.shape(point)
    assert measure.formula.count("{") == measure.formula.count("}")
    return True


@settings(max_examples=100)
@given(st.lists(st.integers(0, 127) | st.integers(0, 0x10FFFF), max_size=40))
def test_fuzz_with_any_text(code_points):
    text = "".join(map(chr, code_points))
    assert not is_usable(text) or "x" in text


@pytest.mark.filterwarnings("error")
def test_fuzz_with_damaged_formulas():
    rng = random.Random(0)
    junk = [*"()+-*/^,. x019ej_'[]=:#\\", "**", "...", "1e308", "0x1", " or ", "True", "sum", "norm("]

    def grown(depth):
        if depth == 0:
            return rng.choice(["x", "x", "0", "2", "0.5", "1e300", "pi"])
        first, second, name = grown(depth - 1), grown(rng.randrange(depth)), rng.choice(list(FUNCTIONS))
        return rng.choice(
            [f"({first}{rng.choice('+-*/^')}{second})", f"{name}({first})", f"{name}({first},{second})"]
        )

    usable = 0
    for _ in range(3000):
        text = f"sum({grown(rng.randrange(4))})"
        for _ in range(rng.choice([0, 0, 1, 3])):
            cut = rng.randrange(len(text))
            text = text[:cut] + rng.choice(junk) + text[cut + rng.randrange(2) :]
        usable += is_usable(text)
    assert 200 < usable < 2700

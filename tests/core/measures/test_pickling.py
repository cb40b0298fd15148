"""Every measure can go to a process pool."""

import pickle

import pytest
from numpy.testing import assert_array_equal

import focuss_core as fc
from focuss_core.measures.catalogue import BUILDERS

CASES = [(name, {"norm": norm}) for name in BUILDERS if name != "formula" for norm in (None, 1, 2)]
CASES += [(name, {"p": 1}) for name in ("renyi", "daroczy", "r-norm")]
CASES += [("formula", {"text": "sum(log(1 + x^2)) / norm(x, 2) - max(x)"})]


@pytest.mark.parametrize(("name", "parameters"), CASES, ids=str)
def test_a_measure_survives_pickling(name, parameters):
    measure, x = fc.diversity_measure(name, **parameters), [3, -1, 0.5]
    copy = pickle.loads(pickle.dumps(measure))
    assert (copy.label, copy.formula, copy(x)) == (measure.label, measure.formula, measure(x))
    assert_array_equal(copy.gradient(x), measure.gradient(x))

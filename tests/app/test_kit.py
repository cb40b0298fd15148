import csv
import io
import json

import numpy as np
import pandas as pd
import pytest

from focuss_ui.kit import text
from focuss_ui.kit.figures.base import FOCUSS, figure, line
from focuss_ui.kit.figures.film import film
from focuss_ui.runtime.cache import cached, digest, size_of


@cached
def total(pixels):
    return [int(pixels.sum())]


def test_two_large_images_that_differ_in_one_pixel_get_two_results():
    first = np.zeros((800, 800), np.uint8)
    second = first.copy()
    second[411, 7] = 1
    assert (total(first), total(second)) == ([0], [1])
    assert total(first.copy()) is total(first)


def test_a_digest_tells_shapes_dtypes_and_layouts_apart():
    a = np.arange(6)
    arrays = [a, a.reshape(2, 3), a.reshape(3, 2), a.reshape(3, 2).T, a.view(float), a[::2]]
    assert len({digest(array) for array in arrays}) == len(arrays)


def test_a_view_is_charged_for_the_array_that_it_keeps_alive():
    big = np.zeros(10**6)
    assert big.nbytes < size_of({"views": [big[:1], big[1:2]]}) < 1.01 * big.nbytes


@pytest.mark.parametrize("name", ["=1+1", "+A1", "-x", "@SUM(A1)", " =1", "\t=1"])
def test_a_csv_holds_no_formula_and_keeps_negative_numbers(name):
    data = text.to_csv(pd.DataFrame({name: [name], "x": [-1.5]}))
    assert list(csv.reader(io.StringIO(data.decode("utf-8-sig")))) == [
        [f"'{name}", "x"],
        [f"'{name}", "-1.5"],
    ]


def test_a_film_sends_only_what_changes_and_rebuilds_each_figure():
    x = np.arange(3.0)
    figures = [
        figure([line(x, x, FOCUSS), line(x, np.array([k / 3, np.nan, 5]), FOCUSS)], x="x", y="y")
        for k in range(3)
    ]
    packed = film(figures)
    assert json.loads(packed.changes)[1] == {
        "traces": [1],
        "data": [{"y": [0.33333334, None, 5]}],
        "layout": {},
    }
    np.testing.assert_equal(packed.figure(2)["data"], figures[2]["data"])


@pytest.mark.parametrize("unit", [1e-200, 1e200])
def test_a_film_keeps_values_in_extreme_units(unit):
    frames = [figure([line([0], np.array([k * unit]), FOCUSS)], x="x", y="y") for k in (1, 2)]
    assert json.loads(film(frames).changes)[1]["data"] == [{"y": [2 * unit]}]

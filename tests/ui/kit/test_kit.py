import csv
import io
import json

import numpy as np
import pandas as pd
import pytest

from focuss_ui.kit import text
from focuss_ui.kit.figures.base import FOCUSS, figure, line
from focuss_ui.kit.figures.film import Each, film, film_of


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


def test_a_film_of_one_figure_is_that_of_a_figure_for_each_frame():
    x, ys = np.arange(3.0), np.arange(12.0).reshape(4, 3) / 7
    apart = film([figure([line(x, y, FOCUSS)], x="x", y="y") for y in ys])
    together = film_of(figure([line(x, Each(ys), FOCUSS)], x="x", y="y"), len(ys))
    assert together.changes == apart.changes
    np.testing.assert_equal([together.first, *together.frames], [apart.first, *apart.frames])


@pytest.mark.parametrize("unit", [1e-200, 1e200])
def test_a_film_keeps_values_in_extreme_units(unit):
    frames = [figure([line([0], np.array([k * unit]), FOCUSS)], x="x", y="y") for k in (1, 2)]
    assert json.loads(film(frames).changes)[1]["data"] == [{"y": [2 * unit]}]


@pytest.mark.parametrize(
    ("share", "shown"),
    [
        (0, "0%"),
        (1, "100%"),
        (0.256, "26%"),
        (0.004, "0.4%"),
        (0.9996, "99.96%"),
        (1e-9, "under 0.01%"),
        (12, "1,200%"),
    ],
)
def test_only_none_reads_as_0_per_cent_and_only_all_as_100(share, shown):
    assert text.percent(share) == shown


def test_a_rounded_number_writes_its_thousands_out():
    numbers = [0.012345, -98.94, 999.4, 999.6, -4843.2, 1.234e9]
    assert list(map(text.rounded, numbers)) == ["0.0123", "−98.9", "999", "1,000", "−4,840", "1.23e+09"]

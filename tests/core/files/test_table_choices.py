"""Totals, units, categories, missing values, and what the caller leaves out."""

import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal
from support.files import workbook, written

import focuss_core as fc

DATA = np.random.default_rng(0).uniform(1, 100, (12, 3)).round(2)
GROUPS = np.split(DATA, 3)
HEADER = ["shop", "u", "v", "w"]


def text(rows):
    return "".join(",".join(map(str, row)) + "\n" for row in rows).encode()


def shops(values):
    return [["Bath", *row] for row in values.tolist()]


def line(label, values):
    return [label, *np.round(values, 2).tolist()]


def grouped(label, summary=np.sum, above=False):
    groups = [(shops(g), [line(label.format(k), summary(g, axis=0))]) for k, g in enumerate(GROUPS, 1)]
    return [row for data, total in groups for row in (total + data if above else data + total)]


GRAND = DATA.sum(axis=0)
TOTALS = {
    "at the end": [*shops(DATA), line("TOTAL:", GRAND)],
    "at the top": [line("Total", GRAND), *shops(DATA)],
    "without a label": [*shops(DATA), line("", GRAND)],
    "under an unknown word": [*shops(DATA), line("Yhteensä", GRAND)],
    "of one column": [*shops(DATA), ["Total", "", "", round(GRAND[2], 2)]],
    "subtotals and a grand total": [*grouped("Q{} Total"), line("Grand Total", GRAND)],
    "subtotals without labels": grouped(""),
    "subtotals above their groups": grouped("Total {}", above=True),
    "means": grouped("Average Q{}", np.mean),
    "statistics": [*shops(DATA), *(line(f.__name__, f(DATA, axis=0)) for f in (np.mean, np.min, np.max))],
    "a count and statistics": [*shops(DATA), line("N", [12] * 3), line("Mean", DATA[0]), line("SE", DATA[1])],
    "pandas' description": [*shops(DATA), *pd.DataFrame(DATA).describe().reset_index().values.tolist()],
    "a pivot table's margin": [*shops(DATA), line("All", np.median(DATA, axis=0))],
}


@pytest.mark.parametrize("save", [text, lambda rows: workbook(data=rows)], ids=["text", "workbook"])
@pytest.mark.parametrize("kind", TOTALS)
def test_totals_are_set_aside_wherever_they_stand(kind, save):
    table = fc.read_table(save([HEADER, *TOTALS[kind]]))
    assert_array_equal(table.values, DATA)
    assert "set aside: row" in " ".join(table.notes)


def test_statistics_may_be_labelled_in_the_index():
    frame = pd.DataFrame(DATA, columns=HEADER[1:])
    assert_array_equal(fc.read_table(pd.concat([frame, frame.describe()]).to_csv().encode()).values, DATA)


@pytest.mark.parametrize("names", [["S", "N", "SE"], ["SC", "SD", "TN"]], ids=["regions", "states"])
def test_a_group_named_like_a_statistic_is_data_after_a_subtotal(names):
    rows = [
        row
        for name, group in zip(names, GROUPS, strict=True)
        for row in [*(line(name, values) for values in group), line(f"{name} Total", group.sum(axis=0))]
    ]
    assert_array_equal(fc.read_table(text([HEADER, *rows])).values, DATA)


def test_an_answer_n_is_data_after_a_subtotal():
    answers = iter("YYYYNYYYNYYY")
    rows = [[*row, next(answers) if row[0] == "Bath" else ""] for row in grouped("Q{} Total")]
    assert_array_equal(fc.read_table(text([[*HEADER, "paid"], *rows])).values, DATA)


def test_statistics_may_follow_each_subtotal():
    summaries = {"Total": np.sum, "Min": np.min, "Max": np.max}
    rows = [
        row for g in GROUPS for row in [*shops(g), *(line(k, f(g, axis=0)) for k, f in summaries.items())]
    ]
    assert_array_equal(fc.read_table(text([HEADER, *rows])).values, DATA)


def test_totals_can_be_kept():
    table = fc.read_table(text([HEADER, *TOTALS["means"]]), keep_totals=True)
    assert table.rows.tolist() == list(range(2, 17))


@pytest.mark.parametrize(
    "rows",
    [
        [HEADER, *shops(DATA[:5]), line("Total", DATA[5]), *shops(DATA[6:])],
        [
            HEADER,
            *(line(name, row) for name, row in zip(["HDL", "Total cholesterol"] * 6, DATA, strict=True)),
        ],
        [HEADER[1:], *([2**k, 3 * 2**k, 5 * 2**k] for k in (0, *range(11)))],
        [*DATA[:11].tolist(), DATA[:11].sum(axis=0).tolist()],
        [HEADER, *(line(name, row) for name, row in zip(["Kids", "All"] * 6, DATA, strict=True))],
        [HEADER, *shops(DATA[:10]), line("Max", DATA[10]), line("N", DATA[11]), line("Total", GRAND)],
    ],
    ids=["a company", "a measurement", "doubling", "a matrix without full rank", "an audience", "names"],
)
def test_what_only_looks_like_a_total_is_data(rows):
    assert len(fc.read_table(text(rows)).values) == 12


@pytest.mark.parametrize("order", [lambda grades: np.sort(grades)[::-1], np.asarray], ids=["last", "mixed"])
def test_a_grade_called_average_is_no_total(order):
    rng = np.random.default_rng(0)
    grades, scores = order(rng.choice(["poor", "average", "good"], 120)), rng.integers(1, 6, (120, 2))
    rows = [line(grade, row) for grade, row in zip(grades, scores, strict=True)]
    table = fc.read_table(text([["grade", "u", "v"], *rows, line("Total", scores.sum(axis=0))]))
    assert_array_equal(table.values, scores)
    assert "Labelled like" not in " ".join(table.notes)


def test_a_long_remark_may_run_over_several_lines():
    remark = '"' + "Lost, then found.\n\n" * 300 + '"'
    assert_array_equal(fc.read_table(text([HEADER, line(remark, DATA[0]), *shops(DATA[1:])])).values, DATA)


def test_the_header_is_found_above_records_without_numbers():
    assert fc.read_table(text([HEADER, *[["Ayr", "", "", ""]] * 9, *shops(DATA)])).columns == HEADER[1:]


def test_a_category_may_have_a_number_among_its_values():
    rows = zip("44f4r4" * 4, range(24), strict=True)
    table = fc.read_table(text([["drive", "miles"], *rows]), categories=True)
    assert table.columns == ["drive = 4", "drive = f", "drive = r", "miles"]


def test_small_whole_numbers_seldom_add_up_by_chance():
    rng = np.random.default_rng(0)
    tables = [
        rng.integers(0, top, (20, width)) for top in (2, 5, 10) for width in (2, 3, 5) for _ in range(20)
    ]
    assert all(len(fc.read_table(text(["uvwxz"[: A.shape[1]], *A.tolist()])).values) == 20 for A in tables)


@pytest.mark.parametrize(
    "units",
    [["m²", "years", "USD"], ["[kg]", "", "[°C]"], ["(m/s)", "-", "%"], ["mg/dL", "mmHg", "µm"], ["-"] * 3],
)
def test_a_row_of_units_is_not_the_names(units):
    table = fc.read_table(text([["Area", "Age", "Price"], units, *DATA.tolist()]))
    assert [name.split()[0] for name in table.columns] == ["Area", "Age", "Price"]
    assert_array_equal(table.values, DATA)


def test_files_joined_end_to_end_are_one_table():
    assert_array_equal(fc.read_table(b"".join(text([HEADER, *shops(g)]) for g in GROUPS)).values, DATA)


def test_repeated_names_are_told_apart():
    data = text([["temp", "temp", "y"], *DATA.tolist()])
    assert fc.read_table(data).columns == ["temp (column 1)", "temp (column 2)", "y"]
    assert_array_equal(fc.read_table(data, ignore="temp (column 1)").values, DATA[:, 1:])
    assert fc.read_table(data, ignore="temp").columns == ["y"]


@pytest.mark.parametrize("gap", ["", "NA", "?", "N/A", "null", "nan", "#DIV/0!"])
@pytest.mark.parametrize("row", [0, 5, 11])
def test_a_missing_value_is_refused_with_the_option_that_drops_it(gap, row):
    rows = DATA.tolist()
    rows[row][1] = gap
    data = text([HEADER[1:], *rows])
    with pytest.raises(fc.InputError, match=rf"Row {row + 2}, .*drop_missing=True.*ignore=\['v'\]") as caught:
        fc.read_table(data)
    assert str(pickle.loads(pickle.dumps(caught.value))) == str(caught.value)
    table = fc.read_table(data, drop_missing=True)
    assert_array_equal(table.values, np.delete(DATA, row, axis=0))
    assert table.rows.tolist() == [number for number in range(2, 14) if number != row + 2]
    assert_array_equal(fc.read_table(data, ignore=["v"]).values, DATA[:, [0, 2]])


def test_a_short_row_without_a_header_is_incomplete_too():
    data = b"1.5,2,3\n4,5.5\n7,8,9.5\n"
    with pytest.raises(fc.InputError, match=r"Row 2 has 2 cells.*drop_missing=True"):
        fc.read_table(data)
    assert fc.read_table(data, drop_missing=True).rows.tolist() == [1, 3]


def test_an_array_drops_its_nans_too():
    data = written(np.save, np.where(DATA[3, 1] == DATA, np.nan, DATA))
    assert_array_equal(fc.read_table(data, drop_missing=True).values, np.delete(DATA, 3, axis=0))


def test_a_typing_slip_is_not_dropped_as_missing():
    data = text([HEADER[1:], *DATA.tolist(), [1, "1O.5", 3], [1, 2, 4]])
    with pytest.raises(fc.InputError, match=r"ignore_rows=\[14\]"):
        fc.read_table(data, drop_missing=True)
    assert len(fc.read_table(data, ignore_rows=[14]).values) == 13


PEOPLE = text(
    [
        ["name", "member", "cover", "grade", "cost"],
        ["Ann", "yes", "None", 1, 1.5],
        ["Bo", "No", "full", 2, 2.5],
        ["Cy", " YES", "part", 3, 4.5],
        ["Di", "no", "Full", 1, 3.5],
        ["Ed", "", "part", 2, 9.5],
        ["Flo", "no", "None", 3, 0.5],
    ]
)


def test_categories_become_indicators_only_when_asked():
    assert fc.read_table(PEOPLE).columns == ["grade", "cost"]
    table = fc.read_table(PEOPLE, categories=True, drop_missing=True)
    assert table.columns == ["member = yes", "cover = full", "cover = None", "cover = part", "grade", "cost"]
    assert table.values[:, :4].tolist() == [
        [1, 0, 1, 0],
        [0, 1, 0, 0],
        [1, 0, 0, 1],
        [0, 1, 0, 0],
        [0, 0, 1, 0],
    ]
    table = fc.read_table(PEOPLE, categories="grade")
    assert table.columns == ["grade = 1", "grade = 2", "grade = 3", "cost"]
    assert_array_equal(table.values[:, :3], np.tile(np.eye(3), (2, 1)))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"categories": True}, "Row 6.*member.*drop_missing=True"),
        ({"ignore": ["Cost"]}, "ignore names “Cost”, but the columns are “name”"),
        ({"ignore": [0]}, "names, not 0"),
        ({"ignore": ["grade", "cost"]}, "Every column"),
        ({"ignore_rows": [8]}, "ends at row 7"),
        ({"ignore_rows": [0]}, "ignore_rows"),
        ({"ignore_rows": range(1, 8)}, "Every row"),
    ],
)
def test_a_choice_that_cannot_be_followed_says_why(options, message):
    with pytest.raises(fc.InputError, match=message):
        fc.read_table(PEOPLE, **options)


def test_spellings_that_look_alike_are_one_category():
    spellings = ["Café", "Cafe\u0301", "CAFÉ.", "\uff23afé", "bar", "Bar"]
    table = fc.read_table(
        text([["place", "cost"], *zip(spellings, DATA[:6, 0], strict=True)]), categories=True
    )
    assert (table.columns[0], table.values[:, 0].tolist()) == ("place = Café", [1, 1, 1, 1, 0, 0])


def test_indicators_count_towards_the_limit():
    data = text([["name", "y"], *([f"n{k}", k / 7] for k in range(3000))])
    with pytest.raises(fc.InputError, match="with its indicators"):
        fc.read_table(data, categories=["name"])

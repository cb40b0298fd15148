import re

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal
from support.files import workbook
from support.upload_controls import drop, labelled, result, said, start

import focuss_core as fc
from focuss_ui.uploads import preview

RNG = np.random.default_rng(0)
HOUSES = pd.DataFrame(
    {
        "House ID": np.arange(1001, 1025),
        "Area": RNG.uniform(50, 150, 24).round(1),
        "Price ($)": RNG.uniform(100, 300, 24).round(2),
        "Town": ["Bath", "Cork", "York"] * 8,
        "Garden": ["yes", "no"] * 12,
        "Age": RNG.uniform(1, 50, 24).round(1),
    }
)
NUMBERS = HOUSES[["Area", "Age", "Price ($)"]]


def csv(frame):
    return frame.to_csv(index=False).encode()


def rows(frame):
    return [list(frame.columns), *frame.to_numpy(object).tolist()]


def shown(app):
    return re.sub("<.*?>", "|", " ".join(element.proto.body for element in app.get("html")))


@pytest.fixture
def upload(tmp_path, monkeypatch):
    """Start a control with these files, which the snippet can then read too."""
    monkeypatch.chdir(tmp_path)

    def run(control, *files):
        app = start(control)
        for zone, data in enumerate(files):
            (tmp_path / f"file{zone}").write_bytes(data)
            drop(app, data, f"file{zone}", zone)
        return app

    return run


def reproduced(app):
    """Return the control's result, once its snippet has given the same."""
    found = result(app)
    exec(found.code, namespace := {"fc": fc})
    for name in ["Y"] if hasattr(found, "Y") else ["A", "b"]:
        assert_array_equal(namespace[name], getattr(found, name), strict=True)
    return found


def test_every_guess_is_named_until_the_visitor_overrules_it(upload):
    gapped = HOUSES.astype({"Age": object})
    gapped.loc[5, "Age"] = "?"
    total = f",{HOUSES.Area.sum():.1f},{HOUSES['Price ($)'].sum():.2f},Total,,1\n"
    app = upload("regression", csv(gapped) + total.encode())
    system = reproduced(app)
    assert system.columns == ("Area", "Town = Bath", "Town = Cork", "Town = York", "Garden = yes", "Age")
    assert_array_equal(system.b, HOUSES["Price ($)"].drop(5))
    assert system.guesses == (
        "b is “Price ($)”",
        "1 row is a total",
        "1 incomplete row is dropped",
        "“House ID” is left out",
        "“Town” and “Garden” are categories",
    )
    assert all(
        reason in shown(app) for reason in ["|an id|", "7 |missing value|", "26 |total|", "|category|"]
    )

    labelled(app.selectbox, "The column that is b").select(1).run()
    labelled(app.multiselect, "Leave out columns").set_value([5]).run()
    labelled(app.multiselect, "Categories").set_value([4]).run()
    system = reproduced(labelled(app.text_input, "Leave out rows").input("2; 10 – 20").run())
    assert (system.response, system.columns) == ("Area", ("House ID", "Price ($)", "Garden = yes"))
    assert_array_equal(system.b, HOUSES.Area.drop([0, *range(8, 19)]))
    assert system.guesses == ("1 row is a total", "“Garden” is a category")
    assert "ignore_rows=[2, *range(10, 21)]" in system.code


@pytest.mark.parametrize(
    ("sheets", "name"),
    [
        ({"Raw": NUMBERS, "Clean": NUMBERS}, "Raw"),
        ({"A": NUMBERS[:12], "B": NUMBERS[12:]}, "A"),
        ({"Summary": NUMBERS[:2], "Sales": NUMBERS}, "Sales"),
        ({"Sales": NUMBERS, "Prices": NUMBERS[["Price ($)"]]}, "Sales"),
        ({"Sales": NUMBERS, "Targets": pd.DataFrame({"goal": [1.5, 2, 7]})}, "Sales"),
    ],
    ids=["copies", "groups", "a summary first", "a copied column", "a name for b"],
)
def test_A_and_b_come_from_one_sheet(upload, sheets, name):
    app = upload("regression", workbook(**{title: rows(frame) for title, frame in sheets.items()}))
    system = reproduced(app)
    assert (system.columns, system.response) == (("Area", "Age"), "Price ($)")
    assert_array_equal(system.b, sheets[name]["Price ($)"])
    assert f"the data are on sheet “{name}”" in system.guesses


def test_a_copy_of_the_response_draws_a_warning_and_a_way_out(upload):
    app = upload("regression", csv(NUMBERS.assign(euros=(0.9 * NUMBERS["Price ($)"]).round())))
    assert "“euros” all but equals the response" in said(app)
    labelled(app.button, "Leave out “euros”").click().run()
    assert reproduced(app).columns == ("Area", "Age")
    assert not app.warning


@pytest.mark.parametrize(
    ("control", "line", "button", "shape"),
    [
        ("regression", "3,oops,1", "Leave out row 3", (4, 2)),
        ("regression", "3,oops,1", "Leave out “v”", (5, 1)),
        ("regression", "3,1,1,9", "Leave out row 3", (4, 2)),
        ("system", "3,NA,1", "Drop 1 row with a missing value", (4, 2)),
    ],
)
def test_a_cell_in_the_way_is_shown_and_passed_by_a_click(upload, control, line, button, shape):
    app = upload(control, f"u,v,y\n1.5,2,3\n{line}\n4,5,7\n2,8,1\n9,3,5\n".encode())
    assert result(app) is None
    assert "Row 3" in said(app)
    assert "ignore" not in said(app)
    assert 'class="faulty"' in app.get("html")[0].proto.body
    assert reproduced(labelled(app.button, button).click().run()).A.shape == shape


@pytest.mark.parametrize(
    ("typed", "message"),
    [("x", "“x” is no row number"), ("3-999999999", "from 1 to 25"), ("1-25", "Every row")],
)
def test_rows_that_cannot_be_left_out_get_a_message(upload, typed, message):
    app = upload("regression", csv(NUMBERS))
    assert result(labelled(app.text_input, "Leave out rows").input(typed).run()) is None
    assert message in said(app)


def test_two_files_lose_the_same_rows(upload):
    A, b = NUMBERS[["Area", "Age"]].astype(object), NUMBERS[["Price ($)"]].astype(object)
    A.iloc[2, 0] = b.iloc[7, 0] = "NA"
    app = upload("regression", csv(A), b"My prices\n\n" + csv(b))
    system = reproduced(labelled(app.text_input, "Leave out rows").input("2").run())
    assert_array_equal(np.c_[system.A, system.b], NUMBERS.drop([0, 2, 7]))

    # Dropping A's incomplete row makes the lengths agree, by accident.
    app = upload("regression", csv(A), csv(NUMBERS[["Price ($)"]][1:]))
    assert result(app) is None
    assert "not clear which belong together" in said(app)


@pytest.mark.parametrize(
    ("name", "first", "shape", "way"),
    [
        ("time_ms", 0.5 * np.arange(30), (30, 10), "column"),
        ("id", 1001 + np.arange(10), (10, 30), "row"),
        ("Subject", RNG.permutation(30), (30, 10), "row"),
    ],
)
def test_times_and_ids_are_no_signals_and_tell_which_way_they_run(upload, name, first, shape, way):
    values = RNG.standard_normal(shape).round(3)
    frame = pd.DataFrame(values).add_prefix("s")
    frame.insert(0, name, first)
    signals = reproduced(upload("signals", csv(frame)))
    assert_array_equal(signals.Y, values if way == "column" else values.T)
    assert signals.guesses == (f"“{name}” is left out", f"each signal is a {way}")


@pytest.mark.parametrize(
    ("columns", "response"),
    [
        ({"mpg": NUMBERS.Area, "weight": NUMBERS.Age, "origin": [1, 2, 3] * 8}, "mpg"),
        ({"Sales": NUMBERS.Area, "Price": NUMBERS.Age, "TV": NUMBERS.Area**2}, "Sales"),
        ({"x": NUMBERS.Area, "y": NUMBERS.Age, "z": NUMBERS.Area**2, "depth": NUMBERS.Age**2}, "depth"),
        ({"age": NUMBERS.Age, "size": NUMBERS.Area, "ill": HOUSES.Garden}, "ill = yes"),
        ({"age": NUMBERS.Age, "size": NUMBERS.Area, "": range(24)}, "size"),
        ({"age": NUMBERS.Age, "size": NUMBERS.Area, "town": HOUSES.Town}, "size"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_the_response_is_guessed_from_names_and_values(upload, columns, response):
    assert reproduced(upload("regression", csv(pd.DataFrame(columns)))).response == response


def test_a_wide_matrix_shows_its_ends_beside_b(monkeypatch):
    drawn = []
    monkeypatch.setattr(preview, "show_draft", lambda draft, view: drawn.append((draft, view)))
    preview.show(np.ones((9, 100)), None, [("b", np.arange(9.0))])
    draft, view = drawn[0]
    names = [draft.name(j) if j is not None else "…" for j in preview._columns(draft, view)]
    assert names == ["b", *(f"column {j}" for j in range(1, 6)), "…", "column 100"]

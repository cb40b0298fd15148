"""The subset page's other views, and its uploads."""

import json
import re

import numpy as np
import pytest
from support.files import written
from support.pages import check, click, computed_text, figures, live_sliders, open_page, settle

import focuss_core as fc
from focuss_ui.kit import text
from focuss_ui.lessons.subsets import words, your_data
from focuss_ui.lessons.subsets.choosing import choose
from focuss_ui.lessons.subsets.data import Data, Numbers

HOSTILE = ["=1+1", "<b>x</b>", "![a](b)"]


@pytest.fixture(autouse=True)
def lasso_waits_for_a_click(monkeypatch):
    """It takes longer than all the rest."""
    monkeypatch.setattr(your_data, "_LASSO_INSTANT", 0)


def upload(table, names, **settings):
    lines = [",".join(names), *(",".join(map(str, row)) for row in table.tolist())]
    app = open_page("subsets", {"section": "data", "source": "upload", **settings})
    app.file_uploader[0].set_value(("mine.csv", "\n".join(lines).encode(), "text/csv")).run()
    return settle(app)


def chosen(app):
    return next(table.value for table in app.dataframe if "Coefficient" in table.value)


def test_the_slider_runs_from_fitting_the_noise_to_choosing_nothing():
    captions = live_sliders(open_page("subsets"))[0]["captions"]
    assert "fitting the noise" in captions[0]
    assert any("7 right, 0 wrong, 0 missed" in caption for caption in captions)
    assert "No column" in captions[-1]


@pytest.mark.parametrize(
    "settings",
    [{"rule": "sparsity"}, {"rule": "lcurve", "axes": "squared"}, {"rule": "modified", "limits": "range"}],
)
def test_each_rule_draws_its_curves(settings):
    app = open_page("subsets", {"section": "rules", **settings})
    check(app)
    names = {trace["name"] for trace in figures(app)[0]["data"]}
    assert ("Allowed" in names) == (settings["rule"] == "modified")
    assert {"Corner", "λ taken"} <= names


@pytest.mark.parametrize("section", ["rules", "omp"])
def test_a_loose_target_is_explained(section):
    app = open_page("subsets", {"section": section, "snr": 0, "factor": 4})
    check(app)
    assert "so loose" in computed_text(app)


@pytest.mark.parametrize(
    ("table", "rows", "charts"), [("I", 18, 2), ("II", 6, 0), ("III", 6, 0), ("IV", 3, 2)]
)
def test_the_papers_tables_open_on_stored_results(table, rows, charts):
    app = open_page("subsets", {"section": "omp", "view": "paper", "table": table})
    assert f"of {rows} rows" in computed_text(app)
    assert "Stored results" in computed_text(app)
    assert len(figures(app)) == charts


def test_the_diabetes_data_open_on_named_columns_with_their_credit():
    app = open_page("subsets", {"section": "data"})
    assert {"body mass index", "log triglycerides"} <= set(chosen(app)["Column"])
    assert "Efron" in computed_text(app)


def test_hostile_names_stay_text():
    A = np.random.default_rng(0).standard_normal((30, 5))
    b = A[:, :3] @ [2, -3, 4] + 7
    app = upload(np.column_stack([A, b]), [*HOSTILE, "d", "e", "<i>y</i>"])
    assert chosen(app)["Column"].tolist() == [*HOSTILE, "(intercept)"]
    assert chosen(app)["Coefficient"].tolist() == ["2", "−3", "4", "7"]
    assert ", ".join(map(text.markdown, HOSTILE)) in computed_text(app)
    assert "Observed &lt;i&gt;y&lt;/i&gt;" in json.dumps(figures(app)[0])

    data = Data(Numbers(A, b, ""), (*HOSTILE, "d", "e"), "y", "")
    table = your_data._table(data, choose(data.numbers, fc.Sparsity(3), 0.8, True, 5, 0), True)
    assert text.to_csv(table).splitlines()[1].startswith(b"'=1+1,")


def test_the_snippet_reads_the_upload_as_the_page_did(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    A = np.random.default_rng(0).standard_normal((12, 3))
    table = np.column_stack([A[:, 0], 5 * A[:, 2], A[:, 1:]])
    np.savetxt("mine.csv", table, delimiter=",", header="u,y,v,w", comments="")
    app, names = upload(table, ["u", "y", "v", "w"], know="size", size=1), {}
    exec(app.code[0].value, names)
    assert chosen(app)["Column"][0] == "w"
    assert names["subset"].x == pytest.approx([0, 0, 5]) == names["regressor"].coef_
    assert names["names"] == ["u", "v", "w"]


def test_a_long_list_of_columns_starts_with_those_that_move_the_fit_most():
    A = np.random.default_rng(0).standard_normal((40, 10))
    table = np.column_stack([A * 10.0 ** np.arange(10), A @ 2.0 ** np.arange(10)])
    app = upload(table, [*"klmnopqrst", "y"], know="size", size=10)
    assert list(chosen(app)["Column"][:10]) == [*"tsrqponmlk"]


def test_two_rows_are_too_few_to_cross_validate_but_enough_for_a_fixed_size():
    table, names = np.array([[1, 0, 0.6, 1.2], [0, 1, 0.8, 1.6]]), ["u", "v", "w", "y"]
    assert "too few" in computed_text(upload(table, names))
    app = upload(table, names, know="size", size=1, intercept=False)
    assert chosen(app)[["Column", "Coefficient"]].to_numpy().tolist() == [["w", "2"]]


def test_an_unreachable_noise_level_is_a_warning():
    app = open_page("subsets", {"section": "data", "know": "noise", "share": 10})
    assert "cannot be reached" in app.warning[0].value


def test_a_long_job_waits_for_a_click_and_an_endless_one_is_refused(monkeypatch):
    monkeypatch.setattr(your_data, "_INSTANT", 0)
    app = open_page("subsets", {"section": "data", "know": "size", "size": 2})
    assert "Chose" not in computed_text(app)
    assert "Chose 2 of 10 columns" in computed_text(click(app, "Choose columns"))
    A = np.empty((2000, 2500), complex)
    assert your_data._work(A, fc.InformationCriterion(), A[:, 0])
    with pytest.raises(fc.InputError, match=r"limit.*by the information criterion"):
        your_data._work(A, fc.CrossValidation(), A[:, 0])


def test_every_chart_marks_the_one_corner_that_the_rule_took():
    app = open_page("subsets", {"section": "rules", "rule": "lcurve", "iteration": 3})
    assert "takes the corner of the curve on linear axes" in computed_text(app)
    linear, log = ({trace["name"]: trace["x"] for trace in chart["data"]} for chart in figures(app)[:2])
    assert log["Corner"] == linear["Corner"] == pytest.approx(log["λ taken"], rel=1e-3)


def test_the_criterion_is_drawn_by_size_on_a_test_problem_and_on_a_table():
    for settings in ({"section": "rules", "rule": "criterion"}, {"section": "data", "know": "criterion"}):
        app = open_page("subsets", settings)
        exec(app.code[0].value.partition("scored =")[0], names := {})
        curve = next(chart for chart in figures(app) if "criterion" in chart["layout"]["title"]["text"])
        assert curve["data"][0]["y"] == pytest.approx(names["subset"].scores.criterion)


def test_the_snippet_has_the_lasso_of_the_page():
    app = open_page("subsets", {"section": "omp", "rival": "lasso"})
    exec(app.code[0].value, names := {})
    drawn = [
        value
        for trace in figures(app)[1]["data"]
        if trace["name"] in ("Right", "Wrong")
        for value in trace["y"]
    ]
    assert sorted(drawn) == pytest.approx(sorted(filter(None, names["rival"].coef_)))
    assert names["rule"] == fc.InformationCriterion()


def test_the_page_says_so_when_the_lasso_wins():
    """Many small effects suit shrinkage, and not a choice of a few columns."""
    rng = np.random.default_rng(0)
    A = rng.standard_normal((60, 10))
    table = np.column_stack([A, A.sum(axis=1) + rng.standard_normal(60)])
    app = upload(table, list("cdefghijkly"), know="size", size=2)
    assert "The lasso predicts better" in computed_text(click(app, "Run the lasso too"))


def test_a_win_over_one_rival_does_not_hide_a_draw_with_the_other():
    said = words.prediction(
        chosen=list("cdefghijk"),
        columns=20,
        responses=["y"],
        ours=1.0,
        theirs={"OMP": 2.0, "the lasso": 0.9},
        signs={"OMP": -1, "the lasso": 0},
        lasso_size=12,
    )
    assert "better than OMP; its gap to the lasso could be chance" in said
    assert "j and 1 more." in said


def test_responses_in_different_units_count_equally_and_keep_their_units(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rng = np.random.default_rng(0)
    A = rng.standard_normal((30, 4))
    table = np.column_stack([A, (A[:, [0, 2]] + 1e-5 * rng.standard_normal((30, 2))) * [2e6, 3]])
    np.savetxt("mine.csv", table, delimiter=",", header="t,u,v,w,y1,y2", comments="")
    app = click(upload(table, ["t", "u", "v", "w", "y1", "y2"]), "Run the lasso too")
    shown = app.dataframe[0].value.set_index("Column")
    assert list(shown.index) == ["t", "v", "(intercept)"]
    assert (shown["For y1"]["t"], shown["For y2"]["v"]) == ("2,000,000", "3")
    exec(app.code[0].value, names := {})
    lasso = float(re.search(r"the lasso's (\S+)\. ", computed_text(app))[1])
    assert names["scored"].rmse(names["predictions"]) == pytest.approx(lasso, rel=0.01)


def test_complex_snapshots_share_their_columns_and_the_lasso_stands_aside():
    rng = np.random.default_rng(0)
    A, X, noise = (rng.standard_normal((*shape, 2)) @ [1, 1j] for shape in ((20, 30), (3, 8), (20, 8)))
    app = open_page("subsets", {"section": "data", "source": "upload", "know": "criterion"})
    data = written(np.savez, A=A, B=A[:, [4, 9, 20]] @ X + 0.1 * noise)
    settle(app.file_uploader[0].set_value(("mine.npz", data, "application/zip")).run())
    assert app.dataframe[0].value["Index in A"].tolist() == ["4", "9", "20", ""]
    assert re.search("(?s)all 8 columns of b.*no complex numbers", computed_text(app))

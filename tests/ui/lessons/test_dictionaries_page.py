"""The experiments behind /dictionaries, and what the tests of every page leave out."""

import io
import pickle
import tracemalloc

import numpy as np
import pytest
from support.pages import check, click, computed_text, figures, live_sliders, open_page, settle

import focuss_core as fc
from focuss_core.demos.dictionary_survey import survey
from focuss_core.experiments.dictionary_recovery import Setup, as_published, compare
from focuss_core.experiments.dictionary_sources import separate
from focuss_core.learning import hidden_dictionary, match_atoms, source_snr
from focuss_ui.kit import text
from focuss_ui.lessons.dictionaries import replay, saved, yours
from focuss_ui.uploads.slots import Upload

_NAME = "it's *mine*"


def test_the_curves_end_on_the_scores_of_the_public_call():
    setup, reports = Setup(10, 15, 1500, (2, 3)), []
    hidden = setup.draw(3)
    for training in compare(setup, ["fdl", "online"], sweeps=33, seed=3, on_progress=reports.append):
        method, last = training.method, training.points[-1]
        learned = fc.learn_dictionary(
            hidden.Y, 15, n_nonzero=3, method=method, seed=3, **as_published(method, 33)
        )
        matching = match_atoms(hidden.atoms, learned.atoms)
        assert last.passes == learned.history[-1].passes
        assert last.atoms == pytest.approx(100 * matching.atoms_matched / 15)
        assert last.codes == pytest.approx(matching.codes_matched(hidden.codes, learned.codes) / 15)
    assert [len(report.partial) for report in (reports[0], reports[-1])] == [1, 2]


def test_the_fraction_weighs_each_method_by_its_work():
    def share_of_cndl(sweeps):
        reports = []
        compare(Setup(6, 8, 300, (2, 2)), ["cndl", "online"], sweeps=sweeps, on_progress=reports.append)
        assert reports[-1].fraction == 1
        return reports[sweeps - 1].fraction

    assert 0 < 5 * share_of_cndl(5) < share_of_cndl(50)


def test_a_jobs_reports_hold_only_what_the_preview_draws(monkeypatch):
    monkeypatch.setattr(replay, "_SECONDS_BETWEEN_SKETCHES", 0)
    reports = []
    done = replay.learn(Setup(20, 30, 200, (2, 2)), ["cndl"], 30, on_progress=reports.append)
    assert len(pickle.dumps(reports[-1])) < 10_000
    assert "CNDL, pass 30" in [report.note for report in reports]
    last = done.views["cndl"].figure(-1)["data"][0]["z"]
    assert np.array_equal(reports[-1].partial.matches["data"][0]["z"], last)
    yours._learn(yours._Material(hidden_dictionary(16, 80, 90, 1).Y, None, ""), 80, 1, 0, reports.append)
    assert reports[-1].partial.shape == (16, 72)


@pytest.mark.parametrize("method", ["fastica", "infomax"])
def test_the_rivals_get_a_fair_run(method):
    hidden = hidden_dictionary(6, 6, 4000, 1)
    assert source_snr(hidden.codes, separate(hidden.Y, 1, method, seed=0)).mean() > 35


def test_a_survey_bounds_its_work_and_compares_with_pca():
    Y = hidden_dictionary(4, 6, 50_000, 1).Y
    found = survey(Y, 6, 1)
    used = Y[:, ::3]
    assert found.error < 1e-4
    assert found.usage.sum() == pytest.approx(1)
    assert found.pca_error == pytest.approx(
        np.sqrt(1 - (np.linalg.norm(used, 2) / np.linalg.norm(used)) ** 2)
    )
    with pytest.raises(fc.InputError, match="limit here is 4,096"):
        survey(Y.T, 2, 1)


@pytest.mark.parametrize("scale", [1e-300, 1.7e308])
def test_a_survey_keeps_its_error_and_the_signals_units_at_any_scale(scale):
    Y = np.random.default_rng(0).uniform(-1, 1, (10, 60))
    found = survey(scale * Y, 4, 2)
    assert found.error == pytest.approx(survey(Y, 4, 2).error)
    assert np.array_equal(found.learned.recent_signals, scale * Y[:, ::-1])


def upload(table, name="mine.npy"):
    np.save(data := io.BytesIO(), table)
    app = open_page("dictionaries", {"section": "yours", "data": "upload", "atoms": 8, "each": 2})
    return settle(app.file_uploader[0].set_value((name, data.getvalue(), "application/octet-stream")).run())


def test_an_upload_is_learned_and_its_snippet_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    np.save("it's mine.npy", table := hidden_dictionary(10, 8, 300, 2).Y.T)
    app = upload(table, "it's mine.npy")
    check(app)
    assert "300 signals" in computed_text(app)
    assert "error of under 0.001%" in computed_text(app)
    assert figures(app)[0]["data"][0]["type"] == "scatter"


@pytest.mark.parametrize(
    ("table", "words"), [(np.zeros((30, 4)), "nothing to learn"), (np.ones((1, 2)), "error of 0.0%")]
)
def test_an_odd_upload_gets_an_answer(table, words):
    assert words in computed_text(upload(table))


def test_a_measure_and_a_relaxed_step_reach_the_learner_and_the_snippet(capsys):
    settings = {
        "section": "recover",
        "size": "10x15",
        "methods": "cndl",
        "sweeps": 100,
        "measure": "log",
        "mu": 0.5,
    }
    app = open_page("dictionaries", settings)
    check(app)
    hidden, measure = (
        hidden_dictionary(10, 15, 500, 3),
        fc.diversity_measure("formula", text="sum(log(1 + x))"),
    )
    options = {"sweeps": 100, "rescale": False, "refit": False, "measure": measure, "mu": 0.5}
    learned = fc.learn_dictionary(hidden.Y, 15, n_nonzero=3, method="cndl", **options)
    matching = match_atoms(hidden.atoms, learned.atoms)
    atoms, codes = matching.atoms_matched, matching.codes_matched(hidden.codes, learned.codes)
    assert f"{atoms} of 15 atoms and {codes / 5:.0f}% of codes" in computed_text(app)
    assert f"cndl {atoms} {codes}" in capsys.readouterr().out


@pytest.mark.parametrize(
    "settings", [{"step": 3}, {"section": "recover", "size": "10x15", "sweeps": 50, "passes": 2}]
)
def test_a_new_run_opens_on_its_end_and_not_on_the_last_runs_frame(settings):
    app = open_page("dictionaries", settings)
    assert live_sliders(app)[0]["index"] < len(live_sliders(app)[0]["texts"]) - 1
    (slider,) = live_sliders(click(app, "New problem"))
    assert slider["index"] == len(slider["texts"]) - 1
    assert slider["name"] not in app.query_params


def go_on(app, name, data):
    app.query_params["from"] = "saved"
    (uploader,) = [it for it in app.run().file_uploader if it.label == "A saved dictionary"]
    return settle(uploader.set_value((name, data, "application/octet-stream")).run())


@pytest.mark.parametrize("label", ["Save the dictionary", "Download the atoms"])
def test_a_download_is_gone_on_from_and_the_snippet_gives_the_pages_error(
    label, tmp_path, monkeypatch, capsys
):
    monkeypatch.chdir(tmp_path)
    offered = {}
    monkeypatch.setattr(
        "streamlit.download_button", lambda label, data, *_, **__: offered.update({label: data})
    )
    hidden = hidden_dictionary(10, 8, 305, 2, snr_db=30)
    # Five different signals could not teach eight atoms by themselves.
    earlier, later = 1000 * hidden.Y[:, :300], 1000 * hidden.Y[:, 300:]
    app = upload(earlier.T)
    (tmp_path / _NAME).write_bytes(data := offered[label]())
    assert match_atoms(hidden.atoms, fc.load_dictionary(data).atoms).atoms_matched == 8

    np.save("later.npy", np.hstack([later] * 3).T)
    settle(app.file_uploader[0].set_value(("later.npy", (tmp_path / "later.npy").read_bytes(), "")).run())
    check(app := go_on(app, _NAME, data))
    error = float(capsys.readouterr().out.rpartition("error:")[2])
    assert f"error of {text.percent(error, 1)}" in computed_text(app)
    assert f"From 8 atoms that went on from {text.markdown(_NAME)}" in computed_text(app)
    remembers = label == "Save the dictionary"
    assert ("With only 15 signals" in computed_text(app)) != remembers
    if remembers:
        after = fc.load_dictionary(offered[label]())
        assert match_atoms(hidden.atoms, after.atoms).atoms_matched == 8
        assert np.array_equal(after.recent_signals[:, 15:], earlier[:, ::-1])


@pytest.mark.parametrize(
    ("atoms", "words"),
    [
        (np.ones((8, 64)), "atoms have length 8, but the signals have length 64. If its atoms are rows"),
        (np.ones((64, 257)), "the limit here is 256"),
        (np.array([{}]), "pickled"),
    ],
)
def test_a_dictionary_that_does_not_suit_says_why(atoms, words):
    np.save(data := io.BytesIO(), atoms)
    app = open_page("dictionaries", {"section": "yours", "from": "saved"})
    assert not figures(app)
    assert words in go_on(app, "atoms.npy", data.getvalue()).error[0].value.replace("\\", "")


@pytest.mark.parametrize("bulk", ["atoms", "codes", "recent_signals", "history"])
def test_a_saved_dictionary_is_refused_or_read_without_unpacking_its_bulk(bulk):
    arrays = {"focuss_dictionary": 1, "atoms": np.eye(4), bulk: np.zeros((4, 1_300_000), np.int8)}
    np.savez_compressed(file := io.BytesIO(), **arrays)
    upload = Upload(key="", serial=0, name="large.npz", data=file.getvalue())
    tracemalloc.start()
    try:
        outcome = saved._read(upload).learned.atoms.shape
    except fc.InputError as error:
        outcome = "limit here" in str(error)
    finally:
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
    assert outcome == ((4, 4) if bulk in ("codes", "history") else True)
    assert peak < 4e6

"""The papers' page: its figures, its links and its reruns."""

import re
import threading
from urllib.parse import parse_qsl

import pytest
from support import release
from support.pages import check, click, computed_text, figures, open_page, settings_shown, settle

from focuss_core.papers import catalogue, store
from focuss_core.progress import report
from focuss_ui.kit import jobs, stored
from focuss_ui.lessons.papers import exhibits

MODULES = {
    "1999": exhibits.affine_scaling,
    "1997": exhibits.majorization,
    "subsets": exhibits.subsets,
    "dictionaries": exhibits.dictionaries,
}
ROWS = [row for each in catalogue.experiments() for row in store.load(each.key).outcome.findings]

# For each link: the claims that may have it, and what it must show.
SHOWN = {
    "papers?section=1999&figure=success": ("highest for p", "Success against p"),
    "papers?section=1999&figure=tables": ("fewer than 4|correlated", "Match 4.*Fewer"),
    "papers?section=1999&figure=restarts": (
        "restarts|random start|100 iterations",
        "Starts needed.*Steps needed",
    ),
    "papers?section=1999&figure=shannon": ("concentrated", "Figure 4: r = 7"),
    "papers?section=1999&figure=speed": ("order of|fewer steps", "Published: 2 − p.*Steps taken"),
    "solver?section=steps&p=0.5": ("Every step lowers", "No step raises the cost"),
    "solver?section=steps&p=0&step=50": ("entry of q", "The weights, and q"),
    "papers?section=1997&figure=descent": ("sparse solution|converge", r"Rule \(39\).*Rule \(34\)"),
    "papers?section=1997&figure=table-1": ("concave", "Published.*concave.*≠"),
    "papers?section=1997&figure=properties": ("concave|majorization", "Rényi.*2.*normalized.*✓"),
    **{
        f"papers?section=subsets&figure=table-{name}": (
            f"^Table {name}:",
            f"Table {name}, .*True columns found",
        )
        for name in ("I", "II", "III")
    },
    "papers?section=subsets&figure=table-IV": ("^Table IV", r"17\.6.*SNR achieved.*Knowing the noise"),
    "papers?section=subsets&figure=histograms": ("^Figure 2", r"Figure 2: C = 0\.8.*Figure 2: C = 1\.2"),
    "papers?section=subsets&figure=by-trial": ("^Figure 3", "Figure 3a.*Figure 3b"),
    "papers?section=subsets&figure=l-curves": ("L-curve", "on log axes.*modified L-curve"),
    "papers?section=subsets&figure=trade": ("larger λ", "Sparsity against λ"),
    "subsets?section=prior&shape=0.5": ("the prior", "What we expect of an entry"),
    "papers?section=dictionaries&figure=table-1": (
        "share of the|improvement",
        r"99\.5.*the atoms.*40\.1.*the codes",
    ),
    "papers?section=dictionaries&figure=table-2": ("^Table 2", r"2\.450.*bits per pixel.*0\.328.*RMSE"),
    "papers?section=dictionaries&figure=sources": ("sources|Infomax", r"28\.3.*27\.7.*23\.0.*Figure 1"),
    "papers?section=dictionaries&figure=learning": ("sweeps|diversity", "Figure 2a.*no restarts.*Figure 2c"),
    "papers?section=dictionaries&figure=coding": ("^Figure 3", "mean is removed.*Figure 3"),
}


def test_each_link_is_on_a_claim_that_it_shows_and_each_figure_has_a_link():
    assert {row.link for row in ROWS} - {""} == set(SHOWN)
    assert [row.claim for row in ROWS if row.link and not re.search(SHOWN[row.link][0], row.claim)] == []
    drawn = {
        f"papers?section={paper}&figure={key}" for paper, module in MODULES.items() for key in module.EXHIBITS
    }
    assert drawn <= set(SHOWN)


@pytest.mark.parametrize("link", SHOWN)
def test_a_link_opens_on_its_claim(link):
    page, _, query = link.partition("?")
    app = open_page(page, settings := dict(parse_qsl(query)))
    shown = settings_shown(app)
    assert all(name in shown for name in settings)
    if page == "papers":
        check(app)
        assert shown["figure"] == settings["figure"]
    # The rows of claims are left out, or each link would pass on the strength of its own row.
    words = [line for line in computed_text(app).splitlines() if not line.startswith("|")]
    assert re.search(SHOWN[link][1], " ".join([*words, str(figures(app))]))


def test_a_question_of_our_own_is_not_counted_among_the_papers_claims():
    rows = [
        row for each in catalogue.DICTIONARIES.experiments() for row in store.load(each.key).outcome.findings
    ]
    said = computed_text(open_page("papers", {"section": "dictionaries", "verdict": "not-claimed"}))
    assert f"Of {len(rows) - 1} claims" in said
    assert re.search("at equal p.*not claimed", said)


def test_every_row_on_images_says_what_became_of_the_patches_means():
    assert all("mean is removed" in row.reason for row in store.load("images").outcome.findings)


def test_results_that_a_release_stored_keep_their_rows(monkeypatch):
    old = store.load("1999-shannon", release.RELEASES[0])
    monkeypatch.setattr(stored, "_load", lambda key: old if key == old.key else store.load(key))
    said = computed_text(open_page("papers", {"figure": "shannon"}))
    assert "lack the numbers for this figure" in said
    assert all(f"]({row.link})" in said for row in old.outcome.findings)


@pytest.fixture
def reruns(monkeypatch):
    """Reruns that are quick, and that end only when `go` is set. Their keys are noted as they start."""
    started, go, run = [], threading.Event(), store.run

    def held(key, *, seed, on_progress):
        started.append(key)
        while not go.wait(0.02):
            report(on_progress, 0.5)
        return run(key, seed=seed, quick=True)

    monkeypatch.setattr(store, "run", held)
    monkeypatch.setattr(jobs, "QUEUE", jobs.JobQueue())
    yield started, go
    go.set()


def bars(app):
    return [bar.proto.text for bar in app.get("progress")]


def test_a_second_rerun_waits_for_the_first_in_any_section_and_says_so(reruns):
    started, go = reruns
    app = open_page("papers", {"section": "1999"})
    app.button(key="button rerun-1999-convergence").click().run()
    app.button(key="button rerun-1999-restarts").click().run()
    waiting, running = bars(app)
    assert re.search("waits for the rerun of “Descent", waiting)
    assert running.startswith("Rerunning “Descent")

    app.button_group(key="papers.section").set_value("1997").run()
    assert bars(app)[0].startswith("Rerunning “Descent")
    assert started == ["1999-convergence"]
    go.set()
    settle(app).button_group(key="papers.section").set_value("1999").run()
    assert started == ["1999-convergence", "1999-restarts"]
    assert computed_text(app).count("Computed here") == 2
    assert re.search(r"figure=restarts&rerun-1999-restarts=\d+", computed_text(app))


@pytest.mark.parametrize(("cancelled", "left"), [(0, "Random restarts"), (1, "Success against p")])
def test_cancelling_one_rerun_leaves_the_other(cancelled, left, reruns):
    app = open_page("papers", {"rerun-1999-success": 1, "rerun-1999-restarts": 1}, wait=False)
    [button for button in app.button if button.label == "Cancel"][cancelled].click().run()
    (running,) = bars(app)
    assert running.startswith(f"Rerunning “{left}")


def test_a_preset_keeps_a_rerun(reruns):
    reruns[1].set()
    app = click(open_page("papers", {"rerun-1999-restarts": 1}), "A theorem, measured")
    assert "Computed here with seed 1" in computed_text(app)
    assert app.expander[0].label.startswith("**Try this")

"""`focuss-explorer export`. The tests of every page hold each section's copy, so two pages do here."""

import subprocess
import sys

import pytest
from support.copies import Reading, from_disk
from support.pages import lesson_of

from focuss_ui.cli import launcher
from focuss_ui.export.views import CourseView
from focuss_ui.runtime.course import PAGES
from tools.browser import IS_DRAWN, PHONE
from tools.phone import FirstScreen

EXPORTED = ["solver", "papers"]


@pytest.fixture(scope="module")
def site(browser, tmp_path_factory):
    """It asks for the browser so that its tests share a process, and one export."""
    folder = tmp_path_factory.mktemp("export") / "a new folder"
    command = [sys.executable, "-m", "focuss_ui", "export", folder, "--only", *EXPORTED]
    done = subprocess.run(command, capture_output=True, text=True, cwd=folder.parent, check=False)
    assert (done.returncode, done.stderr) == (0, "")
    return folder


def test_the_index_has_every_section_in_order_and_every_link_stays_inside(site):
    links = {
        file.name: [each.get("href") or each["src"] for _, each in tags if {"href", "src"} & set(each)]
        for file in site.glob("*.html")
        for tags in [Reading(file.read_text(encoding="utf-8")).tags]
    }
    order = [page.name for page in PAGES if page.name in EXPORTED]
    sections = [CourseView(page, each.key).file for page in order for each in lesson_of(page).SECTIONS]
    presets = {CourseView.of_preset(page, each).file for page in order for each in lesson_of(page).PRESETS}
    assert [link for link in dict.fromkeys(links["index.html"]) if link in sections] == sections
    assert presets < set(links["index.html"])
    reached = {link.partition("#")[0] for link in set().union(*links.values()) if ":" not in link[:6]}
    assert reached - {""} == {file.name for file in site.iterdir()}
    assert [file.suffix for file in site.iterdir() if file.stat().st_size > 10**6] == [".js"]


def test_the_papers_verdicts_are_there_and_say_that_they_are_fixed(site):
    index, page = (
        Reading((site / name).read_text(encoding="utf-8")).text(without=["script", "style"])
        for name in ("index.html", "papers-subsets.html")
    )
    tally = next(line for line in page.splitlines() if "claims:" in line)
    assert tally[tally.index("Of ") :] in index
    assert all(words in page for words in ("✗ not reproduced", "Fixed results", "make run"))


def test_a_student_goes_through_it_on_a_phone(site, browser):
    phone = {"viewport": {"width": PHONE[0], "height": PHONE[1]}, "is_mobile": True, "has_touch": True}
    with from_disk(browser, site / "index.html", **phone) as page:
        page.get_by_text("Light or dark").click()
        page.get_by_text("Begin").click()
        page.wait_for_url("**/solver-slide.html?theme=dark")
        page.wait_for_function(IS_DRAWN)
        assert not FirstScreen.of(page).faults()
        count = "document.querySelector('.js-plotly-plot')._fullData.at(-1).y.filter((y) => y).length"
        assert page.evaluate(count) == 7
        page.get_by_role("slider", name="p").fill("2")
        page.wait_for_function(f"{count} === 30")
        page.locator(".st-key-onward a").first.click()
        page.wait_for_url("**/solver-corners.html?theme=dark")
        page.get_by_role("navigation").last.get_by_role("link").nth(1).click()
        page.wait_for_url("**/solver-corners-picture-ellipse.html?theme=dark")


def test_no_two_views_share_a_file():
    links = ["solver?p=0.5", "solver?p=-0.5", "solver?p=5", "solver", "solver?section=steps&p=0.5"]
    assert len({CourseView.of(link).file for link in links}) == len(links)


def test_an_export_replaces_only_its_own_files(tmp_path):
    def export(folder):
        launcher.main(["export", str(folder), "--only", "start"])

    (mine := tmp_path / "index.html").write_text("My own page")
    with pytest.raises(SystemExit, match="is a file"):
        export(mine)
    with pytest.raises(SystemExit, match="Cannot write in"):
        export(mine / "site")
    with pytest.raises(SystemExit, match="is not from an export"):
        export(tmp_path)
    mine.rename(mine := tmp_path / "notes.html")
    export(tmp_path)
    export(tmp_path)
    assert mine.read_text() == "My own page"

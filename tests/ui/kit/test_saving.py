"""Lessons saved from the running app, and opened from disk."""

import numpy as np
import pandas as pd
from PIL import Image
from support.copies import from_disk

from focuss_core import problems
from focuss_core.imaging.photos import sample_photos
from tools.browser import IS_DRAWN

STEMS = "[...document.querySelector('.js-plotly-plot')._fullData.at(-1).y]"
TRAP = "</script><img src=x onerror=alert(1)> $x$ {{7*7}}"


def save(visitor, folder, label="Save this lesson"):
    with visitor.page.expect_download() as download:
        visitor.page.get_by_role("button", name=label, exact=True).click()
    download.value.save_as(file := folder / download.value.suggested_filename)
    return file


def test_a_saved_lesson_is_the_apps_own_at_its_present_settings(visitor, browser, tmp_path):
    visitor.open("solver?seed=3&r=5&p=1.5")
    file, first = save(visitor, tmp_path), visitor.page.evaluate(STEMS)
    visitor.slider("p").fill("0")
    second, sentence = visitor.settle().page.evaluate(STEMS), visitor.page.get_by_role("status").inner_text()
    assert file.stat().st_size < 8e6

    with from_disk(browser, file, color_scheme="dark") as page:
        np.testing.assert_allclose(page.evaluate(STEMS), first, atol=1e-6)
        page.get_by_role("slider", name="p").fill("0")
        page.wait_for_function(f"want => {STEMS}.every((y, i) => y === want[i])", arg=second)
        assert page.get_by_role("status").inner_text() == sentence
        assert "True nonzeros, r: 5" in page.inner_text("main")
        assert page.locator("math").count() > 5
        assert "r=5&seed=3" in page.get_by_text("open these settings").get_attribute("href")

        paper = "document.querySelector('.js-plotly-plot')._fullLayout.paper_bgcolor"
        assert page.evaluate(paper) != "#ffffff"
        page.get_by_text("Light or dark").click()
        page.wait_for_function(f"want => {paper} === '#ffffff' && {STEMS}[0] === want[0]", arg=second)

    (slide := tmp_path / "slide.html").write_text(
        f'<iframe sandbox="allow-scripts" width=900 height=500 src="{file.name}"></iframe>'
    )
    with from_disk(browser, slide) as page:
        frame = page.frames[1]
        frame.wait_for_function(IS_DRAWN)
        assert frame.evaluate("document.documentElement.scrollWidth <= innerWidth")
        assert frame.evaluate("document.querySelector('.main-svg').getBoundingClientRect().bottom") <= 500
        frame.get_by_role("button", name="Play").click()
        frame.locator("[type=range]:not([aria-valuetext='1.5'], [aria-valuetext='2'])").wait_for()


def test_an_uploaded_table_travels_as_text_and_without_what_was_set_aside(visitor, browser, tmp_path):
    problem = problems.gaussian(m=12, n=20, r=2)
    names = [f"{TRAP} {column}" for column in range(20)]
    table = pd.DataFrame(problem.A, columns=names).assign(b=problem.b)
    table.insert(0, "patient", [f"Private{row}" for row in range(12)])
    table.to_csv(upload := tmp_path / "<b>mine.csv", index=False)
    file = save(
        visitor.open("solver?problem=own").upload(upload), tmp_path, "Save this lesson, with your data"
    )
    assert b"Private" not in file.read_bytes()
    with from_disk(browser, file) as page:
        assert f"{TRAP} {np.flatnonzero(problem.x)[0]}" in page.locator("td").all_text_contents()
        assert "from column 22. It is called “b”." in page.inner_text(".settings")
        assert "from <b>mine.csv" in page.inner_text("footer")
        assert not page.locator("main img").count()


def test_a_photo_travels_with_its_wipe(visitor, browser, tmp_path):
    Image.fromarray(sample_photos()["chelsea"][100:196, 150:278]).save(upload := tmp_path / "cat.png")
    visitor.open("images?coder=greedy").upload(upload)
    with from_disk(browser, save(visitor, tmp_path, "Save this lesson, with your data")) as page:
        assert page.locator(".tag.right").inner_text() == visitor.page.locator(".tag.right").inner_text()
        seen = [page.locator(".stage canvas").evaluate("c => c.toDataURL()")]
        for control, key in (("Divider", "Home"), ("Mean atoms a patch", "End")):
            page.get_by_role("slider", name=control).press(key)
            seen.append(page.locator(".stage canvas").evaluate("c => c.toDataURL()"))
        assert len(set(seen)) == 3
    assert visitor.click("Astronaut").page.get_by_role("button", name="Save this lesson", exact=True).count()


def test_what_needs_the_engine_says_so_and_goes_back(visitor, browser, tmp_path):
    with from_disk(browser, save(visitor.open("applications?section=brain"), tmp_path)) as page:
        ring = page.locator(".handle").first
        place = ring.get_attribute("style")
        ring.press("ArrowLeft")
        assert "needs the engine" in page.get_by_role("alert").inner_text()
        assert ring.get_attribute("style") == place

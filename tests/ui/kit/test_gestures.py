"""Fingers on the wipe and on the rings, with Chromium's own touch events."""

import numpy as np
import pytest

from focuss_ui.kit import components
from focuss_ui.lessons.images.figures.image_pictures import source
from tools.browser import PHONE, Visitor
from tools.phone import swipe

_PAGE = """<meta name=viewport content="width=device-width, initial-scale=1">
<body style="margin:0"><main data-testid=stMain style="height:3000px"></main>"""
_MOUNT = """async ([script, data]) => {
  const { default: mount } = await import(URL.createObjectURL(new Blob([script], { type: 'text/javascript' })));
  const setTriggerValue = (event, value) => (window[event] = value);
  window.show = (data) => mount({ parentElement: document.querySelector('main'), data, setTriggerValue });
  show(data);
}"""
_START = {"x": 256, "y": 256, "zoom": 2, "split": 0.5}


@pytest.fixture
def wipe(browser):
    """Return a function that shows the wipe alone, at the top of a long page on a phone."""
    page = browser.new_page(viewport={"width": PHONE[0], "height": PHONE[1]}, is_mobile=True, has_touch=True)
    page.set_default_timeout(10_000)

    def show(**settings):
        side = {"name": "Black", "note": "0 dB", "source": source(np.zeros((512, 512), np.uint8))}
        data = {"view": "v", "start": _START, "height": 300, "sides": [side, side]} | settings
        page.set_content(_PAGE)
        page.add_style_tag(content=components.source("wipe.css"))
        page.evaluate(_MOUNT, [components.source("wipe.js"), data])
        page.get_by_text("2×").wait_for()
        return page

    yield show
    page.close()


def view(page):
    return page.evaluate("wipeViews.get('v')")


@pytest.mark.parametrize(
    ("across", "settings"),
    [(100, {}), (205, {}), (100, {"brush": 4, "ink": "red"})],
    ids=["photo", "divider", "brush"],
)
def test_a_swipe_up_scrolls_the_page_and_leaves_the_wipe_as_it_was(wipe, across, settings):
    page = wipe(**settings)
    before = page.locator("canvas").evaluate("canvas => canvas.toDataURL()")
    assert swipe(page, (across, 230), (0, -160)) > 100
    assert view(page) == _START
    assert page.locator("canvas").evaluate("canvas => canvas.toDataURL()") == before


def test_a_finger_that_sets_out_sideways_pans_or_moves_the_divider(wipe):
    page = wipe()
    assert swipe(page, (140, 200), (-100, -40)) == 0
    assert view(page) == pytest.approx(_START | {"x": 306, "y": 276})
    assert swipe(page, (195, 200), (-117, -20)) == 0
    assert view(page)["split"] == pytest.approx(0.2)


def test_two_fingers_zoom_the_picture_and_not_the_page(wipe):
    page = wipe()
    session = page.context.new_cdp_session(page)
    for kind, gap in (("touchStart", 40), ("touchMove", 60), ("touchMove", 80), ("touchEnd", None)):
        fingers = [{"x": 100, "y": 150 + side * gap} for side in (-1, 1) if gap]
        session.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": fingers})
    page.get_by_text("4×").wait_for()
    assert page.evaluate("[visualViewport.scale, scrollY]") == [1, 0]


def test_a_tap_picks_a_patch(wipe):
    page = wipe(marker=[0, 0])
    box = page.locator("canvas").bounding_box()
    page.touchscreen.tap(box["width"] / 2 - 88, box["height"] / 2 + 40)
    assert page.wait_for_function("window.picked").json_value() == [26, 34]


def test_another_photo_opens_where_it_is_told_to_however_small_the_last_was(wipe):
    page = wipe()
    side = {"name": "Wide", "note": "1 dB", "source": source(np.zeros((512, 1024), np.uint8))}
    data = {"view": "wide", "start": _START | {"x": 900, "zoom": 3}, "height": 300, "sides": [side]}
    # The stage is drawn, by its button, before the new picture has been decoded.
    page.evaluate("data => { show(data); document.querySelector('.in').click(); }", data)
    page.get_by_text("4×").wait_for()
    assert page.evaluate("wipeViews.get('wide').x") == 900


def test_a_finger_draws(wipe):
    page = wipe(brush=4, ink="red")
    assert swipe(page, (35, 150), (120, 40)) == 0
    (stroke,) = page.wait_for_function("window.drew").json_value()
    assert (stroke[0], stroke[-1]) == ([176, 256], [236, 276])


def test_a_finger_takes_the_nearer_of_two_rings_and_a_tap_enlarges_a_panel(browser, server):
    visitor = Visitor(browser, server, size=PHONE).open("applications?section=array")
    with visitor.page as page:
        box = visitor.slider("Source 1").bounding_box()
        # This is within the second ring's handle too, which lies on top.
        assert swipe(page, (box["x"] + box["width"] / 2, box["y"] + box["height"] / 2), (-40, 30)) == 0
        first, second = (float(visitor.slider(f"Source {k}").get_attribute("aria-valuenow")) for k in (1, 2))
        assert (first < -10, second) == (True, 2.7)
        music = page.get_by_role("img", name="MUSIC")
        small = music.bounding_box()
        page.get_by_role("button", name="Enlarge: MUSIC").tap()
        assert music.bounding_box()["width"] == pytest.approx(2 * small["width"], abs=1)
        assert swipe(page, (60, small["y"] + 100), (0, -120)) > 60
        assert not visitor.problems()

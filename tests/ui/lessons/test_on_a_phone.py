"""Every section opens on a phone with its picture and its control in sight, and no chart traps a swipe."""

import pytest
from support.pages import lesson_of

from focuss_ui.runtime.course import PAGES
from tools.browser import PHONE, Visitor
from tools.phone import FirstScreen, swipe


@pytest.fixture
def phone(browser, server):
    visitor = Visitor(browser, server, size=PHONE)
    yield visitor
    problems = visitor.problems()
    visitor.page.close()
    assert not problems


def test_every_first_screen_holds_the_picture_and_its_control(phone, request):
    """Each page's first two sections. `--sweeps 30` opens them all."""
    faults, most = {}, None if request.config.getoption("--sweeps") >= 30 else 2
    phone.open()
    for page in PAGES:
        # The sidebar's own link, since loading the app again would take longer than all the page's sections.
        phone.page.get_by_test_id("stSidebarNavLink").filter(has_text=page.title).dispatch_event("click")
        for index, section in enumerate(lesson_of(page.name).SECTIONS[:most]):
            if index:
                phone.page.locator(f".st-key-{page.name}-section button").nth(index).dispatch_event("click")
            phone.page.locator("h1", has_text=section.heading).wait_for()
            if section.key == "curves":
                # Its job is long, and draws the picture as it goes.
                phone.page.get_by_label("Quality against bits per pixel").locator(
                    ".main-svg"
                ).first.wait_for()
            else:
                phone.settle(looks=2)
            faults[page.name, section.key] = FirstScreen.of(phone.page).faults()
    assert {place: found for place, found in faults.items() if found} == {}


def test_the_sidebar_gives_way_to_a_preset_and_to_a_link_and_a_finger_moves_the_chart(phone):
    page = phone.open().page
    page.get_by_test_id("stExpandSidebarButton").tap()
    page.locator(".st-key-presets button").first.tap()
    page.get_by_text("Open for the answer.").wait_for()
    assert not FirstScreen.of(phone.settle().page).faults()

    page.get_by_test_id("stExpandSidebarButton").tap()
    assert not FirstScreen.of(phone.open("?step=0").page).faults()

    before, track = phone.traces(), phone.slider("Step").bounding_box()
    swipe(page, (track["x"] + 14, track["y"] + track["height"] / 2), (200, 0))
    assert phone.traces() != before


def test_a_swipe_over_a_chart_scrolls_while_a_tap_chooses_and_a_sideways_drag_turns(phone):
    page = phone.open("measures?section=shape").page
    clickable, solid, plain = page.locator(".js-plotly-plot").all()

    def middle(chart):
        chart.evaluate("chart => chart.scrollIntoView({block: 'center'})")
        box = chart.bounding_box()
        return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2

    def eye():
        return solid.evaluate("chart => Object.values(chart._fullLayout.scene._scene.getCamera().eye)")

    before = eye()
    for chart in (clickable, solid, plain):
        assert swipe(page, middle(chart), (0, -120)) > 30
    assert eye() == pytest.approx(before)
    assert "point=" not in page.url

    assert swipe(page, middle(solid), (90, 0)) == 0
    phone.settle()
    assert eye() != pytest.approx(before, abs=0.1)
    page.touchscreen.tap(*middle(clickable))
    page.wait_for_url("**point=*")

"""The image page: uploads, files, and the wipe in a browser."""

import base64
import io
import json
import re

import numpy as np
import pytest
from PIL import Image
from support.pages import check, computed_text, figures, open_page, settle

import focuss_core as fc
from focuss_core.imaging.comparison import CODERS
from focuss_core.imaging.photos import sample_photos
from focuss_ui.lessons.images import SECTIONS, setting
from focuss_ui.lessons.images.figures.image_pictures import png

FACE = sample_photos()["astronaut"][60:156, 160:288]


def with_photo(pixels, **settings):
    app = open_page("images", {"section": "files", "photo": "chelsea", "bpp": 0.1})
    app.sidebar.file_uploader[0].set_value(("it's <b>.png", png(pixels), "image/png"))
    app.run()
    app.query_params.update({"bpp": "0.5"} | settings)
    return settle(app.run())


def sides(app):
    return json.loads(app.get("bidi_component")[0].proto.json)["sides"]


def test_the_wipe_shows_an_upload_exactly_as_its_file_decodes():
    app = with_photo(FACE, section="compare", left="original", right="complete")
    shown = [
        np.asarray(Image.open(io.BytesIO(base64.b64decode(s["source"].split(",")[1])))) for s in sides(app)
    ]
    data = fc.compress(FACE, "complete", bpp=0.5)
    np.testing.assert_array_equal(shown, [FACE, fc.decompress(data)])
    assert f"{len(data):,} bytes" in sides(app)[1]["note"]
    assert set(app.dataframe[0].value["Coder"]) == set(CODERS.values())


def test_an_upload_has_a_curve_for_every_coder():
    (chart,) = figures(with_photo(FACE, section="curves"))
    assert [trace["name"] for trace in chart["data"]] == list(CODERS.values())
    assert chart["layout"]["shapes"][0]["x0"] == 0.5


@pytest.mark.parametrize(
    "pixels", [FACE[:1, :1], FACE[:9, :13, 0], np.full((40, 40), 128, np.uint8)], ids=["1x1", "9x13", "flat"]
)
def test_every_section_copes_with_a_tiny_or_flat_image(pixels):
    app = with_photo(pixels, section="compare", bpp="3")
    for section in SECTIONS:
        app.query_params["section"] = section.key
        text = computed_text(settle(app.run()))
        assert not re.search(r"\bnan\b|unexpectedly", text), text
        assert ("too small or too smooth" in text) == (section.key == "learn")


def test_two_large_images_that_differ_in_one_pixel_are_two_results():
    first = np.zeros((800, 800), np.uint8)
    second = first.copy()
    second[403, 517] = 255
    assert [setting.code(pixels, "dct", 0.01).pixels[403, 517] for pixels in (first, second)] == [0, 255]


def test_a_compressed_file_is_opened_and_a_damaged_one_named(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    data = fc.compress(FACE, bpp=1)
    app = open_page("images", {"section": "files", "photo": "chelsea", "bpp": 0.1})
    app.main.file_uploader[0].set_value(("face.fcs", data, "application/octet-stream"))
    check(settle(app.run()))
    assert f"Decoded a 128 × 96 colour image from {len(data):,} bytes" in computed_text(app)
    app.main.file_uploader[0].set_value(("face.fcs", data[:-9], "application/octet-stream"))
    assert "cut short" in settle(app.run()).error[0].value


def test_the_wipe_follows_pointer_and_keyboard_and_keeps_its_view(visitor):
    page = visitor.open("images?photo=chelsea&bpp=0.2").page
    divider, canvas, zoom = (
        visitor.slider("Divider"),
        page.locator(".stage canvas"),
        page.locator(".stage output"),
    )

    def picture():
        return canvas.evaluate("canvas => canvas.toDataURL()")

    stage, before = canvas.bounding_box(), picture()
    assert stage["y"] + stage["height"] <= 768
    divider.hover()
    page.mouse.down()
    page.mouse.move(stage["x"] + 0.2 * stage["width"], stage["y"] + 200)
    page.mouse.up()
    divider.press("ArrowRight")
    assert divider.get_attribute("aria-valuenow") == "22"
    assert picture() != before
    for _ in range(2):
        canvas.press("+")
    assert zoom.inner_text() == "6×"
    row = canvas.evaluate("c => [...c.getContext('2d').getImageData(400, 200, 300, 1).data]")
    assert np.count_nonzero(np.diff(np.reshape(row, (-1, 4)), axis=0).any(axis=1)) <= 300 / 6
    page.get_by_test_id("stMain").get_by_test_id("stSlider").get_by_role("slider").press("ArrowLeft")
    visitor.settle()
    assert "bpp=0.15" in page.url
    assert (zoom.inner_text(), divider.get_attribute("aria-valuenow")) == ("6×", "22")

    visitor.click("Inside a patch")
    stage = canvas.bounding_box()
    canvas.click(position={"x": stage["width"] / 2, "y": stage["height"] / 2})
    page.wait_for_url(re.compile("x=28.*y=18"))
    canvas.press("ArrowDown")
    page.wait_for_url(re.compile("x=28.*y=19"))
    assert not visitor.settle().problems()

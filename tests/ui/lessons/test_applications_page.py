import re
from urllib.parse import parse_qsl, urlsplit

import pytest
from PIL import Image
from support.pages import computed_text, live_sliders, open_page

import focuss_core as fc


def settings(visitor):
    return dict(parse_qsl(urlsplit(visitor.settle().page.url).query))


def drag(visitor, name, right, down):
    box, mouse = visitor.slider(name).bounding_box(), visitor.page.mouse
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    mouse.move(x, y)
    mouse.down()
    mouse.move(x + right, y + down, steps=3)
    mouse.up()


def test_the_blur_draws_together_as_p_falls():
    (slider,) = live_sliders(open_page("applications"))
    captions = dict(zip(slider["texts"], slider["captions"], strict=True))
    assert "A blur" in captions["2"]
    assert "Found all 3 sources" in captions["0.8"]


@pytest.mark.parametrize(
    ("link", "sentence"),
    [
        ({"sources": 1, "d1": 25}, "Found the source"),
        ({"section": "array"}, "MUSIC and M-FOCUSS place both sources within 1°, and beamforming does not"),
        ({"section": "array", "a1": -10, "a2": 10}, "All three"),
        ({"section": "array", "a1": 5, "a2": 5}, "No method.*kept 1 direction"),
        ({"section": "array", "echo": True, "smooth": True}, "MUSIC and M-FOCUSS place both"),
        ({"section": "array", "echo": True, "many": True, "each": 10}, "MUSIC, M-FOCUSS wins at 30 to"),
    ],
)
def test_the_page_says_what_happened(link, sentence):
    assert re.search(sentence, computed_text(open_page("applications", link)))


def test_told_the_noise_the_plain_iteration_keeps_up_in_deep_noise():
    recordings = [fc.applications.antenna_array([-7, 7], snr_db=-10, snapshots=50, seed=k) for k in range(25)]
    plain = sum(heard.is_resolved_by(heard.m_focuss(plain=True)) for heard in recordings)
    assert plain >= sum(heard.is_resolved_by(heard.music()) for heard in recordings)


def test_a_source_in_the_brain_moves_by_mouse_key_and_tap(visitor):
    visitor.open("applications?sources=1&x1=0&y1=0")
    drag(visitor, "Source 1", 40, -40)
    moved = settings(visitor)
    assert 25 < int(moved["y1"]) < int(moved["x1"]) < 45
    visitor.slider("Depth of source 1").press("ArrowDown")
    head = visitor.page.get_by_role("img", name="FOCUSS, p = 0.8")
    head.click(position={"x": 100, "y": 250})
    moved = settings(visitor)
    assert (moved["d1"], int(moved["x1"]) < -40, int(moved["y1"]) < -20) == ("2", True, True)
    visitor.slider("p").press("ArrowRight")
    assert head.count() == 0


def test_the_arrays_sources_move_and_its_picture_is_saved(visitor):
    visitor.open("applications?section=array&a1=-10")
    drag(visitor, "Source 2", 50, 0)
    visitor.slider("Source 1").press("ArrowLeft")
    moved = settings(visitor)
    assert (moved["a1"], float(moved["a2"])) == ("-10.5", pytest.approx(12.3, abs=0.7))
    assert "All three" in visitor.text()
    with visitor.page.expect_download() as download:
        visitor.page.get_by_role("button", name="Save", exact=True).click()
    with Image.open(download.value.path()) as picture:
        assert picture.width > 2000
        assert len(picture.getcolors(10**6)) > 1000

"""The image page: uploads, files, and the wipe in a browser."""

import base64
import io
import json
import re
import time

import numpy as np
import pytest
from PIL import Image
from support.pages import check, click, computed_text, figures, open_page, settings_shown, settle

import focuss_core as fc
from focuss_core.imaging.comparison import CODERS, encode, unsmoothed
from focuss_core.imaging.patches import to_grey
from focuss_core.imaging.photos import sample_photos
from focuss_core.imaging.quality import psnr, rmse
from focuss_core.progress import report
from focuss_ui.kit import jobs, transcript
from focuss_ui.lessons.images import SECTIONS, codec_words, files, ladder, plain, setting
from focuss_ui.lessons.images.figures.image_pictures import png

FACE = sample_photos()["astronaut"][60:156, 160:288]


def with_photo(pixels, **settings):
    app = open_page("images", {"section": "files", "photo": "chelsea", "bpp": 0.1})
    app.sidebar.file_uploader[0].set_value(("it's <b>.png", png(pixels), "image/png"))
    app.run()
    app.query_params.update({"bpp": "0.5"} | settings)
    return settle(app.run())


def wipe(app):
    components = (element.proto for element in app.get("bidi_component"))
    return json.loads(next(proto for proto in components if proto.component_name != "layout").json)


def sides(app):
    return wipe(app)["sides"]


def decoded(source):
    return np.asarray(Image.open(io.BytesIO(base64.b64decode(source.split(",")[1]))))


@pytest.mark.parametrize(
    ("settings", "section"),
    [
        ({"left": "complete", "bpp": 0.2}, "compare"),
        ({"photo": "chelsea"}, "compare"),
        ({}, "plain"),
        ({"photo": "chelsea", "atoms": 4}, "plain"),
    ],
)
def test_a_link_without_a_section_opens_the_one_that_it_was_made_on(settings, section):
    app = open_page("images", settings, wait=False)
    assert settings_shown(app)["section"] == section
    app.toggle(key="images.grey").set_value(True).run()
    assert settings_shown(app)["section"] == section
    assert app.query_params["section"] in (section, [section])


def test_the_verdict_and_the_ladder_give_the_engines_figures_for_an_upload():
    text = computed_text(with_photo(FACE, section="plain", atoms="3", p="0.75", more="1"))
    few, many = (
        fc.approximate(FACE, name, atoms_per_patch=3, p=0.75) for name in ("complete", "overcomplete")
    )
    assert f"2× overcomplete wins by {many.psnr - few.psnr:.2f} dB" in text
    assert f"Equal atoms: 2× overcomplete leads by {many.psnr - few.psnr:.2f} dB" in text
    assert f"{few.bpp:.2f} bits per pixel buy 3.00 atoms a patch from Complete" in text
    rate = min(setting.RATES, key=lambda rate: abs(rate - few.bpp))
    first, second = (fc.compress(FACE, name, bpp=rate) for name in ("complete", "overcomplete"))
    assert f"writes {len(first):,} and {len(second):,} bytes" in text
    greedy = fc.approximate(FACE, atoms_per_patch=3, start="greedy")
    assert f"{greedy.psnr - many.psnr:.2f} dB behind the greedy coder" in text
    gain = psnr(FACE, fc.decompress(first)) - psnr(FACE, unsmoothed(first))
    assert gain > 0
    assert f"changes Complete by +{gain:.2f} dB" in text


def test_files_of_unequal_size_get_no_verdict(monkeypatch):
    monkeypatch.setattr(
        setting,
        "encode",
        lambda pixels, name, bpp, p: encode(pixels, name, bpp * (1 + (name == "complete"))),
    )
    assert np.isnan([rung.lead for rung in ladder._real_files(FACE, 0.5, None)]).all()


def test_a_picked_patch_and_a_scribble_go_when_their_photo_or_their_seed_does():
    app = with_photo(FACE[:40, :40], section="plain", x="1", y="2")
    assert "x" in app.run().query_params
    app.main.file_uploader[0].set_value(("other.png", png(FACE[40:80, :40]), "image/png"))
    assert not {"x", "y"} & set(settle(app.run()).query_params)
    app.query_params.update({"section": "restore", "damage": "scribble", "strokes": "none"})
    assert "Nothing is missing" in computed_text(settle(app.run()))
    assert "of the pixels lost" in computed_text(click(app, "New damage"))


@pytest.mark.parametrize("kind", ["noise", "erase", "scribble"])
def test_the_repair_on_show_is_the_one_that_the_snippet_makes(kind, monkeypatch):
    app = with_photo(FACE, section="restore", damage=kind, after="dct", seed="3")
    monkeypatch.setattr(fc, "read_image", lambda *_, **__: FACE)
    rmses = {}
    exec(app.code[0].value, {"print": lambda name, _, rmse: rmses.update({name: rmse})})
    assert rmse(FACE, decoded(sides(app)[1]["source"])) == pytest.approx(rmses["dct"])
    assert f"at {20 * np.log10(255 / min(rmses.values())):.2f} dB" in computed_text(app)


@pytest.mark.parametrize("strokes", ["none", "zzzz0000.x", "<b>", "0a" * 5000])
def test_any_strokes_in_a_link_give_a_sentence(strokes):
    text = computed_text(with_photo(FACE[:24, :24], section="restore", damage="scribble", strokes=strokes))
    assert re.search("Nothing is missing yet|of the pixels lost", text)


def test_a_drag_of_the_slider_shows_the_engines_pictures_and_a_click_their_atoms(visitor, tmp_path):
    photo = FACE[:90, :125]
    (tmp_path / "face.png").write_bytes(png(photo))
    page = visitor.open("images?atoms=2&photo=chelsea").upload(tmp_path / "face.png").page
    assert page.get_by_text("Try your own photo").bounding_box()["y"] < 300
    panel = page.locator(".used").bounding_box()
    assert panel["y"] + panel["height"] <= 768
    box = page.locator(".map canvas").bounding_box()
    page.mouse.click(box["x"] + box["width"] * 52 / 125, box["y"] + box["height"] * 44 / 90)
    page.wait_for_url(re.compile("x=6.*y=5"))
    visitor.settle()
    # With no release of the slider, the server hears nothing of this.
    visitor.slider("Mean atoms a patch").evaluate(
        "i => { i.value = 5; i.dispatchEvent(new Event('input')); }"
    )
    for side, name in enumerate(("complete", "overcomplete")):
        result = fc.approximate(photo, name, atoms_per_patch=4)
        loupe = decoded(page.locator(".loupes canvas").nth(2 * side).evaluate("c => c.toDataURL()"))
        np.testing.assert_allclose(loupe[:, :, :3].astype(int), result.pixels[36:52, 44:60], atol=1)
        first = 3 * (5 * 16 + 6)
        assert (
            page.locator(".tiles").nth(side).locator("canvas").count()
            == result.codes[:, first : first + 3].nnz
        )
        assert f"{result.psnr:.2f} dB" in page.locator(".tag").nth(side).inner_text()
    loupe = decoded(page.locator(".loupes canvas").nth(1).evaluate("c => c.toDataURL()"))
    np.testing.assert_array_equal(loupe[:, :, :3], photo[36:52, 44:60])

    visitor.click("Restore").click("Scribble").click("Clear")
    assert "Nothing is missing yet" in visitor.text()
    stage = page.locator(".stage canvas").bounding_box()
    page.mouse.move(stage["x"] + 100, stage["y"] + 150)
    page.mouse.down()
    page.mouse.move(stage["x"] + 300, stage["y"] + 200, steps=5)
    page.mouse.up()
    page.wait_for_url(re.compile(r"strokes=\w{8}"))
    assert "of the pixels lost" in visitor.settle().text()
    assert not visitor.problems()


@pytest.mark.parametrize(("photo", "files"), [("yours", ["it's <b>.png"]), ("camera", [])])
def test_a_copy_holds_the_visitors_photo_only_while_it_is_on_show(photo, files):
    app = with_photo(FACE, photo=photo, bpp="0.1")
    assert app.session_state[transcript.WANTED].uploads == files


def test_the_wipe_shows_an_upload_exactly_as_its_file_decodes():
    app = with_photo(FACE, section="compare", left="original", right="complete")
    shown = [decoded(side["source"]) for side in sides(app)]
    data = fc.compress(FACE, "complete", bpp=0.5)
    np.testing.assert_array_equal(shown, [FACE, fc.decompress(data)])
    assert f"{len(data):,} bytes" in sides(app)[1]["note"]
    assert set(click(app, "Try every coder").dataframe[0].value["Coder"]) == set(CODERS.values())


def test_an_upload_has_a_curve_for_every_coder():
    (chart,) = figures(with_photo(FACE, section="curves"))
    assert [trace["name"] for trace in chart["data"]] == list(CODERS.values())
    assert chart["layout"]["shapes"][0]["x0"] == 0.5


@pytest.mark.parametrize(
    "pixels", [FACE[:1, :1], FACE[:9, :13, 0], np.full((40, 40), 128, np.uint8)], ids=["1x1", "9x13", "flat"]
)
def test_every_section_copes_with_a_tiny_or_flat_image(pixels):
    app = with_photo(pixels, section="compare", bpp="3")
    for index, section in enumerate(SECTIONS):
        app.query_params.update(section=section.key, more=str(1 + index))
        text = computed_text(settle(app.run()))
        assert not re.search(r"\bnan\b|unexpectedly", text), text
        assert ("too small or too smooth" in text) == (section.key == "learn")


def test_two_large_images_that_differ_in_one_pixel_are_two_results():
    first = np.zeros((800, 800), np.uint8)
    second = first.copy()
    second[403, 517] = 255
    coded = (setting.encode(pixels, "dct", 0.01, 0.5) for pixels in (first, second))
    assert [fc.decompress(data)[403, 517] for data in coded] == [0, 255]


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
    # This photo at 2× all but fills the stage, so a few pixels of width decide which zoom it opens at.
    for _ in range(4):
        if zoom.inner_text() != "6×":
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


def test_a_large_photo_has_a_greedy_preview_that_says_so(monkeypatch):
    run = jobs.run
    monkeypatch.setattr(plain, "_QUICK_SAMPLES", 0)
    monkeypatch.setattr(
        jobs, "run", lambda label, *args, **more: None if label == "Coding" else run(label, *args, **more)
    )
    app = open_page("images", {"section": "plain", "photo": "chelsea", "grey": True, "p": 0.25})
    photo = to_grey(sample_photos()["chelsea"])
    few, many = (
        fc.approximate(photo, name, atoms_per_patch=2, start="greedy")
        for name in ("complete", "overcomplete")
    )
    assert (
        f"A greedy preview, until FOCUSS is done. 2× overcomplete wins by {many.psnr - few.psnr:.2f} dB"
        in computed_text(app)
    )


def test_an_upload_gets_only_its_first_pair_until_more_is_asked_for(monkeypatch):
    app, labels, run = with_photo(FACE[:48], section="plain"), set(), jobs.run
    monkeypatch.setattr(
        jobs, "run", lambda label, *args, **more: labels.add(label) or run(label, *args, **more)
    )
    assert "A real file" not in computed_text(settle(app.run()))
    assert labels == {"Coding"}
    assert "A real file" in computed_text(click(app, "Follow the gain"))
    labels.clear()
    settle(app.button_group(key="images.section").set_value("compare").run())
    assert (labels, len(app.dataframe)) == ({"Coding"}, 0)
    assert "more" not in app.query_params


def test_the_decoded_download_is_made_by_the_job_unless_it_is_too_large(monkeypatch):
    data = fc.compress(FACE, bpp=1)
    monkeypatch.setattr(files, "_LONGEST_PREVIEW", 64)
    opened = files._decode(data, None)
    np.testing.assert_array_equal(fc.read_image(opened.whole), fc.decompress(data))
    assert fc.read_image(opened.picture).shape == (48, 64, 3)
    monkeypatch.setattr(files, "MAX_UPLOAD_MB", 0)
    assert files._decode(data, None).whole is None


def test_a_second_photo_of_the_same_name_and_size_is_another_photo():
    app = with_photo(FACE, section="restore", damage="scribble", strokes="1.1.9.9", x="2")
    view, strokes = wipe(app)["view"], app.query_params.get("strokes")
    app.sidebar.file_uploader[0].set_value(("it's <b>.png", png(FACE[::-1]), "image/png"))
    assert wipe(settle(app.run()))["view"] != view
    assert strokes
    assert not {"strokes", "x"} & set(app.query_params)


def test_a_preset_runs_on_its_own_photo_and_the_upload_stays_a_click_away():
    app = click(with_photo(FACE, section="compare"), "A patch for nothing")
    assert settings_shown(app)["photo"] == "camera"
    assert "This patch needs no atom" in computed_text(app)
    settle(app.button_group(key="images.photo").set_value("yours").run())
    assert decoded(sides(app)[0]["source"]).shape == FACE.shape
    assert not any(fold.label.startswith("**Try this") for fold in app.expander)


@pytest.mark.parametrize(
    ("name", "stem"),
    [("My cat.JPG", "My-cat"), ("../a:b.c.png", "a-b.c"), ("Ünï.png", "Ünï"), ("?.png", "photo")],
)
def test_a_download_is_named_after_the_photo(name, stem):
    photo = setting.Picture(pixels=FACE, name=name, focus=(0, 0), loading="")
    assert photo.file_name("bytes") == f"{stem}-bytes"


def test_an_opened_file_stays_while_the_coding_beside_it_runs_and_when_that_is_cancelled(monkeypatch):
    def code_each(*args, on_progress):
        while True:
            time.sleep(0.01)
            report(on_progress, 0.5)

    app = open_page("images", {"section": "files", "photo": "chelsea", "bpp": 0.1})
    app.main.file_uploader[0].set_value(("face.fcs", fc.compress(FACE, bpp=1), "application/octet-stream"))
    settle(app.run())
    monkeypatch.setattr(setting, "code_each", code_each)
    assert app.run().get("progress")
    assert "Decoded a 128 × 96" in computed_text(app)
    assert "Start again" in [button.label for button in click(app, "Cancel").button]
    assert "Decoded a 128 × 96" in computed_text(app)


def test_files_of_nearly_one_size_and_quality_draw():
    said = codec_words.curves(
        bpp=0.5,
        measure="psnr",
        quality={"overcomplete": 30.0, "complete": 30.01},
        to_match={"complete": 0.499},
    )
    assert "Overcomplete and Complete draw" in said
    assert "Complete needs as many bytes" in said


def test_where_the_bits_go_fills_its_chart(visitor):
    chart = visitor.open("images?section=patch&photo=chelsea&bpp=0.2").page.locator(".js-plotly-plot").last
    assert chart.locator(".nsewdrag").bounding_box()["width"] > 0.7 * chart.bounding_box()["width"]


def test_a_rerun_that_set_out_before_an_upload_does_not_bring_the_sample_back():
    link = {"section": "files", "photo": "chelsea", "bpp": "0.1"}
    app = open_page("images", link)
    app.sidebar.file_uploader[0].set_value(("face.png", png(FACE[:40, :40]), "image/png"))
    app.run().query_params.update(link)
    assert "photo" not in settle(app.run()).query_params


def test_a_jobs_poll_does_not_undo_an_upload_made_while_it_runs(visitor, tmp_path):
    Image.fromarray(FACE).resize((4000, 3000)).save(tmp_path / "slow to read.png", compress_level=1)
    page = visitor.open("images?section=paper").page
    page.goto(page.url.replace("paper", "curves&photo=camera"))
    page.get_by_role("button", name="Cancel").wait_for()
    page.locator("input[type=file]").set_input_files(tmp_path / "slow to read.png")
    page.get_by_text("Yours", exact=True).wait_for()
    page.get_by_role("button", name="Cancel").click()
    assert "cancelled" in visitor.settle().text()
    assert "camera" not in page.url

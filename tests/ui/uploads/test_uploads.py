import weakref

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal
from support.files import mat, picture, workbook, written
from support.upload_controls import drop, labelled, result, said, start

import focuss_core as fc
from focuss_core.files import dialects
from focuss_ui.kit import jobs, text
from focuss_ui.runtime import upload_room
from focuss_ui.uploads import cost, slots, systems

A = np.array([[1, 0, 0.6], [0, 1, 0.8]])
b = np.array([1.2, 1.6])
A_CSV, B_CSV = b"1,0,0.6\n0,1,0.8\n", b"1.2\n1.6\n"


@pytest.mark.parametrize("b_file", [B_CSV, b"1.2,1.6\n"], ids=["column", "row"])
def test_two_files_make_a_system(b_file):
    app = start("system")
    assert drop(app, A_CSV, "A.CSV") is None
    assert "Upload b" in said(app)
    system = drop(app, b_file, "b.csv", zone=1)
    assert_array_equal(system.A, A)
    assert_array_equal(system.b, b)
    assert not system.A.flags.writeable
    assert "**A** is 2 × 3, from A.CSV" in said(app)


@pytest.mark.parametrize(
    "data",
    [
        written(np.savez, x=np.ones(3), b=b, A=A, tolerance=1e-6),
        written(np.savez, np.ones(3), b, A),
        mat({"big": np.ones((9, 9)), "y": b, "X": A, "about": "text"}),
        mat({"Problem": {"A": A, "b": b}}),
        workbook(b=b, A=A),
        workbook(Sheet1=A, Sheet2=b),
    ],
    ids=["npz", "npz without names", "mat", "struct", "named sheets", "sheets"],
)
def test_A_and_b_are_guessed_in_one_file(data):
    system = drop(start("system"), data)
    assert_array_equal(system.A, A)
    assert_array_equal(system.b, b)


def test_the_visitor_overrules_a_guess():
    app = start("system")
    before = drop(app, written(np.savez, A=A, b=b, noisy=b + 1))
    labelled(app.selectbox, "b").select("noisy (2 × 1)").run()
    assert_array_equal(result(app).b, b + 1)
    assert result(app).digest != before.digest


def test_the_transpose_is_offered_and_never_assumed():
    app = start("system")
    drop(app, b"1,0\n0,1\n0.6,0.8\n")
    assert drop(app, B_CSV, zone=1) is None
    assert "Only A's transpose fits b" in said(app)
    labelled(app.checkbox, "Transpose A").check().run()
    assert_array_equal(result(app).A, A)


def test_one_entry_too_many_is_settled_by_a_click():
    app = start("system")
    drop(app, b"1,0,0.6,5\n0,1,0.8,5\n")
    assert drop(app, pd.Series(b).to_csv(index=False).encode(), zone=1) is None
    labelled(app.button, "The first row of b is a header").click().run()
    assert_array_equal(result(app).b, b)


def test_a_b_that_looks_like_two_columns_is_settled_by_a_click():
    app = start("system")
    drop(app, b"1;0;0,6\n0;1;0,8\n")
    assert drop(app, b"1,2\n1,6\n", zone=1) is None
    labelled(app.button, "b is one column with decimal commas").click().run()
    assert_array_equal(result(app).b, b)


def test_an_open_question_is_settled_by_a_click():
    app = start("signals")
    assert drop(app, b"900,902,904\n0.1,0.3,0.2\n0.5,0.4,0.6\n") is None
    assert "wavelengths" in app.warning[0].value
    labelled(app.button, "First row: a header").click().run()
    assert_array_equal(result(app).Y, [[0.1, 0.3, 0.2], [0.5, 0.4, 0.6]])
    assert result(app).code == "Y = fc.read_table('data.csv', header=True).values"


def test_the_response_is_one_column_of_a_table():
    app = start("regression")
    system = drop(app, b"age,dose,weight\n30,1.5,70\n40,2.5,85\n")
    assert (system.columns, system.response) == (("age", "dose"), "weight")
    labelled(app.selectbox, "The column that is b").select(1).run()
    assert result(app).columns == ("age", "weight")
    assert_array_equal(result(app).A, [[30, 70], [40, 85]])
    assert_array_equal(result(app).b, [1.5, 2.5])


@pytest.mark.parametrize(
    "files",
    [
        {'it\'s "mine".csv': b"u,y,w\n1.5,2,3\n4,5,7\n"},
        {"both.mat": mat({"A": A, "b": b})},
        {"A.csv": A_CSV, "b.csv": b"y,t\n1.2,7\n1.6,9\n"},
    ],
    ids=["one table", "variables", "a column of another"],
)
def test_the_code_reads_what_the_page_did(files, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    app = start("regression")
    for zone, (name, data) in enumerate(files.items()):
        (tmp_path / name).write_bytes(data)
        system = drop(app, data, name, zone)
    exec(system.code, namespace := {"fc": fc})
    assert_array_equal(namespace["A"], system.A, strict=True)
    assert_array_equal(namespace["b"], system.b, strict=True)


WIDE = np.random.default_rng(0).standard_normal((4, 6))
ANSWER = np.random.default_rng(1).standard_normal((6, 3))
B = WIDE @ ANSWER


def csv(values, header=""):
    return written(np.savetxt, values, delimiter=",", header=header, comments="")


@pytest.mark.parametrize(
    ("files", "expected"),
    [
        ([written(np.savez, A=WIDE, X=ANSWER, B=1j * B)], 1j * B),
        ([mat({"Phi": WIDE, "X": ANSWER, "Y": B})], B),
        ([written(np.savez, WIDE, np.tile(B, 3))], np.tile(B, 3)),
        ([written(np.savez, gain=WIDE, data=B.T)], B),
        ([workbook(A=WIDE, B=B)], B),
        ([csv(WIDE), csv(B)], B),
        ([csv(WIDE), csv(B.T)], B),
        ([csv(WIDE), pd.DataFrame(B).to_csv().encode()], B),
        ([csv(WIDE), csv(np.c_[[0.1, 0.2, 0.3, 0.4], B], "depth,trial 1,trial 2,trial 3")], B),
        ([csv(np.c_[B, WIDE], "y1,y2,y3,x1,x2,x3,x4,x5,x6")], B),
    ],
    ids=[
        "npz",
        "Y = Phi X",
        "no names",
        "rows",
        "sheets",
        "csv",
        "csv of rows",
        "pandas",
        "numbered",
        "one table",
    ],
)
def test_snapshots_are_read_as_people_save_them(files, expected, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    app = start("system")
    for zone, data in enumerate(files):
        (tmp_path / f"file{zone}").write_bytes(data)
        system = drop(app, data, f"file{zone}", zone)
    assert pytest.approx(WIDE) == system.A
    assert system.b == pytest.approx(expected)
    assert f"{expected.shape[1]} snapshots" in said(app)
    exec(system.code, namespace := {"fc": fc})
    assert_array_equal(namespace["A"], system.A, strict=True)
    assert_array_equal(namespace["b"], system.b, strict=True)


@pytest.mark.parametrize(
    ("data", "message", "shape"),
    [
        (csv(np.c_[[0.1, 0.2, 0.3, 0.4], B[:, 0]]), "2 snapshots, or b beside something else", None),
        (csv(B, "left,right,centre"), "Only one of the 3 columns", (4,)),
        (csv(WIDE[:, :4]), "b is square", (4, 4)),
        (csv(WIDE.T), "Only A's transpose fits b", None),
        (csv(B[:3]), "b has 3 rows, but A has 4", None),
    ],
    ids=["a time", "names", "square", "either transpose", "too short"],
)
def test_doubtful_snapshots_get_a_message(data, message, shape):
    app = start("system")
    drop(app, csv(WIDE))
    system = drop(app, data, zone=1)
    assert message in said(app)
    assert (system and system.b.shape) == shape


def test_several_columns_of_a_table_become_b_but_never_all():
    app = start("regression")
    assert drop(app, csv(B, "B1,B2,yield")).response == "yield"
    system = result(labelled(app.multiselect, "More columns of b").select(0).run())
    assert (system.columns, system.responses) == (("B2",), ("B1", "yield"))
    assert_array_equal(system.b, B[:, [0, 2]])
    assert result(labelled(app.multiselect, "More columns of b").select(1).run()) is None
    assert "none for A" in said(app)


def test_nameless_columns_keep_their_numbers_when_one_becomes_b():
    app = start("regression")
    assert drop(app, A_CSV) is None
    labelled(app.selectbox, "The column that is b").select(1).run()
    assert result(app).columns == ("file column 1", "file column 3")


def test_signals_come_back_as_columns():
    app = start("signals")
    assert_array_equal(drop(app, b"1.5,2\n3,4\n5,6\n").Y, [[1.5, 3, 5], [2, 4, 6]])
    app.radio[0].set_value("A column").run()
    assert result(app).Y.shape == (3, 2)


@pytest.mark.parametrize(
    ("control", "data", "message"),
    [
        ("system", picture(np.zeros((4, 4), np.uint8)), "This is an image"),
        ("system", written(np.savez, b=b, x=b), "no matrix"),
        ("system", written(np.save, np.ones((2, 3, 4))), "3-D"),
        ("signals", b"1+2i,3\n4,5\n", "complex"),
        ("signals", b"", "is empty"),
        ("image", A_CSV, "not an image"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_wrong_file_gets_a_message(control, data, message):
    app = start(control)
    assert drop(app, data) is None
    assert app.error
    assert message in said(app)


def test_users_text_stays_text():
    app = start("regression")
    system = drop(app, b"=1+1,<b>x</b>,![a](b)\n1.5,2,3\n4,5,7\n", "![a](b).csv")
    assert (*system.columns, system.response) == ("=1+1", "<b>x</b>", "![a](b)")
    assert "&lt;b&gt;x&lt;/b&gt;" in app.get("html")[0].proto.body
    assert not any("![a](b)" in element.value for element in app.markdown)
    drop(app, b"a,c\n1,2\n3,![a](b)\n")
    assert text.markdown("![a](b)") in app.error[0].value


def test_an_upload_and_its_choices_outlast_a_visit_elsewhere_and_are_read_once(monkeypatch):
    readings = []
    decode = dialects.decode
    monkeypatch.setattr(dialects, "decode", lambda data: readings.append(data) or decode(data))
    app = start("regression")
    drop(app, b"u,v,w\n1.5,2,3\n4,5,7\n")
    before = result(labelled(app.selectbox, "The column that is b").select(0).run())
    for away in [True, True, False]:
        app.session_state["away"] = away
        app.run()
    assert result(app) is before
    assert len(readings) == 1
    labelled(app.button, "Remove").click().run()
    assert result(app) is None
    assert not app.session_state["had"]


def test_visitors_do_not_share_uploads():
    first, second = start("raw", label="A file"), start("raw", label="A file")
    assert drop(first, b"mine").data == b"mine"
    assert result(second.run()) is None
    assert drop(second, b"yours").digest != result(first.run()).digest


def test_the_oldest_upload_makes_room_and_says_so(monkeypatch):
    monkeypatch.setattr(slots, "VISITOR_BYTES", 50_000)
    app = start("signals")
    drop(app, b"1.5,2\n" * 1000, "old.csv")
    app.session_state["control"] = "image"
    assert drop(app.run(), picture(np.zeros((200, 200), np.uint8)))
    app.session_state["control"] = "signals"
    assert result(app.run()) is None
    assert "old.csv was removed to make room" in said(app)


@pytest.mark.parametrize("room", [1000, 20_000], ids=["for the file", "for what is read from it"])
def test_a_full_server_says_that_it_has_no_room(monkeypatch, room):
    monkeypatch.setattr(upload_room, "_claims", weakref.WeakSet())
    monkeypatch.setattr(upload_room, "TOTAL_BYTES", room)
    app = start("signals")
    assert drop(app, b"1.5,2\n" * 1000) is None
    assert "has no room" in said(app)
    assert not app.session_state["uploads"]
    assert app.session_state["upload claim"].size < 1000


def test_a_file_that_the_server_turned_away_leaves_the_last_one():
    app = start("raw", label="A file")
    drop(app, b"mine")
    app.file_uploader[0].set_value(("file", b"", upload_room.REFUSED)).run()
    assert "has no room" in said(app)
    assert result(app).data == b"mine"


@pytest.mark.parametrize("end", [b"\n", b"\r", b",", b" "])
def test_text_that_is_too_long_or_too_wide_is_refused_unread(monkeypatch, end):
    monkeypatch.setattr(cost, "READING_BYTES", 10**6)
    app = start("signals")
    assert drop(app, (b"1.5" + end) * 10_000) is None
    assert "limit of 1 MB of memory" in said(app)
    assert drop(app, b"1.5,2.5,3\n" * 3400).Y.size == 10_200


def test_one_table_with_too_many_columns_to_name_is_refused(monkeypatch):
    monkeypatch.setattr(systems, "_MOST_COLUMNS", 2)
    app = start("regression")
    assert drop(app, A_CSV) is None
    assert "2 columns at most" in said(app)


def test_a_large_image_becomes_a_smaller_copy_or_a_crop():
    pixels = np.random.default_rng(0).integers(0, 256, (64, 128), np.uint8)
    app = start("image", max_side=32)
    photo = drop(app, picture(pixels))
    assert (photo.pixels.shape, photo.original_shape) == ((16, 32), (64, 128))
    assert "smaller copy of 32 × 16" in said(app)
    app.segmented_control[0].set_value("Full-size crop").run()
    labelled(app.slider, "From the left").set_value(100).run()
    assert_array_equal(result(app).pixels, pixels[16:48, 96:])
    assert result(app).code == "pixels = fc.read_image('data.csv')[16:48, 96:128]"


def test_an_image_that_is_slow_to_read_is_a_job_and_one_over_the_budget_is_refused(monkeypatch):
    pixels = np.random.default_rng(1).integers(0, 256, (64, 128), np.uint8)
    labels, run = [], jobs.run
    monkeypatch.setattr(
        jobs,
        "run",
        lambda label, *args, **more: labels.append(label) or run(label, *args, **more | {"grace": 60}),
    )
    app = start("image", max_side=128)
    assert_array_equal(drop(app, picture(pixels, "TIFF")).pixels, pixels)
    assert_array_equal(result(app.run()).pixels, pixels)
    assert labels == ["Reading the image"]
    header = bytearray(picture(np.zeros((8, 8, 3), np.uint8), "JPEG2000", no_jp2=True))
    header[8:16] = (8000).to_bytes(4) * 2
    assert drop(app, bytes(header)) is None
    assert "would take about 1,290 MB of memory" in said(app)


def test_images_that_differ_in_one_pixel_differ_in_digest():
    pixels = np.zeros((800, 800), np.uint8)
    app = start("image", max_side=800)
    before = drop(app, picture(pixels))
    pixels[400, 123] = 1
    assert drop(app, picture(pixels)).digest != before.digest

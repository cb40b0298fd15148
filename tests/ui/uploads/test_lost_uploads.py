from support.pages import click, lesson_of, open_page

from focuss_ui.runtime import upload_room

NOTICE = "went with these settings is not here"
TABLE = ("secret.csv", b"1,0,0.6\n0,1,0.8\n", "text/csv")


def says_gone(app):
    return any(NOTICE in warning.value for warning in app.main.warning)


def test_the_url_marks_an_upload_and_a_new_session_says_that_it_is_gone():
    app = open_page("solver", {"problem": "own"})
    app.file_uploader[0].set_value(TABLE).run()
    link = dict(app.query_params)
    assert sorted(link) == ["problem", "upload"]
    assert "secret" not in str(link)
    assert not says_gone(app.run())
    assert "upload" not in click(app, "Remove").query_params
    assert not says_gone(app)

    link = {"problem": "own", "upload": 1}
    reloaded = open_page("solver", link)
    assert says_gone(reloaded.run())
    reloaded.file_uploader[0].set_value(TABLE).run()
    assert not says_gone(reloaded)
    assert "upload" in reloaded.query_params

    dismissed = click(open_page("solver", link), "Dismiss")
    assert not says_gone(dismissed.run())
    assert "upload" not in dismissed.query_params


def test_a_page_says_that_its_upload_was_dropped_for_want_of_room(monkeypatch):
    monkeypatch.setattr(upload_room, "TOTAL_BYTES", 100)
    app = open_page("solver", {"problem": "own"})
    app.file_uploader[0].set_value(TABLE).run()
    assert says_gone(app)
    assert "has no room" in app.error[0].value


def test_the_mark_outlasts_a_preset_and_leaves_its_question():
    preset = lesson_of("solver").PRESETS[0]
    app = click(open_page("solver", {"upload": 1}), preset.label)
    assert "upload" in app.query_params
    assert any(preset.question in fold.label for fold in app.expander)

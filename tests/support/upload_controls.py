"""An upload control alone on a page, and what it says."""

from streamlit.testing.v1 import AppTest


def script():
    import streamlit as st

    from focuss_ui import uploads

    state = st.session_state
    state["had"] = uploads.has(state.control)
    state["result"] = None
    if not state.get("away"):
        state["result"] = getattr(uploads, state.control)(state.control, **state.arguments)


def start(control, **arguments):
    app = AppTest.from_function(script, default_timeout=60)
    app.session_state["control"], app.session_state["arguments"] = control, arguments
    return app.run()


def result(app):
    assert not app.exception, app.exception[0].stack_trace
    return app.session_state["result"]


def drop(app, data, name="data.csv", zone=0):
    app.file_uploader[zone].set_value((name, data, "application/octet-stream")).run()
    return result(app)


def labelled(elements, label):
    return next(element for element in elements if element.label == label)


def said(app):
    elements = [*app.markdown, *app.caption, *app.info, *app.warning, *app.error]
    return " ".join(element.value for element in elements).replace("\\", "").replace("\u2060", "")

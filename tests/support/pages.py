"""Running a page without a browser."""

import json
import re
import time

import plotly.graph_objects as go
from streamlit.testing.v1 import AppTest
from support import release, truth

from focuss_ui.kit import transcript, url
from focuss_ui.runtime.course import lesson_of as lesson_of
from tools.browser import ROOT

_RELEASED = set(release.programs().values())


def open_page(page, settings=None, *, wait=True):
    app = AppTest.from_file(str(ROOT / "pages" / f"{page}.py"), default_timeout=300)
    app.query_params.update({name: url.as_text(value) for name, value in (settings or {}).items()})
    app.session_state[transcript.WANTED] = None
    app.run()
    return settle(app) if wait else app


def settle(app):
    """Rerun until the page's background jobs have ended, and hold its sentences against its charts."""
    deadline = time.monotonic() + 300
    while app.get("progress") and not app.exception:
        assert time.monotonic() < deadline, "A job did not end"
        time.sleep(0.2)
        app.run()
    assert not app.exception, "\n".join([app.exception[0].message, *app.exception[0].stack_trace])
    truth.check(app, settings_shown(app))
    return app


def click(app, label):
    next(button for button in app.button if button.label == label).click().run()
    return settle(app)


def figures(app):
    return [json.loads(chart.proto.spec) for chart in app.get("plotly_chart")]


def live_sliders(app):
    components = [element.proto for element in app.get("bidi_component")]
    return [json.loads(proto.json) for proto in components if proto.component_name == "slider"]


def settings_shown(app):
    """Map the name of each setting that has a control on the page to the control's value."""
    kinds = (
        "slider",
        "select_slider",
        "number_input",
        "toggle",
        "selectbox",
        "radio",
        "button_group",
        "text_input",
    )
    widgets = [widget for kind in kinds for widget in app.get(kind) if "." in (widget.key or "")]
    shown = {widget.key.rpartition(".")[2]: app.session_state[widget.key] for widget in widgets}
    return shown | {slider["name"]: slider["texts"][slider["index"]] for slider in live_sliders(app)}


def computed_text(app):
    """What the page says, without the answers to its presets and without Markdown's bold."""
    folded = {
        text.value for fold in app.expander if fold.label.startswith("**Try this") for text in fold.markdown
    }
    elements = [*app.markdown, *app.caption, *app.info, *app.warning, *app.error, *app.success]
    parts = [element.value for element in elements if element.value not in folded]
    parts += [slider["captions"][slider["index"]] for slider in live_sliders(app) if slider["captions"]]
    parts += [f"{metric.label}: {metric.value}" for metric in app.metric]
    parts += [table.value.to_string() for table in [*app.dataframe, *app.table]]
    return "\n".join(parts).replace("**", "")


def check(app):
    """No error, charts that Plotly accepts with labelled axes, whole formulas, and snippets that run."""
    assert not app.error, app.error[0].value
    for figure in figures(app):
        figure["layout"].pop("template", None)
        go.Figure(figure)
        for name, axis in figure["layout"].items():
            if (
                re.fullmatch("[xy]axis", name)
                and axis.get("visible", True)
                and axis.get("showticklabels", True)
            ):
                assert axis.get("title") is not None, f"{name} has no label"
    for text in app.markdown:
        inline = re.sub(r"\$\$.*?\$\$|\\\$", "", text.value, flags=re.DOTALL)
        for block in re.split(r"\n\n|\n[-+*] |\n\d+\. ", inline):
            assert block.count("$") % 2 == 0, f"A new paragraph or list item cuts a formula: {block}"
    for fold in app.get("popover"):
        if fold.proto.popover.label.startswith("Take it away"):
            snippet = fold.code[0].value.strip()
            assert not release.new_promises(snippet), "A new snippet uses `fc.` alone."
            # One that is word for word a released program runs in tests/released.
            if snippet not in _RELEASED:
                exec(snippet, {})

"""Streamlit's Markdown and tables, as a copy writes them."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import example, given
from hypothesis import strategies as some
from streamlit.testing.v1 import AppTest
from support.copies import Reading, read_copy

from focuss_ui.kit import text, transcript
from focuss_ui.kit.offline import markup

PIECES = [
    "<script>",
    "</script>",
    "$",
    "$$",
    "x",
    " ",
    "*",
    "[a](b)",
    ":small[",
    "]",
    "&amp;",
    "\\",
    "|",
    "`",
    "1.",
]


@given(some.lists(some.sampled_from(PIECES), min_size=1).map("".join))
@example("<img src=x onerror=alert(1)> ![a](https://example.test/a.png) $\\href{a}{b}$")
def test_users_text_stays_text(typed):
    reading = Reading(markup.block(f"a {text.markdown(typed)} b", lambda target: target))
    assert [tag for tag, _ in reading.tags] == ["p"]
    assert reading.text().replace("\u2060", "").split() == f"a {typed} b".split()


def test_even_unescaped_text_brings_no_tag_and_no_request():
    html = markup.block("<b onclick=a>x</b> ![a](b.png) [c](javascript:d) $\\text{<i>}$", lambda _: None)
    assert {tag for tag, _ in Reading(html).tags} == {"p", "math", "mtext"}


@pytest.mark.parametrize(
    ("markdown", "html"),
    [
        (":green-badge[✓ **so**]", '<span class="green-badge">✓ <strong>so</strong></span>'),
        (":small[a \\] b]", '<span class="small">a ] b</span>'),
        ("[here](solver?p=1), [not](papers)", '<a href="solver.html">here</a>, not'),
        ("$x_i^p$", "<math><msubsup><mi>x</mi><mi>i</mi><mi>p</mi></msubsup></math>"),
        ("so\n$$x$$\nand", 'so\n<span class="formula"><math display="block"><mi>x</mi></math></span>\nand'),
    ],
)
def test_markdown(markdown, html):
    assert markup.block(markdown, {"solver?p=1": "solver.html"}.get) == f"<p>{html}</p>\n"


def test_a_table_keeps_its_formats_and_its_text():
    def page(table):
        import streamlit as st

        from focuss_ui.kit import transcript

        formats = {"Bytes": "localized", "Error": "%.1e"}
        columns = {name: st.column_config.NumberColumn(format=spec) for name, spec in formats.items()}
        with transcript.taking():
            st.dataframe(table, column_config=columns, placeholder="–")

    table = {"<i>": ["**a**", "<b>"], "Bytes": [12345, 7], "Error": [0.00123, np.nan], "x": [-1 / 3, 1e-9]}
    app = AppTest.from_function(page, args=(pd.DataFrame(table),))
    app.session_state[transcript.WANTED] = None
    assert [cell for cell, _ in read_copy(app.run())[1].texts] == [
        *("<i>", "Bytes", "Error", "x"),
        *("**a**", "12,345", "1.2e−03", "−0.33333"),
        *("<b>", "7", "–", "1e−09"),
    ]

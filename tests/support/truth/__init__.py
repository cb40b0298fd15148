"""Holding each computed sentence against the charts beside it, and against the controls.

`record` notes what a page draws. `check` then gives each sentence, at every position of its slider, to the
function of the same name in this package's module for the page.
"""

import importlib
import json
import re
from dataclasses import dataclass, field

import numpy as np
import streamlit as st

from focuss_ui.kit import charts, lesson, live, url
from focuss_ui.kit.facts import Sentence

_DRAWN = "what was drawn"
# What no sentence says: a value that is no number, a negative zero, or "1 columns".
_NEVER = re.compile(
    r"\b(nan|inf)\b|[-−]0\.0*\b(?![.\d])|(?<![\d.,])(?<!of )1 (columns|entries|steps|passes|tones|atoms)\b"
)


@dataclass
class Drawn:
    sentences: list = field(default_factory=list)
    """Each with its slider's name and position, or None."""
    figures: dict = field(default_factory=dict)
    films: dict = field(default_factory=dict)
    sliders: dict = field(default_factory=dict)


def record(monkeypatch):
    def after(owner, name, note):
        original = getattr(owner, name)

        def noting(*args, **kwargs):
            result = original(*args, **kwargs)
            note(st.session_state.setdefault(_DRAWN, Drawn()), result, *args, **kwargs)
            return result

        monkeypatch.setattr(owner, name, noting)

    def note_slider(drawn, slider, name, label, values, default, captions=(), **_):
        drawn.sliders[name] = values, slider.index
        drawn.sentences += [(caption, (name, index)) for index, caption in enumerate(captions)]

    def note_markdown(drawn, _, *args, **__):
        drawn.sentences += [(body, None) for body in args if isinstance(body, Sentence)]

    after(url, "enter", lambda *_: st.session_state.update({_DRAWN: Drawn()}))
    after(lesson, "verdict", lambda drawn, _, said: drawn.sentences.append((said, None)))
    after(live, "slider", note_slider)
    after(st, "markdown", note_markdown)
    after(st.delta_generator.DeltaGenerator, "markdown", note_markdown)
    after(charts, "show", lambda drawn, _, figure, alt, **__: drawn.figures.update({alt: figure}))
    after(
        live.Slider,
        "chart",
        lambda drawn, _, slider, film, alt, **__: drawn.films.update({alt: (slider.name, film)}),
    )


class Page:
    """What a reader sees beside one sentence."""

    def __init__(self, app, drawn, settings, said, position):
        self.app, self.drawn, self.settings, self.text = app, drawn, settings, said.replace("**", "")
        self.positions = {name: index for name, (_, index) in drawn.sliders.items()} | dict(
            [position] if position else []
        )
        if position:
            values = drawn.sliders[position[0]][0]
            self.index, self.value, self.is_last = (
                position[1],
                values[position[1]],
                position[1] == len(values) - 1,
            )

    def figure(self, alt, index=None):
        """The chart whose description starts so."""
        alt = next(key for key in self.drawn.figures if key.startswith(alt))
        if alt not in self.drawn.films:
            return self.drawn.figures[alt]
        name, film = self.drawn.films[alt]
        return film.figure(self.positions[name] if index is None else index)

    def trace(self, alt, which, index=None):
        """The x and y of a chart's trace, by its name or its place, or None if there is none."""
        traces = self.figure(alt, index)["data"]
        found = (
            traces[which]
            if isinstance(which, int)
            else next((t for t in traces if t.get("name") == which), None)
        )
        return found and tuple(np.asarray(found[axis]) for axis in "xy")

    def table(self, column):
        return next(t.value for t in [*self.app.dataframe, *self.app.table] if column in t.value)

    def component(self, name):
        protos = (element.proto for element in self.app.get("bidi_component"))
        return [json.loads(proto.json) for proto in protos if proto.component_name == name]

    def says(self, words):
        return re.search(words, self.text) is not None

    def only_if(self, words, condition):
        assert condition or not self.says(words), f"“{words}” is not so"

    def just_if(self, words, condition):
        assert self.says(words) == bool(condition), f"“{words}” should {'' if condition else 'not '}be said"


def check(app, settings):
    # The verdicts on the papers have tests of their own.
    if _DRAWN not in app.session_state or app.error or app.session_state["page"] == "papers":
        return
    drawn = app.session_state[_DRAWN]
    for said, position in drawn.sentences:
        try:
            assert isinstance(said, Sentence), (
                "A computed sentence is worded by a function marked `@sentence`."
            )
            assert not _NEVER.search(said), _NEVER.search(said)
            _, _, lesson_name, _, name = said.kind.split(".")
            checker = getattr(importlib.import_module(f"support.truth.{lesson_name}"), name)
            checker(Page(app, drawn, settings, said, position), **said.facts)
        except Exception as error:
            error.add_note(f"{said}\n{getattr(said, 'facts', '')}\n{position} {settings}")
            raise

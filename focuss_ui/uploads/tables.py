"""The tables in an upload, and reading one with the visitor's answers to what it leaves open."""

import itertools
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from functools import partial
from typing import Any

import numpy as np
import streamlit as st

from focuss_core.arrays import Matrix
from focuss_core.errors import InputError
from focuss_core.files.choices import apply_choices
from focuss_core.files.contents import Entry, OpenQuestion, Options, Table, dimensions, is_scalar, quote
from focuss_core.files.drafts import Draft
from focuss_core.files.sources import TABLE_FORMATS
from focuss_core.files.tables import describe, list_contents

from ..kit import text
from .cost import check_cost
from .slots import Upload, show_error

FORMATS = f"{TABLE_FORMATS}, with up to 5 million cells."
MENU_WIDTH = 200

# For each of the reader's options, its label and its answers.
_QUESTIONS: dict[str, tuple[str, dict[str, Any]]] = {
    "header": ("First row", {"A header": True, "Data": False}),
    "labels": ("First column", {"Row labels": True, "Data": False}),
    "decimal": ("Decimal mark", {"Decimal point": ".", "Decimal comma": ","}),
}
_UNANSWERED = "Work it out"
_SKIPS = {"skip_rows": "Skip at the top", "skip_footer": "Skip at the bottom"}


@dataclass(frozen=True)
class Part:
    """One table in an upload: a variable, a sheet, or with no name the whole file."""

    upload: Upload
    name: str
    entry: Entry
    choices: Options = field(default_factory=Options)
    """What the visitor keeps of it. The answers to what it leaves open stand in their widgets."""

    @property
    def title(self) -> str:
        return f"{quote(self.name)} in {self.upload.name}" if self.name else self.upload.name

    @property
    def label(self) -> str:
        return f"{self.name} ({dimensions(self.entry.shape)})" if self.entry.shape else self.name

    @property
    def identity(self) -> tuple[int, str, Options]:
        """What the table's content depends on."""
        return self.upload.serial, self.name, self.options()

    def widget(self, name: str) -> dict[str, Any]:
        return self.upload.widget(self.name, name)

    def choice_widget(self, name: str) -> dict[str, Any]:
        """Return the arguments for a widget that starts afresh when the table is read in another way."""
        return self.upload.widget(self.name, name, *self.answers().values())

    def answers(self) -> dict[str, Any]:
        """Return the reading options, as the visitor has set them."""
        given = {name: st.session_state.get(self.widget(name)["key"]) for name in (*_QUESTIONS, *_SKIPS)}
        meant = {name: answers.get(given[name]) for name, (_, answers) in _QUESTIONS.items()}  # type: ignore[arg-type]
        return meant | {name: given[name] or 0 for name in _SKIPS}

    def options(self) -> Options:
        return replace(self.choices, **self.answers())

    def call(self) -> str:
        """Return a Python expression for the table, as it was read here."""
        options = self.options()
        chosen = {
            f.name: getattr(options, f.name) for f in fields(Options) if getattr(options, f.name) != f.default
        }
        arguments = {"name": self.name, **chosen} if self.name else chosen
        keywords = "".join(f", {name}={_literal(value)}" for name, value in arguments.items())
        return f"fc.read_table({self.upload.name!r}{keywords})"

    def code(self) -> str:
        """Return a Python expression for the values."""
        return f"{self.call()}.values"

    def answer_button(self, label: str, option: str, value: Any) -> None:
        """Draw a button that sets one of the reading options."""
        answer = next(answer for answer, meaning in _QUESTIONS[option][1].items() if meaning == value)
        key = self.widget(option)["key"]
        st.button(label, key=f"{key}/{answer}", on_click=lambda: st.session_state.update({key: answer}))

    def read(self, role: str, *, real: bool) -> Table | None:
        """Return the table as it is chosen, or say why it has no draft."""
        draft = self.draft(role, real=real)
        return None if draft is None else apply_choices(draft, self.options()).table

    def draft(self, role: str, *, real: bool) -> Draft | None:
        """Return all that was found, or say why not and offer the answers that would settle it."""
        options = Options(**self.answers())
        try:
            draft = self.upload.remember(role, (self.name, options), lambda: draft_of(self.entry, options))
            if real and np.iscomplexobj(draft.grid.values):
                raise InputError("It holds complex numbers, and only real ones can be used here.")
        except OpenQuestion as question:
            st.warning(f"**{text.markdown(self.title)}**: {text.markdown(question.reason)}")
            label, answers = _QUESTIONS[question.option]
            with st.container(horizontal=True):
                for answer, value in answers.items():
                    self.answer_button(
                        f"{label}: {answer.lower().removeprefix('decimal ')}", question.option, value
                    )
        except InputError as error:
            self.refuse(error)
        else:
            return draft
        return None

    def refuse(self, reason: object) -> None:
        st.error(f"**{text.markdown(self.title)}**: {text.markdown(str(reason))}")


def draft_of(entry: Entry, options: Options) -> Draft:
    """Return an entry's draft, or raise why it is no table."""
    if entry.draft:
        return entry.draft(options).compact()
    table = entry.load(options)
    return Draft.of_array(table.values, table.columns, "The table")


def runs(numbers: Sequence[int]) -> list[range]:
    """Return rising numbers as runs of consecutive ones."""
    groups = (list(run) for _, run in itertools.groupby(enumerate(numbers), lambda pair: pair[1] - pair[0]))
    return [range(run[0][1], run[-1][1] + 1) for run in groups]


def _literal(value: Any) -> str:
    if not isinstance(value, tuple):
        return repr(value)
    if isinstance(value[0], str):
        return repr(list(value))
    items = (f"*{run!r}" if len(run) > 4 else ", ".join(map(str, run)) for run in runs(value))
    return f"[{', '.join(items)}]"


def parts_of(upload: Upload) -> dict[str, Part] | None:
    """Return the tables that an upload offers, by name, or say why there are none."""
    try:
        entries = upload.remember("contents", None, lambda: _contents(upload.data))
        usable = {name: entry for name, entry in entries.items() if not entry.unusable}
        if not usable and len(entries) > 1:
            raise InputError(f"The file holds no matrix of numbers, only {describe(entries)}.")
    except InputError as error:
        show_error(upload, error)
        return None
    # A lone variable that is no table says why when it is read.
    offered = {name: entry for name, entry in usable.items() if not is_scalar(entry)} or usable or entries
    return {name: Part(upload, name, entry) for name, entry in offered.items()}


def _contents(data: bytes) -> dict[str, Entry]:
    """Return entries that hold on to nothing but the file: an open workbook's memory would go uncounted."""

    def load(name: str, options: Options) -> Table:
        return list_contents(data)[name].load(options)

    def draft(name: str, options: Options) -> Draft:
        return draft_of(list_contents(data)[name], options)

    check_cost(data)
    return {
        name: replace(entry, load=partial(load, name), draft=partial(draft, name))
        for name, entry in list_contents(data).items()
    }


def pick(label: str, parts: Mapping[str, Part], guess: str, widget: dict[str, Any]) -> Part:
    """Return the part that the visitor picks, if there is a choice."""
    if len(parts) == 1:
        return parts[guess]
    labels = {part.label: part for part in parts.values()}
    return labels[st.selectbox(label, list(labels), list(parts).index(guess), width=MENU_WIDTH, **widget)]


def named(names: Sequence[str], wanted: Sequence[str]) -> str | None:
    """Return the name that is the earliest of the `wanted`: in that case if any is, else in either."""
    for flags in (0, re.IGNORECASE):
        for pattern in wanted:
            for name in names:
                if re.fullmatch(rf"(.*\.)?{pattern}", name.strip(), flags):
                    return name
    return None


def largest(parts: Mapping[str, Part]) -> str:
    """Return the name of the largest matrix, or of the first sheet."""
    shapes = {name: part.entry.shape or (0,) for name, part in parts.items()}
    return max(shapes, key=lambda name: (min(shapes[name]) > 1, np.prod(shapes[name])))


def show_reading(read: Sequence[tuple[Part, Table | None]]) -> None:
    """Show what was set aside or assumed, and fold away the options that overrule it."""
    for part, table in read:
        if table and table.notes:
            st.caption(text.markdown(f"{part.title}: {' '.join(table.notes)}"))
    # Arrays leave nothing open.
    adjustable = [part for part, _ in read if part.entry.shape is None and not part.entry.unusable]
    if not adjustable:
        return
    with st.expander("Reading options", type="compact"):
        for part in adjustable:
            if len(read) > 1:
                st.markdown(f"**{text.markdown(part.title)}**")
            with st.container(horizontal=True):
                for option, (label, answers) in _QUESTIONS.items():
                    st.selectbox(label, [_UNANSWERED, *answers], width=160, **part.widget(option))
                for option, label in _SKIPS.items():
                    st.number_input(label, 0, 10**6, width=140, **part.widget(option))


def frozen(array: Matrix) -> Matrix:
    """Return a contiguous, read-only array with these values."""
    view = np.ascontiguousarray(array).view()
    view.flags.writeable = False
    return view

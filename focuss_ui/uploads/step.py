"""The table step: the visitor's choices among a table's rows and columns, and what they leave."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from focuss_core.errors import InputError
from focuss_core.files.choices import Reading, apply_choices, chosen_rows, totals_of
from focuss_core.files.contents import Options, Table, quote
from focuss_core.files.drafts import TOTAL, WORDS, Draft
from focuss_core.files.faults import BadCell, RaggedRow
from focuss_core.labels import listing

from ..kit import text
from . import preview
from .tables import MENU_WIDTH, Part, runs
from .traits import Traits, Use, menu_of, traits_of

_COLUMNS, _ROWS, _CATEGORIES, _DROP = "leave out columns", "leave out rows", "categories", "drop"
_RANGE = re.compile(r"([0-9]{1,9})(?:-([0-9]{1,9}))?")


@dataclass(frozen=True, kw_only=True, eq=False)
class TableStep:
    """A table on the page. `part` carries the choices, and there is no `outcome` while a cell is in the way."""

    part: Part
    role: str
    draft: Draft
    traits: Traits
    left_out: list[int]
    categories: list[int]
    outcome: Reading | None = None
    faulty: tuple[int, ...] = ()
    """The numbers of the rows that are in the way."""
    followed: tuple[int, ...] = ()
    """The numbers of the rows that are left out because the other table lacks them."""

    @property
    def table(self) -> Table | None:
        return None if self.outcome is None else self.outcome.table

    def guesses(self) -> list[str]:
        """Return a clause for each thing that was done to the table unasked."""
        draft, clauses = self.draft, []
        if (totals := len(totals_of(draft))) and not self.part.choices.keep_totals:
            clauses.append(f"{text.count(totals, 'row is a total', 'rows are totals')}")
        if self.traits.drops and self.outcome and (missing := len(self.outcome.missing)):
            clauses.append(f"{text.count(missing, 'incomplete row is', 'incomplete rows are')} dropped")
        unused = {*self.traits.doubts} & {*self.left_out}
        wordy = {j for j, reason in draft.columns_aside.items() if reason == WORDS}
        unused |= wordy - {*self.categories, *self.traits.categories}
        converted = {*self.traits.categories} & {*self.categories}
        for columns, one, several in (
            (unused, "is left out", "are left out"),
            (converted, "is a category", "are categories"),
        ):
            names = [quote(draft.name(column)) for column in sorted(columns)]
            subject = text.listed(names) if len(names) <= 2 else f"{len(names):,} columns"
            clauses += [f"{subject} {several if names[1:] else one}"] * bool(names)
        return clauses

    def leave_out_button(self, column: int) -> None:
        """Draw a button that leaves a column out."""
        name, chosen = (
            (_CATEGORIES, self.categories) if column in self.draft.columns_aside else (_COLUMNS, [])
        )
        value = [j for j in chosen if j != column] if chosen else [*self.left_out, column]
        _button(f"Leave out {text.markdown(quote(self.draft.name(column)))}", self.part, name, value)

    def show(self, marks: Mapping[int, str] | None = None, *, indices: bool = False) -> None:
        """Show the table with what is set aside. `marks` head some columns, and their `indices` in A the rest."""
        draft, options = self.draft, self.part.choices
        rows = {row: why for row, why in draft.rows_aside.items() if why != TOTAL or not options.keep_totals}
        for numbers, reason in ((options.ignore_rows, "left out"), (self.followed, "with its partner")):
            rows |= dict.fromkeys(self._rows_numbered(numbers), reason)
        rows |= dict.fromkeys(self.outcome.missing.tolist() if self.outcome else (), "missing value")
        columns = {j: why for j, why in draft.columns_aside.items() if j not in self.categories}
        columns |= {j: self.traits.doubts.get(j, "left out") for j in self.left_out}
        used = menu_of(self.outcome.origins) if self.outcome and indices else []
        # A file's columns count from 1, as in a spreadsheet. A's count from 0, as in every result and snippet.
        heads = {j: f"A[:, {np.searchsorted(self.outcome.origins, j)}]" for j in used} if self.outcome else {}
        heads |= dict.fromkeys(self.categories, "category") | dict(marks or {})
        view = preview.View(rows, columns, heads, list(marks or ()), self._rows_numbered(self.faulty))
        preview.show_draft(draft, view, self.part.choice_widget("more rows"))

    def _rows_numbered(self, numbers: Sequence[int]) -> list[int]:
        return np.flatnonzero(np.isin(self.draft.grid.row_numbers, numbers)).tolist() if numbers else []


def menu_row(name: str, place: DeltaGenerator | None = None) -> DeltaGenerator:
    """Return a row for the step's menus, here or in `place`. Its `name` must be its own on the page."""
    return (place or st).container(horizontal=True, vertical_alignment="bottom", key=f"table-menus-{name}")


def settle(part: Part, role: str, use: Use, menus: DeltaGenerator, *, real: bool) -> TableStep | None:
    """Draw the choices for a table among the `menus`, and say here what keeps it from being read."""
    draft = part.draft(role, real=real)
    if draft is None:
        return None
    reading = part.name, *part.answers().values(), use
    traits = part.upload.remember(f"{role}/traits", reading, lambda: traits_of(draft, use))
    with menus:
        step, typed = _choose(part, role, draft, traits)
    try:
        ignored = _parse_rows(typed, int(draft.grid.row_numbers[-1]))
        step = replace(step, part=replace(part, choices=replace(step.part.choices, ignore_rows=ignored)))
        return _applied(step, f"{role}/outcome")
    except (BadCell, RaggedRow) as fault:
        part.refuse(fault.reason)
        _offer_ways_past(step, fault)
        return replace(step, faulty=fault.rows)
    except InputError as error:
        part.refuse(error)
        return step


def _choose(part: Part, role: str, draft: Draft, traits: Traits) -> tuple[TableStep, str]:
    """Draw the widgets that this table has a use for. Return the choices, and the rows as they were typed."""

    def ask(draw: Callable[..., Any], name: str, default: Any, *args: Any, **kwargs: Any) -> Any:
        # A default that stands in the state can be changed by a button.
        widget = part.choice_widget(name)
        st.session_state.setdefault(widget["key"], default)
        return draw(*args, **kwargs, **widget)

    def columns(name: str, default: list[int], label: str, among: list[int], **kwargs: Any) -> list[int]:
        style = {"format_func": lambda j: column_label(draft, j), "placeholder": "None", "width": MENU_WIDTH}
        return sorted(ask(st.multiselect, name, default, label, among, **style, **kwargs)) if among else []

    stored = st.session_state.get(part.choice_widget(_COLUMNS)["key"], traits.doubts)
    among = sorted({*menu_of(draft.columns), *stored}) if len(draft.columns) > 1 else []
    left_out = columns(_COLUMNS, sorted(traits.doubts), "Leave out columns", among)
    hint = "Each value gets a column of zeros and ones. Of two values, only the second does."
    categories = columns(_CATEGORIES, traits.categories, "Categories", traits.convertible, help=hint)
    if both := [quote(draft.name(column)) for column in categories if column in left_out]:
        st.caption(f"To use {text.markdown(text.listed(both))}, clear it from *Leave out columns*.")
    categories = [column for column in categories if column not in left_out]
    typed = ask(st.text_input, _ROWS, "", "Leave out rows", placeholder="Like 5, 12-14", width=130)
    drop = keep = False
    gapped = [*traits.gapped - {*left_out}]
    if gapped and np.isin(gapped, np.append(draft.columns, categories)).any():
        drop = ask(st.checkbox, _DROP, traits.drops, "Drop rows with missing values", wrap=True)
    if totals_of(draft):
        keep = ask(st.checkbox, "totals", False, "Keep the totals as data", wrap=True)
    choices = Options(
        drop_missing=drop,
        categories=tuple(map(draft.name, categories)) or False,
        ignore=tuple(map(draft.name, left_out)),
        keep_totals=keep,
    )
    part = replace(part, choices=choices)
    return TableStep(
        part=part, role=role, draft=draft, traits=traits, left_out=left_out, categories=categories
    ), typed


def column_label(draft: Draft, column: int) -> str:
    """Return what a menu calls a column. Streamlit tells options apart by this."""
    name = draft.name(column)
    return name if len(name) <= 80 else f"{name[:60]}… (column {column + 1})"


def _parse_rows(typed: str, last: int) -> tuple[int, ...]:
    chosen = np.zeros(last + 1, bool) if typed.strip() else np.zeros(0, bool)
    for item in re.sub(r" ?(?:[-–—:]|to) ?", "-", " ".join(re.sub("[,;]", " ", typed).split())).split():
        match = _RANGE.fullmatch(item)
        if not match:
            raise InputError(f"{quote(item)} is no row number. Write the rows to leave out like 5, 12-14.")
        low, high = sorted((int(match[1]), int(match[2] or match[1])))
        if low < 1 or high > last:
            raise InputError(
                f"Row {high if low else 0:,} cannot be left out: the rows run from 1 to {last:,}."
            )
        chosen[low : high + 1] = True
    return tuple(np.flatnonzero(chosen).tolist())


def _applied(step: TableStep, role: str) -> TableStep:
    part = step.part
    outcome = part.upload.remember(role, part.identity, lambda: apply_choices(step.draft, part.options()))
    return replace(step, outcome=outcome)


def _offer_ways_past(step: TableStep, fault: BadCell | RaggedRow) -> None:
    part, rows = step.part, fault.rows
    with st.container(horizontal=True):
        if isinstance(fault, BadCell) and fault.is_missing and rows:
            _button(f"Drop {text.count(len(rows), 'row')} with a missing value", part, _DROP, True)
        elif rows:
            every = runs(sorted({*part.choices.ignore_rows, *rows}))
            typed = ", ".join(f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in every)
            _button(f"Leave out row {listing(rows, 3)}", part, _ROWS, typed)
        if isinstance(fault, BadCell) and len(step.draft.columns) > 1:
            step.leave_out_button(
                next(j for j in range(step.draft.width) if step.draft.name(j) == fault.column)
            )


def _button(label: str, part: Part, name: str, value: Any) -> None:
    key = part.choice_widget(name)["key"]
    st.button(label, key=f"{key}/button", on_click=lambda: st.session_state.update({key: value}))


def aligned(steps: Sequence[TableStep]) -> list[TableStep]:
    """Return the steps of A and b with the same rows, so that each entry of b stays beside its own."""
    kept = [step.outcome.rows for step in steps if step.outcome]
    # If the tables were not equally long, the visitor left out rows to make them so.
    for as_saved in (True, False):
        choices = [replace(s.part.choices, ignore_rows=()) if as_saved else s.part.choices for s in steps]
        rows = [chosen_rows(step.draft, options) for step, options in zip(steps, choices, strict=True)]
        if len(rows[0]) == len(rows[1]):
            present = [np.isin(every, some) for every, some in zip(rows, kept, strict=True)]
            lost = ~(present[0] & present[1])
            return [
                _without(s, every[lost & own]) for s, every, own in zip(steps, rows, present, strict=True)
            ]
    if any(step.outcome and len(step.outcome.missing) for step in steps):
        raise InputError(
            f"A has {len(rows[0]):,} rows and b has {len(rows[1]):,}, so it is not clear which belong together "
            "once the incomplete ones are dropped."
        )
    return list(steps)


def _without(step: TableStep, rows: np.ndarray) -> TableStep:
    if not len(rows):
        return step
    followed = tuple(step.draft.grid.row_numbers[rows].tolist())
    choices = replace(
        step.part.choices, ignore_rows=tuple(sorted({*step.part.choices.ignore_rows, *followed}))
    )
    return _applied(
        replace(step, part=replace(step.part, choices=choices), followed=followed), f"{step.role}/aligned"
    )

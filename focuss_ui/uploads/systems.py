"""The controls for A and b: from two files, from two variables or sheets, or from one table."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import partial

import numpy as np
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from focuss_core.arrays import Matrix, Vector
from focuss_core.errors import InputError
from focuss_core.files.choices import Reading
from focuss_core.files.contents import Table, dimensions, quote
from focuss_core.labels import listing

from ..kit import text, transcript
from ..runtime.cache import digest
from . import pairs, responses
from .slots import drop_zone
from .step import TableStep, aligned, column_label, menu_row, settle
from .tables import FORMATS, Part, frozen, named, show_reading
from .traits import MATRIX, PREDICTORS, Use

# Each gets a name, so that twice as many take over a gigabyte.
_MOST_COLUMNS = 2_500_000


@dataclass(frozen=True, kw_only=True, eq=False)
class Equations:
    """A and b with shapes that agree, the names of A's columns if it has any, and the name of b.

    b is a vector, or m × L for L snapshots. `responses` has the names of those, if the file gives any.
    `code` is the Python that reads A and b from the visitor's files, after `import focuss_core as fc`.
    `guesses` has a clause for each guess that a result rests on.
    """

    A: Matrix
    b: Vector
    columns: tuple[str, ...] | None
    response: str
    name: str
    code: str
    digest: str
    responses: tuple[str, ...] | None = None
    guesses: tuple[str, ...] = ()
    code_has_names: bool = False
    """Whether `code` also defines `names`, those of A's columns."""


@dataclass(kw_only=True)
class _Split:
    """How the tables become A and b, as far as that is settled."""

    guesses: list[str]
    picked: list[int] = field(default_factory=list)
    """The columns of the last table's draft that are b."""
    columns: list[int] | None = None
    """The same in the table itself, or None if all of it is one vector."""
    by_rows: bool = False
    transpose: bool = False


def system(key: str, *, real: bool = False) -> Equations | None:
    """The two sides of Ax = b."""
    return _control(key, ("A, or one file with A and b", "b, if it has a file of its own"), real, MATRIX)


def regression(key: str, *, real: bool = False) -> Equations | None:
    """Predictors and a response, which is the last column of a table with a header unless more is known."""
    labels = "A table, or the predictors A", "The response b, if it has a file of its own"
    return _control(key, labels, real, PREDICTORS)


def _control(key: str, labels: tuple[str, str], real: bool, use: Use) -> Equations | None:
    left, right = st.columns(2)
    with left:
        first = drop_zone(key, labels[0], part="A", help=FORMATS, slim=True)
    with right:
        hint = "One row or column of numbers, or a column for each snapshot."
        second = drop_zone(key, labels[1], part="b", help=hint, slim=True)
    if first is None and second is not None:
        st.info("Now upload A.")
    offered = first and pairs.offered(first, second)
    if not offered:
        return None
    menus = menu_row(key)
    with menus:
        parts, guesses = pairs.pick_parts(*offered)
    places, split = [menus.empty(), menus.empty()], _Split(guesses=guesses)
    panes = [st.container()] if len(parts) == 1 else st.tabs(["The table of A", "The table of b"])
    rows = [menus] if len(parts) == 1 else [menu_row(f"{key}-{k}", pane) for k, pane in enumerate(panes)]
    uses = use, Use(records=use.records)
    steps = [settle(*each, real=real) for each in zip(parts, "Ab", uses, rows, strict=False)]
    result = None
    if len(ready := [step for step in steps if step and step.outcome]) == len(parts):
        try:
            ready = aligned(ready) if len(ready) > 1 else ready
            steps, result = [*ready], _assemble(ready, split, places, use.records)
        except InputError as error:
            st.error(text.markdown(str(error)))
    for step, pane in zip(steps, panes, strict=True):
        if step:
            with pane:
                is_b = step is steps[-1]
                indices = not (is_b or step.draft.header or step.categories or split.transpose)
                step.show(dict.fromkeys(split.picked, "b") if is_b else None, indices=indices)
    show_reading([(part, step.table if step else None) for part, step in zip(parts, steps, strict=True)])
    return result


def _assemble(
    steps: Sequence[TableStep], split: _Split, places: Sequence[DeltaGenerator], records: bool
) -> Equations | None:
    parts, outcomes = [step.part for step in steps], [step.outcome for step in steps if step.outcome]
    one_table, table, source = len(steps) == 1, outcomes[0].table, outcomes[-1].table
    if one_table and table.values.shape[1] == 1:
        st.info(f"{_title(parts[0])} has one column. If it is b, upload it as b, and the matrix as A.")
        return None
    if one_table and table.values.shape[1] > _MOST_COLUMNS:
        raise InputError(f"A table that holds both A and b may have {_MOST_COLUMNS:,} columns at most.")
    if not one_table and 1 in table.values.shape and 1 not in source.values.shape:
        st.error(f"A is {_shape(table)} and b is {_shape(source)}. The two files seem to be swapped.")
        return None
    if one_table or 1 not in source.values.shape:
        split.by_rows = not one_table and _snapshots_are_rows(parts[1], source, table)
        _pick_b(steps[-1], outcomes[-1], split, places, shared=one_table, last_is_b=records or not one_table)
        if not split.columns:
            return None
        source = Table(values=source.values.T) if split.by_rows else source
    length = source.values.size if split.columns is None else len(source.values)
    transpose = False if one_table else _fit(parts, table, length, len(split.columns or [0]))
    if transpose is None:
        return None
    split.transpose = transpose
    split.guesses += [clause for step in steps for clause in step.guesses()]
    choices = tuple(part.identity for part in parts), digest(split)
    result = parts[0].upload.remember("system", choices, lambda: _build(parts, outcomes[0], source, split))
    description = _description(result, parts, split, source.values.shape[1], records)
    st.markdown(description)
    called = (
        f" It is called {text.markdown(quote(result.response))}." if split.columns and result.columns else ""
    )
    transcript.current().reading = description + called * (result.b.ndim == 1)
    if records and (
        twin := parts[0].upload.remember("twin", choices, lambda: responses.twin(result.A, result.b))
    ):
        origins = np.delete(outcomes[0].origins, (split.columns or []) if one_table else [])
        _warn_of_twin(result, *twin, steps[0], None if transpose else int(origins[twin[0]]))
    return result


def _build(parts: Sequence[Part], outcome: Reading, source: Table, split: _Split) -> Equations:
    table, columns = outcome.table, split.columns
    A, names = (table.values.T, None) if split.transpose else (table.values, table.columns)
    if len(parts) == 1 and columns:
        # The columns after b keep the numbers that they have in the file.
        names = names or [f"file column {origin + 1}" for origin in outcome.origins]
        A, names = np.delete(A, columns, axis=1), [names[j] for j in np.delete(range(len(names)), columns)]
    b = source.values[:, columns if columns[1:] else columns[0]] if columns else source.values.ravel()
    is_row = columns is None and source.values.shape[1] > 1
    titles = tuple(source.columns[j] for j in columns or [0]) if source.columns and not is_row else ()
    response = titles[0] if len(titles) == 1 else "" if len(parts) == 1 else parts[-1].name
    A, b, labels = frozen(A), frozen(b), tuple(names) if names else None
    return Equations(
        A=A,
        b=b,
        columns=labels,
        response=response or "b",
        responses=titles if titles[1:] else None,
        name=" and ".join(dict.fromkeys(part.upload.name for part in parts)),
        code=_code(parts, split, source),
        digest=digest(A, b, labels, response, titles),
        guesses=tuple(split.guesses),
        code_has_names=len(parts) == 1 and bool(table.columns),
    )


def _description(result: Equations, parts: Sequence[Part], split: _Split, width: int, records: bool) -> str:
    origin = _title(parts[-1]) + ", transposed" * split.by_rows
    if split.columns and len(split.columns) < width:
        places = split.picked or split.columns
        line = ("row" if split.by_rows else "column") + "s" * (len(places) > 1)
        origin = f"{line} {listing([place + 1 for place in places])}" + f" of {origin}" * (len(parts) > 1)
    size = f"has {text.count(len(result.b), 'entry', 'entries')}, from {origin}"
    if result.b.ndim > 1:
        kind = "responses" if records and result.responses else "snapshots"
        size = f"is {dimensions(result.b.shape)}, from {origin}: {result.b.shape[1]:,} {kind} that share A's columns"
    transposed = ", transposed" * split.transpose
    return f"**A** is {dimensions(result.A.shape)}, from {_title(parts[0])}{transposed}. **b** {size}."


def _warn_of_twin(
    result: Equations, index: int, correlation: float, step: TableStep, column: int | None
) -> None:
    name = quote(result.columns[index]) if result.columns else f"A[:, {index}]"
    st.warning(
        f"{text.markdown(name)} all but equals the response: their correlation is {correlation:.3f} in size. If it "
        "is a copy, or was computed from the response, a good fit says nothing."
    )
    if column is not None and result.A.shape[1] > 1:
        step.leave_out_button(column)


def _snapshots_are_rows(part: Part, source: Table, table: Table) -> bool:
    """Assume so only if nothing else fits, and ask wherever they could be."""
    (rows, columns), (m, n) = source.values.shape, table.values.shape
    if columns != m:
        return False
    certain = rows not in (m, n)
    by_rows = st.checkbox("Each row of b is a snapshot", certain, **part.widget(f"rows/{m}/{n}/{rows}"))
    if rows == m and not by_rows:
        st.caption("b is square, so its shape does not tell. Its columns were taken as the snapshots.")
    return by_rows


def _pick_b(
    step: TableStep,
    outcome: Reading,
    split: _Split,
    places: Sequence[DeltaGenerator],
    *,
    shared: bool,
    last_is_b: bool,
) -> None:
    """Settle the columns that are b, or say what is missing."""
    part, source, line = step.part, outcome.table, "row" if split.by_rows else "column"
    decimals = not shared and _may_be_decimals(part, source)
    if split.by_rows:
        among = guess = list(range(len(source.values)))
        split.columns = picked = responses.pick(
            part, among, lambda k: f"row {k + 1}", guess, places, shared=False, line=line
        )
    else:
        among, label = (
            np.flatnonzero(np.bincount(outcome.origins)).tolist(),
            partial(column_label, step.draft),
        )
        guess = [] if decimals else responses.guess(step.draft, outcome, shared=shared, last_is_b=last_is_b)
        split.picked = picked = responses.pick(part, among, label, guess, places, shared=shared, line=line)
        split.columns = np.flatnonzero(np.isin(outcome.origins, picked)).tolist()
    if not picked:
        ask = (
            "Upload b, or pick the column that is b"
            if shared
            else f"It may hold {len(among):,} snapshots, or b beside something else. Pick the {line} that is b, or all"
        )
        st.info(f"{_title(part)} is {_shape(source)}. {ask}.")
        if decimals:
            part.answer_button("b is one column with decimal commas", "decimal", ",")
    elif shared and picked == among:
        raise InputError("Every column is now part of b, which leaves none for A.")
    elif picked == guess and len(picked) == 1:
        if not named([name := step.draft.name(picked[0])], responses.NAMES):
            split.guesses.append(f"b is {quote(name)}")
        if not shared and len(among) > 1:
            st.info(
                f"Only one of the {len(among):,} columns of {_title(part)} was taken as b. "
                "Pick all, if they are snapshots."
            )


def _may_be_decimals(part: Part, table: Table) -> bool:
    is_text = not part.name and part.entry.shape is None and part.options().decimal is None
    return is_text and table.values.shape[1] == 2 and not (table.values.real % 1).any()


def _code(parts: Sequence[Part], split: _Split, source: Table) -> str:
    columns = split.columns
    A, b = f"A = {parts[0].code()}{'.T' * split.transpose}", f"b = {parts[-1].code()}{'.T' * split.by_rows}"
    if columns is None or len(columns) == source.values.shape[1]:
        return f"{A}\n{b}{'.ravel()' * (columns is None)}"
    test, picked = ("not in", columns) if columns[1:] else ("!=", columns[0])
    if len(parts) > 1:
        return f"{A}\n{b}[:, {picked}]"
    by_name = source.columns and not columns[1:] and source.columns.count(source.columns[columns[0]]) == 1
    response = (
        f"table.columns.index({source.columns[columns[0]]!r})" if source.columns and by_name else picked
    )
    return (
        f"table = {parts[0].call()}\nresponse = {response}\n"
        f"others = [j for j in range(table.values.shape[1]) if j {test} response]\n"
        "A, b = table.values[:, others], table.values[:, response]"
    ) + "\nnames = [table.columns[j] for j in others]" * bool(source.columns)


def _fit(parts: Sequence[Part], table: Table, length: int, snapshots: int) -> bool | None:
    """Return whether to transpose A so that it fits b, or None after saying why it does not."""
    rows, columns = table.values.shape
    size = text.count(length, "entry", "entries") if snapshots == 1 else text.count(length, "row")
    misfit = f"b has {size}, but A has {text.count(rows, 'row')}"
    if length == columns:
        message = st.empty()
        if st.checkbox("Transpose A", **parts[0].widget("transpose")):
            return True
        if length != rows:
            message.warning(f"{misfit} and {text.count(columns, 'column')}. Only A's transpose fits b.")
    elif length != rows:
        st.error(
            f"{misfit}. {'They need' if snapshots == 1 else 'Each snapshot needs'} one entry for each row."
        )
    if length == rows:
        return False
    longer = parts[length > rows]
    if abs(length - rows) == 1 and longer.entry.shape is None and longer.options().header is None:
        longer.answer_button(f"The first row of {'b' if length > rows else 'A'} is a header", "header", True)
    return None


def _title(part: Part) -> str:
    return text.markdown(part.title)


def _shape(table: Table) -> str:
    return dimensions(table.values.shape)

"""The controls for A and b: from two files, from two variables or sheets, or from one table."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import streamlit as st

from focuss_core.arrays import Matrix, Vector
from focuss_core.files.contents import Table, dimensions
from focuss_core.files.tables import describe

from ..kit import text
from ..runtime.cache import digest
from . import preview
from .slots import Upload, drop_zone, show_error
from .tables import FORMATS, MENU_WIDTH, Part, frozen, largest, named, parts_of, pick, show_reading

_MATRIX_NAMES = ["A", "X", "Phi", "D", "dictionary", "matrix", "features"]
_VECTOR_NAMES = ["b", "y", "rhs", "response", "target", "measurements"]
# A menu of more columns than this offers the first and the last of them.
_MENU_COLUMNS = 2000


@dataclass(frozen=True, kw_only=True, eq=False)
class Equations:
    """A and b with shapes that agree, the names of A's columns if it has any, and the name of b.

    `code` is the Python that reads A and b from the visitor's files, after `import focuss_core as fc`.
    """

    A: Matrix
    b: Vector
    columns: tuple[str, ...] | None
    response: str
    name: str
    code: str
    digest: str


def system(key: str, *, real: bool = False) -> Equations | None:
    """The two sides of Ax = b."""
    return _control(key, ("A, or one file with A and b", "b, if it has a file of its own"), real, False)


def regression(key: str, *, real: bool = False) -> Equations | None:
    """Predictors and a response, which is the last column of a table with a header unless more is known."""
    labels = "A table, or the predictors A", "The response b, if it has a file of its own"
    return _control(key, labels, real, True)


def _control(key: str, labels: tuple[str, str], real: bool, last_is_b: bool) -> Equations | None:
    left, right = st.columns(2)
    with left:
        first = drop_zone(key, labels[0], part="A", help=FORMATS)
    with right:
        second = drop_zone(key, labels[1], part="b", help="One row or one column of numbers.")
    if first is None:
        if second is not None:
            st.info("Now upload A.")
        return None
    menus = st.container(horizontal=True, vertical_alignment="bottom")
    parts = _pick_parts(first, second, menus)
    if parts is None:
        return None
    read = [(part, part.read(role, real=real)) for role, part in zip("Ab", parts, strict=False)]
    tables = [table for _, table in read if table]
    result = _assemble(parts, tables, menus, last_is_b) if len(tables) == len(parts) else None
    show_reading(read)
    return result


def _pick_parts(first: Upload, second: Upload | None, menus: Any) -> list[Part] | None:
    """Return the part that holds A and, unless b is to be one of its columns, the part that holds b."""
    in_first = parts_of(first)
    in_second = second and parts_of(second)
    if not in_first or (second and not in_second):
        return None
    matrices = {name: part for name, part in in_first.items() if 1 not in (part.entry.shape or ())}
    if not matrices and len(in_first) > 1 and not named(list(in_first), ["A"]):
        entries = {name: part.entry for name, part in in_first.items()}
        show_error(first, f"The file holds no matrix to be A, only {describe(entries)}.")
        return None
    with menus:
        candidates = matrices or in_first
        guess = named(list(candidates), _MATRIX_NAMES) or _not_named_b(candidates)
        A = pick("A", in_first, guess, first.widget("A"))
        if second and in_second:
            guess = _guess_b(in_second, A) or next(iter(in_second))
            return [A, pick("b", in_second, guess, second.widget("b"))]
        others = {name: part for name, part in in_first.items() if name != A.name}
        if not others:
            return [A]
        labels = {part.label: [A, part] for part in others.values()} | {"A column of A": [A]}
        index = [*others, None].index(_guess_b(others, A))
        return labels[st.selectbox("b", list(labels), index, width=MENU_WIDTH, **A.widget("b"))]


def _not_named_b(parts: Mapping[str, Part]) -> str:
    return largest({name: part for name, part in parts.items() if not named([name], _VECTOR_NAMES)} or parts)


def _guess_b(parts: Mapping[str, Part], A: Part) -> str | None:
    """Guess by name, then by a length that fits A's rows, then its columns. Of two sheets, it is the other."""
    if name := named(list(parts), _VECTOR_NAMES):
        return name
    for length in A.entry.shape or ():
        for name, part in parts.items():
            if part.entry.shape in [(length, 1), (1, length)]:
                return name
    return next(iter(parts)) if len(parts) == 1 and A.entry.shape is None else None


def _assemble(
    parts: Sequence[Part], tables: Sequence[Table], menus: Any, last_is_b: bool
) -> Equations | None:
    one_table = len(tables) == 1
    table, source = tables[0], tables[-1]
    column = None
    if one_table and table.values.shape[1] == 1:
        st.info(f"{_title(parts[0])} has one column. If it is b, upload it as b, and the matrix as A.")
        return None
    if not one_table and 1 in table.values.shape and 1 not in source.values.shape:
        st.error(f"A is {_shape(table)} and b is {_shape(source)}. The two files seem to be swapped.")
        return None
    if one_table or 1 not in source.values.shape:
        with menus:
            column = _pick_column(parts[-1], source, last_is_b or not one_table)
        if column is None:
            ask = "Upload b, or pick the column that is b" if one_table else "Pick the column that is b"
            st.info(f"{_title(parts[-1])} is {_shape(source)}. {ask}.")
            if not one_table and _may_be_decimals(parts[1], source):
                parts[1].answer_button("b is one column with decimal commas", "decimal", ",")
            preview.show(source.values, source.columns)
            return None
    b = source.values.reshape(-1) if column is None else source.values[:, column]
    transpose = False if one_table else _fit(parts, table, len(b))
    if transpose is None:
        preview.show(table.values, table.columns)
        return None

    def build() -> Equations:
        A, names = (table.values.T, None) if transpose else (table.values, table.columns)
        if one_table and column is not None:
            # The columns after b keep the numbers that they have in the file.
            names = names or [f"file column {number + 1}" for number in range(A.shape[1])]
            A, names = np.delete(A, column, axis=1), names[:column] + names[column + 1 :]
        is_row = column is None and source.values.shape[1] > 1
        response = source.columns[column or 0] if source.columns and not is_row else parts[-1].name
        response = "b" if not response or (one_table and not source.columns) else response
        A, vector, columns = frozen(A), frozen(b), tuple(names) if names else None
        name = " and ".join(dict.fromkeys(part.upload.name for part in parts))
        content = digest(A, vector, columns, response)
        code = _code(parts, column, bool(transpose))
        return Equations(
            A=A, b=vector, columns=columns, response=response, name=name, code=code, digest=content
        )

    choices = tuple(part.identity for part in parts), column, transpose
    result = parts[0].upload.remember("system", choices, build)
    origin = _title(parts[-1]) if column is None else f"column {column + 1} of {_title(parts[-1])}"
    st.markdown(
        f"**A** is {dimensions(result.A.shape)}, from {_title(parts[0])}{', transposed' * transpose}. "
        f"**b** has {text.count(len(b), 'entry', 'entries')}, from {origin}."
    )
    preview.show(result.A, result.columns or _indices(result.A), (result.response, result.b))
    return result


def _indices(A: Matrix) -> list[str]:
    """A file's columns count from 1, as in a spreadsheet. A's count from 0, as in every result and snippet."""
    return [f"A[:, {index}]" for index in range(A.shape[1])]


def _may_be_decimals(part: Part, table: Table) -> bool:
    is_text = not part.name and part.entry.shape is None and part.options().decimal is None
    return is_text and table.values.shape[1] == 2 and not (table.values.real % 1).any()


def _code(parts: Sequence[Part], column: int | None, transpose: bool) -> str:
    A = f"A = {parts[0].code()}{'.T' * transpose}"
    if len(parts) == 1:
        return f"{A}\nA, b = A[:, [j for j in range(A.shape[1]) if j != {column}]], A[:, {column}]"
    return f"{A}\nb = {parts[1].code()}{'.ravel()' if column is None else f'[:, {column}]'}"


def _pick_column(part: Part, table: Table, last_is_b: bool) -> int | None:
    width, names = table.values.shape[1], table.columns
    half = _MENU_COLUMNS // 2
    offered = list(range(width) if width <= _MENU_COLUMNS else [*range(half), *range(width - half, width)])
    guess = None
    if names:
        # In a table with columns a, b and c, the name b says nothing.
        wanted = _VECTOR_NAMES[1:] if named(names[:half], ["c"]) else _VECTOR_NAMES
        name = named([names[column] for column in offered], wanted)
        wordy = [column for column in offered if not names[column].replace(".", "").isdigit()]
        if name:
            guess = names.index(name)
        elif last_is_b and wordy:
            # The last column, unless it is a wavelength and another has a name.
            guess = wordy[-1]
    return st.selectbox(
        "The column that is b",
        offered,
        offered.index(guess) if guess is not None else None,
        format_func=lambda column: f"{column + 1}: {names[column]}" if names else f"column {column + 1}",
        width=MENU_WIDTH,
        **part.widget(f"column/{part.options()}"),
    )


def _fit(parts: Sequence[Part], table: Table, length: int) -> bool | None:
    """Return whether to transpose A so that it fits b, or None after saying why it does not."""
    rows, columns = table.values.shape
    misfit = f"b has {text.count(length, 'entry', 'entries')}, but A has {text.count(rows, 'row')}"
    if length == columns:
        message = st.empty()
        if st.checkbox("Transpose A", **parts[0].widget("transpose")):
            return True
        if length != rows:
            message.warning(f"{misfit} and {text.count(columns, 'column')}. Only A's transpose fits b.")
    elif length != rows:
        st.error(f"{misfit}. They need one entry for each row.")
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

"""The controls for A and b: from two files, from two variables or sheets, or from one table."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import streamlit as st

from focuss_core.arrays import Matrix, Vector
from focuss_core.files.contents import Table, dimensions, listing
from focuss_core.files.tables import describe

from ..kit import text
from ..runtime.cache import digest
from . import preview, responses
from .slots import Upload, drop_zone, show_error
from .tables import FORMATS, MENU_WIDTH, Part, frozen, largest, named, parts_of, pick, show_reading

_MATRIX_NAMES = ["A", "X", "Phi", "D", "dictionary", "matrix", "features"]


@dataclass(frozen=True, kw_only=True, eq=False)
class Equations:
    """A and b with shapes that agree, the names of A's columns if it has any, and the name of b.

    b is a vector, or m × L for L snapshots. `responses` has the names of those, if the file gives any.
    `code` is the Python that reads A and b from the visitor's files, after `import focuss_core as fc`.
    """

    A: Matrix
    b: Vector
    columns: tuple[str, ...] | None
    response: str
    name: str
    code: str
    digest: str
    responses: tuple[str, ...] | None = None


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
        second = drop_zone(
            key, labels[1], part="b", help="One row or column of numbers, or a column for each snapshot."
        )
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
        A = pick("A", in_first, _guess_A(matrices or in_first, in_second or in_first), first.widget("A"))
        if second and in_second:
            guess = _guess_b(in_second, A) or next(iter(in_second))
            return [A, pick("b", in_second, guess, second.widget("b"))]
        others = {name: part for name, part in in_first.items() if name != A.name}
        if not others:
            return [A]
        labels = {part.label: [A, part] for part in others.values()} | {"A column of A": [A]}
        index = [*others, None].index(_guess_b(others, A))
        return labels[st.selectbox("b", list(labels), index, width=MENU_WIDTH, **A.widget("b"))]


def _guess_A(parts: Mapping[str, Part], beside: Mapping[str, Part]) -> str:
    """Guess by name, among those with as many rows as b: in Y = Phi X, the X is the answer. Else by size."""
    b = named(list(beside), responses.NAMES)
    others = {name: part for name, part in parts.items() if not named([name], responses.NAMES)} or parts
    fitting = [name for name, part in others.items() if b and _rows(part) == _rows(beside[b])]
    if (
        name := named(list(parts), ["A"])
        or named(fitting, _MATRIX_NAMES)
        or named(list(parts), _MATRIX_NAMES)
    ):
        return name
    name = largest({name: others[name] for name in fitting} or others)
    shapes = [part.entry.shape for part in beside.values()]
    if b or (_rows(parts[name]), 1) in shapes or (1, _rows(parts[name])) in shapes:
        return name
    # Snapshots can outnumber A's columns, and people save A first.
    return next(other for other in others if _rows(others[other]) == _rows(parts[name]))


def _rows(part: Part) -> int | None:
    return part.entry.shape[0] if part.entry.shape else None


def _guess_b(parts: Mapping[str, Part], A: Part) -> str | None:
    """Guess by name, then a vector that fits A's rows or columns, then snapshots. Of two sheets, it is the other."""
    if name := named(list(parts), responses.NAMES):
        return name
    for length in A.entry.shape or ():
        for name, part in parts.items():
            if part.entry.shape in [(length, 1), (1, length)]:
                return name
    for axis in (0, 1):
        for name, part in parts.items():
            if part.entry.shape and part.entry.shape[axis] == _rows(A):
                return name
    return next(iter(parts)) if len(parts) == 1 and A.entry.shape is None else None


def _assemble(
    parts: Sequence[Part], tables: Sequence[Table], menus: Any, last_is_b: bool
) -> Equations | None:
    one_table = len(tables) == 1
    table, source = tables[0], tables[-1]
    if one_table and table.values.shape[1] == 1:
        st.info(f"{_title(parts[0])} has one column. If it is b, upload it as b, and the matrix as A.")
        return None
    if not one_table and 1 in table.values.shape and 1 not in source.values.shape:
        st.error(f"A is {_shape(table)} and b is {_shape(source)}. The two files seem to be swapped.")
        return None
    # None, if the whole of a file or a variable is one vector.
    columns, by_rows = None, False
    if one_table or 1 not in source.values.shape:
        if not one_table and (by_rows := _snapshots_are_rows(parts[1], source, table)):
            source = Table(values=source.values.T)
        if not (columns := _columns_of_b(parts, source, menus, last_is_b, "row" if by_rows else "column")):
            preview.show(tables[-1].values, tables[-1].columns)
            return None
    length = source.values.size if columns is None else len(source.values)
    transpose = False if one_table else _fit(parts, table, length, len(columns or [0]))
    if transpose is None:
        preview.show(table.values, table.columns)
        return None

    def build() -> Equations:
        A, names = (table.values.T, None) if transpose else (table.values, table.columns)
        if one_table and columns:
            # The columns after b keep the numbers that they have in the file.
            names = names or [f"file column {number + 1}" for number in range(A.shape[1])]
            A, names = (
                np.delete(A, columns, axis=1),
                [names[j] for j in np.delete(range(len(names)), columns)],
            )
        b = source.values[:, columns if columns[1:] else columns[0]] if columns else source.values.ravel()
        is_row = columns is None and source.values.shape[1] > 1
        titles = tuple(source.columns[j] for j in columns or [0]) if source.columns and not is_row else ()
        response = titles[0] if len(titles) == 1 else "" if one_table else parts[-1].name
        A, b, labels = frozen(A), frozen(b), tuple(names) if names else None
        return Equations(
            A=A,
            b=b,
            columns=labels,
            response=response or "b",
            responses=titles if titles[1:] else None,
            name=" and ".join(dict.fromkeys(part.upload.name for part in parts)),
            code=_code(parts, columns, source.values.shape[1], bool(transpose), by_rows),
            digest=digest(A, b, labels, response, titles),
        )

    choices = tuple(part.identity for part in parts), tuple(columns or ()), transpose, by_rows
    result = parts[0].upload.remember("system", choices, build)
    origin = _title(parts[-1]) + ", transposed" * by_rows
    if columns and len(columns) < source.values.shape[1]:
        line = ("row" if by_rows else "column") + "s" * (len(columns) > 1)
        origin = f"{line} {listing([column + 1 for column in columns])} of {_title(parts[-1])}"
    size = f"has {text.count(length, 'entry', 'entries')}, from {origin}"
    if result.b.ndim > 1:
        kind = "responses" if last_is_b and result.responses else "snapshots"
        size = f"is {dimensions(result.b.shape)}, from {origin}: {result.b.shape[1]:,} {kind} that share A's columns"
    st.markdown(
        f"**A** is {dimensions(result.A.shape)}, from {_title(parts[0])}{', transposed' * transpose}. **b** {size}."
    )
    preview.show(result.A, result.columns or _indices(result.A), _first_of_b(result))
    return result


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


def _columns_of_b(parts: Sequence[Part], source: Table, menus: Any, last_is_b: bool, line: str) -> list[int]:
    """Return the columns that are b, or none after saying what is missing."""
    part, shared, width = parts[-1], len(parts) == 1, source.values.shape[1]
    decimals = not shared and _may_be_decimals(part, source)
    guess = [] if decimals else responses.guess(source, shared=shared, last_is_b=last_is_b or not shared)
    with menus:
        columns = responses.pick(part, source, guess, shared=shared, line=line)
    if not columns:
        ask = (
            "Upload b, or pick the column that is b"
            if shared
            else f"It may hold {width:,} snapshots, or b beside something else. Pick the {line} that is b, or all"
        )
        st.info(f"{_title(part)} is {_shape(source)}. {ask}.")
        if decimals:
            part.answer_button("b is one column with decimal commas", "decimal", ",")
    elif shared and len(columns) == width:
        st.error("Every column is now part of b, which leaves none for A.")
        return []
    elif not shared and columns == guess and len(columns) == 1:
        st.info(
            f"Only one of the {width:,} columns of {_title(part)} was taken as b. Pick all, if they are snapshots."
        )
    return columns


def _first_of_b(system: Equations) -> list[tuple[str, Vector]]:
    if system.b.ndim == 1:
        return [(system.response, system.b)]
    names = system.responses or [f"b[:, {k}]" for k in range(system.b.shape[1])]
    return list(zip(names[:3], system.b.T, strict=False))


def _indices(A: Matrix) -> list[str]:
    """A file's columns count from 1, as in a spreadsheet. A's count from 0, as in every result and snippet."""
    return [f"A[:, {index}]" for index in range(A.shape[1])]


def _may_be_decimals(part: Part, table: Table) -> bool:
    is_text = not part.name and part.entry.shape is None and part.options().decimal is None
    return is_text and table.values.shape[1] == 2 and not (table.values.real % 1).any()


def _code(
    parts: Sequence[Part], columns: list[int] | None, width: int, transpose: bool, by_rows: bool
) -> str:
    A, b = f"A = {parts[0].code()}{'.T' * transpose}", f"b = {parts[-1].code()}{'.T' * by_rows}"
    if columns is None or len(columns) == width:
        return f"{A}\n{b}{'.ravel()' * (columns is None)}"
    test, picked = ("not in", columns) if columns[1:] else ("!=", columns[0])
    if len(parts) == 1:
        return f"{A}\nA, b = A[:, [j for j in range(A.shape[1]) if j {test} {picked}]], A[:, {picked}]"
    return f"{A}\n{b}[:, {picked}]"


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

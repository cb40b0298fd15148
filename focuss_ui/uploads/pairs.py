"""Which of the uploaded tables is A, and which is b."""

from collections.abc import Mapping

import streamlit as st

from focuss_core.files.contents import quote
from focuss_core.files.tables import describe

from . import responses, sheets
from .slots import Upload, show_error
from .tables import MENU_WIDTH, Part, largest, named, parts_of, pick

_MATRIX_NAMES = ["A", "X", "Phi", "D", "dictionary", "matrix", "features"]


def offered(first: Upload, second: Upload | None) -> tuple[dict[str, Part], dict[str, Part]] | None:
    """Return the parts of each upload, or say why they cannot make a system."""
    in_first = parts_of(first)
    in_second = parts_of(second) if second else {}
    if not in_first or in_second is None:
        return None
    if not _matrices(in_first) and len(in_first) > 1 and not named(list(in_first), ["A"]):
        entries = {name: part.entry for name, part in in_first.items()}
        show_error(first, f"The file holds no matrix to be A, only {describe(entries)}.")
        return None
    return in_first, in_second


def pick_parts(in_first: Mapping[str, Part], in_second: Mapping[str, Part]) -> tuple[list[Part], list[str]]:
    """Return the part that holds A and, unless b is one of its columns, that of b. Also the guesses in that."""
    are_sheets = sheets.are_sheets(in_first)
    guess = _guess_A(_matrices(in_first) or in_first, in_second or in_first)
    A = pick("Sheet" if are_sheets else "A", in_first, guess, in_first[guess].upload.widget("A"))
    which_sheet = sheets.guesses(in_first, A, guess)
    # A sheet's name A tells something only beside a b.
    guesses = [] if named([guess], _MATRIX_NAMES) else which_sheet
    if in_second:
        guess = _guess_b(in_second, A) or next(iter(in_second))
        return [A, pick("b", in_second, guess, in_second[guess].upload.widget("b"))], guesses
    others = {name: part for name, part in in_first.items() if name != A.name}
    if not others:
        return [A], guesses
    partner = sheets.partner(in_first, A, responses.NAMES) if are_sheets else _guess_b(others, A)
    menu = [*others, None]
    within = "On the same sheet" if are_sheets else "A column of A"
    labels = [*(part.label for part in others.values()), within]
    label = st.selectbox("b", labels, menu.index(partner), width=MENU_WIDTH, **A.widget("b"))
    name = menu[labels.index(label)]
    if name is None:
        return [A], which_sheet
    if name == partner and not named([name], responses.NAMES):
        guesses.append(f"b is {quote(name)}")
    return [A, others[name]], guesses


def _matrices(parts: Mapping[str, Part]) -> dict[str, Part]:
    return {name: part for name, part in parts.items() if 1 not in (part.entry.shape or ())}


def _guess_A(parts: Mapping[str, Part], beside: Mapping[str, Part]) -> str:
    """Guess by name, among those with as many rows as b: in Y = Phi X, the X is the answer. Else by size."""
    if sheets.are_sheets(parts):
        return named(list(parts), _MATRIX_NAMES) or sheets.main_sheet(parts)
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
    """Guess by name, then a vector that fits A's rows or columns, then snapshots."""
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
    return None

"""A dictionary that the visitor saved earlier, uploaded to go on from."""

from dataclasses import dataclass

import streamlit as st

import focuss_core as fc
from focuss_core.demos.dictionary_survey import MOST_ATOMS, MOST_ENTRIES, MOST_REMEMBERED
from focuss_core.learning.storage import load_start

from ...kit import text
from ...runtime.cache import digest
from ...uploads.slots import Upload, drop_zone, show_error

SLOT = "dictionary"
_FEWEST_PER_ATOM = 10
_HELP = "This page's dictionary.npz or atoms.csv, a file from `learned.save`, or any table with an atom in each column."


@dataclass(frozen=True, eq=False)
class SavedDictionary:
    learned: fc.LearnedDictionary
    name: str
    digest: str


def control(m: int, count: int) -> SavedDictionary | None:
    """Draw the uploader. Return its dictionary, if that suits `count` signals of m entries."""
    upload = drop_zone(SLOT, "A saved dictionary", help=_HELP, slim=True)
    if upload is None:
        return None
    try:
        saved = upload.remember("dictionary", None, lambda: _read(upload))
    except fc.InputError as error:
        show_error(upload, error)
        return None
    length, n = saved.learned.atoms.shape
    if length != m:
        way_out = "Choose signals like those it was learned from."
        if length == count:
            way_out = "Check whether your signals are rows or columns."
        elif n == m:
            way_out = "If its atoms are rows, transpose it."
        show_error(upload, f"Its atoms have length {length:,}, but the signals have length {m:,}. {way_out}")
        return None
    remembered = saved.learned.recent_signals.shape[1]
    st.caption(
        f"{text.count(n, 'atom')} of length {m:,}"
        + (
            f", and {text.count(remembered, 'earlier signal')} with which to top up a small table."
            if remembered
            else "."
        )
    )
    if count + remembered < _FEWEST_PER_ATOM * n:
        st.warning(
            f"With only {text.count(count + remembered, 'signal')} in all, the atoms may fit those and lose what they "
            "had learned. Give more, or go on from a file of *Save the dictionary*, which remembers earlier ones."
        )
    return saved


def _read(upload: Upload) -> SavedDictionary:
    return SavedDictionary(load_start(upload.data, _check), upload.name, digest(upload.data))


def _check(atoms: tuple[int, ...], remembered: int) -> None:
    m, n = atoms
    if n > MOST_ATOMS or m > MOST_ENTRIES:
        raise fc.InputError(
            f"It has {text.count(n, 'atom')} of length {m:,}, and the limit here is {MOST_ATOMS} of length "
            f"{MOST_ENTRIES:,}. In Python there is none."
        )
    if remembered > MOST_REMEMBERED:
        raise fc.InputError(
            f"Its recent signals are over the limit here, of {MOST_REMEMBERED // 10**6} million numbers. "
            "Save it with recent_signals=False."
        )

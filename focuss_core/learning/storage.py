"""A learned dictionary as a file: NumPy's .npz, of plain numbers only. docs/dictionaries.md gives its layout."""

import io
import math
import os
import re
from collections.abc import Callable
from dataclasses import astuple
from typing import IO

import numpy as np

from ..arrays import Matrix
from ..errors import InputError
from ..files.contents import Entry, OpenQuestion, Options, is_scalar
from ..files.faults import BadCell, RaggedRow
from ..files.sources import MAX_BYTES, Source, decoding, read_bytes
from ..files.tables import describe, list_contents
from ..lengths import unit_columns
from ..validation import as_matrix
from ..writing import write_whole
from .result import LearnedDictionary, Step

VERSION = 1
# With room to spare, so that even a file that does not shrink is small enough to be read.
MOST_NUMBERS = MAX_BYTES // 10
_MARK = "focuss_dictionary"
_ARRAYS = ("atoms", "codes", "recent_signals", "history")
# The app's downloads head their atoms so. That of the cloud has true atoms and PCA's beside them.
_ATOM_HEADING = re.compile(r"(atom|learned) \d+")
_APP_HEADER = re.compile(rb"(\xef\xbb\xbf)?((atom|true|learned|pca) \d+,?)+\r?\n")

Check = Callable[[tuple[int, ...], int], None]
"""Gets the atoms' shape and how many numbers the recent signals have, before a saved file is unpacked."""


def save(learned: LearnedDictionary, file: str | os.PathLike[str] | IO[bytes]) -> None:
    """Write a dictionary to a path or a binary file."""
    is_path = isinstance(file, str | os.PathLike)
    if not is_path and (not hasattr(file, "write") or isinstance(file, io.TextIOBase)):
        raise InputError(f"file must be a path or a binary file, not {type(file).__name__}.")
    history = np.array([astuple(step) for step in learned.history], dtype=float)
    parts = learned.atoms, learned.codes, learned.recent_signals, history
    arrays = {name: array for name, array in zip(_ARRAYS, parts, strict=True) if array.size}
    _check_size(
        sum(array.size for array in parts), " Leave some out, with codes=False or recent_signals=False."
    )
    np.savez_compressed(packed := io.BytesIO(), **{_MARK: np.array(VERSION)}, **arrays)  # type: ignore[arg-type]
    if isinstance(file, str | os.PathLike):
        write_whole(file, packed.getvalue())
    else:
        file.write(packed.getvalue())


def load_dictionary(source: Source) -> LearnedDictionary:
    """Return the dictionary in a file that `LearnedDictionary.save` wrote, or in a table of atoms.

    A table, such as the app's atoms.csv, has an atom in each column. They are scaled to unit length, and come
    with no codes, history or recent signals. Pass the result as `start` to `learn_dictionary` to go on from it.

    >>> import focuss_core as fc
    >>> fc.load_dictionary(b"atom 0,atom 1,atom 2\\n1,0,3\\n0,2,4\\n").atoms.round(2).tolist()
    [[1.0, 0.0, 0.6], [0.0, 1.0, 0.8]]
    """
    return _load(read_bytes(source), _ARRAYS, lambda atoms, remembered: None)


def load_start(data: bytes, check: Check) -> LearnedDictionary:
    """Return only what going on from a file needs: no codes or history. `check` may refuse it by raising."""
    return _load(data, ("atoms", "recent_signals"), check)


def _load(data: bytes, names: tuple[str, ...], check: Check) -> LearnedDictionary:
    entries = list_contents(data)
    if _MARK in entries:
        with decoding("dictionary file"):
            return _saved(data, entries, names, check)
    atoms = _table_of_atoms(data, entries)
    m, n = atoms.shape
    check((m, n), 0)
    return LearnedDictionary(atoms=atoms, codes=np.zeros((n, 0)), history=(), recent_signals=np.zeros((m, 0)))


def _saved(data: bytes, entries: dict[str, Entry], names: tuple[str, ...], check: Check) -> LearnedDictionary:
    version = entries[_MARK].load(Options()).values.item()
    if version != VERSION:
        raise InputError(
            f"The dictionary has format version {version:g}, and this release reads only {VERSION}."
        )
    # The shapes come from the arrays' headers, so nothing has been unpacked yet.
    shapes = {name: entries[name].shape for name in names if name in entries}
    for name, shape in shapes.items():
        if shape is None:
            raise InputError(f"The dictionary file is damaged: its {name} is {entries[name].unusable}.")
    sizes = {name: math.prod(shape or ()) for name, shape in shapes.items()}
    _check_size(sum(sizes.values()))
    check(shapes["atoms"] or (), sizes.get("recent_signals", 0))
    with np.load(io.BytesIO(data), allow_pickle=False) as archive:
        arrays = {name: as_matrix(f"The file's {name}", archive[name], real=True) for name in shapes}
    atoms = arrays["atoms"]
    m, n = atoms.shape
    codes, recent = arrays.get("codes", np.zeros((n, 0))), arrays.get("recent_signals", np.zeros((m, 0)))
    if (len(codes), len(recent)) != (n, m) or not np.allclose(np.hypot.reduce(atoms, initial=0), 1):
        raise InputError("The dictionary file is damaged: its arrays do not belong together.")
    steps = arrays.get("history", np.zeros((0, 4)))
    # A step takes far more memory as an object than as four numbers.
    _check_size(100 * len(steps))
    history = tuple(
        Step(passes=passes, error=error, diversity=diversity, restarted=int(restarted))
        for passes, error, diversity, restarted in steps.tolist()
    )
    return LearnedDictionary(atoms=atoms, codes=codes, history=history, recent_signals=recent)


def _check_size(count: int, advice: str = "") -> None:
    if count > MOST_NUMBERS:
        raise InputError(
            f"The dictionary is over the limit for a file, of {MOST_NUMBERS // 10**6} million numbers.{advice}"
        )


def _table_of_atoms(data: bytes, entries: dict[str, Entry]) -> Matrix:
    tables = [name for name, entry in entries.items() if not entry.unusable and not is_scalar(entry)]
    names = ["atoms"] if "atoms" in entries else tables or list(entries)
    if len(names) > 1:
        raise InputError(f"The file holds {describe(entries)}. Name the one with the atoms “atoms”.")
    # Nothing is left to guess in the app's own table, and no atom's entry is a total.
    known = {"header": True, "labels": False, "decimal": "."} if _APP_HEADER.match(data) else {}
    try:
        table = entries[names[0]].load(Options(keep_totals=True, **known))  # type: ignore[arg-type]
    except (OpenQuestion, BadCell, RaggedRow) as error:
        # Their own advice is for `read_table`.
        raise InputError(f"{error.reason} Correct the table, or save the atoms as .npy.") from None
    headed = [place for place, name in enumerate(table.columns or []) if _ATOM_HEADING.fullmatch(name)]
    atoms = as_matrix("The table", table.values[:, headed] if headed else table.values, real=True)
    if not (used := atoms.any(axis=0)).all():
        raise InputError(f"Column {used.argmin() + 1} of the atoms is all zeros, so it has no direction.")
    return unit_columns(atoms)

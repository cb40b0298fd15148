"""The plain coder's dictionaries. They are apart from the compressed format's, and may improve."""

from functools import cache
from pathlib import Path

import numpy as np

from ...arrays import ArrayLike, Matrix
from ...errors import InputError
from ...lengths import unit_columns
from ...validation import as_choice
from ..patches import as_patch_atoms, dct_atoms

FILE = Path(__file__).with_name("dictionaries.npz")
SIZES = {"complete": 64, "overcomplete": 128, "overcomplete-4x": 256}
MOST_ATOMS = 4096


def as_atoms(dictionary: str | ArrayLike) -> Matrix:
    """Return the 64 × n unit atoms for a name, or for a caller's matrix."""
    if isinstance(dictionary, str):
        return _named(as_choice("dictionary", dictionary, [*SIZES, "dct"])).copy()
    atoms = as_patch_atoms(dictionary, MOST_ATOMS)
    if not np.ptp(atoms, axis=0).any():
        raise InputError(
            "Every atom of the dictionary is flat or zero. It needs at least one with a pattern."
        )
    return unit_columns(atoms)


@cache
def _named(name: str) -> Matrix:
    if name == "dct":
        return dct_atoms()
    with np.load(FILE) as stored:
        return unit_columns(stored[name].astype(float))

"""A codebook is a dictionary with all the tables that decode it. A file names one by its digest."""

import hashlib
import math
from dataclasses import dataclass, fields, replace
from functools import cache, cached_property
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from .prediction import ATOM_UNIT
from .syntax import ATOM_CLUES, PACE, Model, new_model

FOLDER = Path(__file__).resolve().parent / "codebooks"
CURRENT = {"complete": "complete-1", "overcomplete": "overcomplete-1", "dct": "dct-1"}
"""The file that each name selects today. A better one goes beside it: released files never change."""
RELEASED = ("complete-1", "overcomplete-1", "dct-1")
MOST_ATOMS = 1024
WEIGHT_SHIFT = 9
"""The probability model's weights are stored without this many low bits."""

Table = NDArray[np.int16]


@dataclass(frozen=True, kw_only=True, eq=False)
class Codebook:
    atoms: Table
    """n × 64, in 4096ths, in the order in which they are coded. The first is flat."""
    presence: Table
    details: Table
    ladder: Table
    logistic: NDArray[np.int32]
    predictor: Table
    smoother: Table
    habits: Table
    """The encoder's starting guess at the atoms' prices. No decoder reads it, and no digest covers it."""

    @cached_property
    def digest(self) -> bytes:
        tables = (getattr(self, field.name) for field in fields(self) if field.name != "habits")
        return hashlib.sha256(b"".join(table.astype("<i4").tobytes() for table in tables)).digest()[:4]

    def model(self) -> Model:
        """Return the probability model with which a plane starts."""
        weights = (self.presence, self.details, self.ladder)
        presence, details, ladder = (table.astype(np.int32, order="C") << WEIGHT_SHIFT for table in weights)
        return new_model(presence, details, ladder, self.logistic, PACE)

    def kin(self, atoms: NDArray[np.integer]) -> tuple[NDArray[np.intp], NDArray[np.int16]]:
        """Return, for each of some other atoms, the most similar of ours and the sign of the match."""
        overlaps = atoms.astype(np.int64) @ self.atoms.T
        nearest = np.abs(overlaps).argmax(axis=1)
        return nearest, np.where(overlaps[np.arange(len(atoms)), nearest] < 0, -1, 1).astype(np.int16)

    def adopt(self, own: NDArray[np.int8]) -> "Codebook":
        """Return the codebook for a file's own atoms. Each inherits the weights of its kin here."""
        wide = np.vstack([np.ones(64, np.int64), own])
        lengths = np.array([[max(math.isqrt(int(row @ row) << 16), 1)] for row in wide])
        atoms = ((wide * (2 * 256 * ATOM_UNIT) + lengths) // (2 * lengths)).astype(np.int16)
        nearest, signs = self.kin(atoms)
        n, m = len(self.atoms), len(atoms)
        clues = np.concatenate([np.arange(ATOM_CLUES), *(ATOM_CLUES + k * n + nearest for k in range(3))])
        details = self.details[np.concatenate([nearest, n + nearest, [2 * n]])][:, clues]
        details[m : 2 * m] *= np.outer(signs, np.concatenate([np.ones(ATOM_CLUES, np.int16), *[signs] * 3]))
        presence = self.presence[clues][:, nearest]
        return replace(self, atoms=atoms, presence=presence, details=details, habits=self.habits[:, nearest])


@cache
def load(name: str) -> Codebook:
    """Return a released codebook by its file's name. Those of one edition share a second file."""
    edition = name.rpartition("-")[2]
    with np.load(FOLDER / f"shared-{edition}.npz") as shared, np.load(FOLDER / f"{name}.npz") as own:
        return Codebook(**shared, **own)


def by_digest(digest: bytes) -> Codebook | None:
    return next((book for book in map(load, RELEASED) if book.digest == digest), None)

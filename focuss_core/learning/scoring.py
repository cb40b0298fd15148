"""How close a learned dictionary is to the true one (Kreutz-Delgado et al. 2003, equations 5.1 to 5.3).

A dictionary can be learned only up to the order, signs and lengths of its atoms, so every score begins by
pairing learned with true, one to one.
"""

from dataclasses import dataclass

import numpy as np

from ..arrays import ArrayLike, Indices, Matrix, Vector
from ..display import Result, Summary
from ..errors import InputError
from ..lengths import unit_columns
from ..validation import as_matrix, counted

ATOM_TOLERANCE = 0.01
CODE_TOLERANCE = 0.05
# Rounding leaves nothing to measure above this, and an exact source would otherwise score infinity.
HIGHEST_SNR_DB = 300.0


@dataclass(frozen=True, kw_only=True, eq=False)
class Matching(Result):
    """True atom `true[k]` is paired with learned atom `learned[k]`.

    >>> from focuss_core.learning import match_atoms
    >>> matching = match_atoms([[1, 0], [0, 1]], [[0, 4], [-1, 3]])
    >>> matching.paired_cosines.round(2).tolist(), matching.atoms_matched
    ([0.8, -1.0], 1)
    """

    true: Indices
    learned: Indices
    cosines: Matrix
    """The signed cosine between each true atom (a row) and each learned atom (a column)."""

    @property
    def paired_cosines(self) -> Vector:
        return self.cosines[self.true, self.learned]

    @property
    def atoms_matched(self) -> int:
        """The number of pairs with 1 − |cos| < 0.01 (equation 5.2)."""
        return int(np.sum(1 - np.abs(self.paired_cosines) < ATOM_TOLERANCE))

    def codes_matched(self, true_codes: ArrayLike, codes: ArrayLike) -> int:
        """The number of codes with 1 − |cos| < 0.05 (equation 5.3). Both sets belong to unit atoms."""
        true_codes, codes = _as_codes(true_codes, codes)
        if (len(true_codes), len(codes)) != self.cosines.shape:
            raise InputError(
                f"The codes have {len(true_codes)} and {len(codes)} rows, but the dictionaries have "
                f"{self.cosines.shape[0]} and {self.cosines.shape[1]} atoms."
            )
        truth, learned = unit_columns(true_codes)[self.true], unit_columns(codes)[self.learned]
        cosines = np.einsum("i,ik,ik->k", np.sign(self.paired_cosines), truth, learned)
        return int(np.sum(1 - np.abs(cosines) < CODE_TOLERANCE))

    def _summary(self) -> Summary:
        order = np.argsort(np.abs(self.paired_cosines), kind="stable")
        return Summary(
            f"{self.atoms_matched} of {counted(len(self.cosines), 'true atom')} matched. The worst pairs come first.",
            table={
                "true": self.true[order],
                "learned": self.learned[order],
                "cosine": self.paired_cosines[order],
            },
        )


def match_atoms(true_atoms: ArrayLike, atoms: ArrayLike) -> Matching:
    """Pair the atoms one to one, so that the sum of |cos| over the pairs is greatest.

    >>> from focuss_core.learning import match_atoms
    >>> match_atoms([[1, 0], [0, 1]], [[0, 2], [-1, 0]]).learned.tolist()
    [1, 0]
    """
    true_atoms, atoms = as_matrix("true_atoms", true_atoms, real=True), as_matrix("atoms", atoms, real=True)
    if len(true_atoms) != len(atoms):
        raise InputError(f"The true atoms have {len(true_atoms)} entries but the others have {len(atoms)}.")
    return _pair_columns(true_atoms, atoms)


def aligned_sources(true_codes: ArrayLike, codes: ArrayLike) -> tuple[Matrix, Matrix]:
    """Return the true sources, the rows of the codes, and each one's estimate, all scaled to unit norm.

    They are paired one to one by their correlation. A source with no partner gets zeros.
    """
    true_codes, codes = _as_codes(true_codes, codes)
    truth, learned = unit_columns(true_codes.T), unit_columns(codes.T)
    pairs = _pair_columns(truth, learned)
    estimates = np.zeros_like(truth)
    estimates[:, pairs.true] = learned[:, pairs.learned] * np.sign(pairs.paired_cosines)
    return truth.T, estimates.T


def source_snr(true_codes: ArrayLike, codes: ArrayLike) -> Vector:
    """Return the SNR in dB of each true source, after `aligned_sources` (equation 5.1).

    >>> from focuss_core.learning import source_snr
    >>> source_snr([[1, 0, 0], [0, 1, 0]], [[0, -5, 0.05], [1, 0, 0.1]]).round().tolist()
    [20.0, 40.0]
    """
    truth, estimates = aligned_sources(true_codes, codes)
    errors = np.sum((truth - estimates) ** 2, axis=1)
    return -10 * np.log10(np.maximum(errors, 10 ** (-HIGHEST_SNR_DB / 10)))


def _pair_columns(truth: Matrix, learned: Matrix) -> Matching:
    from scipy.optimize import linear_sum_assignment

    cosines = unit_columns(truth).T @ unit_columns(learned)
    rows, columns = linear_sum_assignment(np.abs(cosines), maximize=True)
    return Matching(true=rows, learned=columns, cosines=cosines)


def _as_codes(true_codes: ArrayLike, codes: ArrayLike) -> tuple[Matrix, Matrix]:
    truth, learned = as_matrix("true_codes", true_codes, real=True), as_matrix("codes", codes, real=True)
    if truth.shape[1] != learned.shape[1]:
        raise InputError(f"There are {truth.shape[1]} true codes but {learned.shape[1]} others.")
    return truth, learned

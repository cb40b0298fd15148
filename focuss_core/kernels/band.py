"""The twin of `selection.banded.BandedLoop`: FOCUSS with λ chosen afresh at each step, within a band."""

import math
from typing import NamedTuple

import numpy as np

from ..arrays import Indices, Matrix, Vector
from ..compiled import kernel
from .focuss import ActiveSet, largest, prune, weigh
from .ridge import curve_point, find_corner, lambda_for_error, spectrum
from .weighted import GREATEST_RIDGE, solve_weighted

CHOICE = np.dtype(
    [(name, np.float64) for name in ("lam", "lam_low", "lam_high", "outside", "error")]
    + [("has_corner", np.bool_), ("n_active", np.intp)],
    align=True,
)


class Banded(NamedTuple):
    """A problem with unit atoms and ‖b‖ = 1, and the limits on its squared error."""

    atoms: Matrix
    b: Vector
    outside: float
    """The squared error that no x can remove."""
    low: float
    high: float
    axes: int


class Choices(NamedTuple):
    """How some steps chose their λ, a row a step."""

    records: Vector
    """Of the dtype `CHOICE`."""
    spectra: Matrix
    """Steps × 2 × singular values: σᵢ² and |uᵢᴴb|², padded with zeros."""


@kernel(allocates=False)
def choose_lam(problem: Banded, support: Indices, variances: Vector, choices: Choices, step: int) -> float:
    """Record the spectrum of AW and the λ that the band allows for it, and return that λ."""
    rank, record = min(len(variances), len(problem.b)), choices.records[step]
    power, energy = choices.spectra[step, 0, :rank], choices.spectra[step, 1, :rank]
    rest = spectrum(problem.atoms, problem.b, support, variances, power, energy)
    record["outside"], record["n_active"] = problem.outside + rest, len(variances)
    return lam_in_band(problem.low, problem.high, problem.axes, choices, step)


@kernel(allocates=False)
def lam_in_band(low: float, high: float, axes: int, choices: Choices, step: int) -> float:
    """Return the λ at a recorded L-curve's corner, moved if need be to keep the error within the band."""
    record = choices.records[step]
    rank, outside = min(record["n_active"], choices.spectra.shape[2]), record["outside"]
    power, energy = choices.spectra[step, 0, :rank], choices.spectra[step, 1, :rank]
    lam = record["lam_low"] = record["lam_high"] = lambda_for_error(power, energy, outside, low)
    if low < high:
        record["lam_high"] = lambda_for_error(power, energy, outside, high)
        peak, record["has_corner"] = find_corner(power, energy, outside, axes)
        lam = min(max(peak, lam), record["lam_high"])
    record["error"] = curve_point(power, energy, outside, min(lam, GREATEST_RIDGE), axes)[0]
    record["lam"] = lam
    return lam


@kernel(allocates=False)
def negligible(peak: float, error: float) -> float:
    """Return the size that is small beside both the largest entry and the error: precise data keep more."""
    if peak < 1e-10:  # λ has shrunk everything away.
        return math.inf
    return max(min(1e-4 * peak, 1e-2 * math.sqrt(error)), 1e-11 * peak)


@kernel
def advance_in_band(
    problem: Banded, p: float, active: ActiveSet, size: int, choices: Choices, iterates: Matrix
) -> tuple[int, int, bool]:
    """Take a step for each row of `iterates`. Returns the new size, the steps taken, and whether x settled."""
    support, values = active.support, active.values
    for step in range(len(iterates)):
        top, variances = weigh(active, size, p), active.variances[:size]
        lam = choose_lam(problem, support, top * variances, choices, step)
        solve_weighted(problem.atoms, problem.b, support, variances, min(lam / top, GREATEST_RIDGE), values)
        peak, error, settled = largest(values, size), choices.records[step]["error"], True
        small = negligible(peak, error)
        for k in range(size):
            iterates[step, support[k]], magnitude = values[k], abs(values[k])
            settled &= abs(values[k] - active.before[k]) <= max(1e-4 * magnitude, 1e-2 * small)
            if magnitude < small and magnitude ** (1 - p) * math.sqrt(error) < lam:
                values[k] = 0
        size = prune(support, values, size, 1e-15 * peak)
        if settled:
            return size, step + 1, True
    return size, len(iterates), False

"""Currents in the brain, from the magnetic field outside the head (Gorodnitsky, George & Rao 1995).

The head is a conducting sphere, and lengths are in millimetres. A *place* is (right, front, depth): how far
from the crown it lies along the cortex, and how far below it.
"""

from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np

from ..arrays import ArrayLike, Matrix, Seed, Vector
from ..display import Result
from ..errors import InputError
from ..validation import as_generator, as_matrix, as_number, as_vector

CORTEX, HELMET = 70.0, 110.0
"""The radii of the brain's surface and of the sensors."""
REACH, PITCH, DEPTHS = 88.0, 7.0, (0.0, 10.0, 20.0, 30.0)
"""The grid: honeycombs that reach so far from the crown, with this spacing, at these depths."""
SENSORS, HELMET_REACH = 64, 110.0
NEAR = 12.0
"""Energy within this distance of the nearest source counts as that one's own."""


class Focus(NamedTuple):
    """How well an estimate's energy, x², gathers at the true sources."""

    spread: float
    """Its mean distance from the nearest of them."""
    depth: float
    """Its mean depth."""
    dipoles: int
    """The fewest dipoles that hold 95% of it."""
    found: int
    """The sources that have a quarter of an equal share of it to themselves."""


@dataclass(frozen=True, kw_only=True, eq=False)
class BrainSources(Result):
    """b is what the sensors read, and A has a column for the dipole at each place of `grid`."""

    A: Matrix
    b: Vector
    noise_std: float
    grid: Matrix
    sources: Matrix
    """The true places, one a row."""

    def lam(self, p: float) -> float:
        """Return the λ for this p at which an entry of x survives if it stands well above the noise."""
        return float((2 * self.noise_std) ** (2 - as_number("p", p, at_most=2)))

    def focus(self, x: ArrayLike) -> Focus:
        """Score an estimate. One that is all zeros has no dipoles, and NaN for its distances."""
        energy = as_vector("x", x, real=True) ** 2
        if len(energy) != len(self.grid):
            raise InputError(f"x needs an entry for each of the {len(self.grid)} dipoles, not {len(energy)}.")
        if not energy.any():
            return Focus(np.nan, np.nan, 0, 0)
        shares = energy / energy.sum()
        distances = np.linalg.norm(in_space(self.grid)[:, None] - in_space(self.sources), axis=2)
        nearest = distances.min(axis=1)
        own = np.bincount(distances.argmin(axis=1), shares * (nearest <= NEAR))
        return Focus(
            spread=float(shares @ nearest),
            depth=float(shares @ self.grid[:, 2]),
            dipoles=int(np.searchsorted(np.cumsum(np.sort(shares)[::-1]), 0.95)) + 1,
            found=int(np.sum(own >= 0.25 / len(self.sources))),
        )


def brain_sources(
    places: ArrayLike, *, snr_db: float = 30, on_grid: bool = False, seed: Seed = 0
) -> BrainSources:
    """Return the problem of finding equally strong dipoles at these places, from 64 noisy sensors.

    `on_grid` moves each to the nearest place that A has a column for, which flatters every solver.

    >>> import focuss_core as fc
    >>> head = fc.applications.brain_sources([[20, 10, 10]], on_grid=True)
    >>> x = fc.focuss(head.A, head.b, 0.5, lam=head.lam(0.5)).x
    >>> head.focus(x).found
    1
    """
    sources, grid = as_matrix("places", places, real=True), grid_places()
    if sources.shape[1] != 3:
        raise InputError(f"Each row of places is (right, front, depth), but its shape is {sources.shape}.")
    for right, front, depth in sources:
        as_number("A source's distance from the crown", np.hypot(right, front), at_most=REACH)
        as_number("A source's depth", depth, at_least=0, at_most=DEPTHS[-1])
    if on_grid:
        sources = grid[np.linalg.norm(grid[:, None] - sources, axis=2).argmin(axis=0)]
    A, unit = _grid_fields()
    clean = lead_field(sources).sum(axis=1) / unit
    noise_std = float(np.sqrt(np.mean(clean**2)) * 10 ** (-as_number("snr_db", snr_db, at_least=-300) / 20))
    b = clean + noise_std * as_generator(seed).standard_normal(SENSORS)
    return BrainSources(A=A.copy(), b=b, noise_std=noise_std, grid=grid, sources=sources)


def lead_field(places: Matrix) -> Matrix:
    """Return the radial field at each sensor r of a unit dipole q at each place r₀, one a column.

    It is (q × (r − r₀)) · r / (|r| |r − r₀|³): the currents that return through a sphere add nothing to it.
    Each q lies along the cortex, and points from the left ear to the right.
    """
    dipoles, sensors = in_space(places), HELMET / CORTEX * in_space(sensor_places())
    moments = np.cross([0, 1, 0], dipoles)
    moments /= np.linalg.norm(moments, axis=1, keepdims=True)
    offsets = sensors[:, None] - dipoles
    radial = np.vecdot(np.cross(moments, offsets), sensors[:, None]) / HELMET
    return radial / np.linalg.norm(offsets, axis=2) ** 3


def in_space(places: Matrix) -> Matrix:
    """Return each place as (right, front, up) from the head's centre."""
    tilt = np.hypot(places[:, 0], places[:, 1]) / CORTEX
    level = places[:, :2] / CORTEX * np.sinc(tilt / np.pi)[:, None]
    return (CORTEX - places[:, 2:]) * np.column_stack([level, np.cos(tilt)])


def grid_places() -> Matrix:
    """Return the places of A's dipoles: the same honeycomb at each depth in turn."""
    most = int(1.5 * REACH / PITCH)
    rows, columns = np.mgrid[-most : most + 1, -most : most + 1].reshape(2, -1)
    comb = PITCH * np.column_stack([columns + rows % 2 / 2, rows * np.sqrt(3) / 2])
    comb = comb[np.hypot(*comb.T) <= REACH]
    return np.vstack([np.column_stack([comb, np.full(len(comb), depth)]) for depth in DEPTHS])


def sensor_places() -> Matrix:
    """Return the place on the cortex below each sensor. A sunflower's spiral gives each an equal area."""
    turns = np.arange(SENSORS) + 0.5
    arcs = CORTEX * np.arccos(1 - (1 - np.cos(HELMET_REACH / CORTEX)) * turns / SENSORS)
    around = np.pi * (3 - np.sqrt(5)) * turns
    return np.column_stack([arcs * np.cos(around), arcs * np.sin(around), np.zeros(SENSORS)])


@cache
def _grid_fields() -> tuple[Matrix, float]:
    """Return the grid's lead field, and its unit: that in which the columns' mean squared norm is 1."""
    fields = lead_field(grid_places())
    unit = float(np.linalg.norm(fields) / np.sqrt(fields.shape[1]))
    return fields / unit, unit

"""The bearings of sources, from a line of antennas half a wavelength apart. Angles are degrees from broadside."""

from dataclasses import dataclass

import numpy as np

from ..arrays import ArrayLike, Matrix, Seed, Vector
from ..display import Result
from ..errors import InputError
from ..lengths import row_sizes
from ..problems import arrival_angles, steering
from ..selection import select_subset
from ..solvers import focuss
from ..validation import as_count, as_generator, as_number, as_vector

TOLERANCE = 1.0
"""A bearing that is off by no more than this is right."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Recording(Result):
    """B has a snapshot in each column, and A a column for each of `angles`.

    Each method returns a *spectrum*, with a power for each of those angles.
    """

    A: Matrix
    B: Matrix
    noise_std: float
    angles: Vector
    bearings: Vector
    """The true ones, in rising order."""

    def beamforming(self) -> Vector:
        """The power that arrives when the antennas are steered to each angle: the mean of |aᴴb|²."""
        return row_sizes(self.A.conj().T @ self.B) ** 2

    def music(self, *, subarray: int | None = None) -> Vector:
        """One over each column's squared distance from B's strongest directions, one for each true source.

        Given `subarray`, every run of so many antennas counts as a snapshot, forwards and backwards. That
        *spatial smoothing* tells an echo from its source, at the price of a shorter array.
        """
        B, sources = self.B, len(self.bearings)
        if subarray is not None:
            size = as_count("subarray", subarray, at_least=sources + 1, at_most=len(B))
            runs = np.hstack([B[first : first + size] for first in range(len(B) - size + 1)])
            B = np.hstack([runs, runs[::-1].conj()])
        noise = np.linalg.eigh(B @ B.conj().T)[1][:, :-sources]
        distances = np.linalg.norm(noise.conj().T @ self.A[: len(B)], axis=0)
        return 1 / np.maximum(distances, np.finfo(float).eps) ** 2

    def m_focuss(self, *, plain: bool = False) -> Vector:
        """The power of each row that `select_subset` keeps, told neither their number nor the noise.

        That follows the iteration with pruning and exchanges. `plain` is the iteration alone, told the noise.
        """
        if plain:
            return row_sizes(focuss(self.A, self.B, 0.8, lam=self.noise_std**1.2 / 2, history=False).x) ** 2
        return row_sizes(select_subset(self.A, self.B, history=False).x) ** 2

    def peaks(self, spectrum: ArrayLike) -> Vector:
        """Return the angles of a spectrum's highest peaks, in rising order: one for each source, or fewer."""
        power = as_vector("spectrum", spectrum, real=True)
        if len(power) != len(self.angles):
            raise InputError(
                f"spectrum needs a power for each of {len(self.angles)} angles, not {len(power)}."
            )
        # The ends are neighbours, since −90° and +90° have the same column.
        (tops,) = np.nonzero((power > np.roll(power, 1)) & (power >= np.roll(power, -1)))
        return np.sort(self.angles[tops[np.argsort(-power[tops])[: len(self.bearings)]]])

    def is_resolved_by(self, spectrum: ArrayLike) -> bool:
        """Whether each source has one of those peaks to itself, within 1°."""
        peaks = self.peaks(spectrum)
        return len(peaks) == len(self.bearings) and bool(np.abs(peaks - self.bearings).max() <= TOLERANCE)


def antenna_array(
    bearings: ArrayLike,
    *,
    antennas: int = 12,
    snapshots: int = 20,
    snr_db: float = 20,
    echo: bool = False,
    seed: Seed = 0,
) -> Recording:
    """Record equally strong, distant sources of complex Gaussian signals, in white noise.

    With `echo` they all send the first one's signal, each turned by a random phase. `snr_db` compares all
    that the antennas receive with the noise.

    >>> import focuss_core as fc
    >>> recording = fc.applications.antenna_array([10, 16], snr_db=30)
    >>> recording.is_resolved_by(recording.beamforming()), recording.peaks(recording.m_focuss()).tolist()
    (False, [10.0, 16.0])
    """
    rng, true = as_generator(seed), np.sort(as_vector("bearings", bearings, real=True))
    as_number("A bearing's distance from broadside", np.abs(true).max(), at_most=90)
    antennas = as_count("antennas", antennas, at_least=len(true) + 1)
    snapshots, snr_db = as_count("snapshots", snapshots), as_number("snr_db", snr_db, at_least=-300)

    def gaussian(rows: int) -> Matrix:
        return rng.standard_normal((rows, snapshots, 2)) @ [1, 1j] / np.sqrt(2)

    angles = arrival_angles()
    A, sources = (steering(antennas, each) / np.sqrt(antennas) for each in (angles, true))
    # All are drawn in either case, so that an echo changes nothing else.
    phases, signals, noise = rng.random((len(true), 1)), gaussian(len(true)), gaussian(antennas)
    clean = sources @ (np.exp(2j * np.pi * phases) * signals[0] if echo else signals)
    noise_std = float(np.sqrt(np.mean(np.abs(clean) ** 2)) * 10 ** (-snr_db / 20))
    return Recording(
        A=A,
        B=clean + noise_std * noise,
        noise_std=noise_std,
        angles=angles,
        bearings=true,
    )

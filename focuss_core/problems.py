"""Generators of test problems Ax = b with a known sparse solution."""

from dataclasses import dataclass, replace

import numpy as np

from .arrays import Indices, Matrix, Seed, Vector
from .display import Result, Summary
from .errors import InputError
from .lengths import unit_columns
from .validation import as_count, as_generator, as_number, counted


@dataclass(frozen=True, kw_only=True, eq=False)
class Problem(Result):
    """A has unit columns, ‖Ax‖ = 1 for the generating vector x, and b is Ax plus any noise.

    >>> import focuss_core as fc
    >>> problem = fc.problems.gaussian(r=3)
    >>> problem.is_recovered_by(fc.recover(problem.A, problem.b).x)
    True
    """

    A: Matrix
    b: Vector
    x: Vector
    noise_std: float = 0.0
    """The root of E|e|² for one entry of the noise."""

    @property
    def clean_b(self) -> Vector:
        return self.A @ self.x

    @property
    def support(self) -> Indices:
        return np.flatnonzero(self.x)

    def is_recovered_by(self, x: Vector) -> bool:
        """Whether x is *exact*: within 1e-6 of the generating vector, relative to its norm."""
        return bool(np.linalg.norm(x - self.x) <= 1e-6 * np.linalg.norm(self.x))

    def _summary(self) -> Summary:
        return Summary(
            counted(len(self.support), "true column"),
            self._facts("A", "b", "noise_std"),
            {"index": self.support, "x": self.x[self.support]},
        )


def gaussian(
    m: int = 20, n: int = 30, r: int = 7, *, snr_db: float | None = None, signs: bool = False, seed: Seed = 0
) -> Problem:
    """The papers' standard problem: a Gaussian A, and r Gaussian entries (±1 with `signs`) at random.

    >>> import focuss_core as fc
    >>> problem = fc.problems.gaussian(10, 25, r=3, snr_db=20)
    >>> problem.A.shape, len(problem.support), round(problem.noise_std, 3)
    ((10, 25), 3, 0.032)
    """
    rng = as_generator(seed)
    A = rng.standard_normal((as_count("m", m), as_count("n", n)))
    support = _random_support(A.shape[1], r, rng)
    values = rng.standard_normal(len(support))
    return _assemble(A, support, np.sign(values) if signs else values, snr_db, rng)


def spikes_and_sinusoids(m: int = 32, r: int = 5, *, snr_db: float | None = None, seed: Seed = 0) -> Problem:
    """A signal of m samples made of r atoms from [I, DCT]: the first m are spikes, the rest cosines.

    >>> import focuss_core as fc
    >>> problem = fc.problems.spikes_and_sinusoids(32, r=4)
    >>> problem.A.shape, problem.is_recovered_by(fc.focuss(problem.A, problem.b).x)
    ((32, 64), True)
    """
    m = as_count("m", m)
    cosines = np.cos(np.pi * np.outer(np.arange(m) + 0.5, np.arange(m)) / m)
    return _with_identity(cosines, r, snr_db, as_generator(seed))


def spikes_and_hadamard(m: int = 16, r: int = 7, *, snr_db: float | None = None, seed: Seed = 0) -> Problem:
    """r Gaussian entries over [I, Hadamard], where many sets of fewer than m columns are dependent.

    >>> import focuss_core as fc
    >>> fc.problems.spikes_and_hadamard(4, r=2).A[1].tolist()
    [0.0, 1.0, 0.0, 0.0, 0.5, -0.5, 0.5, -0.5]
    """
    from scipy.linalg import hadamard

    m = as_count("m", m)
    if m & (m - 1):
        raise InputError(f"m must be a power of two for a Hadamard matrix, not {m}.")
    return _with_identity(hadamard(m), r, snr_db, as_generator(seed))


def blurred_spikes(
    n: int = 64, r: int = 5, *, width: float = 3.0, snr_db: float | None = None, seed: Seed = 0
) -> Problem:
    """r Gaussian spikes in n samples, at least 2 × `width` apart, under a Gaussian blur with σ = `width`.

    >>> import focuss_core as fc
    >>> first, second = fc.problems.blurred_spikes(20, r=2, width=4).support.tolist()
    >>> second - first >= 8
    True
    """
    rng = as_generator(seed)
    n, r, width = as_count("n", n), as_count("r", r), as_number("width", width, above=0)
    padding = int(np.ceil(2 * width)) - 1
    if r + (r - 1) * padding > n:
        raise InputError(f"{r} spikes that are {padding + 1} samples apart do not fit in {n} samples.")
    support = np.sort(_random_support(n - (r - 1) * padding, r, rng)) + padding * np.arange(r)
    A = np.exp(-0.5 * (np.subtract.outer(np.arange(n), np.arange(n)) / width) ** 2)
    return _assemble(A, support, rng.standard_normal(r), snr_db, rng)


def arrival_angles() -> Vector:
    """The direction of each column of `sensor_array`, in degrees from broadside.

    +90° is left out, because half-wavelength spacing gives it the same column as −90°.

    >>> import focuss_core as fc
    >>> fc.problems.arrival_angles()[[0, 90, -1]].tolist()
    [-90.0, 0.0, 89.0]
    """
    return np.arange(-90.0, 90.0)


def steering(sensors: int, angles: Vector) -> Matrix:
    """Return a column for each angle θ, in degrees: its wave reaches sensor k with the phase π k sin θ.

    >>> import focuss_core as fc
    >>> import numpy as np
    >>> np.angle(fc.problems.steering(2, np.array([0, 30])), deg=True).round().tolist()
    [[0.0, 0.0], [0.0, 90.0]]
    """
    return np.exp(1j * np.pi * np.outer(np.arange(sensors), np.sin(np.radians(angles))))


def sensor_array(
    m: int = 12, r: int = 2, *, separation: int = 4, snr_db: float | None = None, seed: Seed = 0
) -> Problem:
    """One snapshot of m sensors in a line, half a wavelength apart (complex).

    r equally strong sources with random phases lie `separation` degrees apart, within ±45°.

    >>> import focuss_core as fc
    >>> problem = fc.problems.sensor_array(12, r=2, separation=10)
    >>> left, right = fc.problems.arrival_angles()[problem.support].tolist()
    >>> right - left
    10.0
    """
    rng = as_generator(seed)
    m, r, separation = as_count("m", m), as_count("r", r), as_count("separation", separation)
    span = (r - 1) * separation
    if span > 90:
        raise InputError(f"{r} sources that are {separation}° apart do not fit within ±45°.")
    angles = arrival_angles()
    A = steering(m, angles)
    support = np.searchsorted(angles, rng.integers(-45, 46 - span) + separation * np.arange(r))
    return _assemble(A, support, np.exp(2j * np.pi * rng.random(r)), snr_db, rng)


def _random_support(n: int, r: int, rng: np.random.Generator) -> Indices:
    return rng.choice(n, as_count("r", r, at_most=n), replace=False)


def _with_identity(basis: Matrix, r: int, snr_db: float | None, rng: np.random.Generator) -> Problem:
    support = _random_support(2 * len(basis), r, rng)
    A = np.hstack([np.eye(len(basis)), basis])
    return _assemble(A, support, rng.standard_normal(len(support)), snr_db, rng)


def _assemble(
    A: Matrix, support: Indices, values: Vector, snr_db: float | None, rng: np.random.Generator
) -> Problem:
    A = unit_columns(A)
    x = np.zeros(A.shape[1], dtype=A.dtype)
    x[support] = values
    x /= np.linalg.norm(A @ x) or 1.0
    problem = Problem(A=A, b=A @ x, x=x)
    if snr_db is None:
        return problem
    m = len(A)
    noise_std = float(10 ** (-as_number("snr_db", snr_db) / 20) / np.sqrt(m))
    noise = rng.standard_normal(m)
    if np.iscomplexobj(A):
        noise = (noise + 1j * rng.standard_normal(m)) / np.sqrt(2)
    return replace(problem, b=problem.b + noise_std * noise, noise_std=noise_std)

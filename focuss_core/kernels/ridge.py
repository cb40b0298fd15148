"""One iteration's ridge problem, min ‖AWq − b‖² + λ‖q‖², as a function of λ.

Everything follows from the SVD of AW (Rao, Engan, Cotter, Palmer & Kreutz-Delgado 2003, section V):
`power` holds σᵢ², `energy` holds |uᵢᴴb|², and `outside` is the part of ‖b‖² that no q can fit.
"""

import math

import numpy as np

from ..arrays import Indices, Matrix, Vector
from ..compiled import kernel
from .vectors import inner, subtract

AXES = ("norm", "squared", "log")
_NORM, _SQUARED = AXES.index("norm"), AXES.index("squared")

# The corner is sought between these multiples of σ₁².
SEARCH_LOW, SEARCH_HIGH = 1e-8, 1e2
_SEARCH_POINTS = 101
# Singular values under 1e-13 σ₁ are rounding error. So small a λ silences them and changes nothing else.
_SMALLEST = 1e-26
_GOLDEN = (math.sqrt(5) - 1) / 2
# The Gram matrix squares the condition number. Up to this square, half of the digits are still right.
_WORST_CONDITION = 1e8


@kernel(reorder=True)
def spectrum(
    atoms: Matrix, b: Vector, support: Indices, variances: Vector, power: Vector, energy: Vector
) -> float:
    """Fill in `power` and `energy` for AW, the strongest first, and return the rest of ‖b‖².

    The eigenvectors of the smaller Gram matrix take half the time of LAPACK's SVD, and far less if AW is long
    and thin. That SVD is kept for an ill-conditioned AW.
    """
    size, m = len(variances), len(b)
    rows, conjugate, rest = np.empty((size, m), b.dtype), np.empty((size, m), b.dtype), b.copy()
    for k in range(size):
        weight = math.sqrt(variances[k])
        for i in range(m):
            rows[k, i] = weight * atoms[support[k], i]
            conjugate[k, i] = rows[k, i].conjugate()
    # With no more atoms than equations, the range of the variances is a floor under the condition.
    sound = size > m or variances.min() * _WORST_CONDITION > variances.max()
    if sound:
        squares, vectors = np.linalg.eigh(
            np.dot(rows.T, conjugate) if size >= m else np.dot(conjugate, rows.T)
        )
        # Rows: the left singular vectors, each times some length. Eigenvalues come smallest first.
        left, squares = (vectors.T if size >= m else np.dot(vectors.T, rows))[::-1], squares[::-1]
        sound = squares[-1] * _WORST_CONDITION > squares[0]
    if not sound:
        _, sigma, left = np.linalg.svd(rows, False)
        squares = sigma * sigma
    for r in range(len(power)):
        along, square = inner(left[r], b), inner(left[r], left[r]).real
        subtract(rest, along / square, left[r])
        power[r], energy[r] = squares[r], abs(along) ** 2 / square
    return inner(rest, rest).real


@kernel(reorder=True, allocates=False)
def curve_point(
    power: Vector, energy: Vector, outside: float, lam: float, axes: int
) -> tuple[float, float, float]:
    """Return ρ = ‖AWq − b‖², η = ‖q‖², and the L-curve's curvature on the given axes, at λ."""
    rho, eta, slope = outside, 0.0, 0.0
    for i in range(len(power)):
        inverse = 1 / (power[i] + lam)
        share = energy[i] * (power[i] * inverse) * inverse
        rho += energy[i] * (lam * inverse) ** 2
        eta += share
        slope += 2 * share * inverse  # −dη/dλ, and dρ/dλ is λ times this
    turn = rho * eta - lam * slope * (rho + lam * eta)
    if axes == _NORM:
        bend, speed = turn + rho * eta, lam * lam * eta + rho
    elif axes == _SQUARED:
        bend, speed = 1.0, 1 + lam * lam
    else:
        bend, speed = rho * eta * turn, (lam * eta) ** 2 + rho * rho
    return rho, eta, bend / (slope * speed * math.sqrt(speed))


@kernel(allocates=False)
def find_corner(power: Vector, energy: Vector, outside: float, axes: int) -> tuple[float, bool]:
    """Return the λ of greatest curvature, and whether it is a corner: a bend inside the searched range."""
    start = math.log(SEARCH_LOW * power[0])
    spacing = math.log(SEARCH_HIGH / SEARCH_LOW) / (_SEARCH_POINTS - 1)
    best, greatest = 0, -math.inf
    for j in range(_SEARCH_POINTS):
        curvature = curve_point(power, energy, outside, math.exp(start + j * spacing), axes)[2]
        # The margin keeps rounding error on a flat stretch from passing for a peak.
        if curvature - 1e-6 * (1 + abs(curvature)) > greatest:
            best, greatest = j, curvature
    if best == 0 or best == _SEARCH_POINTS - 1 or greatest <= 0:
        return math.exp(start + best * spacing), False
    low, high = start + (best - 1) * spacing, start + (best + 1) * spacing
    while high - low > 1e-7:
        left, right = high - _GOLDEN * (high - low), low + _GOLDEN * (high - low)
        on_left = curve_point(power, energy, outside, math.exp(left), axes)[2]
        if on_left > curve_point(power, energy, outside, math.exp(right), axes)[2]:
            high = right
        else:
            low = left
    return math.exp((low + high) / 2), True


@kernel(allocates=False)
def lambda_for_error(power: Vector, energy: Vector, outside: float, target: float) -> float:
    """Return the λ with ρ(λ) = target: the smallest safe λ if ρ stays above it, infinity if below.

    1/√(ρ − outside) is concave and nearly linear in μ = 1/λ, so Newton's method climbs to the root from
    μ = 0 and never overshoots.
    """
    smallest = _SMALLEST * power[0]
    if target <= outside:
        return smallest
    mu = 0.0
    for _ in range(100):
        error, slope = 0.0, 0.0
        for i in range(len(power)):
            left = 1 / (1 + mu * power[i])
            error += energy[i] * left * left
            slope += energy[i] * power[i] * left * left * left
        excess = math.sqrt(error / (target - outside)) - 1
        if excess <= 1e-12:
            break
        mu += excess * error / slope
        if mu * smallest >= 1:
            return smallest
    return 1 / mu if mu else math.inf

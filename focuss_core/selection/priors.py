"""The generalized Gaussian prior, from which the ℓp penalty comes."""

import math

import numpy as np

from ..arrays import Vector


def prior_scale(p: float) -> float:
    """Return the β that gives the density ∝ exp(−|x|ᵖ / 2βᵖ) a variance of 1."""
    return math.exp((math.lgamma(1 / p) - math.lgamma(3 / p)) / 2) / 2 ** (1 / p)


def prior_penalty(x: Vector, p: float) -> Vector:
    """Return |x|ᵖ / 2βᵖ: minus the logarithm of the unit-variance density, up to a constant."""
    return np.abs(x / prior_scale(p)) ** p / 2


def prior_density(x: Vector, p: float) -> Vector:
    """Return the generalized Gaussian density of variance 1. It is Laplace's at p = 1 and Gauss's at 2."""
    height = p / (2 * 2 ** (1 / p) * prior_scale(p) * math.gamma(1 / p))
    return height * np.exp(-prior_penalty(x, p))


def kurtosis(p: float) -> float:
    """Return the prior's fourth moment. Above a Gaussian's 3, the tails are heavy."""
    return math.exp(math.lgamma(5 / p) + math.lgamma(1 / p) - 2 * math.lgamma(3 / p))


def prior_lambda(p: float, noise_std: float) -> float:
    """Return λ = pσ² / 2βᵖ, with which regularized FOCUSS seeks the most probable x under that prior."""
    return p * noise_std**2 / (2 * prior_scale(p) ** p)


def dead_zone(p: float, noise_std: float) -> float:
    """Return the largest |x + noise| for which the most probable x is exactly 0. There is none for p > 1."""
    lam = prior_lambda(p, noise_std)
    if p >= 1:
        return lam if p == 1 else 0.0
    jump = (2 * lam * (1 - p) / p) ** (1 / (2 - p))
    return jump + lam * jump ** (p - 1)


def most_probable(observed: Vector, p: float, noise_std: float) -> Vector:
    """Return, for each observed y = x + noise, the x that minimizes (x − y)² + (2λ/p)|x|ᵖ."""
    lam, y = prior_lambda(p, noise_std), np.abs(observed)
    # A minimum away from zero has x + λxᵖ⁻¹ = y, where the left side rises: right of its lowest point.
    low = np.minimum((lam * (1 - p)) ** (1 / (2 - p)) if p < 1 else 0.0, y)
    high = y
    for _ in range(60):
        middle = (low + high) / 2
        beyond = lam * middle**p > middle * (y - middle)
        low, high = np.where(beyond, low, middle), np.where(beyond, middle, high)
    return np.sign(observed) * np.where(y > dead_zone(p, noise_std), high, 0.0)

"""Adam, for the two small networks."""

from collections.abc import Callable, Sequence

import numpy as np

from ....arrays import Matrix


def descend(
    weights: Sequence[Matrix], gradients: Callable[[], Sequence[Matrix]], *, steps: int, rate: float | Matrix
) -> None:
    """Lower a loss by changing `weights` in place. The rate rises briefly, then falls to zero."""
    means, squares = ([np.zeros_like(weight) for weight in weights] for _ in range(2))
    for step in range(1, steps + 1):
        pace = rate * min(step / 200, 1) * (1 - step / steps)
        for weight, gradient, mean, square in zip(weights, gradients(), means, squares, strict=True):
            mean += 0.1 * (gradient - mean)
            square += 0.01 * (gradient * gradient - square)
            weight -= pace * mean / (np.sqrt(square) + 1e-8)

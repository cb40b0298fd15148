"""Training the decoder's filter on the codec's own output."""

import numpy as np

from ....arrays import Matrix
from ...patches import dct_atoms
from ..format.codebook import Table
from ..format.smoothing import SHAPES, SHIFTS, SMOOTHER_UNIT, Floats, Smoother, grids, trace, unflatten
from .descent import descend

_CROP, _CROPS = 48, 3


def train_smoother(pairs: list[tuple[Floats, Floats]], steps: int, rng: np.random.Generator) -> Table:
    """Return the filter's weights, flattened, for pairs of a decoded view and its original, in steps.

    It starts as a soft threshold on the DCT. The loss is the squared error after all grids are added up.
    """
    numbers = rng.normal(0, 0.05, sum(rows * columns for rows, columns in SHAPES)).astype(np.float32)
    net = unflatten(numbers)
    net.analysis[:], net.synthesis[:], net.rests[:] = dct_atoms(), -dct_atoms().T / len(SHIFTS), 0.5
    net.gating[:] *= 0.2

    def gradients() -> list[Matrix]:
        decoded, original = np.concatenate([_crop(pairs, rng) for _ in range(_CROPS)], axis=1)
        output, traces = decoded.copy(), []
        for shift, (windows, outputs) in enumerate(zip(grids(decoded), grids(output), strict=True)):
            traces.append(trace(net, shift, windows))
            outputs += traces[-1].corrections.reshape(windows.shape)
        error = (output - original) * np.tile(np.pad(np.ones((_CROP - 16,) * 2, np.float32), 8), (_CROPS, 1))
        total = np.zeros_like(numbers)
        slopes: Smoother = unflatten(total)
        for shift, (seen, errors) in enumerate(zip(traces, grids(error), strict=True)):
            errors = errors.reshape(-1, 64)
            by_product = errors @ net.synthesis.T
            by_gate = by_product * seen.coefficients * 2 * seen.gates * (1 - seen.gates)
            by_hidden = (by_gate @ net.gating.T) * (seen.hidden > 0)
            by_size = (by_hidden @ net.sensing.T - by_gate) * 4 / (1 + 4 * np.abs(seen.coefficients))
            slopes.analysis[:] += seen.centred.T @ (
                by_product * seen.gates + by_size * np.sign(seen.coefficients)
            )
            slopes.synthesis[:] += (seen.gates * seen.coefficients).T @ errors
            slopes.sensing[:] += seen.sizes.T @ by_hidden
            slopes.gating[:] += seen.hidden.T @ by_gate
            slopes.offsets[shift], slopes.rests[shift] = by_hidden.sum(axis=0), by_gate.sum(axis=0)
        return [total]

    # Each part moves at a rate that suits the size of its weights.
    rates = np.repeat([1e-3, 1.5e-4, 3e-3, 3e-3, 5e-3, 5e-3], [rows * columns for rows, columns in SHAPES])
    descend([numbers], gradients, steps=steps, rate=rates.astype(np.float32))
    return np.rint(SMOOTHER_UNIT * numbers).clip(-32767, 32767).astype(np.int16)


def _crop(pairs: list[tuple[Floats, Floats]], rng: np.random.Generator) -> Floats:
    """Return the same square of both images, on the patches' grid."""
    decoded, original = pairs[rng.integers(len(pairs))]
    y, x = 8 * rng.integers((len(decoded) - _CROP) // 8 + 1, size=2)
    return np.stack([image[y : y + _CROP, x : x + _CROP] for image in (decoded, original)])

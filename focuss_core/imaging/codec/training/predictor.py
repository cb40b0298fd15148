"""Training the network that guesses a patch from its border."""

import io
from itertools import pairwise

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from PIL import Image

from ....arrays import Matrix, Pixels
from ...patches import dct_atoms
from ..format.codebook import Table
from ..format.prediction import BORDER, LAYERS, WEIGHT_UNIT
from .descent import descend

_BATCH = 256


def train_predictor(views: list[Pixels], steps: int, rng: np.random.Generator) -> Table:
    """Return the layers' weights, stacked. The loss stands for the bits that the guess's error will cost."""
    examples = [_examples(turned, rng) for view in views for turned in (view, view.T, view[::-1, ::-1])]
    borders, patches, floors = map(np.concatenate, zip(*examples, strict=True))
    dct = dct_atoms().astype(np.float32)
    patches = patches @ dct
    # A border's pixels are much alike, and descent is faster once they are partly decorrelated.
    variances, axes = np.linalg.eigh(np.cov(borders[::20].T))
    whitening = (axes * (variances + 0.02) ** -0.25 @ axes.T).astype(np.float32)
    layers = [
        rng.normal(0, inputs**-0.5, (inputs, outputs)).astype(np.float32)
        for inputs, outputs in pairwise(LAYERS)
    ]
    layers[-1] *= 0.1

    def gradients() -> list[Matrix]:
        batch, sign = rng.integers(len(borders), size=_BATCH), np.float32(rng.choice([-1, 1]))
        units = [borders[batch] @ (sign * whitening)]
        for layer in layers[:-1]:
            units.append(np.maximum(units[-1] @ layer, 0))
        error = units[-1] @ layers[-1] - sign * patches[batch]
        slope = error / (floors[batch] + error * error)  # of ½ ln(floor + error²)
        found = []
        for layer, inputs in zip(layers[::-1], units[::-1], strict=True):
            found.append(inputs.T @ slope)
            if layer is not layers[0]:
                slope = (slope @ layer.T) * (inputs > 0)
        return found[::-1]

    descend(layers, gradients, steps=steps, rate=2e-3)
    layers[0], layers[-1] = whitening @ layers[0], layers[-1] @ dct.T
    # Without biases a layer can be rescaled freely. Hidden units of about 1 suit the integer arithmetic.
    units = borders[::50]
    for layer, following in pairwise(layers):
        units = np.maximum(units @ layer, 0)
        sizes = np.maximum(2 * np.sqrt(np.mean(units**2, axis=0)), np.abs(layer).max(axis=0) / 4)
        layer /= sizes
        units /= sizes
        following *= sizes[:, None]
    stacked = np.vstack([np.pad(layer, ((0, 0), (0, LAYERS[1] - layer.shape[1]))) for layer in layers])
    return np.rint(WEIGHT_UNIT * stacked.clip(-4, 4)).astype(np.int16)


def _examples(view: Pixels, rng: np.random.Generator) -> tuple[Matrix, Matrix, Matrix]:
    """Return borders, patches and noise floors, scaled as `predict` scales them.

    A JPEG with one step for all frequencies stands in for the codec, which does not exist yet.
    """
    step, file = int(np.exp(rng.uniform(np.log(5), np.log(45)))), io.BytesIO()
    Image.fromarray(view).save(file, "JPEG", qtables=[[step] * 64])
    clean, coded = (
        sliding_window_view(image[4:, 4:].astype(np.float32), (12, 20))[::8, ::8].reshape(-1, 12, 20)
        for image in (view, np.asarray(Image.open(file)))
    )
    borders, patches = coded[:, BORDER[:, 0] + 4, BORDER[:, 1] + 4], clean[:, 4:, 4:12].reshape(-1, 64)
    mean = borders.mean(axis=1, keepdims=True)
    scale = np.abs(borders - mean).mean(axis=1, keepdims=True) + step / 4
    return np.ascontiguousarray((borders - mean) / scale), (patches - mean) / scale, (0.7 * step / scale) ** 2

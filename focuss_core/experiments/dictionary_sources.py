"""Unmixing sparse sources with a complete dictionary, by FOCUSS and by ICA: the paper's Figure 1."""

import warnings
from typing import Any

import numpy as np

from ..arrays import Matrix
from ..learning import learn_dictionary
from ..progress import OnProgress, report, stage
from .dictionary_recovery import Setup, as_published

SWEEPS = 200
SEPARATOR_NAMES = {
    "fastica": "FastICA",
    "infomax": "Extended Infomax",
    "fdl": "FDL",
    "cndl": "CNDL",
    "online": "Online FOCUSS",
}


def separate(Y: Matrix, n_nonzero: int, method: str, *, seed: int, on_progress: OnProgress = None) -> Matrix:
    """Return as many sources, as rows, as Y has rows."""
    if method in _UNMIXERS:
        with warnings.catch_warnings():
            # Both warn when they stop at their iteration limit; the SNR then tells how far they came.
            warnings.simplefilter("ignore", UserWarning)
            # Both centre the signals, and the sources' sample means would cap the SNR near 30 dB.
            return _UNMIXERS[method](Y, seed) @ Y
    settings: dict[str, Any] = as_published(method, SWEEPS) | {"method": method, "seed": seed, "workers": 1}
    return learn_dictionary(Y, len(Y), n_nonzero=n_nonzero, on_progress=on_progress, **settings).codes


def separate_by_all(
    setup: Setup, *, seed: int = 0, on_progress: OnProgress = None
) -> tuple[Matrix, dict[str, Matrix]]:
    """Return one problem's true sources, and each method's estimate of them."""
    hidden, estimates = setup.draw(seed), {}
    for index, (method, name) in enumerate(SEPARATOR_NAMES.items()):
        report(inner := stage(on_progress, index, len(SEPARATOR_NAMES), name), 0.0)
        estimates[method] = separate(hidden.Y, setup.r[1], method, seed=seed, on_progress=inner)
    return hidden.codes, estimates


def _fastica(Y: Matrix, seed: int) -> Matrix:
    from sklearn.decomposition import FastICA

    return FastICA(random_state=seed).fit(Y.T).components_


def _infomax(Y: Matrix, seed: int) -> Matrix:
    from picard import picard

    whitening, rotation, _ = picard(Y, ortho=False, extended=True, random_state=seed)
    return np.dot(rotation, whitening)


_UNMIXERS = {"fastica": _fastica, "infomax": _infomax}

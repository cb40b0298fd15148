"""Unmixing sparse sources with a complete dictionary, by FOCUSS and by ICA: the paper's Figure 1."""

import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..arrays import Matrix, Vector
from ..display import Result, Summary
from ..learning import learn_dictionary, source_snr
from ..learning.scoring import aligned_sources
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


@dataclass(frozen=True, kw_only=True, eq=False)
class Separation(Result):
    """The true sources, as unit rows, and for each method its error and its SNR in each of them."""

    sources: Matrix
    errors: dict[str, Matrix]
    snr: dict[str, Vector]

    def _summary(self) -> Summary:
        means = [snr.mean() for snr in self.snr.values()]
        return Summary(
            facts=self._facts("sources"), table={"method": list(self.snr), "mean SNR in dB": means}
        )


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


def separate_by_all(setup: Setup, *, seed: int = 0, on_progress: OnProgress = None) -> Separation:
    """Give one problem to every method."""
    hidden, errors, snr = setup.draw(seed), {}, {}
    for index, (method, name) in enumerate(SEPARATOR_NAMES.items()):
        report(inner := stage(on_progress, index, len(SEPARATOR_NAMES), name), 0.0)
        codes = separate(hidden.Y, setup.r[1], method, seed=seed, on_progress=inner)
        sources, estimates = aligned_sources(hidden.codes, codes)
        errors[method], snr[method] = estimates - sources, source_snr(hidden.codes, codes)
    return Separation(sources=sources, errors=errors, snr=snr)


def _fastica(Y: Matrix, seed: int) -> Matrix:
    from sklearn.decomposition import FastICA

    return FastICA(random_state=seed).fit(Y.T).components_


def _infomax(Y: Matrix, seed: int) -> Matrix:
    from picard import picard

    whitening, rotation, _ = picard(Y, ortho=False, extended=True, random_state=seed)
    return np.dot(rotation, whitening)


_UNMIXERS = {"fastica": _fastica, "infomax": _infomax}

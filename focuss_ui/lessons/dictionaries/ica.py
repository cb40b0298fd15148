"""The 20×20 experiment: FOCUSS against independent component analysis."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
import streamlit as st

from focuss_core.experiments.dictionary_recovery import Setup
from focuss_core.experiments.dictionary_sources import SEPARATOR_NAMES, separate_by_all
from focuss_core.papers.catalogue import DICTIONARIES
from focuss_core.papers.dictionaries.claims import ICA_KEY, PUBLISHED_SNR

from ...kit import charts, controls, jobs, layout, lesson, stored
from . import words
from .figures import scores as figures

_SHOWN, _ZOOM = 120, 8
_MATHEMATICS = r"""
With as many atoms as entries, $y = Ax$ mixes 20 *sources*: source $i$ is the row $x_1[i], \dots, x_{1000}[i]$.
Each estimate $\hat x$ is paired with a true source, both are scaled to unit norm, and

$$\mathrm{SNR}_i = 10 \log_{10} \frac{\|x[i]\|^2}{\|x[i] - \hat x[i]\|^2}$$

is averaged over the sources. ICA estimates one unmixing matrix and applies it to every signal, so any error in
it leaks a little of each source into all the others. FOCUSS sets most entries to zero, which removes the leak,
but its weight $\lambda$ shrinks the rest. The online learner ends with a least-squares fit and so has neither
fault; without noise, only its stopping rule limits it.

FastICA is scikit-learn's. Extended Infomax is fitted by Picard. FDL and CNDL run as the paper states them, for
200 passes. All the FOCUSS learners are told $r$, and ICA is not.
"""


def show() -> None:
    layout.lede(
        "Twenty sources are mixed into twenty sensors, and only r of them are active at a time. Independent "
        "component analysis (ICA) unmixes them by making them independent; FOCUSS, by making them sparse. "
        "The signal-to-noise ratio (SNR) says how cleanly: each 20 dB is ten times less error."
    )
    active, summary = st.columns([1, 2], vertical_alignment="center", gap="medium")
    with active, layout.control():
        r = controls.slider("active", "Active sources, r (the paper has 4)", 1, 14, 4)
    with st.sidebar:
        source = controls.slider("source", "Source to show", 1, 20, 1) - 1
        seed = controls.seed()
    left, right = st.columns(2)
    with left, layout.picture():
        one = jobs.run("Unmixing", separate_by_all, Setup(20, 20, 1000, (r, r)), seed=seed)
        if one is not None:
            errors = {method: error[source, :_SHOWN] for method, error in one.errors.items()}
            chart = figures.source_errors(one.sources[source, :_SHOWN], errors, _ZOOM)
            charts.show(chart, "One true source, and each method's error in it")
    if one is None:
        return
    snr = stored.outcome(ICA_KEY).data["snr"]
    with right:
        charts.show(figures.source_snrs(snr, PUBLISHED_SNR), "Each method's source SNR, beside the paper's")
    with summary:
        lesson.verdict(
            words.against_ica(r=r, snr={name: float(each.mean()) for name, each in one.snr.items()})
        )
    st.markdown(_against_the_paper(snr))
    lesson.mathematics(_MATHEMATICS, f"{DICTIONARIES.citation} Section 5.1.")
    lesson.take_away("source-snr", lambda: pd.DataFrame(one.snr), _snippet(r, seed))


def _against_the_paper(snr: Mapping[str, Sequence[float]]) -> str:
    means = {method: float(np.mean(values)) for method, values in snr.items()}
    pairs = "; ".join(
        f"{SEPARATOR_NAMES[method]} {means[method]:.1f} dB against {published}"
        for method, published in PUBLISHED_SNR.items()
    )
    return (
        f"**Ours against the paper's:** {pairs}. FDL's figure depends on its equation (4.3) for λ, which has lost a "
        f"bracket. We take λmax as λ's upper limit; with twice that, FDL gets {means['fdl, unhalved']:.1f} dB."
    )


def _snippet(r: int, seed: int) -> str:
    return f"""
from focuss_core.experiments.dictionary_sources import separate
from focuss_core.learning import hidden_dictionary, source_snr

hidden = hidden_dictionary(20, 20, 1000, r={r}, seed={seed})
for method in {list(SEPARATOR_NAMES)}:
    sources = separate(hidden.Y, {r}, method, seed={seed})
    print(method, source_snr(hidden.codes, sources).mean().round(1))
"""

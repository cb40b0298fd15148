"""The paper's learning curves, live, beside the matrix of matches."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from focuss_core.experiments.dictionary_recovery import METHOD_NAMES, Setup, as_published
from focuss_core.experiments.estimates import mean_of
from focuss_core.experiments.measure_race import Recipe
from focuss_core.papers.catalogue import DICTIONARIES

from ...kit import charts, controls, jobs, layout, lesson, live, stored, text
from ...runtime.cache import digest
from ..measures.picker import code
from .replay import LENGTHS, Replay, Sketch, learn

# For each size: m, n, the number of signals, and the r that it opens on.
_SIZES = {
    "10x15": (10, 15, 500, 3),
    "20x20": (20, 20, 1000, 4),
    "20x30": (20, 30, 1000, 7),
    "32x64": (32, 64, 3000, 7),
    "64x128": (64, 128, 10_000, 15),
}
_MEASURES: dict[str, tuple[str, Recipe | None]] = {
    "l1": ("Σ|x|, as in the paper", None),
    "log": ("Σ ln(1 + |x|)", {"name": "formula", "text": "sum(log(1 + abs(x)))"}),
    "lp0.8": ("d_0.8", {"name": "lp", "p": 0.8}),
    "half": ("d_0.5", {"name": "lp", "p": 0.5}),
    "gaussian": ("Gaussian entropy", {"name": "gaussian"}),
    "ratio": ("ℓ₁/ℓ₂", {"name": "lp", "norm": 2, "p": 0.5}),
    "energy": ("‖x‖²", {"name": "lp", "p": 2}),
}
_ALT = ("Atoms matched, codes matched and nonzeros, as training goes on", "The learned atoms at this moment")
_MATHEMATICS = r"""
The paper's methods share one loop. Each signal $y$ gets one FOCUSS step a pass,

$$x \leftarrow W^2 A^T (\lambda I + A W^2 A^T)^{-1} y, \qquad W^2 = \operatorname{diag}(|x|^{2-p}),$$

and after every 100 signals the dictionary $A$ moves against $\delta A$, the mean of $(Ax - y)x^T$ with each
code cut to its $r$ largest entries. The paper has $p = 1$, the step $\gamma = 1$, and $\lambda$ about 0.002.
Under another measure $d$, with $\nabla d = \alpha\,\Pi\,x$, the weights are $W^2 = (\alpha\Pi)^{-1}$ (3.18); where
$\Pi$ is not positive, as for $\ell_1/\ell_2$, a positive matrix stands in. With a relaxed step $\mu$, each code goes
only that share of the way to its next value (3.27).

| Method | Update | What bounds the atoms |
|---|---|---|
| AML, batch | $A \leftarrow \Sigma_{yx}\Sigma_{xx}^{-1}$, once a pass | Nothing |
| AML, gradient | $A \leftarrow A - \gamma\,\delta A$ | Nothing |
| FDL | $A \leftarrow A - \gamma(\delta A - \operatorname{tr}(A^T\delta A)A)$ | Their total energy |
| CNDL | $a_i \leftarrow a_i - \gamma(I - \hat a_i \hat a_i^T)\,\delta a_i$ | Each one's length |

AML is approximate maximum likelihood; FDL and CNDL are Frobenius- and column-normalized dictionary learning.
CNDL also restarts, every 175 passes, the codes that have more than $r$ entries above $10^{-4}$. *Online* is
ours, not the paper's: it starts each code greedily, takes two FOCUSS steps, and learns from small batches. Its speed
is owed to the greedy start and the batches: it does as well with no FOCUSS step.

True and learned atoms are paired one to one. An atom matches if $1 - |\cos| < 0.01$, and a code if
$1 - |\cos| < 0.05$. The curves score up to 1,000 codes; the last point scores them all.
"""


def show() -> None:
    setup, methods, sweeps, seed, view = _controls()
    changes, departure = _variation(methods)
    layout.lede(
        f"We hide {setup.n} random atoms of {setup.m} entries, and mix a few of them into each of "
        f"{setup.signals:,} signals. A signal's weights are its **code**. From the signals alone, learning must "
        "find both: watch the curves rise and the matrix turn diagonal. *Online* is our learner, the rest the paper's."
        + departure
    )
    if not methods:
        st.info("Choose at least one method in the sidebar.")
        return
    slow = setup.n > 100 and methods != ["online"]
    replay = jobs.run(
        "Learning", learn, setup, methods, sweeps, seed=seed, **changes,
        button="Learn (the paper's methods take about a minute each at this size)" if slow else None,
        preview=partial(_preview, view),
    )  # fmt: skip
    if replay is None:
        return
    moments, films = replay.moments, (replay.curves, replay.views[view])
    captions = replay.of_lengths if view == LENGTHS else replay.of_matches
    run = digest(setup, methods, sweeps, seed, changes)
    moment = live.slider("passes", "Passes", moments, moments[-1], captions=captions, seconds=8, run=run)
    for column, reel, alt in zip(_columns(view), films, _ALT, strict=True):
        with column:
            moment.chart(reel, alt)
    lesson.mathematics(_MATHEMATICS, f"{DICTIONARIES.citation} Sections 3, 4 and 5.2.")
    lesson.take_away(
        "learning-curves", lambda: _table(replay), _snippet(setup, methods, sweeps, seed, changes)
    )
    _table_one()


def _controls() -> tuple[Setup, list[str], int, int, str]:
    with st.sidebar:
        methods = controls.choices("methods", "Methods", METHOD_NAMES, ["cndl", "online"])
        sizes = {key: f"{m} × {n}, {count:,} signals" for key, (m, n, count, _) in _SIZES.items()}
        m, n, count, usual = _SIZES[controls.choice("size", "Dictionary", sizes, "20x30")]
        r = controls.slider("r", "Atoms in each signal, r", 1, min(m // 2, 24), usual)
        views = {method: f"Matches of {METHOD_NAMES[method]}" for method in methods}
        view = controls.choice("view", "Right-hand chart", views | {LENGTHS: "The atoms' lengths"})
        seed = controls.seed()
        with st.expander("Noise and more"):
            noise = controls.noise()
            fewer = controls.slider(
                "fewer", "Signals may use up to this many atoms fewer", 0, min(r - 1, 5), 0
            )
            sweeps = controls.steps("sweeps", "Passes for the paper's methods", (50, 100, 200, 500), 500)
    setup = Setup(m, n, count, (r - fewer, r), None if noise is None else float(noise))
    return setup, methods, sweeps, seed, view


def _variation(methods: Sequence[str]) -> tuple[dict[str, Any], str]:
    """Return how the paper's methods are to depart from its settings, as keywords and as a sentence."""
    if not set(methods) - {"online"}:
        return {}, ""
    with st.sidebar.expander("Vary the paper's methods"):
        names = {key: name for key, (name, _) in _MEASURES.items()}
        name, recipe = _MEASURES[controls.choice("measure", "Measure of the codes", names)]
        mu = controls.steps("mu", "Share of each FOCUSS step taken, μ", (0.1, 0.25, 0.5, 0.75, 1.0), 1.0)
    changes: dict[str, Any] = ({"measure": recipe} if recipe else {}) | ({"mu": mu} if mu < 1 else {})
    words = {"measure": f"the measure {text.markdown(name)}", "mu": f"μ = {mu:g}"}
    sentence = f" **Here the paper's methods use {' and '.join(words[key] for key in changes)}**, with λ as published."
    return changes, sentence if changes else ""


def _columns(view: str) -> tuple[DeltaGenerator, DeltaGenerator]:
    """Return the places of the two charts. Lengths, once they are asked for, come first on a phone."""
    left, right = st.columns([3, 2])
    with left:
        return layout.below("curves") if view == LENGTHS else left, right


def _preview(view: str, sketch: Sketch) -> None:
    pair = sketch.curves, sketch.lengths if view == LENGTHS else sketch.matches
    for column, figure, alt in zip(_columns(view), pair, _ALT, strict=True):
        with column:
            charts.show(figure, alt)


def _table(replay: Replay) -> pd.DataFrame:
    return pd.concat(pd.DataFrame({"method": method, **curves}) for method, curves in replay.scores.items())


def _snippet(setup: Setup, methods: Sequence[str], sweeps: int, seed: int, changes: dict[str, Any]) -> str:
    more = "".join(
        f", {key!r}: {code(value) if key == 'measure' else value}" for key, value in changes.items()
    )
    settings = "".join(
        f"    {method!r}: {str(as_published(method, sweeps))[:-1]}{'' if method == 'online' else more}}},\n"
        for method in methods
    )
    return f"""
import focuss_core as fc
from focuss_core.learning import hidden_dictionary, match_atoms

hidden = hidden_dictionary({setup.m}, {setup.n}, {setup.signals}, r={setup.r}, snr_db={setup.snr_db}, seed={seed})
methods = {{
{settings}}}
for method, settings in methods.items():
    learned = fc.learn_dictionary(hidden.Y, {setup.n}, n_nonzero={setup.r[1]}, method=method, seed={seed}, **settings)
    matching = match_atoms(hidden.atoms, learned.atoms)
    print(method, matching.atoms_matched, matching.codes_matched(hidden.codes, learned.codes))
"""


def _table_one() -> None:
    st.header("The paper's Table 1, rerun", anchor=False)
    st.markdown(
        "The share matched, in per cent: ours is a mean ± its standard error. FDL's codes depend on how its "
        "equation (4.3) for λ is read: we take λmax as λ's upper limit."
    )
    for key in ("dictionaries-small", "dictionaries-large"):
        rows = [
            {
                "Problem": row["problem"],
                "Method": row["method"],
                "Trials": len(row["atoms"]),
                "Atoms, paper": f"{row['paper atoms']:.1f}",
                "Atoms, ours": mean_of(row["atoms"]).text(1),
                "Codes, paper": f"{row['paper codes']:.1f}",
                "Codes, ours": mean_of(row["codes"]).text(1),
                "Online: atoms, codes": f"{np.mean(row['online atoms']):.1f}, {np.mean(row['online codes']):.1f}",
            }
            for row in stored.outcome(key).data["rows"]
        ]
        st.dataframe(pd.DataFrame(rows), hide_index=True)
    lesson.link("papers?section=dictionaries", "See the verdict on each of the paper's claims →")

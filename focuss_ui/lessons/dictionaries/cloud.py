"""Atoms swing onto the arms of a cloud in two or three dimensions, beside PCA."""

import pandas as pd
import streamlit as st

from focuss_core.demos.dictionary_star import Swing, swing
from focuss_core.papers.catalogue import DICTIONARIES

from ...kit import charts, controls, layout, lesson, live
from ...kit.figures import base
from ...kit.figures.base import Figure
from ...kit.figures.film import Film, film
from ...runtime.cache import cached
from . import words
from .figures import atoms as figures

_METHODS = {"cndl": "The paper's CNDL", "online": "Online"}
_MATHEMATICS = r"""
Each signal is $y = Ax$ plus noise. The columns of the *dictionary* $A$ are its *atoms*, and the *code* $x$
has few nonzero entries. Learning knows only the signals, and seeks the $A$ and the codes that minimize

$$\sum_k \tfrac12 \|y_k - A x_k\|^2 + \lambda \sum_i |x_k[i]|^p, \qquad \text{all atoms equally long,}$$

by turns. CNDL takes one FOCUSS step on each code, then one step of the atoms down the gradient, here with $p = 1$ and
a weight $\lambda$ that is large enough to feel. The online learner finds its codes greedily. A signal costs least
when one atom points straight at it, so the atoms turn towards the arms. An arm
counts as found when $1 - |\cos| < 0.01$, which is about 8°.

PCA takes the eigenvectors of $\sum_k y_k y_k^T$. They are always at right angles, and there are only as many
as there are dimensions.
"""


def show() -> None:
    layout.lede(
        "Each dot is a signal made from one or two hidden directions, the **atoms**. The learner sees only the "
        "dots, and turns its own atoms until each dot needs as few of them as possible. Press **Play**, and "
        "compare with principal component analysis (PCA)."
    )
    with st.sidebar:
        m = int(controls.choice("dimensions", "Dimensions", {"2": "Two", "3": "Three"}, style="buttons"))
        arms = controls.slider("arms", "Arms, and atoms to learn", 2, 6, 3)
        method = controls.choice("learner", "Learner", _METHODS, style="buttons")
        seed = controls.seed()
        with st.expander("More settings"):
            snr = controls.slider("clarity", "Signal-to-noise ratio, dB", 5, 40, 25, step=5)
            r = 2 if m == 3 and controls.toggle("pairs", "Mix two atoms in each signal") else 1
    settings = {"m": m, "arms": arms, "r": r, "snr_db": snr, "method": method, "seed": seed}
    result, atoms, pca, captions = _picture(m, arms, r, snr, method, seed)
    step = live.slider(
        "step",
        "Step",
        range(len(captions)),
        len(captions) - 1,
        captions=captions,
        seconds=8,
        run=tuple(settings.values()),
    )
    left, right = st.columns(2)
    with left:
        step.chart(atoms, "The learned atoms on the cloud of signals")
    with right:
        charts.show(pca, "The principal axes of the same cloud")
    lesson.mathematics(_MATHEMATICS, f"{DICTIONARIES.citation} Sections 3.2 and 3.4.")
    lesson.take_away("atoms", lambda: _table(result, step.index), _snippet(settings))


@cached
def _picture(
    m: int, arms: int, r: int, snr: int, method: str, seed: int
) -> tuple[Swing, Film, Figure, list[str]]:
    result = swing(m, arms, r, snr_db=snr, method=method, seed=seed)
    colour = figures.METHOD_COLOURS[method]
    frames = [
        figures.cloud(result.hidden, atoms, colour, "Atoms", f"Dictionary learning: {arms} atoms")
        for atoms in result.atoms
    ]
    pca = figures.cloud(
        result.hidden, result.principal_axes, base.PCA, "Axes", f"PCA: {m} axes at right angles"
    )
    return result, film(frames), pca, [_caption(result, step, method) for step in range(len(frames))]


def _caption(result: Swing, step: int, method: str) -> str:
    atoms = result.atoms[step]
    return words.arms(
        m=len(atoms),
        arms=atoms.shape[1],
        found=result.arms_found(atoms),
        worst=float(result.degrees_off(atoms).max()),
        pca_found=result.arms_found(result.principal_axes),
        is_last=step == len(result.atoms) - 1,
        method=method,
    )


def _table(result: Swing, step: int) -> pd.DataFrame:
    groups = {"true": result.hidden.atoms, "learned": result.atoms[step], "pca": result.principal_axes}
    return pd.DataFrame(
        {f"{name} {i}": column for name, matrix in groups.items() for i, column in enumerate(matrix.T)}
    )


def _snippet(settings: dict[str, object]) -> str:
    return f"""
import focuss_core as fc

result = fc.demos.swing({", ".join(f"{name}={value!r}" for name, value in settings.items())})
print(result.atoms[-1])  # the learned atoms, as columns
print(result.degrees_off(result.atoms[-1]))
"""

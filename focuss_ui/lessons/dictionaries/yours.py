"""Learning a dictionary from the visitor's table, or from handwritten digits."""

import io
import math
from dataclasses import dataclass, replace
from functools import partial

import pandas as pd
import streamlit as st

from focuss_core.arrays import Matrix
from focuss_core.demos.dictionary_survey import MOST_ATOMS, Survey, digits, stride_for, survey
from focuss_core.learning import LearnedDictionary
from focuss_core.papers.catalogue import DICTIONARIES
from focuss_core.progress import OnProgress, Progress

from ... import uploads
from ...kit import charts, controls, jobs, layout, lesson, text
from ...runtime.cache import cached
from . import saved, words
from .figures import atoms as figures

_SLOT = "signals"
_SOURCES = {"digits": "Handwritten digits", "upload": "Upload a table"}
_STARTS = {"new": "Scratch", "saved": "A saved dictionary"}
_ALT = "The learned atoms"
_MATHEMATICS = r"""
The online learner seeks unit atoms $A$ and codes $X$ with at most $r$ nonzeros in each column, such that
$Y \approx AX$. It scales each signal to unit norm, codes a few hundred at a time by a greedy start and two FOCUSS
steps, and moves each atom to where it best explains what the others leave. A few spare atoms keep trying the
signals that are coded worst, and replace any atom that is less useful than they are.

The error is $\|Y - AX\|_F / \|Y\|_F$. PCA's is that of the best $r$ directions that all signals must share. A
sparse code chooses its own $r$ atoms, so it also has to say which they are.
"""

_digits = cached(digits)


@dataclass(frozen=True)
class _Material:
    Y: Matrix
    start: LearnedDictionary | None
    fingerprint: str
    """Stands for both in the job's key, which spares hashing large uploads at each rerun."""


def show() -> None:
    layout.lede(
        "Give the learner a table of signals, such as heartbeats, spectra or small pictures. It finds atoms from "
        "which each one can be built with only a few. "
        "Recurring shapes become atoms."
    )
    default = "upload" if uploads.has(_SLOT) else "digits"
    upload = None
    if (
        controls.choice("data", "Signals", _SOURCES, default, style="buttons", label_visibility="collapsed")
        == "upload"
    ):
        upload = lesson.upload("Your table", lambda: uploads.signals(_SLOT))
        if upload is None:
            return
    Y = _digits() if upload is None else upload.Y
    m, count = Y[:, :: stride_for(Y.shape[1])].shape
    start = None
    with st.sidebar:
        origin = controls.choice(
            "from", "Start from", _STARTS, "saved" if uploads.has(saved.SLOT) else "new", style="buttons"
        )
    if (
        origin == "saved"
        and (start := lesson.upload("Your dictionary", lambda: saved.control(m, count))) is None
    ):
        return
    with st.sidebar:
        if start is None:
            most = min(count, MOST_ATOMS)
            # With no more atoms than a signal may use, there would be nothing to choose among.
            usual = max(min(count // 20, 50), min(count // 4, 8), 1)
            n = controls.slider("atoms", "Atoms to learn", 1, most, usual)
        else:
            n = start.learned.atoms.shape[1]
        # Only a square number of entries can be a square picture.
        as_pictures = math.isqrt(m) ** 2 == m and m >= 16
        as_pictures = as_pictures and controls.toggle("pictures", "Show atoms as pictures", upload is None)
        seed = controls.seed(button="New start")
    each, sentence = st.columns([1, 2], vertical_alignment="center", gap="medium")
    with each, layout.control():
        r = controls.slider("each", "Most atoms in a signal, r", 1, min(m, n, 32), min(3, m, n))
    fingerprint = f"{upload.digest if upload else 'digits'}, {start and start.digest}"
    material = _Material(Y, start.learned if start else None, fingerprint)
    found = jobs.run("Learning", _learn, material, n, r, seed, preview=partial(_preview, as_pictures))
    if found is None:
        return
    with sentence:
        lesson.verdict(_verdict(found, r, count, Y.shape[1], upload, start))
    shown = figures.gallery_size(m, n)
    title = "The atoms, most used first" if shown == n else f"The {shown} most used atoms"
    charts.show(figures.gallery(found.atoms, as_pictures=as_pictures, title=title), _ALT)
    with st.container(horizontal=True, vertical_alignment="center"):
        st.download_button(
            "Download the atoms",
            lambda: text.to_csv(_table(found)),
            "atoms.csv",
            "text/csv",
            on_click="ignore",
        )
        st.download_button(
            "Save the dictionary",
            lambda: _file(found),
            "dictionary.npz",
            help="To go on from later, here or in Python. The file holds the atoms and a sample of the signals.",
            on_click="ignore",
        )
        if upload is None:
            st.caption("The digits are E. Alpaydin and C. Kaynak's, as scikit-learn ships them.")
        else:
            st.caption("Wrong way round? Say whether signals are rows or columns under *Your table*, above.")
    lesson.mathematics(_MATHEMATICS, f"The problem is that of {DICTIONARIES.citation} The learner is ours.")
    lesson.take_away("atoms", lambda: _table(found), _snippet(Y, n, r, seed, upload, start))


def _learn(material: _Material, n: int, r: int, seed: int, on_progress: OnProgress = None) -> Survey:
    """Run the survey. Progress carries only the atoms that the gallery shows."""
    shown = None

    def relay(progress: Progress) -> None:
        nonlocal shown
        if progress.partial is not None:
            shown = progress.partial.atoms[:, : figures.gallery_size(len(material.Y), n)]
        if on_progress is not None:
            on_progress(replace(progress, partial=shown))

    return survey(material.Y, n, r, seed=seed, start=material.start, on_progress=relay)


def _preview(as_pictures: bool, atoms: Matrix) -> None:
    charts.show(figures.gallery(atoms, as_pictures=as_pictures, title="The atoms so far"), _ALT)


def _verdict(
    found: Survey,
    r: int,
    used: int,
    count: int,
    upload: uploads.Signals | None,
    start: saved.SavedDictionary | None,
) -> str:
    return words.survey(
        atoms=len(found.usage),
        unused=int((found.usage == 0).sum()),
        r=r,
        m=len(found.atoms),
        signals=count,
        used=used,
        file=None if upload is None else upload.name,
        guesses=() if upload is None else upload.guesses,
        start=None if start is None else start.name,
        error=found.error,
        pca_error=found.pca_error,
    )


def _table(found: Survey) -> pd.DataFrame:
    """The atoms, most used first, under the index that each has in the snippet."""
    return pd.DataFrame(found.atoms, columns=[f"atom {index}" for index in found.order])


def _file(found: Survey) -> bytes:
    assert found.learned is not None
    found.learned.save(file := io.BytesIO())
    return file.getvalue()


def _snippet(
    Y: Matrix, n: int, r: int, seed: int, upload: uploads.Signals | None, start: saved.SavedDictionary | None
) -> str:
    source = "from sklearn.datasets import load_digits\n\nY = load_digits().data.T  # signals are columns"
    if upload is not None:
        source = f"\n{upload.code}"
    if (stride := stride_for(Y.shape[1])) > 1:
        source += f"\nY = Y[:, ::{stride}]"
    if start is not None:
        source += f"\nstart = fc.load_dictionary({start.name!r})"
    return f"""
import numpy as np

import focuss_core as fc
{source}
learned = fc.learn_dictionary(Y, {n}, n_nonzero={r}, {"start=start, " * (start is not None)}seed={seed})
print(learned)
print("error:", np.linalg.norm(Y - learned.atoms @ learned.codes) / np.linalg.norm(Y))
# To go on from it later: learned.save("next.npz")
"""

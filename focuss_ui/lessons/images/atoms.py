"""The dictionaries, as tiles sorted by their use in this photo."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
import streamlit as st

from focuss_core.imaging.codec.anatomy import Anatomy
from focuss_core.imaging.comparison import DICTIONARIES
from focuss_core.papers.catalogue import DICTIONARIES as PAPER

from ...kit import charts, layout, lesson
from . import codec_words as words
from . import setting
from .figures import charts as figures
from .figures import image_pictures

_MATHEMATICS = r"""
A dictionary $A$ has one 8×8 atom in each column. Learning lowers $\sum_k \lVert y_k - A x_k \rVert^2$ over training
patches $y_k$ while keeping their codes $x_k$ sparse. Both learned dictionaries come from one recipe, on the same
photos, none of them a sample here: online FOCUSS from random patches, and then rounds with the codec itself.
One atom of each is flat. The DCT's atoms are the products
$\cos\frac{\pi u (i + 1/2)}{8} \cos\frac{\pi v (j + 1/2)}{8}$.
"""


def show() -> None:
    layout.lede(
        "Each tile is an atom, the most used in this photo first. Nobody drew the learned ones: asked only for sparse "
        "codes, learning found edges and bars at every place and angle. The DCT, which JPEG uses, is made of waves."
    )
    rate, sentence = st.columns([1, 3], vertical_alignment="center", gap="medium")
    with rate:
        place = layout.control()
    chosen = setting.choose_and_code(place)
    if chosen is None:
        return
    photo, bpp, p, anatomies = chosen
    uses = {name: anatomy.use for name, anatomy in anatomies.items()}
    with sentence:
        lesson.verdict(_sentence(uses))
    for column, (name, anatomy) in zip(layout.picture().columns([2, 1, 1]), anatomies.items(), strict=True):
        atoms = anatomy.atoms[:, np.argsort(-uses[name], kind="stable")]
        column.markdown(f"**{DICTIONARIES[name]}**, 64 × {atoms.shape[1]}")
        column.html(image_pictures.tile_sheet(atoms, atoms.shape[1] // 8, f"The atoms: {DICTIONARIES[name]}"))
    charts.show(figures.usage(uses), "How often each atom is used")
    lesson.mathematics(_MATHEMATICS, PAPER.citation)
    snippet = f"""
{photo.loading}
inside = fc.Anatomy.of(fc.compress(pixels, "overcomplete", bpp={bpp:g}, p={p:g}))
print(inside.atoms.shape, inside.use.round(3))
"""
    lesson.take_away(photo.file_name("atoms"), lambda: _table(anatomies), snippet)


def _sentence(uses: Mapping[str, np.ndarray]) -> str:
    halves = {
        name: (int(np.searchsorted(np.sort(use)[::-1].cumsum(), use.sum() / 2)) + 1, len(use))
        for name, use in uses.items()
        if use.any()
    }
    return words.workers(halves=halves)


def _table(anatomies: Mapping[str, Anatomy]) -> pd.DataFrame:
    rows = [
        (name, use, *atom)
        for name, anatomy in anatomies.items()
        for use, atom in zip(anatomy.use, anatomy.atoms.T, strict=True)
    ]
    return pd.DataFrame(rows, columns=["dictionary", "share of patches", *(f"pixel {i}" for i in range(64))])

"""The ladder: the overcomplete dictionary's lead on one photo, from the plain coder down to a real file."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import streamlit as st

from focuss_core.arrays import Pixels
from focuss_core.imaging.codec.encoder import TOLERANCE
from focuss_core.imaging.codec.search import DEFAULT_P
from focuss_core.imaging.comparison import unsmoothed
from focuss_core.imaging.quality import psnr
from focuss_core.progress import OnProgress

from ...kit import charts, jobs, text, url
from . import setting, words
from .contest import LEVELS, PhotoContest
from .figures import gains
from .setting import Picture


class Rung(NamedTuple):
    title: str
    lead: float
    """Of the overcomplete side, in dB. It is NaN where the two cannot be compared."""
    why: str


def show(photo: Picture, held: PhotoContest, level: int) -> None:
    st.subheader("From atoms to a real file: where the gain goes", anchor=False)
    if not np.isfinite([held.left.psnr, held.right.psnr]).all():
        st.markdown("This image is too plain for that: a few atoms a patch already make it exact.")
        return
    if not (np.diff([held.left.bpp, held.right.bpp]) > 0).all():
        st.markdown(
            "This image is too small or too plain for that: more atoms do not always cost it more bits."
        )
        return
    # Within both curves, so that neither is read beyond its end.
    bpp = float(min(max(held.left.bpp[level], held.right.bpp[0]), held.right.bpp[-1]))
    rungs = [_equal_atoms(held, level), _equal_bits(held, bpp)]
    progress, (reading, picture) = st.container(), st.columns([3, 2], gap="medium")
    rate = min(setting.RATES, key=lambda rate: abs(rate - bpp))
    if held.right.dictionary == "overcomplete":
        with progress:
            rungs += jobs.run("Writing real files", _real_files, photo.pixels, rate) or []
    else:
        progress.caption("The file format has no 4× dictionary, so the ladder stops early.")
    with reading:
        st.markdown(
            words.ladder(rungs={title: (lead, why) for title, lead, why in rungs}, larger=held.right.name)
        )
        if len(rungs) > 2:
            st.markdown(words.moral(first=rungs[0].lead, last=rungs[-1].lead))
            files = {"section": "compare", "left": "complete", "right": None, "bpp": rate, "p": None}
            st.button("Look at these files", on_click=url.update, kwargs=files)
    with picture:
        figure = gains.ladder([rung.title for rung in rungs], [rung.lead for rung in rungs], held.right.name)
        charts.show(figure, "The overcomplete dictionary's lead at each rung")


def _equal_atoms(held: PhotoContest, level: int) -> Rung:
    why = f"Each side averages {LEVELS[level]:g} a patch, and pays nothing to say which they are."
    return Rung("Equal atoms", held.right.psnr[level] - held.left.psnr[level], why)


def _equal_bits(held: PhotoContest, bpp: float) -> Rung:
    sides = held.left, held.right
    complete, larger = (float(np.interp(bpp, side.bpp, side.psnr)) for side in sides)
    many, few = (np.interp(bpp, side.bpp, side.atoms_per_patch) for side in sides)
    why = (
        "Now an atom must be named, which takes more bits in a longer list. In an ideal code for how often each is "
        f"used (the *entropy*), {bpp:.2f} bits per pixel buy {many:.2f} atoms a patch from Complete, and {few:.2f} "
        f"from {held.right.name}."
    )
    return Rung("Equal bits", larger - complete, why)


def _real_files(pixels: Pixels, bpp: float, on_progress: OnProgress) -> Sequence[Rung]:
    files = setting.code_each(
        {"complete": None, "overcomplete": None}, pixels, bpp, DEFAULT_P, on_progress
    ).values()
    sizes, smooth = [file.facts.size for file in files], [file.facts.psnr for file in files]
    bare = [psnr(pixels, unsmoothed(file.data)) for file in files]
    codec = (
        f"Our codec, with its own pair of dictionaries, writes {sizes[0]:,} and {sizes[1]:,} bytes. It guesses each "
        "patch and its likely atoms from the neighbours, and searches for cheap codes, on both sides alike."
    )
    network = "A small neural network in the decoder then filters out seams and ripples."
    if min(sizes) < (1 - TOLERANCE) * max(sizes) or not np.isfinite([*bare, *smooth]).all():
        return [Rung("A real file", math.nan, codec), Rung("Smoothed", math.nan, network)]
    left, right = (text.signed(change, "+.2f") for change in np.subtract(smooth, bare))
    network += f" That changes Complete by {left} dB, and 2× overcomplete by {right}."
    return [Rung("A real file", bare[1] - bare[0], codec), Rung("Smoothed", smooth[1] - smooth[0], network)]

"""Restore: noise or holes, repaired under each dictionary."""

from collections.abc import Mapping
from dataclasses import replace

import pandas as pd
import streamlit as st

import focuss_core as fc
from focuss_core.arrays import Matrix, Pixels
from focuss_core.imaging.comparison import DICTIONARIES
from focuss_core.imaging.quality import patch_errors, psnr
from focuss_core.progress import OnProgress, stage

from ...kit import controls, jobs, layout, lesson, url
from . import damage, setting, viewer, words
from .damage import Damage
from .figures import image_pictures
from .setting import Picture
from .viewer import Side

_DICTIONARIES = dict(reversed(DICTIONARIES.items()))
_SIDES = {"damaged": "Damaged", "original": "Original"} | _DICTIONARIES
_ROWS, _COLUMNS = 192, 512
_MATHEMATICS = r"""
**Noise** of standard deviation $\sigma$ gives an 8×8 patch $y$ an error of norm about $8\sigma$. So atoms are added,
by orthogonal least squares, only until $\lVert y - Ax \rVert \le 1.09 \cdot 8\sigma$: any more would fit the noise.
That is done at every position, and each pixel becomes the mean of the 64 patches that cover it.

**Holes** are first filled smoothly. Then, 32 times over, patches are fitted by a few atoms, each time a little more
closely, and the missing pixels move to the mean of the fits. The known pixels never change.

The learned dictionaries are those of *Twice the atoms*. The DCT's atoms are fixed cosines, as in JPEG.
"""
_SOURCE = (
    "The denoiser follows M. Elad and M. Aharon, and the filling O. G. Guleryuz, both in IEEE Transactions on Image "
    "Processing 15, 2006."
)


def show() -> None:
    layout.lede(
        "Damage a strip of the photo. Every 8×8 patch is then rebuilt from a few atoms, and where patches overlap they "
        "are averaged. The fewer atoms a dictionary needs for the photo, the less of the damage gets through. The two "
        "learned dictionaries meet the *DCT*, JPEG's fixed one of 64 waves."
    )
    whole = setting.choose_photo()
    with st.sidebar:
        photo = _strip(whole)
        left = controls.choice("before", "Left of the divider", _SIDES, "damaged")
        right = controls.choice("after", "Right of it", _SIDES, "overcomplete")
        seed = controls.seed(button="New damage")
    url.tie((photo.key, seed), "strokes")
    kinds, amount = st.columns([1, 2], vertical_alignment="bottom")
    with kinds:
        labels = {name: label for name, (label, _) in damage.KINDS.items()}
        kind = controls.choice("damage", "Damage", labels, style="buttons")
    with amount, layout.control():
        harm = damage.KINDS[kind][1](photo.pixels, seed)
    with st.container():
        repairs = None
        if harm.known is not None and not harm.known.any():
            lesson.verdict(words.nothing_to_repair(is_all_missing=True, can_draw=bool(harm.brush)))
        else:
            repairs = jobs.run("Repairing", _repair, harm.pixels, harm.noise_std, harm.known)
        pictures = {"damaged": harm.pixels, "original": photo.pixels} | (repairs or {})
        scores = {name: psnr(photo.pixels, pixels) for name, pixels in pictures.items()}
        if repairs is not None:
            lesson.verdict(_sentence(harm, scores))
    # Until the repairs are done, the damage stands in for them.
    names = [name if name in pictures else "damaged" for name in (left, right)]
    sides = [Side(_SIDES[name], words.decibels(scores[name]), viewer.png(pictures[name])) for name in names]
    with layout.picture():
        viewer.show("restore", photo, sides, height=2 * _ROWS, brush=harm.brush)
    if repairs is None:
        return
    if harm.brush:
        st.caption(
            "A stroke vanishes on a side that shows a repair. Drag the divider across it. With a finger, start a "
            "stroke sideways: up or down scrolls the page."
        )
    errors = [patch_errors(photo.pixels, repairs[name]) for name in ("dct", "overcomplete")]
    place = image_pictures.widest_gap(errors[0] - errors[1])
    st.subheader("Where the DCT and the overcomplete dictionary differ most", anchor=False)
    row = st.container(horizontal=True)
    for name, label in _SIDES.items():
        picture = image_pictures.source(image_pictures.close_up(pictures[name], *place))
        row.image(picture, label, width=170)
    lesson.mathematics(_MATHEMATICS, _SOURCE)
    table = [(name, score) for name, score in scores.items() if name != "original"]
    lesson.take_away(
        photo.file_name("restoration"),
        lambda: pd.DataFrame(table, columns=["picture", "psnr"]),
        _snippet(photo, harm, seed),
    )


def _strip(photo: Picture) -> Picture:
    """Return the part to work on. It starts where a sample's subject is, or where an upload has the most detail."""
    (rows, columns), (across, down) = photo.pixels.shape[:2], photo.focus
    if photo.is_upload:
        across, down = image_pictures.busiest(photo.pixels, (_ROWS, _COLUMNS))
    top, left = image_pictures.corner(
        photo.pixels, (round(down * rows), round(across * columns)), (_ROWS, _COLUMNS)
    )
    top = controls.slider("top", "The strip's top row", 0, max(rows - _ROWS, 0), top)
    return replace(
        photo,
        pixels=photo.pixels[top : top + _ROWS, left : left + _COLUMNS].copy(),
        focus=(0.5, 0.5),
        loading=f"{photo.loading}\npixels = pixels[{top}:{top + _ROWS}, {left}:{left + _COLUMNS}]",
    )


def _repair(
    pixels: Pixels, noise_std: float, known: Matrix | None, on_progress: OnProgress
) -> dict[str, Pixels]:
    repairs = {}
    for index, (name, label) in enumerate(_DICTIONARIES.items()):
        progress = stage(on_progress, index, len(_DICTIONARIES), label)
        if known is None:
            repairs[name] = fc.denoise(pixels, noise_std, name, on_progress=progress)
        else:
            repairs[name] = fc.inpaint(pixels, known, name, on_progress=progress)
    return repairs


def _sentence(harm: Damage, scores: Mapping[str, float]) -> str:
    if harm.known is not None and harm.known.all():
        return words.nothing_to_repair(is_all_missing=False, can_draw=bool(harm.brush))
    return words.repairs(
        damage=harm.words,
        psnr={label: scores[name] for name, label in _DICTIONARIES.items()},
        noisy=scores["damaged"] if harm.known is None else None,
        can_draw=bool(harm.brush),
    )


def _snippet(photo: Picture, harm: Damage, seed: int) -> str:
    repair = f"denoise(damaged, {harm.noise_std:g}," if harm.known is None else "inpaint(pixels, known,"
    return f"""
import numpy as np
{photo.loading}
rng = np.random.default_rng({seed})
{harm.code}
for dictionary in ("dct", "complete", "overcomplete"):
    error = fc.{repair} dictionary) - pixels.astype(float)
    print(dictionary, "RMSE", (error**2).mean() ** 0.5)
"""

"""Compare: any two coders at equal bytes, under a wipe."""

from collections.abc import Mapping

import pandas as pd
import streamlit as st

from focuss_core.imaging.comparison import CODERS, DICTIONARIES, Coded
from focuss_core.papers.catalogue import DICTIONARIES as PAPER

from ...kit import controls, lesson
from ...runtime.cache import cached
from . import codec_words as words
from . import setting, viewer
from .codec_words import FileFacts
from .figures import image_pictures
from .setting import Picture
from .viewer import Side

ORIGINAL = "original"
_SIDES = {ORIGINAL: "Original"} | CODERS
_LAST_SIDES = "images: last sides"
_FORMATS = {
    "Bytes": "localized",
    "Bits per pixel": "%.3f",
    "PSNR, dB": "%.2f",
    "SSIM": "%.4f",
    "Normalized RMSE": "%.4f",
    "Atoms per patch": "%.2f",
}
_PEER_SETTINGS = (
    "Our coder lowers squared error, so two peers are set to do the same: Flat JPEG has one quantization step for all "
    "frequencies, and AVIF is tuned for PSNR. AVIF's sizes come in coarse steps, so it may leave some bytes unused, "
    "and it runs at its usual speed here. At its slowest it is better still."
)
_png = cached(image_pictures.png)

_MATHEMATICS = r"""
A patch $y$ is its 64 pixels, less a guess from the decoded pixels above it and to its left. The coder wants
whole numbers $x$, mostly zero, with $y \approx \Delta A x$ for a step $\Delta$. It lowers
$$\lVert y/\Delta - Ax \rVert^2 + \mu \cdot \text{bits}(x),$$
where $\mu$ is the price of a bit, in four moves:

1. **A greedy start** adds the atom that saves the most error for its bits, until none pays.
2. **FOCUSS** takes a regularized step on those atoms. Its penalty $\sum \lvert x_i \rvert^p$ shrinks the weak ones.
3. **Rounding** goes one coefficient at a time, and the rest make up for each error.
4. **A walk** tries changes of one level by one, and keeps the best code that it meets.

The guess, the probability model and the decoder's filter are the same for all three dictionaries. The guess and the
filter are small neural networks, and they earn far more than the learned atoms do, and FOCUSS next to nothing:
`docs/benchmarks/images.md` switches off each part.

PSNR is $20 \log_{10}(255 / \text{RMSE})$, where RMSE is the root-mean-square error of the pixels: 6 dB more is half the
error. The paper's normalized RMSE divides by the pixels' standard deviation instead. SSIM compares local
contrast and structure, and is 1 for a perfect copy.
"""


def show() -> None:
    st.markdown(
        "Each 8×8 patch is stored as a few *atoms*, small patterns from a dictionary: 64 of them (*complete*) or 128 "
        "(*overcomplete*). The coder picks them by a greedy start, then FOCUSS, then a local search. Drag the divider, "
        "and zoom in on an edge. The higher the PSNR, in dB, the closer to the original."
    )
    photo, p = setting.choose_photo(), setting.choose_p()
    cells = st.columns([3, 6, 3, 2.2], vertical_alignment="bottom")
    with cells[0]:
        left = controls.choice("left", "Left", _SIDES, "jpeg")
    with cells[1]:
        bpp = setting.choose_rate()
    with cells[2]:
        right = controls.choice("right", "Right", _SIDES, "overcomplete")
    with cells[3]:
        errors = controls.toggle(
            "errors", "Errors", help="Show each side's error map: the brighter, the worse."
        )
    with st.container():
        pair = setting.coded([side for side in (left, right) if side != ORIGINAL], photo, bpp, p)
        if pair is not None:
            lesson.verdict(words.pair(files=_files(pair), bpp=bpp, raw_size=photo.pixels.size))
            sides = [_side(side, photo, pair.get(side), errors) for side in (left, right)]
            st.session_state[_LAST_SIDES] = photo.key, sides
    # The last pictures stay up, with their own labels, while the next are coded.
    shown, sides = st.session_state.get(_LAST_SIDES, ("", []))
    if shown == photo.key:
        viewer.show("compare", photo, sides, height=385)
    if pair is None:
        return
    if errors:
        st.caption(f"Black is no error, and pale yellow is {image_pictures.FULL_ERROR} grey levels or more.")
    results = setting.coded(list(CODERS), photo, bpp, p)
    if results is None:
        return
    st.subheader("Every coder at this size", anchor=False)
    st.markdown(words.ranking(files=_files(results), bpp=bpp))
    table = _table(results)
    formats = {name: st.column_config.NumberColumn(format=spec) for name, spec in _FORMATS.items()}
    st.dataframe(table, hide_index=True, column_config=formats, placeholder="–")
    st.caption(_PEER_SETTINGS)
    for column, side in zip(st.columns(3), (ORIGINAL, "complete", "overcomplete"), strict=True):
        name, note, pixels = _side(side, photo, results.get(side), errors=False)
        column.image(_png(pixels), f"{name}: {note}", width="stretch", output_format="PNG")
    lesson.mathematics(_MATHEMATICS, PAPER.citation)
    lesson.take_away(
        photo.file_name("comparison"),
        lambda: table,
        _snippet(photo, right if right in DICTIONARIES else "overcomplete", bpp, p),
    )


def _side(side: str, photo: Picture, result: Coded | None, errors: bool) -> Side:
    pixels = photo.pixels if result is None else result.pixels
    note = (
        f"{photo.pixels.size:,} bytes, uncompressed"
        if result is None
        else words.figures_of(FileFacts.of(result))
    )
    return Side(_SIDES[side], note, image_pictures.error_map(photo.pixels, pixels) if errors else pixels)


def _files(results: Mapping[str, Coded]) -> dict[str, FileFacts]:
    return {coder: FileFacts.of(result) for coder, result in results.items()}


def _table(results: Mapping[str, Coded]) -> pd.DataFrame:
    rows = [
        (CODERS[coder], len(r.data), r.bpp, r.psnr, r.ssim, r.normalized_rmse, r.atoms_per_patch)
        for coder, r in sorted(results.items(), key=lambda item: -item[1].psnr)
    ]
    return pd.DataFrame(rows, columns=["Coder", *_FORMATS])


def _snippet(photo: Picture, dictionary: str, bpp: float, p: float) -> str:
    return f"""
{photo.loading}
data = fc.compress(pixels, "{dictionary}", bpp={bpp:g}, p={p:g})
error = fc.decompress(data) - pixels.astype(float)
print(len(data), "bytes; RMSE", (error**2).mean() ** 0.5)
"""

"""Compare: any two coders at equal bytes, under a wipe."""

from collections.abc import Mapping, Sequence

import pandas as pd
import streamlit as st

from focuss_core.arrays import Pixels
from focuss_core.imaging.comparison import CODERS, DICTIONARIES
from focuss_core.papers.catalogue import DICTIONARIES as PAPER
from focuss_core.progress import OnProgress

from ...kit import controls, jobs, layout, lesson
from . import codec_words as words
from . import setting, viewer
from .codec_words import FileFacts
from .figures import image_pictures
from .setting import CodedFile, Picture, View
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
_SHOWN_WHOLE = (ORIGINAL, "complete", "overcomplete")
_INVITATION = f"Which of all {len(CODERS)} coders, WebP and AVIF among them, does best on your photo?"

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
    layout.lede(
        "Each 8×8 patch is stored as a few *atoms*, small patterns from a dictionary: 64 of them (*complete*) or 128 "
        "(*overcomplete*). The coder picks them by a greedy start, then FOCUSS, then a local search. Drag the divider, "
        "and zoom in on an edge. The higher the PSNR, in dB, the closer to the original."
    )
    cells = st.columns([3.9, 3, 4.4, 3, 2.1], vertical_alignment="bottom")
    photo, p = setting.choose_photo(cells[0]), setting.choose_p()
    with cells[1], layout.below("left"):
        left = controls.choice("left", "Left", _SIDES, "jpeg")
    with cells[2], layout.control():
        bpp = setting.choose_rate()
    with cells[3], layout.below("right"):
        right = controls.choice("right", "Right", _SIDES, "overcomplete")
    with cells[4], layout.below("errors"):
        errors = controls.toggle(
            "errors", "Errors", help="Show each side's error map: the brighter, the worse."
        )
    with st.container():
        pair = jobs.run("Coding", _pair, photo.pixels, (left, right), bpp, p, errors, grace=1.5)
        if pair is not None:
            files, sides = pair
            lesson.verdict(words.pair(files=_facts(files), bpp=bpp, raw_size=photo.pixels.size))
            st.session_state[_LAST_SIDES] = photo.key, sides
    # The last pictures stay up, with their own labels, while the next are coded.
    shown, sides = st.session_state.get(_LAST_SIDES, ("", []))
    with layout.picture():
        if shown == photo.key:
            viewer.show("compare", photo, sides, height=385)
    if pair is None:
        return
    if errors:
        st.caption(f"Black is no error, and pale yellow is {image_pictures.FULL_ERROR} grey levels or more.")
    st.subheader("Every coder at this size", anchor=False)
    files = pair[0]
    with st.container():
        if setting.is_asked_for(photo, "compare", _INVITATION, "Try every coder"):
            everyone = jobs.run("Trying every coder", _everyone, photo.pixels, bpp, p)
            if everyone is None:
                return
            files, sides = everyone
            _rank(files, sides, bpp)
    lesson.mathematics(_MATHEMATICS, PAPER.citation)
    lesson.take_away(
        photo.file_name("comparison"),
        lambda: _table(files),
        _snippet(photo, right if right in DICTIONARIES else "overcomplete", bpp, p),
    )


def _rank(files: Mapping[str, CodedFile], sides: Sequence[Side], bpp: float) -> None:
    st.markdown(words.ranking(files=_facts(files), bpp=bpp))
    formats = {name: st.column_config.NumberColumn(format=spec) for name, spec in _FORMATS.items()}
    st.dataframe(_table(files), hide_index=True, column_config=formats, placeholder="–")
    st.caption(_PEER_SETTINGS)
    row = st.container(key="app-only-pictures").columns(len(sides))
    for column, (name, note, picture) in zip(row, sides, strict=True):
        column.image(picture, f"{name}: {note}", width="stretch", output_format="PNG")


def _pair(
    pixels: Pixels, names: Sequence[str], bpp: float, p: float, errors: bool, on_progress: OnProgress
) -> tuple[dict[str, CodedFile], list[Side]]:
    view: View = "errors" if errors else "decoded"
    files = setting.code_each({name: view for name in names if name != ORIGINAL}, pixels, bpp, p, on_progress)
    return files, [_side(name, pixels, files.get(name), errors) for name in names]


def _everyone(
    pixels: Pixels, bpp: float, p: float, on_progress: OnProgress
) -> tuple[dict[str, CodedFile], list[Side]]:
    views: dict[str, View] = {name: "decoded" if name in _SHOWN_WHOLE else None for name in CODERS}
    files = setting.code_each(views, pixels, bpp, p, on_progress)
    return files, [_side(name, pixels, files.get(name), errors=False) for name in _SHOWN_WHOLE]


def _side(name: str, pixels: Pixels, file: CodedFile | None, errors: bool) -> Side:
    if file is not None:
        return Side(_SIDES[name], words.figures_of(file.facts), file.picture)
    picture = viewer.png(image_pictures.error_map(pixels, pixels) if errors else pixels)
    return Side(_SIDES[name], f"{pixels.size:,} bytes, uncompressed", picture)


def _facts(files: Mapping[str, CodedFile]) -> dict[str, FileFacts]:
    return {coder: file.facts for coder, file in files.items()}


def _table(files: Mapping[str, CodedFile]) -> pd.DataFrame:
    rows = [
        (CODERS[coder], f.size, f.bpp, f.psnr, f.ssim, files[coder].normalized_rmse, f.atoms_per_patch)
        for coder, f in sorted(_facts(files).items(), key=lambda item: -item[1].psnr)
    ]
    return pd.DataFrame(rows, columns=["Coder", *_FORMATS])


def _snippet(photo: Picture, dictionary: str, bpp: float, p: float) -> str:
    return f"""
{photo.loading}
data = fc.compress(pixels, "{dictionary}", bpp={bpp:g}, p={p:g})
error = fc.decompress(data) - pixels.astype(float)
print(len(data), "bytes; RMSE", (error**2).mean() ** 0.5)
"""

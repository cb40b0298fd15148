"""Files: download a compressed file and its reconstruction, or upload one to decode it."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import streamlit as st
from PIL import Image

import focuss_core as fc
from focuss_core.imaging.codec.anatomy import Anatomy
from focuss_core.imaging.codec.format.container import SUFFIX
from focuss_core.imaging.comparison import DICTIONARIES
from focuss_core.papers.catalogue import DICTIONARIES as PAPER
from focuss_core.progress import OnProgress, report

from ... import uploads
from ...kit import controls, jobs, layout, lesson
from ...uploads.slots import MAX_UPLOAD_MB
from . import codec_words as words
from . import setting, viewer
from .figures import image_pictures
from .setting import CodedFile, Picture

_LONGEST_PREVIEW = 2 * setting.LONGEST_SIDE
_FORMAT = """
A file starts with a magic word, the format's version, the image's size and a digest of its dictionary, and ends with a
checksum. Between them a range coder holds each patch's atoms. All of that is read in integers, so a file decodes alike
on every machine, and every later release will decode it. `docs/format.md` gives each byte.
"""


@dataclass(frozen=True, eq=False)
class Opened:
    shape: tuple[int, ...]
    preview: np.ndarray
    picture: bytes
    """The preview as a PNG."""
    whole: bytes | None
    """The whole image as a PNG, unless that is too large for a shared server to hold."""


def show() -> None:
    layout.lede(
        "Every size in *Compare* and *Curves* is the length of a file, and every picture is that file decoded. "
        "Download one of ours, and anyone can open it here or with `fc.decompress`."
    )
    photo, p = setting.choose_photo(), setting.choose_p()
    saving, opening = st.columns(2, gap="large")
    with opening:
        if file := uploads.raw("compressed", f"Open a compressed file ({SUFFIX})"):
            _open(file)
    with saving:
        dictionary = controls.choice("dictionary", "Dictionary", DICTIONARIES, style="buttons")
        with layout.control():
            bpp = setting.choose_rate()
        results = jobs.run("Coding", setting.code_each, {dictionary: "decoded"}, photo.pixels, bpp, p)
        if results is None:
            return
        result = results[dictionary]
        _offer(photo, result, photo.file_name(f"{dictionary}-{bpp:g}bpp"))
    lesson.mathematics(_FORMAT, PAPER.citation)
    lesson.take_away(
        photo.file_name("bytes"), lambda: _table(result.data), _snippet(photo, dictionary, bpp, p)
    )


def _table(data: bytes) -> pd.DataFrame:
    bits = Anatomy.of(data).bits
    return pd.DataFrame({"part": bits.keys(), "bytes": [round(part / 8, 1) for part in bits.values()]})


def _offer(photo: Picture, result: CodedFile, stem: str) -> None:
    lesson.verdict(words.saved(file=result.facts))
    with layout.below("downloads").container(horizontal=True):
        st.download_button(
            "Download the compressed file", result.data, stem + SUFFIX, type="primary", on_click="ignore"
        )
        st.download_button("Download it as PNG", lambda: result.picture, f"{stem}.png", on_click="ignore")
    with layout.picture():
        viewer.show(
            "saved", photo, [viewer.Side("The reconstruction", "", result.picture)], height=270, fit=True
        )


def _open(file: uploads.File) -> None:
    opened = jobs.run("Decoding", _decode, file.data)
    if opened is None:
        return
    is_reduced = opened.preview.shape != opened.shape
    lesson.verdict(words.opened(shape=opened.shape, size=len(file.data), is_reduced=is_reduced))
    if (whole := opened.whole) is not None:
        name = f"{setting.file_stem(file.name)}-decoded.png"
        st.download_button("Download the decoded image", lambda: whole, name, on_click="ignore")
    else:
        st.caption(
            f"As a PNG it is over the limit of {MAX_UPLOAD_MB} MB for a download. "
            "`focuss-explorer decompress` writes it on your own machine."
        )
    photo = Picture(pixels=opened.preview, name="", focus=(0.5, 0.5), loading="")
    viewer.show("opened", photo, [viewer.Side("The decoded file", "", opened.picture)], height=270, fit=True)


def _decode(data: bytes, on_progress: OnProgress) -> Opened:
    pixels = fc.decompress(data, on_progress=on_progress)
    report(on_progress, 1, "writing a PNG")
    shape, whole = pixels.shape, image_pictures.quick_png(pixels)
    if max(shape) <= _LONGEST_PREVIEW:
        return Opened(shape, pixels, whole, whole)
    offered = whole if len(whole) <= MAX_UPLOAD_MB * 2**20 else None
    del whole
    image = Image.fromarray(pixels)
    image.thumbnail((_LONGEST_PREVIEW,) * 2)
    return Opened(shape, np.asarray(image), image_pictures.quick_png(np.asarray(image)), offered)


def _snippet(photo: Picture, dictionary: str, bpp: float, p: float) -> str:
    return f"""
from pathlib import Path
{photo.loading}
Path("photo{SUFFIX}").write_bytes(fc.compress(pixels, "{dictionary}", bpp={bpp:g}, p={p:g}))
decoded = fc.decompress(Path("photo{SUFFIX}").read_bytes())
"""

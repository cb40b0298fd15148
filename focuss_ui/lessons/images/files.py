"""Files: download a compressed file and its reconstruction, or upload one to decode it."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import streamlit as st
from PIL import Image

import focuss_core as fc
from focuss_core.imaging.codec.format.container import SUFFIX
from focuss_core.imaging.comparison import DICTIONARIES, Coded
from focuss_core.papers.catalogue import DICTIONARIES as PAPER
from focuss_core.progress import OnProgress

from ... import uploads
from ...kit import controls, jobs, lesson
from . import codec_words as words
from . import setting, viewer
from .figures import image_pictures
from .setting import Picture

_FORMAT = """
A file starts with a magic word, the format's version, the image's size and a digest of its dictionary, and ends with a
checksum. Between them a range coder holds each patch's atoms. All of that is read in integers, so a file decodes alike
on every machine, and every later release will decode it. `docs/format.md` gives each byte.
"""


@dataclass(frozen=True, eq=False)
class Opened:
    shape: tuple[int, ...]
    preview: np.ndarray


def show() -> None:
    st.markdown(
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
        bpp = setting.choose_rate()
        results = setting.coded([dictionary], photo, bpp, p)
        if results is None:
            return
        result = results[dictionary]
        _offer(photo, result, photo.file_name(f"{dictionary}-{bpp:g}bpp"))
    lesson.mathematics(_FORMAT, PAPER.citation)
    bits = setting.anatomy(result.data).bits
    table = pd.DataFrame({"part": bits.keys(), "bytes": [round(part / 8, 1) for part in bits.values()]})
    lesson.take_away(photo.file_name("bytes"), lambda: table, _snippet(photo, dictionary, bpp, p))


def _offer(photo: Picture, result: Coded, stem: str) -> None:
    lesson.verdict(words.saved(file=words.FileFacts.of(result)))
    with st.container(horizontal=True):
        st.download_button(
            "Download the compressed file", result.data, stem + SUFFIX, type="primary", on_click="ignore"
        )
        st.download_button(
            "Download it as PNG", lambda: image_pictures.png(result.pixels), f"{stem}.png", on_click="ignore"
        )
    viewer.show("saved", photo, [viewer.Side("The reconstruction", "", result.pixels)], height=270, fit=True)


def _open(file: uploads.File) -> None:
    opened = jobs.run("Decoding", _decode, file.data)
    if opened is None:
        return
    is_reduced = opened.preview.shape != opened.shape
    lesson.verdict(words.opened(shape=opened.shape, size=len(file.data), is_reduced=is_reduced))
    # Decoding again on a click is cheaper than keeping 80 megapixels for every visitor.
    st.download_button(
        "Download the decoded image",
        lambda: image_pictures.png(fc.decompress(file.data)),
        f"{setting.file_stem(file.name)}-decoded.png",
        on_click="ignore",
    )
    photo = Picture(pixels=opened.preview, name="", focus=(0.5, 0.5), loading="")
    viewer.show("opened", photo, [viewer.Side("The decoded file", "", opened.preview)], height=270, fit=True)


def _decode(data: bytes, on_progress: OnProgress) -> Opened:
    pixels = fc.decompress(data, on_progress=on_progress)
    image = Image.fromarray(pixels)
    image.thumbnail((2 * setting.LONGEST_SIDE,) * 2)
    return Opened(pixels.shape, np.asarray(image))


def _snippet(photo: Picture, dictionary: str, bpp: float, p: float) -> str:
    return f"""
from pathlib import Path
{photo.loading}
Path("photo{SUFFIX}").write_bytes(fc.compress(pixels, "{dictionary}", bpp={bpp:g}, p={p:g}))
decoded = fc.decompress(Path("photo{SUFFIX}").read_bytes())
"""

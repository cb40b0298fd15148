"""Files: download a compressed file and its reconstruction, or upload one to decode it."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import streamlit as st
from PIL import Image

import focuss_core as fc
from focuss_core.imaging.codec.format.container import SUFFIX
from focuss_core.imaging.comparison import DICTIONARIES
from focuss_core.papers.catalogue import DICTIONARIES as PAPER
from focuss_core.progress import OnProgress

from ... import uploads
from ...kit import controls, jobs, lesson
from . import setting, viewer
from .compare import figures_of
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
        "Every size on this page is the length of a file, and every picture is that file decoded. Download one, and "
        "anyone can open it here or with `fc.decompress`."
    )
    photo, p = setting.choose_photo(), setting.choose_p()
    saving, opening = st.columns(2, gap="large")
    with saving:
        dictionary = controls.choice("dictionary", "Dictionary", DICTIONARIES, style="buttons")
        bpp = setting.choose_rate()
        results = setting.coded([dictionary], photo, bpp, p)
    with opening:
        file = uploads.raw("compressed", f"Open a compressed file ({SUFFIX})")
    if results is None:
        return
    result, stem = results[dictionary], f"{dictionary}-{bpp:g}bpp"
    with saving:
        lesson.verdict(f"This file: {figures_of(result)}.")
        with st.container(horizontal=True):
            st.download_button(
                "Download the compressed file", result.data, stem + SUFFIX, type="primary", on_click="ignore"
            )
            st.download_button(
                "Download it as PNG",
                lambda: image_pictures.png(result.pixels),
                f"{stem}.png",
                on_click="ignore",
            )
        viewer.show(
            "saved", photo, [viewer.Side("The reconstruction", "", result.pixels)], height=270, fit=True
        )
    if file is not None:
        with opening:
            _open(file.data)
    lesson.mathematics(_FORMAT, PAPER.citation)
    bits = setting.anatomy(result.data).bits
    table = pd.DataFrame({"part": bits.keys(), "bytes": [round(part / 8, 1) for part in bits.values()]})
    lesson.take_away("bytes", lambda: table, _snippet(photo, dictionary, bpp, p))


def _open(data: bytes) -> None:
    opened = jobs.run("Decoding", _decode, data)
    if opened is None:
        return
    height, width = opened.shape[:2]
    kind = "colour" if len(opened.shape) == 3 else "grey"
    smaller = "" if opened.preview.shape == opened.shape else " Shown here as a smaller copy."
    lesson.verdict(
        f"Decoded a **{width:,} × {height:,}** {kind} image from {len(data):,} bytes, "
        f"at {8 * len(data) / (width * height):.3g} bits per pixel.{smaller}"
    )
    # Decoding again on a click is cheaper than keeping 80 megapixels for every visitor.
    st.download_button(
        "Download the decoded image",
        lambda: image_pictures.png(fc.decompress(data)),
        "decoded.png",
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

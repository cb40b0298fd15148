"""What the sections share: the photo, the rate, and the photo coded at that rate."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import PurePosixPath
from typing import Literal

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from focuss_core.arrays import Matrix, Pixels
from focuss_core.imaging import comparison, photos
from focuss_core.imaging.codec.anatomy import Anatomy
from focuss_core.imaging.codec.search import DEFAULT_P
from focuss_core.imaging.comparison import CODERS, DICTIONARIES
from focuss_core.imaging.patches import to_grey
from focuss_core.progress import OnProgress, report

from ... import uploads
from ...kit import controls, jobs, transcript, url
from ...runtime.cache import cached, digest
from .codec_words import FileFacts
from .figures import image_pictures

RATES = (0.1, 0.15, 0.2, 0.25, 0.3, 0.4, 0.5, 0.6, 0.75, 1.0, 1.25, 1.5, 2.0, 3.0)
LONGEST_SIDE = 768


@dataclass(frozen=True)
class Sample:
    label: str
    credit: str
    focus: tuple[float, float]
    """Where the view starts, as shares of the width and the height."""


SAMPLES = {
    "astronaut": Sample("Astronaut", "Eileen Collins, by NASA. Public domain.", (0.44, 0.23)),
    "chelsea": Sample("Cat", "By Stefan van der Walt. CC0.", (0.52, 0.45)),
    "camera": Sample("Camera", "By Lav Varshney. CC0.", (0.5, 0.3)),
}

_samples = cached(photos.sample_photos)
_encode = cached(comparison.encode)

View = Literal["decoded", "errors"] | None


@dataclass(frozen=True, kw_only=True, eq=False)
class CodedFile:
    """A coded photo without its pixels, which would fill the caches."""

    data: bytes
    facts: FileFacts
    normalized_rmse: float
    picture: bytes
    """The view that was asked for, as a PNG or a JPEG, or else empty."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Picture:
    pixels: Pixels
    name: str
    focus: tuple[float, float]
    is_upload: bool = False
    loading: str
    """Python that imports the engine as `fc` and leaves the photo in `pixels`."""

    @cached_property
    def key(self) -> str:
        return digest(self.pixels)[:16]

    def file_name(self, what: str) -> str:
        """Return the name of a download, which begins with the photo's."""
        return f"{file_stem(self.name)}-{what}"


def file_stem(name: str) -> str:
    """Return a file's name without its suffix, and without what a file system may refuse."""
    return re.sub(r"[^\w.-]+", "-", PurePosixPath(name).stem)[:80].strip(".-") or "photo"


def choose_photo(upload_place: DeltaGenerator | None = None) -> Picture:
    """Draw the photo's controls in the sidebar. The uploader may have a place in the page instead."""
    place = None if upload_place is None else upload_place.container(key="slim-upload")
    with st.sidebar:
        menu = st.container()
        label = "Or your own photo" if place is None else "Try your own photo"
        upload = uploads.image("photo", max_side=LONGEST_SIDE, label=label, place=place, overrides=["photo"])
        with menu:
            # A link or a preset that names a sample gets it, and the upload stays one click away.
            labels = {"yours": "Yours"} if upload else {}
            labels |= {name: sample.label for name, sample in SAMPLES.items()}
            name = controls.choice("photo", "Photo", labels, style="buttons")
            if name in SAMPLES:
                upload = None
                transcript.current().uploads.clear()
                st.caption(SAMPLES[name].credit)
        pixels = _samples()[name] if upload is None else upload.pixels
        grey = pixels.ndim == 3 and controls.toggle("grey", "Make it grey")
    if upload is None:
        imports, focus = "from focuss_core.imaging.photos import sample_photos\n", SAMPLES[name].focus
        loading = f'pixels = sample_photos()["{name}"]  # or fc.read_image("photo.jpg")'
    else:
        imports, focus, name, loading = "", (0.5, 0.5), upload.name, upload.code
    for places in (("x", "y"), ("top",)):
        url.tie(name if upload is None else upload.digest, *places)
    if grey:
        imports += "from focuss_core.imaging.patches import to_grey\n"
        loading += "\npixels = to_grey(pixels)"
    loading = f"import focuss_core as fc\n{imports}\n{loading}"
    return Picture(
        pixels=to_grey(pixels) if grey else pixels,
        name=name,
        focus=focus,
        is_upload=upload is not None,
        loading=loading,
    )


def choose_rate() -> float:
    return controls.steps("bpp", "Bits per pixel", RATES, 0.3, show="{:g}".format)


def choose_p() -> float:
    with st.sidebar.expander("How the atoms are picked"):
        p = controls.slider("p", "Exponent p of FOCUSS", 0.0, 1.0, DEFAULT_P, step=0.25)
        st.caption(
            "FOCUSS only thins out the greedy start, so p changes the file a little and its quality hardly at all."
        )
    return p


def is_asked_for(photo: Picture, section: str, invitation: str, button: str) -> bool:
    """Return whether to compute what lies below the first screen, and until then invite the visitor to it.

    A sample's results serve everyone, so they wait for nobody.
    """
    url.tie(section, "more")
    if not photo.is_upload or url.number("more", 0):
        return True
    box = st.container(key="app-only-invitation")
    box.markdown(invitation)
    box.button(button, key=url.widget_key("more"), type="primary", on_click=lambda: url.update(more=True))
    return False


def encode(pixels: Pixels, coder: str | Matrix, bpp: float, p: float) -> bytes:
    # The peers have no p, so that moving it does not code them again.
    return _encode(pixels, coder, bpp, DEFAULT_P if comparison.is_peer(coder) else p)


def code(pixels: Pixels, coder: str | Matrix, bpp: float, p: float, view: View = None) -> CodedFile:
    return _measure(pixels, coder, encode(pixels, coder, bpp, p), view)


@cached
def _measure(pixels: Pixels, coder: str | Matrix, data: bytes, view: View) -> CodedFile:
    result, picture = comparison.measure(pixels, coder, data), b""
    if view == "errors":
        picture = image_pictures.quick_png(image_pictures.error_map(pixels, result.pixels))
    elif view == "decoded":
        # A browser decodes a JPEG itself, from a twentieth of the bytes.
        picture = data if data.startswith(b"\xff\xd8") else image_pictures.quick_png(result.pixels)
    return CodedFile(
        data=data, facts=FileFacts.of(result), normalized_rmse=result.normalized_rmse, picture=picture
    )


def code_each(
    views: Mapping[str, View], pixels: Pixels, bpp: float, p: float, on_progress: OnProgress
) -> dict[str, CodedFile]:
    """Return the photo under each coder, with the view that is given for it."""
    results = {}
    for done, (coder, view) in enumerate(views.items()):
        report(on_progress, done / len(views), CODERS[coder])
        results[coder] = code(pixels, coder, bpp, p, view)
    return results


def choose_and_code(
    rate_place: DeltaGenerator | None = None,
) -> tuple[Picture, float, float, dict[str, Anatomy]] | None:
    """Return the photo, the rate, p, and its file under each dictionary. The rate may stand outside the sidebar."""
    photo = choose_photo()
    with rate_place or st.sidebar:
        bpp = choose_rate()
    p = choose_p()
    anatomies = jobs.run("Coding", _dissect, photo.pixels, bpp, p)
    return None if anatomies is None else (photo, bpp, p, anatomies)


def _dissect(pixels: Pixels, bpp: float, p: float, on_progress: OnProgress) -> dict[str, Anatomy]:
    anatomies = {}
    for done, (name, label) in enumerate(DICTIONARIES.items()):
        report(on_progress, done / len(DICTIONARIES), label)
        anatomies[name] = Anatomy.of(encode(pixels, name, bpp, p))
    return anatomies

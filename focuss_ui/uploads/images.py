"""The control for an image."""

from collections.abc import Sequence
from dataclasses import dataclass

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from focuss_core.arrays import Pixels
from focuss_core.errors import InputError
from focuss_core.files.image_costs import is_quick_to_read, memory_to_read
from focuss_core.files.images import read_image_and_shape
from focuss_core.progress import OnProgress

from ..kit import jobs
from ..runtime import memory
from ..runtime.cache import digest
from .slots import Upload, drop_zone, show_error

Window = tuple[slice, slice]
Reading = tuple[Pixels, tuple[int, int]]


@dataclass(frozen=True, kw_only=True, eq=False)
class Photo:
    """The pixels to work on, and the height and width of the picture that they come from.

    `code` is the Python that reads the same pixels from the visitor's file.
    """

    pixels: Pixels
    original_shape: tuple[int, int]
    name: str
    code: str
    digest: str


def image(
    key: str,
    *,
    max_side: int = 768,
    label: str = "Your image",
    place: DeltaGenerator | None = None,
    overrides: Sequence[str] = (),
) -> Photo | None:
    """An image. One that is larger than `max_side` becomes a smaller copy or a crop, as the visitor likes.

    The uploader and any error go in `place`, if it is given. A new image drops the settings that it `overrides`.
    While a large one is read in the background, the rest of the page is not drawn.
    """
    kinds = "PNG, JPEG, WebP, AVIF, HEIC, TIFF, BMP or GIF, up to 80 megapixels."
    upload = drop_zone(key, label, help=kinds, place=place, overrides=overrides)
    if upload is None:
        return None
    try:
        reading = f"fc.read_image({upload.name!r}, max_side={max_side})"
        photo = _photo(upload, f"copy {max_side}", reading, place, max_side=max_side)
        said = f"{_size(photo.original_shape)} pixels, {'colour' if photo.pixels.ndim == 3 else 'grey'}."
        if max(photo.original_shape) > max_side:
            ways = ["Smaller copy", "Full-size crop"]
            way = st.segmented_control(
                "Work on a", ways, default=ways[0], required=True, **upload.widget("way")
            )
            if way == ways[1]:
                photo = _crop(upload, photo.original_shape, max_side, place)
            said += f" The page works on a {'crop' if way == ways[1] else 'smaller copy'}"
            said += f" of {_size(photo.pixels.shape)}."
    except InputError as error:
        with place or st.container():
            show_error(upload, error)
        return None
    st.caption(said)
    return photo


def _crop(upload: Upload, shape: tuple[int, int], side: int, place: DeltaGenerator | None) -> Photo:
    def offset(label: str, length: int) -> int:
        if length <= side:
            return 0
        share = st.slider(label, 0, 100, 50, format="%d%%", **upload.widget(label))
        # On the 8-pixel grid, where a JPEG's own blocks lie.
        return (length - side) * share // 800 * 8

    with st.container(horizontal=True):
        left, top = offset("From the left", shape[1]), offset("From the top", shape[0])
    reading = f"fc.read_image({upload.name!r})[{top}:{top + side}, {left}:{left + side}]"
    return _photo(upload, "crop", reading, place, window=(slice(top, top + side), slice(left, left + side)))


def _photo(
    upload: Upload,
    role: str,
    reading: str,
    place: DeltaGenerator | None,
    *,
    max_side: int | None = None,
    window: Window | None = None,
) -> Photo:
    """Return the photo that `reading` gives. A slow reading is a job, and the page ends here until it is done."""
    read = None
    if upload.results.get(role, ("",))[0] != reading and not is_quick_to_read(upload.data, max_side):
        with place or st.container():
            read = jobs.run("Reading the image", _read, upload.data, max_side, window, grace=1.5)
        if read is None:
            st.stop()

    def make() -> Photo:
        outcome = read or _read(upload.data, max_side, window, None)
        if isinstance(outcome, str):
            raise InputError(outcome)
        pixels, shape = outcome
        pixels.flags.writeable = False
        return Photo(
            pixels=pixels,
            original_shape=shape,
            name=upload.name,
            code=f"pixels = {reading}",
            digest=digest(pixels),
        )

    return upload.remember(role, reading, make)


def _read(data: bytes, max_side: int | None, window: Window | None, on_progress: OnProgress) -> Reading | str:
    """Return the pixels and the whole picture's height and width, or what is wrong with the file."""
    try:
        advice = "Work on the smaller copy." if window else "Save it smaller, or as a JPEG."
        memory.require(memory_to_read(data, max_side), "Reading the whole of it", advice)
        pixels, shape = read_image_and_shape(data, max_side=max_side)
    except InputError as error:
        return str(error)
    return pixels if window is None else pixels[window].copy(), shape


def _size(shape: tuple[int, ...]) -> str:
    return f"{shape[1]:,} × {shape[0]:,}"

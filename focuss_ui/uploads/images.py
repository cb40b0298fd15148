"""The control for an image."""

from collections.abc import Sequence
from dataclasses import dataclass

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from focuss_core.arrays import Pixels
from focuss_core.errors import InputError
from focuss_core.files.images import read_image, read_image_and_shape

from ..runtime.cache import digest
from .slots import Upload, drop_zone, show_error

# Up to a phone's photo, the whole picture is kept while the visitor moves the crop.
_KEPT_PIXELS = 13_000_000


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
    """
    kinds = "PNG, JPEG, WebP, AVIF, HEIC, TIFF, BMP or GIF, up to 80 megapixels."
    upload = drop_zone(key, label, help=kinds, place=place, overrides=overrides)
    if upload is None:
        return None
    try:
        photo = upload.remember(
            f"copy {max_side}",
            None,
            lambda: _smaller_copy(upload, max_side),
        )
        said = f"{_size(photo.original_shape)} pixels, {'colour' if photo.pixels.ndim == 3 else 'grey'}."
        if max(photo.original_shape) > max_side:
            ways = ["Smaller copy", "Full-size crop"]
            way = st.segmented_control(
                "Work on a", ways, default=ways[0], required=True, **upload.widget("way")
            )
            if way == ways[1]:
                photo = _crop(upload, photo.original_shape, max_side)
            said += f" The page works on a {'crop' if way == ways[1] else 'smaller copy'}"
            said += f" of {_size(photo.pixels.shape)}."
    except InputError as error:
        with place or st.container():
            show_error(upload, error)
        return None
    st.caption(said)
    return photo


def _smaller_copy(upload: Upload, side: int) -> Photo:
    pixels, shape = read_image_and_shape(upload.data, max_side=side)
    return _photo(upload, pixels, shape, f"fc.read_image({upload.name!r}, max_side={side})")


def _crop(upload: Upload, shape: tuple[int, int], side: int) -> Photo:
    def offset(label: str, length: int) -> int:
        if length <= side:
            return 0
        share = st.slider(label, 0, 100, 50, format="%d%%", **upload.widget(label))
        # On the 8-pixel grid, where a JPEG's own blocks lie.
        return (length - side) * share // 800 * 8

    with st.container(horizontal=True):
        left, top = offset("From the left", shape[1]), offset("From the top", shape[0])
    kept = shape[0] * shape[1] <= _KEPT_PIXELS
    whole = upload.remember("whole", None, lambda: read_image(upload.data) if kept else None)

    def cut() -> Photo:
        pixels = read_image(upload.data) if whole is None else whole
        reading = f"fc.read_image({upload.name!r})[{top}:{top + side}, {left}:{left + side}]"
        return _photo(upload, pixels[top : top + side, left : left + side].copy(), shape, reading)

    return upload.remember("crop", (top, left, side), cut)


def _photo(upload: Upload, pixels: Pixels, shape: tuple[int, int], reading: str) -> Photo:
    pixels.flags.writeable = False
    return Photo(
        pixels=pixels,
        original_shape=shape,
        name=upload.name,
        code=f"pixels = {reading}",
        digest=digest(pixels),
    )


def _size(shape: tuple[int, ...]) -> str:
    return f"{shape[1]:,} × {shape[0]:,}"

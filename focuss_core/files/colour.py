"""Colour profiles: finding an image's own, and converting from it to sRGB."""

import io
import re
import struct
from typing import Any

import numpy as np
from PIL import Image

from .tiles import crops

_SPACES = {"RGB ": "RGB", "GRAY": "L", "CMYK": "CMYK"}
_MODES = {"L": "L", "LA": "L", "RGB": "RGB", "RGBA": "RGB", "CMYK": "CMYK"}
# The x and y of red, green and blue in BT.2020 and Display P3, by their numbers in ITU-T H.273.
_PRIMARIES = {9: (0.708, 0.292, 0.170, 0.797, 0.131, 0.046), 12: (0.680, 0.320, 0.265, 0.690, 0.150, 0.060)}
# The transfer curves that screens show as sRGB's. Those of high dynamic range are not among them.
_USUAL_CURVES = (1, 2, 6, 13, 14, 15)
_CODE_POINTS = re.compile(rb"colrnclx\0(.)\0(.)|\0\0\0\x04cICP(.)(.)", re.DOTALL)
_HEADER_BYTES = 65_536


def profile_of(image: Image.Image, data: bytes) -> bytes | None:
    """Return an image's ICC profile, from where its format keeps it. Pillow finds it in most."""
    if isinstance(profile := image.info.get("icc_profile"), bytes) and profile:
        return profile
    if image.format == "BMP" and data[70:74] == b"DEBM":
        start, length = struct.unpack_from("<2I", data, 126)
        return data[14 + start : 14 + start + length]
    if image.format == "JPEG2000" and (box := re.search(rb"colr[\2\3]..", data[:_HEADER_BYTES], re.DOTALL)):
        return data[box.end() : box.end() + int.from_bytes(data[box.end() : box.end() + 4])]
    if image.format == "GIF" and (start := data.find(b"!\xff\x0bICCRGBG1012")) > 0:
        file = io.BytesIO(data[start + 14 :])
        return b"".join(iter(lambda: file.read(int.from_bytes(file.read(1))), b""))
    if (image.format == "PNG" or data[4:8] == b"ftyp") and (
        codes := _CODE_POINTS.search(data[:_HEADER_BYTES])
    ):
        primaries, curve = (code[0] for code in codes.groups() if code)
        if primaries in _PRIMARIES and curve in _USUAL_CURVES:
            return _profile_with(_PRIMARIES[primaries])
    return None


def _profile_with(primaries: tuple[float, ...]) -> bytes:
    from imagecodecs import cms_profile

    levels = np.linspace(0, 1, 1024)
    curve = np.where(levels <= 0.04045, levels / 12.92, ((levels + 0.055) / 1.055) ** 2.4)
    return cms_profile(
        "rgb",
        whitepoint=[0.3127, 0.3290, 1.0],
        primaries=np.c_[np.reshape(primaries, (3, 2)), np.ones(3)].ravel().tolist(),
        transferfunction=np.rint(65535 * curve).astype(np.uint16),
    )


def in_srgb(image: Image.Image, profile: bytes | None) -> Image.Image:
    """Return the image in sRGB, changed in place if it can be.

    As in a browser, a profile that is damaged or for other channels is ignored.
    """
    mode = _MODES.get(image.mode, "RGB" if image.mode in ("P", "PA") else None)
    if not profile or not (transform := _transform(profile, mode)):
        return image
    if image.has_transparency_data and image.mode not in ("LA", "RGBA"):
        image = image.convert("LA" if mode == "L" else "RGBA")
    if image.mode == "P":
        palette = bytes(image.getpalette("RGB") or [])
        image.putpalette(transform.apply(Image.frombytes("RGB", (len(palette) // 3, 1), palette)).tobytes())
        return image
    if mode == "L":
        greys = transform.apply(Image.frombytes("L", (256, 1), bytes(range(256)))).getchannel("G").tobytes()
        return image.point([*greys, *range(256)][: 256 * len(image.mode)])
    if mode == "CMYK":
        return transform.apply(image)
    for rows, columns, part in crops(image):
        converted = transform.apply(part.convert("RGB"))
        if image.mode == "RGBA":
            converted.putalpha(part.getchannel("A"))
        image.paste(converted, (columns.start, rows.start))
    return image


def _transform(profile: bytes, mode: str | None) -> Any:
    """Return the transform to sRGB, or None if there is none or it would only add rounding."""
    from PIL import ImageCms

    try:
        source = ImageCms.ImageCmsProfile(io.BytesIO(profile))
        if not mode or _SPACES.get(source.profile.xcolor_space) != mode:
            return None
        # Little CMS's own tables for greys are coarse in the shadows.
        flags = ImageCms.Flags.NOOPTIMIZE if mode == "L" else ImageCms.Flags.NONE
        transform = ImageCms.buildTransform(source, ImageCms.createProfile("sRGB"), mode, "RGB", flags=flags)
    except (OSError, ValueError, ImageCms.PyCMSError):
        return None
    if mode == "CMYK":
        return transform
    probe = Image.fromarray(np.uint8(np.mgrid[0:256:17, 0:256:17, 0:256:17].T.reshape(1, -1, 3))).convert(
        mode
    )
    change = np.asarray(transform.apply(probe), int) - np.asarray(probe.convert("RGB"))
    return transform if np.abs(change).max() > 1 else None

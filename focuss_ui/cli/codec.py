"""The `focuss-explorer compress` and `decompress` commands."""

import argparse
import contextlib
import io
import math
import os
import re
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from PIL import Image

import focuss_core as fc
from focuss_core.arrays import Matrix, Pixels
from focuss_core.files.sources import read_bytes
from focuss_core.imaging import quality
from focuss_core.imaging.codec.format.codebook import CURRENT
from focuss_core.imaging.codec.format.container import MAGIC, SUFFIX, unpack
from focuss_core.imaging.codec.search import DEFAULT_EFFORT, DEFAULT_P
from focuss_core.imaging.patches import to_grey
from focuss_core.progress import OnProgress
from focuss_core.writing import write_whole

from .bars import progress_bar

_JPEG = {"quality": 95, "subsampling": 0}
# Pillow's arguments for each kind of image. All but JPEG keep every pixel.
_IMAGES: dict[str, dict[str, Any]] = {
    ".png": {},
    ".tif": {},
    ".tiff": {},
    ".bmp": {},
    ".ppm": {},
    ".pgm": {},
    ".webp": {"lossless": True},
    ".jpg": _JPEG,
    ".jpeg": _JPEG,
}
_UNITS = {"": 1, "k": 10**3, "m": 10**6}


def add_compress(parser: argparse.ArgumentParser) -> None:
    """Give `compress` its options."""
    parser.description = (
        "Compress an image to a given size. Transparency is laid on white, and metadata is left out."
    )
    _add_files(parser, "a PNG, JPEG, WebP, AVIF, HEIC, TIFF, BMP or GIF", SUFFIX)
    size = parser.add_mutually_exclusive_group()
    size.add_argument("--bpp", type=float, default=1.0, help="the most bits per pixel; default: 1")
    size.add_argument("--size", type=_byte_count, help="the most bytes, such as 5000, 20k or 1.5M")
    parser.add_argument(
        "--dictionary",
        default="overcomplete",
        metavar="NAME",
        help=f"{', '.join(CURRENT)}, or a saved dictionary of 8x8 atoms; default: %(default)s",
    )
    parser.add_argument(
        "--effort", type=int, default=DEFAULT_EFFORT, help="0 to 100: time for quality; default: %(default)s"
    )
    parser.add_argument("--p", type=float, default=DEFAULT_P, help="FOCUSS's exponent; default: %(default)s")
    parser.add_argument("--max-side", type=int, metavar="PIXELS", help="first shrink a larger image to this")
    parser.add_argument("--grey", action="store_true", help="drop the colour")
    parser.set_defaults(run=compress)


def add_decompress(parser: argparse.ArgumentParser) -> None:
    """Give `decompress` its options."""
    parser.description = f"Decode a compressed file. The output's suffix sets its format: {' '.join(_IMAGES)}"
    _add_files(parser, "a file that compress wrote", ".png")
    parser.set_defaults(run=decompress)


def _add_files(parser: argparse.ArgumentParser, what: str, suffix: str) -> None:
    parser.add_argument("input", type=Path, help=what)
    parser.add_argument(
        "output", nargs="?", help=f"a file or a folder; default: the input's name, with {suffix}"
    )
    parser.add_argument(
        "-o", "--output", dest="named_output", metavar="OUTPUT", help="the same, as an option"
    )
    parser.add_argument("-f", "--force", action="store_true", help="overwrite the output if it exists")
    parser.add_argument("-q", "--quiet", action="store_true", help="print only errors and warnings")


def compress(options: argparse.Namespace) -> None:
    """Compress one image, and say how large and how faithful the file is."""
    with _about(options.input):
        source = read_bytes(options.input)
        if source.startswith(MAGIC):
            raise fc.InputError("It is compressed already. Did you mean decompress?")
        pixels = fc.read_image(source, max_side=options.max_side)
    output = _output(options, SUFFIX)
    # `compress --force *.png` would otherwise write over the second photo.
    if output.suffix.lower() in {*Image.registered_extensions(), ".heic", ".heif"}:
        raise fc.InputError(
            f"{output} is an image's name. End the output's with {SUFFIX}, and give one input."
        )
    _check_free(output, options)
    pixels = to_grey(pixels) if options.grey else pixels
    area = pixels.shape[0] * pixels.shape[1]
    # Half a byte more, so that rounding down gives the size back.
    bpp = options.bpp if options.size is None else 8 * (options.size + 0.5) / area
    dictionary = _dictionary(options.dictionary)
    with _progress(options) as advance:
        data = fc.compress(
            pixels, dictionary, bpp=bpp, p=options.p, effort=options.effort, on_progress=advance
        )
    write_whole(output, data, overwrite=options.force)
    if 8 * len(data) > bpp * area:
        print(
            f"Warning: no file is as small as was asked. This one of {len(data):,} bytes is the smallest, "
            "and holds only the image's mean colour.",
            file=sys.stderr,
        )
    if not options.quiet:
        psnr = quality.psnr(pixels, fc.decompress(data))
        fidelity = "exact" if math.isinf(psnr) else f"PSNR {psnr:.2f} dB"
        print(
            f"{output}: {_described(pixels)}, {len(data):,} bytes, {8 * len(data) / area:.3f} bpp, {fidelity}"
        )


def decompress(options: argparse.Namespace) -> None:
    """Decode one file to an image."""
    with _about(options.input):
        # Its header first: given an image by mistake, the fault is not that the output exists.
        unpack(data := read_bytes(options.input))
    output = _output(options, ".png")
    if (suffix := output.suffix.lower()) not in _IMAGES:
        raise fc.InputError(f"{output} names no image format. End it with one of {' '.join(_IMAGES)}")
    _check_free(output, options)
    with _about(options.input), _progress(options) as advance:
        pixels = fc.decompress(data, on_progress=advance)
    try:
        Image.fromarray(pixels).save(
            image := io.BytesIO(), Image.registered_extensions()[suffix], **_IMAGES[suffix]
        )
    except (OSError, ValueError) as error:
        raise fc.InputError(f"A {suffix} file cannot hold this image ({error}). Use .png.") from None
    write_whole(output, image.getvalue(), overwrite=options.force)
    if not options.quiet:
        print(f"{output}: {_described(pixels)}")


def _output(options: argparse.Namespace, suffix: str) -> Path:
    if options.output and options.named_output:
        raise fc.InputError("The output is given twice. Give one input, and one output.")
    given, usual = options.output or options.named_output, options.input.with_suffix(suffix)
    if not given:
        return usual
    return Path(given, usual.name) if os.path.isdir(given) or given.endswith(("/", os.sep)) else Path(given)


def _check_free(output: Path, options: argparse.Namespace) -> None:
    """Refuse an output that cannot or should not be written, before any time is spent."""
    if not os.path.isdir(output.parent):
        raise fc.InputError(f"There is no folder {output.parent} to write {output.name} in.")
    if os.path.exists(output) and output.samefile(options.input):
        raise fc.InputError(f"{output} is the input itself. Name another output.")
    if os.path.lexists(output) and not options.force:
        raise fc.InputError(f"{output} exists. Name another output, or overwrite it with --force.")
    if not os.access(output if os.path.exists(output) else output.parent, os.W_OK):
        raise fc.InputError(f"Cannot write {output}: Permission denied.")


def _dictionary(name: str) -> str | Matrix:
    if name in CURRENT:
        return name
    if not os.path.exists(name):
        raise fc.InputError(
            f"--dictionary takes {', '.join(CURRENT)} or a file, and there is no file {name}."
        )
    with _about(name):
        return fc.load_dictionary(name).atoms


def _byte_count(text: str) -> int:
    match = re.fullmatch(r"(\d{1,12}(?:\.\d+)?) ?([km]?)b?", text, re.IGNORECASE)
    count = round(float(match[1]) * _UNITS[match[2].lower()]) if match else 0
    if not count:
        raise argparse.ArgumentTypeError(f"{text!r} is not a size such as 5000, 20k or 1.5M")
    return count


def _described(pixels: Pixels) -> str:
    return f"{pixels.shape[1]}x{pixels.shape[0]} {'colour' if pixels.ndim == 3 else 'grey'}"


@contextlib.contextmanager
def _about(file: Path | str) -> Iterator[None]:
    """Name the file in any complaint about it."""
    try:
        yield
    except fc.InputError as error:
        raise fc.InputError(f"{file}: {error}") from None


@contextlib.contextmanager
def _progress(options: argparse.Namespace) -> Iterator[OnProgress]:
    # To tqdm, None means only on a terminal.
    with progress_bar(options.input.name, disable=options.quiet or None, leave=False, delay=1) as (
        _,
        advance,
    ):
        yield advance

"""From a file's bytes to its pixels."""

from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import NDArray

from ....arrays import Pixels
from ....compiled import kernel
from ....errors import InputError
from ....progress import OnProgress, Progress, report, stage
from . import range_coder
from .codebook import Codebook
from .container import FULL_SMOOTHING, Header, unpack
from .planes import Plane, plane_shapes, to_pixels
from .prediction import LAYERS, add_atoms, predict
from .smoothing import smoothed
from .syntax import Model, code_patch, read_clues

_STRETCH = 2048


@dataclass(frozen=True, kw_only=True, eq=False)
class DecodedPlane:
    samples: Plane
    """Before the filter, and padded to whole patches."""
    step: int
    levels: NDArray[np.int16]
    """Patches × atoms, if they were kept."""
    bits: int
    size_bits: float
    sign_bits: float


def decompress(data: bytes, *, on_progress: OnProgress = None) -> Pixels:
    """Return the image in a file that `compress` wrote, as uint8, H × W or H × W × 3.

    >>> import focuss_core as fc
    >>> import numpy as np
    >>> pixels = fc.decompress(fc.compress(np.full((20, 30), 77), bpp=1))
    >>> pixels.shape, np.unique(pixels).tolist()
    ((20, 30), [77])
    """
    # Unlike `render`, this lets go of the unfiltered planes before the pixels are made.
    return to_pixels(_filter(*parse(data, on_progress=stage(on_progress, 0, 2)), stage(on_progress, 1, 2)))


def parse(
    data: bytes, *, keep_levels: bool = False, on_progress: OnProgress = None
) -> tuple[Header, Codebook, list[DecodedPlane]]:
    """Decode a file up to its filter. All of this is in integers."""
    if not isinstance(data, bytes | bytearray | memoryview):
        raise InputError(f"data must be the bytes of a compressed file, not {type(data).__name__}.")
    header, payload = unpack(bytes(data))
    book, stream, planes = header.codebook(), range_coder.reader(payload), []
    for index, (height, width) in enumerate(plane_shapes(header.shape)):
        rows, columns, step = -(-height // 8), -(-width // 8), header.steps[index > 0]
        samples, model, before = (
            np.zeros((8 * rows, 8 * columns), np.int16),
            book.model(),
            range_coder.length(stream),
        )
        levels = np.zeros((rows * columns if keep_levels else columns + 1, len(book.atoms)), np.int16)
        for start in range(0, rows * columns, _STRETCH):
            report(on_progress, _share(index, start / (rows * columns), header), "reading patches")
            stop = min(start + _STRETCH, rows * columns)
            _decode_patches(samples, levels, start, stop, step, book.predictor, book.atoms, model, *stream)
            if range_coder.length(stream) > len(payload):
                raise InputError("The file is damaged: it ends before its patches do.")
        if not keep_levels:
            levels = levels[:0].copy()
        sizes, signs = model.spent.tolist()
        bits = 8 * (range_coder.length(stream) - before)
        planes.append(
            DecodedPlane(
                samples=samples, step=step, levels=levels, bits=bits, size_bits=sizes, sign_bits=signs
            )
        )
    if range_coder.length(stream) < len(payload):
        raise InputError("The file is damaged: it goes on after its last patch.")
    return header, book, planes


def render(
    header: Header, book: Codebook, planes: list[DecodedPlane], on_progress: OnProgress = None
) -> Pixels:
    """Filter the planes and turn them into pixels. This part is in floating point."""
    return to_pixels(_filter(header, book, planes, on_progress))


def _filter(
    header: Header, book: Codebook, planes: list[DecodedPlane], on_progress: OnProgress
) -> list[Plane]:
    """Return the filtered planes, without their padding."""

    def advance(index: int, within: Progress) -> None:
        report(on_progress, _share(index, within.fraction, header), "filtering")

    results, strength = [], header.smoothing / FULL_SMOOTHING
    for index, (plane, (height, width)) in enumerate(zip(planes, plane_shapes(header.shape), strict=True)):
        result = smoothed(plane.samples, plane.step, book.smoother, strength, partial(advance, index))
        results.append(result[:height, :width])
    return results


def _share(index: int, within: float, header: Header) -> float:
    """Return the share of all samples that come before a place in plane `index`."""
    sizes = [height * width for height, width in plane_shapes(header.shape)]
    return (sum(sizes[:index]) + within * sizes[index]) / sum(sizes)


@kernel(integer=True)
def _decode_patches(
    plane: Plane,
    levels: NDArray[np.int16],
    start: int,
    stop: int,
    step: int,
    predictor: NDArray[np.int16],
    atoms: NDArray[np.int16],
    model: Model,
    state: NDArray[np.int64],
    data: NDArray[np.uint8],
) -> None:
    columns, ring = plane.shape[1] // 8, len(levels)
    units, sums = np.zeros(sum(LAYERS), np.int32), np.zeros(64, np.int32)
    for patch in range(start, stop):
        count = open_patch(plane, levels, patch, step, predictor, model, units)
        code_patch(model, state, data, count, levels[patch % ring])
        add_atoms(
            plane, 8 * (patch // columns), 8 * (patch % columns), step, atoms, levels[patch % ring], sums
        )


@kernel(integer=True, allocates=False)
def open_patch(
    plane: Plane,
    levels: NDArray[np.int16],
    patch: int,
    step: int,
    predictor: NDArray[np.int16],
    model: Model,
    units: NDArray[np.int32],
) -> int:
    """Put a patch's guess into the plane, clear its levels, and return the number of its clues.

    `levels` is a ring that holds at least a row of patches and one more.
    """
    columns, ring = plane.shape[1] // 8, len(levels)
    top, left, own = 8 * (patch // columns), 8 * (patch % columns), levels[patch % ring]
    for j in range(len(own)):
        own[j] = 0
    contrast = predict(plane, top, left, step, predictor, units)
    before, above = (
        levels[(patch - 1) % ring] if left else own,
        levels[(patch - columns) % ring] if top else own,
    )
    return read_clues(model, units, contrast, step, before, above)

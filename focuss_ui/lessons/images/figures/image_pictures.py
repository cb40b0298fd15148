"""Pictures of pixels: PNGs and a little HTML, because a chart would blur or recompress them."""

import base64
import io
from collections.abc import Sequence

import numpy as np
from imagecodecs import PNG, png_encode
from PIL import Image
from scipy.ndimage import gaussian_filter, uniform_filter

from focuss_core.arrays import Indices, Matrix, Pixels
from focuss_core.imaging.codec.anatomy import BuildUp
from focuss_core.imaging.quality import patch_errors

FULL_ERROR = 32
"""The error, in grey levels, that an error map shows at its brightest."""
# Dark to bright through purple and orange, so that it reads without colour too.
_HEAT = np.array([(0, 0, 4), (87, 16, 110), (188, 55, 84), (249, 142, 9), (252, 255, 164)])
_SHARP = "image-rendering:pixelated;display:block"


def png(pixels: Pixels, effort: int = 6) -> bytes:
    # With one filter for all rows, this takes half of Pillow's time, and it releases the GIL.
    return bytes(png_encode(np.ascontiguousarray(pixels), level=effort, filter=PNG.FILTER.UP))


def quick_png(pixels: Pixels) -> bytes:
    return png(pixels, effort=1)


def jpeg(pixels: Pixels) -> bytes:
    Image.fromarray(pixels).save(file := io.BytesIO(), "JPEG", quality=85)
    return file.getvalue()


def as_url(picture: bytes) -> str:
    """Return a URL that holds the whole of a PNG or a JPEG."""
    kind = "png" if picture.startswith(b"\x89PNG") else "jpeg"
    return f"data:image/{kind};base64,{base64.b64encode(picture).decode()}"


def source(pixels: Pixels) -> str:
    """Return a picture as a URL that holds it whole."""
    return as_url(quick_png(pixels))


def heat(shares: Matrix) -> Pixels:
    """Colour values from 0 to 1."""
    stops = np.linspace(0, 1, len(_HEAT))
    table = np.column_stack([np.interp(np.linspace(0, 1, 256), stops, channel) for channel in _HEAT.T])
    return table.astype(np.uint8)[np.rint(255 * shares.clip(0, 1)).astype(np.uint8)]


def error_map(original: Pixels, decoded: Pixels) -> Pixels:
    squares = np.atleast_3d(original.astype(np.float32) - decoded) ** 2
    return heat(np.sqrt(squares.mean(axis=2)) / FULL_ERROR)


def widest_gap(lead: Matrix, weights: Matrix | float = 1.0) -> tuple[int, int]:
    """Return the row and the column of the patch where one picture leads another most, its neighbours agreeing."""
    around = gaussian_filter(lead, 1.5, mode="constant")
    row, column = np.unravel_index((weights * lead * around).argmax(), lead.shape)
    return int(row), int(column)


def busiest(pixels: Pixels, shape: tuple[int, int]) -> tuple[float, float]:
    """Return the middle of the most detailed part of this shape, as shares of the width and the height."""
    detail = patch_errors(pixels, np.roll(pixels, 1, axis=(0, 1))) ** 0.5
    around = uniform_filter(detail, np.floor_divide(shape, 8), mode="constant")
    row, column = np.unravel_index(around.argmax(), around.shape)
    return float(column / around.shape[1]), float(row / around.shape[0])


def corner(pixels: Pixels, middle: tuple[int, int], shape: tuple[int, int]) -> tuple[int, int]:
    """Return the top and the left of the part of this shape that is nearest to being centred on a pixel."""
    sides = zip(middle, pixels.shape[:2], shape, strict=True)
    top, left = (max(min(at - kept // 2, side - kept), 0) for at, side, kept in sides)
    return top, left


def close_up(pixels: Pixels, row: int, column: int) -> Pixels:
    """Return the surroundings of a patch, enlarged by repetition."""
    top, left = corner(pixels, (8 * row + 4, 8 * column + 4), (32, 48))
    return pixels[top : top + 32, left : left + 48].repeat(6, axis=0).repeat(6, axis=1)


def count_map(counts: Indices, most: int) -> Pixels:
    """Colour each patch by its number of atoms."""
    return heat(counts / most).repeat(8, axis=0).repeat(8, axis=1)


def tile_sheet(atoms: Matrix, columns: int, alt: str) -> str:
    """Return HTML for atoms (64 × n) as tiles in rows, with the page showing through the gaps."""
    rows, scale = -(-atoms.shape[1] // columns), 4
    tiles = np.zeros((rows * columns, 8, 8, 2), np.uint8)
    tiles[: atoms.shape[1], :, :, 0], tiles[: atoms.shape[1], :, :, 1] = (
        _shades(atoms.T.reshape(-1, 8, 8)),
        255,
    )
    tiles = np.pad(tiles.repeat(scale, axis=1).repeat(scale, axis=2), ((0, 0), (1, 1), (1, 1), (0, 0)))
    sheet = (
        tiles.reshape(rows, columns, *tiles.shape[1:]).swapaxes(1, 2).reshape(rows * tiles.shape[1], -1, 2)
    )
    kind = "sheet square" if rows == columns else "sheet"
    return f'<img class="{kind}" src="{source(sheet)}" alt="{alt}" style="width:100%;{_SHARP}">'


def filmstrip(name: str, colour: str, build: BuildUp, original: Pixels, shades: Sequence[float]) -> str:
    """Return HTML for a patch's stages in a row, each under the atom that it adds.

    `shades` are the grey levels that show as black and as white.
    """
    low, high = shades

    def patch(values: Matrix, alt: str) -> str:
        return _image(np.rint(255 * (values - low) / (high - low)).clip(0, 255).astype(np.uint8), alt, 64)

    def cell(label: str, picture: str) -> str:
        return f"<div>{label}{picture}</div>"

    cells = [
        cell("original", patch(original, "The original patch")),
        cell("guess", patch(build.stages[0], "The guess")),
    ]
    for k, (atom, size) in enumerate(zip(_shades(build.atoms), build.coefficients, strict=True), 1):
        weight = f"{size:+.0f}".replace("-", "−")
        label = f'<div class="atom">{weight}{_image(atom, f"Atom {k}", 32)}</div>'
        cells.append(cell(label, patch(build.stages[k], f"After atom {k}")))
    return (
        f'<div class="filmstrip" style="border-color:{colour}"><b>{name}</b>'
        f'<div class="stages" tabindex="0">{"".join(cells)}</div></div>'
    )


def _shades(atoms: Matrix) -> Pixels:
    """Scale each 8×8 atom to its own peak, with zero as middle grey. A flat one stays short of white."""
    return np.rint(127.5 + 127 * atoms / np.abs(atoms).max(axis=(1, 2), keepdims=True, initial=0.2)).astype(
        np.uint8
    )


def _image(pixels: Pixels, alt: str, side: int) -> str:
    return f'<img src="{source(pixels)}" alt="{alt}" width="{side}" height="{side}" style="{_SHARP}">'

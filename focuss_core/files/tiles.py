"""Going through an image a part at a time, so that no copy of the whole is made."""

from collections.abc import Iterator
from itertools import product

from PIL import Image

TILE_PIXELS = 2**18


def tiles(height: int, width: int) -> Iterator[tuple[slice, slice]]:
    """Yield the rows and the columns of parts that cover an image. Even one row may be too long for a part."""
    rows, columns = max(TILE_PIXELS // width, 1), min(TILE_PIXELS, width)
    for top, left in product(range(0, height, rows), range(0, width, columns)):
        yield slice(top, min(top + rows, height)), slice(left, min(left + columns, width))


def crops(image: Image.Image) -> Iterator[tuple[slice, slice, Image.Image]]:
    """Yield a copy of each part, after its rows and its columns."""
    for rows, columns in tiles(image.height, image.width):
        yield rows, columns, image.crop((columns.start, rows.start, columns.stop, rows.stop))

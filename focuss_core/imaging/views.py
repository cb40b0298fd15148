"""Many small training images from a few photos."""

import numpy as np
from PIL import Image, ImageDraw, ImageFilter

from ..arrays import Pixels
from .photos import training_photos

SIDE = 128
# Uniform textures hold few kinds of patch, so they are drawn less often than scenes.
_WEIGHTS = {"brick": 0.4, "grass": 0.25, "gravel": 0.4, "ihc": 0.3, "text": 0.4, "coffee": 2.0, "china": 1.5}
_LEAVES_SHARE = 0.2


def training_views(count: int, rng: np.random.Generator) -> list[Pixels]:
    """Return square grey crops of the training photos, turned, shrunk, mirrored and toned at random."""
    photos = training_photos()
    images = [Image.fromarray(pixels) for pixels in photos.values()]
    weights = np.array([_WEIGHTS.get(name, 1.0) for name in photos])
    views = []
    for _ in range(count):
        source = images[rng.choice(len(images), p=weights / weights.sum())]
        view = _dead_leaves(rng) if rng.random() < _LEAVES_SHARE else _crop(source, rng)
        view = np.rot90(view, int(rng.integers(4)))[:, :: rng.choice([-1, 1])]
        view = 255 * (view / 255) ** np.exp(rng.normal(0, 0.25))
        views.append(
            np.ascontiguousarray(255 - view if rng.random() < 0.3 else view).round().astype(np.uint8)
        )
    return views


def _crop(image: Image.Image, rng: np.random.Generator) -> Pixels:
    """Half of the crops stay upright, as most photos are. Shrinking erases a JPEG's own 8×8 grid."""
    angle = rng.uniform(0, 90) if rng.random() < 0.5 else 0.0
    room = np.abs(np.cos(np.radians(angle))) + np.abs(np.sin(np.radians(angle)))
    side = int(min(SIDE * np.exp(rng.uniform(0, 1.1)), (min(image.size) - 2) / room))
    reach = side * room / 2
    x, y = (int(rng.uniform(reach, length - reach)) for length in image.size)
    if angle:
        image = image.rotate(angle, Image.Resampling.BICUBIC, center=(x, y))
    box = (x - side // 2, y - side // 2, x + side // 2, y + side // 2)
    view = image.crop(box).resize((SIDE, SIDE), Image.Resampling.LANCZOS)
    return np.asarray(
        view.filter(ImageFilter.GaussianBlur(rng.uniform(0.3, 0.7))) if rng.random() < 0.3 else view
    )


def _dead_leaves(rng: np.random.Generator) -> Pixels:
    """Shapes of all sizes that hide each other: a classic model of scenes, rich in clean edges."""
    side = 4 * SIDE
    canvas = Image.new("L", (side, side), 128)
    pen = ImageDraw.Draw(canvas)
    smallest = rng.uniform(6, 30)
    for radius in np.minimum(smallest / np.sqrt(rng.random(int(1e5 / smallest**2))), side / 2):
        x, y = rng.uniform(0, side, 2)
        grey, shape = int(np.clip(rng.normal(128, 55), 0, 255)), rng.random()
        dx, dy = radius * rng.normal(0, 1, 2)
        if shape < 0.4:
            pen.circle((x, y), radius, fill=grey)
        elif shape < 0.65:
            pen.regular_polygon((x, y, radius), int(rng.integers(3, 5)), int(rng.integers(360)), fill=grey)
        elif shape < 0.8:
            pen.rectangle((x - abs(dx), y - abs(dy), x + abs(dx), y + abs(dy)), fill=grey)
        else:
            pen.line(
                (x - 4 * dx, y - 4 * dy, x + 4 * dx, y + 4 * dy), fill=grey, width=int(rng.integers(3, 16))
            )
    sharp = canvas.filter(ImageFilter.GaussianBlur(rng.uniform(0, 3))).resize(
        (SIDE, SIDE), Image.Resampling.LANCZOS
    )
    shading = Image.fromarray(rng.normal(0, 10, (10, 10)).astype(np.float32)).resize((SIDE, SIDE))
    grain = rng.normal(0, rng.uniform(0.3, 2.5), (SIDE, SIDE))
    return np.clip(np.asarray(sharp) + np.asarray(shading) + grain, 0, 255).astype(np.uint8)

"""The wipe: two pictures under one divider, with a shared, pixel-sharp zoom."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from ...kit import components, transcript, url
from ...runtime.cache import cached
from .figures import image_pictures
from .setting import Picture

png = cached(image_pictures.quick_png)


class Side(NamedTuple):
    name: str
    note: str
    """Shown on the picture with its name. With no note, neither is."""
    picture: bytes
    """A PNG or a JPEG."""


class Brush(NamedTuple):
    width: int
    ink: str
    drew: Callable[[Any], None]
    """Gets what the browser sent as a list of strokes, each a list of [x, y]."""


def show(
    key: str,
    photo: Picture,
    sides: Sequence[Side],
    *,
    height: int,
    fit: bool = False,
    marker: Sequence[int] | None = None,
    brush: Brush | None = None,
) -> None:
    """Show one or two pictures of a photo. A `marker` frames a patch, and a click moves it: x and y in the URL."""
    rows, columns = photo.pixels.shape[:2]
    data = {
        "view": f"{key} {photo.key}",
        "start": {"x": photo.focus[0] * columns, "y": photo.focus[1] * rows, "zoom": 0 if fit else None},
        "height": height,
        "marker": marker,
        "sides": [
            {"name": name, "note": note, "source": image_pictures.as_url(picture)}
            for name, note, picture in sides
        ],
    }
    transcript.current().is_live |= len(sides) > 1
    if brush is None:
        components.mount("wipe", key=f"wipe-{key}", data=data, picked=pick)
    else:
        data |= {"brush": brush.width, "ink": brush.ink}
        components.mount("wipe", key=f"wipe-{key}-brush", data=data, drew=brush.drew)


def pick(place: Any) -> None:
    match place:
        case [int(x), int(y)] if max(abs(x), abs(y)) < 10**6:
            url.update(x=x, y=y)

"""The photos that ship with the package. Their credits are in assets/photos/README.md."""

from ..arrays import Pixels
from ..files import read_image
from ..resources import ASSETS


def sample_photos() -> dict[str, Pixels]:
    """The page's samples, by name. Nothing is trained on them."""
    return _read("samples")


def training_photos() -> dict[str, Pixels]:
    """The grey photos from which the shipped codebooks were learned, by name."""
    return _read("training")


def _read(folder: str) -> dict[str, Pixels]:
    return {path.stem: read_image(path) for path in sorted((ASSETS / "photos" / folder).glob("*.png"))}

"""The photos on which the image benchmarks measure quality."""

import argparse
from pathlib import Path

import numpy as np
from PIL import Image

import focuss_core as fc
from focuss_core.arrays import Pixels
from focuss_core.imaging.patches import to_grey
from focuss_core.imaging.peers import PEERS
from focuss_core.imaging.photos import sample_photos


def add_option(parser: argparse.ArgumentParser) -> argparse.ArgumentParser:
    parser.add_argument(
        "--photos", type=Path, help="a folder of photos to measure quality on; default: the samples"
    )
    return parser


def grey_photos(folder: Path | None) -> list[Pixels]:
    found = map(fc.read_image, sorted(folder.iterdir())) if folder else sample_photos().values()
    return [to_grey(photo) for photo in found]


def phone_photo() -> bytes:
    """Return a 4000 × 3000 JPEG whose smaller copy is as busy as a sample."""
    mosaic = np.tile(sample_photos()["astronaut"], (2, 2, 1))[:768]
    return PEERS["jpeg"](Image.fromarray(mosaic).resize((4000, 3000), Image.Resampling.BICUBIC), 0.7)

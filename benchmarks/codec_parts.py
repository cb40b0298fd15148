"""What each part of the image codec earns: its quality with that part switched off."""

import math
import multiprocessing
import os
import tempfile
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from unittest import mock

import numpy as np

import focuss_core as fc
from focuss_core.arrays import Matrix, Pixels
from focuss_core.experiments.estimates import mean_of
from focuss_core.imaging.codec import encoder, search
from focuss_core.imaging.codec.format import codebook, container
from focuss_core.imaging.comparison import unsmoothed
from focuss_core.imaging.quality import psnr

from . import harness
from .photos import add_option, grey_photos

RATES = (0.5, 1.0)


def scores(
    photos: Sequence[Pixels], dictionary: str = "overcomplete", *, guess: bool = True, smooth: bool = True
) -> Matrix:
    """Return the PSNR for each rate and photo, corrected to the exact rate at 6 dB a bit."""
    book = codebook.load(codebook.CURRENT[dictionary])
    if not guess:
        book = replace(book, predictor=np.zeros_like(book.predictor))

    def score(photo: Pixels, bpp: float) -> float:
        data = fc.compress(photo, dictionary, bpp=bpp)
        decoded = fc.decompress(data) if smooth else unsmoothed(data)
        return psnr(photo, decoded) + 6 * math.log2(bpp * photo.size / (8 * len(data)))

    with (
        mock.patch.object(encoder, "load", return_value=book),
        mock.patch.object(container, "by_digest", return_value=book),
    ):
        return np.array([[score(photo, bpp) for photo in photos] for bpp in RATES])


def _unshrunk(photos: Sequence[Pixels]) -> Matrix:
    with mock.patch.object(search, "_LAMBDA", 1e-9):
        return scores(photos)


def without_focuss(photos: Sequence[Pixels]) -> Matrix:
    """FOCUSS's λ is compiled into the search, so a fresh process compiles it again with next to none."""
    with (
        tempfile.TemporaryDirectory() as empty,
        mock.patch.dict(os.environ, NUMBA_CACHE_DIR=empty),
        ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool,
    ):
        return pool.submit(_unshrunk, photos).result()


def main() -> None:
    options = add_option(harness.parser(__doc__)).parse_args()
    if options.write and not options.photos:
        raise SystemExit("The published table is of the test photos: give --photos, or leave out --write.")
    photos = grey_photos(options.photos)
    whole = scores(photos)
    variants = {
        "The FOCUSS step": without_focuss(photos),
        "Learned atoms: the DCT's instead": scores(photos, "dct"),
        "The filter's network": scores(photos, smooth=False),
        "The guess's network": scores(photos, guess=False),
        "Both networks": scores(photos, guess=False, smooth=False),
        "Both networks, with the DCT's atoms": scores(photos, "dct", guess=False, smooth=False),
    }
    rows = [
        [name, *(f"{loss.value:.2f} ± {loss.error:.2f}" for loss in map(mean_of, whole - found))]
        for name, found in variants.items()
    ]
    harness.publish(options, "images-parts", ["Without", *(f"dB lost at {bpp:g} bpp" for bpp in RATES)], rows)


if __name__ == "__main__":
    main()

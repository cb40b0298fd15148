"""Denoising and inpainting, against SPAMS, scikit-image and SciPy; and learning from noisy patches."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from itertools import product

import numpy as np
import spams
from scipy.interpolate import griddata
from skimage.restoration import denoise_nl_means, inpaint_biharmonic

import focuss_core as fc
from focuss_core.arrays import Matrix, Pixels
from focuss_core.experiments.estimates import mean_of
from focuss_core.imaging.patches import random_patches, windows
from focuss_core.imaging.plain.denoising import MARGIN
from focuss_core.imaging.plain.dictionaries import as_atoms
from focuss_core.imaging.plain.overlap import add_patches, corners
from focuss_core.imaging.quality import psnr

from . import harness
from .photos import add_option, grey_photos

STD = 25
HEADER = ["Method", "PSNR, dB", "The first row's lead", "CPU ms a photo", "Against the first"]
Method = Callable[..., Matrix]


def spams_denoise(noisy: Matrix) -> Matrix:
    """Our pipeline and atoms, with SPAMS's coder in single precision in the place of ours."""
    atoms, places, tol = (
        np.asfortranarray(as_atoms("overcomplete"), np.float32),
        corners(noisy.shape),
        8 * MARGIN * STD,
    )
    sums, counts = np.zeros(noisy.shape), np.zeros(noisy.shape, np.uint8)
    for tops, lefts in np.array_split(places, places.shape[1] // 4096 + 1, axis=1):
        patches = windows(noisy, np.array([tops, lefts]))
        means = patches.mean(axis=1, keepdims=True)
        patches -= means
        fits, busy = means.repeat(64, axis=1), np.vecdot(patches, patches) > tol**2
        if busy.any():
            fits[busy] += (
                spams.omp(patches[busy].T.astype(np.float32), atoms, eps=tol**2, numThreads=1).T @ atoms.T
            )
        add_patches(fits, tops.copy(), lefts.copy(), sums, counts)
    return sums / counts


def cubic(pixels: Matrix, known: Matrix) -> Matrix:
    """The nearest pixel stands in outside the known ones' hull."""
    fill = partial(griddata, np.argwhere(known), pixels[known], tuple(np.indices(known.shape)))
    filled = fill("cubic")
    return np.where(np.isnan(filled), fill("nearest"), filled)


def quality(method: Method, photos: Sequence[Pixels], inputs: Sequence[tuple[Matrix, ...]]) -> Matrix:
    return np.array(
        [psnr(photo, method(*given).clip(0, 255)) for photo, given in zip(photos, inputs, strict=True)]
    )


def rows_of(
    methods: Mapping[str, Method],
    photos: Sequence[Pixels],
    inputs: Sequence[tuple[Matrix, ...]],
    repeats: int = 3,
) -> list[list[str]]:
    def run(method: Method) -> None:
        for given in inputs:
            method(*given)

    scores = {name: quality(method, photos, inputs) for name, method in methods.items()}
    times = harness.seconds(
        {name: partial(run, method) for name, method in methods.items()}, repeats=repeats, warm=False
    )
    first, rows = next(iter(methods)), []
    for name in methods:
        lead = mean_of(scores[first] - scores[name])
        cells = [
            f"{scores[name].mean():.2f}",
            "" if name == first else f"{lead.value:+.2f} ± {lead.error:.2f}",
        ]
        cost = [f"{1000 * times[name] / len(photos):.0f}", f"{times[name] / times[first]:.2f}×"]
        rows.append([name, *cells, *cost])
    return rows


def ours(function: Method, **options: object) -> dict[str, Method]:
    return {
        f"`{function.__name__}`, {name}": partial(function, dictionary=name, workers=1, **options)
        for name in ("overcomplete", "complete", "dct")
    }


def denoising_rows(photos: Sequence[Pixels], rng: np.random.Generator) -> list[list[str]]:
    inputs = [(rng.normal(photo, STD),) for photo in photos]
    means: dict[str, Method] = {
        f"Non-local means: h = {h}σ, patch {size}, distance {distance}": partial(
            denoise_nl_means,
            patch_size=size,
            patch_distance=distance,
            h=h * STD,
            sigma=STD,
            preserve_range=True,
        )
        for h, (size, distance) in product((0.4, 0.5, 0.6, 0.7, 0.8), ((5, 6), (5, 11), (7, 6), (7, 11)))
    }
    best = max(means, key=lambda name: quality(means[name], photos, inputs).mean())
    methods = ours(fc.denoise, noise_std=STD)
    methods |= {
        "`denoise`, not told σ": partial(fc.denoise, noise_std=None, workers=1),
        "The same pipeline on SPAMS `omp`": spams_denoise,
        best: means[best],
    }
    return rows_of(methods, photos, inputs, repeats=15)


def inpainting_rows(photos: Sequence[Pixels], rng: np.random.Generator) -> list[list[str]]:
    masks = [rng.random(photo.shape) < 0.5 for photo in photos]
    methods = ours(fc.inpaint) | {
        "SciPy's cubic interpolation": cubic,
        "scikit-image's biharmonic": lambda pixels, known: inpaint_biharmonic(pixels, ~known),
    }
    return rows_of(
        methods, photos, [(photo * known / 1, known) for photo, known in zip(photos, masks, strict=True)]
    )


def learning_rows(photos: Sequence[Pixels], rng: np.random.Generator) -> list[list[str]]:
    def own_atoms(learn: Method, noisy: Matrix, Y: Matrix) -> Matrix:
        return fc.denoise(noisy, STD, learn(Y), workers=1)

    inputs = []
    for photo in photos:
        Y = random_patches(noisy := rng.normal(photo, STD), 20_000, rng)
        inputs.append((noisy, np.asfortranarray(Y - Y.mean(axis=0))))
    learners: dict[str, Method] = {
        "`learn_dictionary`": lambda Y: fc.learn_dictionary(Y, 128, n_nonzero=5, workers=1).atoms
    }
    for share in (2, 3, 4):
        train = partial(spams.trainDL, K=128, lambda1=share * STD, iter=200, numThreads=1, verbose=False)
        learners[f"SPAMS `trainDL`, λ = {share}σ"] = train
    return rows_of({name: partial(own_atoms, learn) for name, learn in learners.items()}, photos, inputs)


def main() -> None:
    tables = {"denoising": denoising_rows, "inpainting": inpainting_rows, "learning": learning_rows}
    parser = add_option(harness.parser(__doc__))
    parser.add_argument("--only", choices=tables)
    options = parser.parse_args()
    for name, rows in tables.items():
        if options.only in (None, name):
            table = rows(grey_photos(options.photos), np.random.default_rng(options.seed))
            harness.publish(options, f"restoration-{name}", HEADER, table)


if __name__ == "__main__":
    main()

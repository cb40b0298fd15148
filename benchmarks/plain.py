"""The plain coder: what more atoms gain, and its speed against SPAMS."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
import spams

import focuss_core as fc
from focuss_core.arrays import Matrix, Pixels
from focuss_core.experiments.estimates import mean_of
from focuss_core.imaging.patches import cut, pad, to_grey
from focuss_core.imaging.photos import sample_photos
from focuss_core.imaging.plain.approximation import RankedImage, rank_image
from focuss_core.imaging.plain.dictionaries import SIZES, as_atoms
from focuss_core.imaging.quality import psnr

from . import harness
from .photos import add_option, grey_photos

ATOMS, BPP = (1, 2, 4, 8), 0.5
GREEDY = "greedy"
Coder = tuple[str, float | str]
"""A dictionary, and FOCUSS's p or `GREEDY`."""
CODERS: list[Coder] = [
    *((name, 0.5) for name in ("dct", *SIZES)),
    *(("overcomplete", p) for p in (0.0, 1.0, 2.0)),
    *((name, GREEDY) for name in SIZES),
]
LEADS: list[tuple[Coder, Coder]] = [
    (("overcomplete", 0.5), ("complete", 0.5)),
    (("complete", 0.5), ("dct", 0.5)),
    (("overcomplete", 0.5), ("overcomplete", GREEDY)),
]


def rounded_psnr(ranked: RankedImage, bpp: float) -> float:
    """Return the PSNR at this entropy, with the codes and the means really rounded."""
    points = []
    for atoms in np.geomspace(0.5, 8, 17):
        result = ranked.approximation(atoms)
        levels, means = (np.rint(part / result.step) for part in (result.codes.toarray(), 8 * result.means))
        patches = np.rint(result.step * (result.atoms @ levels + means / 8)).clip(0, 255)
        whole = cut(pad(ranked.original, 8)).T
        points.append((np.log(result.bpp), psnr(whole, patches)))
    return float(np.interp(np.log(bpp), *np.transpose(points)))


def scores(photo: Pixels, dictionary: str, p: float | str) -> list[float]:
    ranked = (
        rank_image(photo, dictionary, start=p) if isinstance(p, str) else rank_image(photo, dictionary, p=p)
    )
    return [*(ranked.approximation(atoms).psnr for atoms in ATOMS), rounded_psnr(ranked, BPP)]


def label(dictionary: str, p: float | str) -> str:
    return f"`{dictionary}`, {p if isinstance(p, str) else f'p = {p:g}'}"


def quality_rows(photos: Sequence[Pixels]) -> list[list[str]]:
    found = {coder: np.array([scores(photo, *coder) for photo in photos]) for coder in CODERS}
    rows = [
        [label(*coder), *(f"{mean:.2f}" for mean in values.mean(axis=0))] for coder, values in found.items()
    ]
    for first, second in LEADS:
        leads = map(mean_of, (found[first] - found[second]).T)
        cells = [f"{lead.value:+.2f} ± {lead.error:.2f}" for lead in leads]
        rows.append([f"**{label(*first)}** over {label(*second)}", *cells])
    return rows


def speed_rows(photo: Pixels) -> list[list[str]]:
    patches = cut(photo).T - cut(photo).mean(axis=1)
    rows = []
    for atoms in (2, 4):
        calls: dict[str, Callable[[], object]] = {}
        for kind in (np.float64, np.float32):
            Y, A = np.asfortranarray(patches, kind), np.asfortranarray(as_atoms("overcomplete"), kind)
            calls[f"SPAMS `omp`, {kind.__name__}"] = partial(spams.omp, Y, A, L=atoms, numThreads=1)
        ours = partial(fc.approximate, photo, atoms_per_patch=atoms, workers=1)
        calls |= {"`approximate`": ours, "`approximate`, greedy": partial(ours, start="greedy")}
        times = harness.seconds(calls, repeats=9)
        double, single = list(times.values())[:2]
        for name, seconds in times.items():
            ratios = [f"{seconds / peer:.1f}×" for peer in (double, single)]
            rows.append([name, str(atoms), f"{1000 * seconds:.0f}", *ratios])
    return rows


def growth_rows(photo: Pixels, rng: np.random.Generator) -> list[list[str]]:
    noisy, known = rng.normal(photo, 25).round().clip(0, 255).astype(np.uint8), rng.random(photo.shape) < 0.5
    work: dict[str, tuple[Callable[..., object], list[Matrix]]] = {
        "`approximate`": (partial(fc.approximate, atoms_per_patch=4, workers=1), [photo]),
        "`denoise`": (partial(fc.denoise, noise_std=25, workers=1), [noisy]),
        "`inpaint`": (partial(fc.inpaint, workers=1), [photo, known]),
    }
    return [
        harness.growth_row(
            name,
            partial(call, *images),
            partial(call, *(np.tile(image, (2, 5)) for image in images)),
            10 * photo.size,
        )
        for name, (call, images) in work.items()
    ]


def main() -> None:
    parser = add_option(harness.parser(__doc__))
    parser.add_argument("--only", choices=["quality", "speed", "growth"])
    options = parser.parse_args()
    photo = to_grey(sample_photos()["astronaut"])
    budgets = [f"{atoms} a patch" for atoms in ATOMS]
    tables = {
        "quality": (
            ["Atoms and coder", *budgets, f"{BPP} bpp by entropy"],
            lambda: quality_rows(grey_photos(options.photos)),
        ),
        "speed": (
            ["Work", "Atoms", "CPU ms", "Against float64", "Against float32"],
            lambda: speed_rows(photo),
        ),
        "growth": (harness.GROWTH, lambda: growth_rows(photo, np.random.default_rng(options.seed))),
    }
    for name, (header, rows) in tables.items():
        if options.only in (None, name):
            place = "samples" if name == "quality" and not options.photos else name
            harness.publish(options, f"plain-{place}", header, rows())


if __name__ == "__main__":
    main()

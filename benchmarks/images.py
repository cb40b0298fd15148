"""The image codec against JPEG, JPEG 2000, WebP and AVIF: quality at equal bytes, speed, and growth with size."""

import math
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
from PIL import Image

import focuss_core as fc
from focuss_core.arrays import Pixels
from focuss_core.experiments.estimates import mean_of
from focuss_core.imaging import peers, quality
from focuss_core.imaging.codec.personal import METHODS, learn_from_photo
from focuss_core.imaging.codec.search import DEFAULT_EFFORT
from focuss_core.imaging.comparison import CODERS, DICTIONARIES, code
from focuss_core.imaging.patches import to_grey
from focuss_core.imaging.photos import sample_photos

from . import harness
from .photos import add_option, grey_photos, phone_photo

RATES = (0.5, 1.0)
LABELS = CODERS | {"avif-slowest": "AVIF, slowest"}
WRITERS = peers.PEERS | {"avif-slowest": partial(peers.avif, speed=0)}


def peer_psnr(peer: str, pixels: Pixels, size: int) -> float:
    """Interpolate a peer's PSNR at exactly `size` bytes, between its nearest files on either side."""
    files = [
        data for data in peers.bracket(peer.removesuffix("-slowest"), pixels, size, WRITERS[peer]) if data
    ]
    scores = [quality.psnr(pixels, peers.decode(data, pixels)) for data in files]
    return float(np.interp(math.log(size), [math.log(len(data)) for data in files], scores))


def score(pixels: Pixels, bpp: float) -> dict[str, float]:
    """Return each coder's PSNR at the size of the overcomplete file, and the least share of `bpp` used."""
    ours = {name: code(pixels, name, bpp) for name in DICTIONARIES}
    size = len(ours["overcomplete"].data)
    scores = {peer: peer_psnr(peer, pixels, size) for peer in WRITERS}
    for name, result in ours.items():
        # A file that is shorter than the overcomplete one is credited, and a longer one charged, at 6 dB a bit.
        scores[name] = result.psnr + 6 * math.log2(size / len(result.data))
    return scores | {"landing": min(result.bpp for result in ours.values()) / bpp}


def quality_rows(photos: Sequence[Pixels]) -> list[list[str]]:
    scores = [[score(photo, bpp) for photo in photos] for bpp in RATES]
    rows = []
    for coder, label in LABELS.items():
        cells = []
        for at_rate in scores:
            lead = mean_of([one["overcomplete"] - one[coder] for one in at_rate])
            mean = np.mean([one[coder] for one in at_rate])
            cells += [
                f"{mean:.2f}",
                f"{lead.value:+.2f} ± {lead.error:.2f}" if coder != "overcomplete" else "",
            ]
        rows.append([label, *cells])
    landings = [f"{100 * (1 - min(one['landing'] for one in at_rate)):.1f}%" for at_rate in scores]
    return [*rows, ["Most that a file fell short of its rate", landings[0], "", landings[1], ""]]


def speed_rows(photo: Pixels) -> list[list[str]]:
    rows = []
    for bpp in RATES:
        efforts = {
            f"`compress`, effort {e}": partial(fc.compress, photo, bpp=bpp, effort=e)
            for e in (DEFAULT_EFFORT, 0)
        }
        files = {name: call() for name, call in efforts.items()}
        peer = {"JPEG 2000's encoder": partial(peers.jpeg_2000, Image.fromarray(photo), bpp)}
        times = harness.seconds(
            peer | efforts | {"`decompress`": partial(fc.decompress, next(iter(files.values())))}
        )
        for name, seconds in times.items():
            psnr = f"{quality.psnr(photo, fc.decompress(files[name])):.2f}" if name in files else ""
            ratio = seconds / times["JPEG 2000's encoder"]
            rows.append([name, f"{bpp:g}", f"{1000 * seconds:.0f}", f"{ratio:.1f}×", psnr])
    return rows


def growth_rows(photo: Pixels) -> list[list[str]]:
    images = photo, np.tile(photo, (2, 5))
    writing = [partial(fc.compress, image, bpp=0.5) for image in images]
    reading = [partial(fc.decompress, write()) for write in writing]
    work: dict[str, Sequence[Callable[[], object]]] = {"`compress`": writing, "`decompress`": reading}
    return [harness.growth_row(name, small, large, images[1].size) for name, (small, large) in work.items()]


def page_rows(seed: int) -> list[list[str]]:
    """Time the engine's part of what the page does with a 12-megapixel JPEG."""
    upload = phone_photo()
    pixels = fc.read_image(upload, max_side=768)

    def first_comparison() -> None:
        for coder in ("jpeg", "overcomplete"):
            code(fc.read_image(upload, max_side=768) if coder == "jpeg" else pixels, coder, 0.3)

    def learn(method: str) -> None:
        for n in (64, 128):
            learn_from_photo(pixels, n, method=method, seed=seed)

    calls = {"Read it and make the first comparison": first_comparison}
    calls |= {
        f"Learn both dictionaries: {label}": partial(learn, method) for method, label in METHODS.items()
    }
    times = harness.seconds(calls, repeats=1)
    return [[name, f"{seconds:.1f}"] for name, seconds in times.items()]


def main() -> None:
    parser = add_option(harness.parser(__doc__))
    parser.add_argument("--only", choices=["quality", "speed", "growth", "page"])
    options = parser.parse_args()
    photo = to_grey(sample_photos()["astronaut"])
    at_rates = [heading for bpp in RATES for heading in (f"PSNR at {bpp:g} bpp", "Overcomplete's lead")]
    tables = {
        "quality": (["Coder", *at_rates], lambda: quality_rows(grey_photos(options.photos))),
        "speed": (["Work", "bpp", "CPU ms", "Against JPEG 2000", "PSNR"], lambda: speed_rows(photo)),
        "growth": (harness.GROWTH, lambda: growth_rows(photo)),
        "page": (["A 12-megapixel photo", "CPU s"], lambda: page_rows(options.seed)),
    }
    for name, (header, rows) in tables.items():
        if options.only in (None, name):
            # The samples' table has a place of its own, so that it never overwrites that of the test photos.
            place = "samples" if name == "quality" and not options.photos else name
            harness.publish(options, f"images-{place}", header, rows())


if __name__ == "__main__":
    main()

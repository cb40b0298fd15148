"""Coding one image in several ways. Every size is a file's length, and every picture is that file decoded."""

from dataclasses import dataclass, replace

from ..arrays import Matrix, Pixels
from ..display import Result, Summary
from . import peers, quality
from .codec.anatomy import Anatomy
from .codec.encoder import compress
from .codec.format.decoder import parse, render
from .codec.search import DEFAULT_P

DICTIONARIES = {"overcomplete": "Overcomplete", "complete": "Complete", "dct": "DCT"}
CODERS = DICTIONARIES | {
    "jpeg": "JPEG",
    "jpeg-flat": "Flat JPEG",
    "jpeg2000": "JPEG 2000",
    "webp": "WebP",
    "avif": "AVIF",
}


@dataclass(frozen=True, kw_only=True, eq=False)
class Coded(Result):
    data: bytes
    pixels: Pixels
    psnr: float
    ssim: float
    normalized_rmse: float
    atoms_per_patch: float | None
    """In the luma plane. The peers have none."""

    @property
    def bpp(self) -> float:
        return 8 * len(self.data) / (self.pixels.shape[0] * self.pixels.shape[1])

    def _summary(self) -> Summary:
        facts = self._facts("bpp", "psnr", "ssim", "normalized_rmse", "atoms_per_patch", "pixels")
        return Summary(f"a file of {len(self.data):,} bytes", facts)


def code(pixels: Pixels, coder: str | Matrix, bpp: float, p: float = DEFAULT_P) -> Coded:
    """Return the best file of at most `bpp` from one of `CODERS` or from some atoms, or else its smallest."""
    return measure(pixels, coder, encode(pixels, coder, bpp, p))


def encode(pixels: Pixels, coder: str | Matrix, bpp: float, p: float = DEFAULT_P) -> bytes:
    """The first half of `code`: the file alone."""
    if not is_peer(coder):
        return compress(pixels, coder, bpp=bpp, p=p)
    below, above = peers.bracket(str(coder), pixels, int(bpp * pixels.shape[0] * pixels.shape[1] / 8))
    return below or above or b""


def is_peer(coder: str | Matrix) -> bool:
    return isinstance(coder, str) and coder in peers.PEERS


def measure(pixels: Pixels, coder: str | Matrix, data: bytes) -> Coded:
    """The second half of `code`: the file decoded, and held against the image."""
    if is_peer(coder):
        decoded, atoms_per_patch = peers.decode(data, pixels), None
    else:
        parts = parse(data, keep_levels=True)
        decoded, atoms_per_patch = render(*parts), float(Anatomy(*parts).counts.mean())
    return Coded(
        data=data,
        pixels=decoded,
        psnr=quality.psnr(pixels, decoded),
        ssim=quality.ssim(pixels, decoded),
        normalized_rmse=quality.normalized_rmse(pixels, decoded),
        atoms_per_patch=atoms_per_patch,
    )


def unsmoothed(data: bytes) -> Pixels:
    """Decode one of our files without the smoothing network."""
    header, book, planes = parse(data)
    return render(replace(header, smoothing=0), book, planes)

"""What the image page says of compressed files."""

import math
from collections.abc import Mapping
from typing import NamedTuple

from focuss_core.imaging.codec.encoder import TOLERANCE
from focuss_core.imaging.comparison import CODERS, Coded

from ...kit import text
from ...kit.facts import sentence
from .words import DRAW, decibels, is_draw, less_error

LEVEL = {"psnr": DRAW, "ssim": 0.0005}
"""For each measure of quality, the least difference that is no draw."""


class FileFacts(NamedTuple):
    size: int
    bpp: float
    psnr: float
    ssim: float
    atoms_per_patch: float | None

    @classmethod
    def of(cls, result: Coded) -> "FileFacts":
        return cls(len(result.data), result.bpp, result.psnr, result.ssim, result.atoms_per_patch)


def figures_of(file: FileFacts) -> str:
    atoms = "" if file.atoms_per_patch is None else f" · {file.atoms_per_patch:.1f} atoms a patch"
    return f"{file.size:,} bytes · {decibels(file.psnr)}{atoms}"


def _leaders(quality: Mapping[str, float], measure: str) -> list[str]:
    """Name the coders that are best, or too near it to tell."""
    best = max(quality.values())
    return [
        CODERS[coder] for coder, value in quality.items() if value == best or best - value < LEVEL[measure]
    ]


def _unequal(files: Mapping[str, FileFacts], bpp: float) -> str:
    """Name the coders whose files are not of the size asked for."""
    large = [CODERS[coder] for coder, file in files.items() if file.bpp > bpp]
    small = [CODERS[coder] for coder, file in files.items() if file.bpp < (1 - 2 * TOLERANCE) * bpp]
    notes = [(large, "cannot make a file this small"), (small, "cannot use all of the bytes")]
    return "".join(f" {text.listed(names)} {words}." for names, words in notes if names)


def _duel(files: Mapping[str, FileFacts], bpp: float) -> str:
    (winner, best), (loser, worst) = sorted(
        ((CODERS[c], f) for c, f in files.items()), key=lambda x: -x[1].psnr
    )
    sizes, gain = f"{best.size:,} bytes against {worst.size:,}", best.psnr - worst.psnr
    if is_draw(best.psnr, worst.psnr):
        verdict = f"**A draw:** {winner} and {loser} are within {DRAW} dB"
    elif math.isinf(gain):
        verdict = f"**{winner} wins**: it is exact and {loser} is not"
    else:
        verdict = f"**{winner} beats {loser} by {gain:.2f} dB** of PSNR, which is {less_error(gain)}"
    return f"{verdict}, at {sizes}.{_unequal(files, bpp)}"


@sentence
def pair(*, files: Mapping[str, FileFacts], bpp: float, raw_size: int) -> str:
    if not files:
        return "Both sides show the original. Pick a coder for one of them."
    if len(files) == 2:
        return _duel(files, bpp)
    ((coder, file),) = files.items()
    share = text.percent(file.size / raw_size, 1)
    return f"**{CODERS[coder]}** takes {share} of the raw pixels' bytes. Its PSNR: **{decibels(file.psnr)}**."


@sentence
def ranking(*, files: Mapping[str, FileFacts], bpp: float) -> str:
    fitting = {coder: file for coder, file in files.items() if file.bpp <= bpp} or files
    by_psnr, by_ssim = (
        text.listed(_leaders({coder: getattr(file, measure) for coder, file in fitting.items()}, measure))
        for measure in LEVEL
    )
    among = " among the files that are small enough" * (len(fitting) < len(files))
    leaders = f"The best PSNR{among}: **{by_psnr}**. The best SSIM: **{by_ssim}**."
    ours = {coder: files[coder] for coder in ("complete", "overcomplete")}
    many, few = (file.atoms_per_patch or 0 for file in ours.values())
    fewer = (
        few < 0.99 * many
        and f" Overcomplete uses {1 - few / many:.0%} fewer atoms, from a list twice as long."
    )
    others = {coder: file for coder, file in files.items() if coder not in ours}
    return f"{leaders}\n\n{_duel(ours, bpp)}{fewer or ''}{_unequal(others, bpp)}"


@sentence
def curves(*, bpp: float, measure: str, quality: Mapping[str, float], to_match: Mapping[str, float]) -> str:
    """`to_match` has the rate at which each rival reaches the overcomplete dictionary's quality."""
    if "overcomplete" not in quality:
        return f"This image has no curve through {bpp:g} bits per pixel: it is too small or too plain."
    leaders = _leaders(quality, measure)
    top = (
        f"the highest curve is **{leaders[0]}**"
        if len(leaders) == 1
        else f"**{text.listed(leaders)} draw** at the top"
    )
    costs = []
    for coder, rate in to_match.items():
        change = round(100 * (rate / bpp - 1))
        amount = f"{abs(change)}% {'more' if change > 0 else 'fewer'}" if change else "as many"
        costs.append(f"{CODERS[coder]} needs {amount} bytes")
    needs = f" To match Overcomplete there, {text.listed(costs)}." if costs else ""
    return f"At {bpp:g} bits per pixel {top}.{needs}"


@sentence
def patch(*, atoms: Mapping[str, int], errors: Mapping[str, float]) -> str:
    if not any(atoms.values()):
        return "**This patch needs no atom** under any dictionary: at this rate the guess from its neighbours will do."
    parts = [
        f"{CODERS[name]} **{text.count(count, 'atom')}** (error {errors[name]:.1f})"
        for name, count in atoms.items()
    ]
    return f"This patch takes: {', '.join(parts)}. The error is the RMSE in grey levels."


@sentence
def workers(*, halves: Mapping[str, tuple[int, int]]) -> str:
    """`halves` has, for each dictionary that is used, how many atoms account for half of the uses, and of how many."""
    if not halves:
        return "At this rate the image is coded with no atoms."
    parts = [f"{CODERS[name]} **{half}** of {atoms}" for name, (half, atoms) in halves.items()]
    return f"The atoms that account for half of all uses in this photo: {', '.join(parts)}."


@sentence
def own_dictionary(*, free: float, paid: float, bare_bpp: float, bpp: float) -> str:
    if not math.isfinite(free + paid):
        return "At this rate some of these files are exact, so PSNR cannot rank them."
    worth = (
        "a draw" if is_draw(paid, 0) else "it pays for itself" if paid > 0 else "it does not pay for itself"
    )
    return (
        f"If it cost nothing, this photo's overcomplete dictionary would score **{text.signed(free, '+.2f')} dB** "
        f"against the shipped one. Its bytes raise the rate from {bare_bpp:.2f} to {bpp:.2f}, and there it scores "
        f"**{text.signed(paid, '+.2f')} dB**: {worth}."
    )


@sentence
def saved(*, file: FileFacts) -> str:
    return f"This file: {figures_of(file)}."


@sentence
def opened(*, shape: tuple[int, ...], size: int, is_reduced: bool) -> str:
    height, width = shape[:2]
    return (
        f"Decoded a **{width:,} × {height:,}** {'colour' if len(shape) == 3 else 'grey'} image from {size:,} bytes, "
        f"at {8 * size / (width * height):.3g} bits per pixel.{' Shown here as a smaller copy.' * is_reduced}"
    )

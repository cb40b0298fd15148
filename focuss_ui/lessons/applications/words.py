"""What the page says of the brain and of the antenna array."""

from collections.abc import Mapping, Sequence
from itertools import groupby
from operator import itemgetter
from statistics import fmean

from focuss_core.applications.head import Focus
from focuss_core.experiments.estimates import Estimate

from ...kit import text
from ...kit.facts import sentence

# More dipoles than this look like a blur, and a depth that is off by more millimetres than this looks wrong.
_FEW, _OFF = 40, 6


@sentence
def focus(*, score: Focus, blur: float, depths: Sequence[float]) -> str:
    if not score.dipoles:
        return "**Nothing is left:** at this p, no current stands far enough above the noise to be kept."
    points, away = text.count(score.dipoles, "point"), f"on average **{score.spread:.1f} mm** from a source"
    if score.dipoles > _FEW:
        said = f"**A blur:** it takes {points} of the grid to hold 95% of the energy, which lies {away}."
    else:
        found = _found(score.found, len(depths))
        said = f"**{found}.** 95% of the energy is at {points}. It lies {away} (minimum norm: {blur:.1f})."
    if abs(score.depth - fmean(depths)) > _OFF:
        side = "deep" if score.depth > fmean(depths) else "shallow"
        said += f" Too {side}: {score.depth:.0f} mm down, not {fmean(depths):.0f}."
    return said


def _found(found: int, sources: int) -> str:
    if sources == 1:
        return "Found the source" if found else "Missed the source"
    if found == sources:
        return "Found both sources" if sources == 2 else f"Found all {sources} sources"
    return f"Found {found or 'none'} of the {sources} sources"


@sentence
def bearings(*, resolved: Mapping[str, bool], kept: int | None) -> str:
    """`kept` counts the directions that M-FOCUSS chose, if it had to choose."""
    right, wrong = ([name for name in resolved if resolved[name] == side] for side in (True, False))
    if not right:
        said = "**No method places both sources** within 1°."
    elif not wrong:
        said = "**All three place both sources** within 1°."
    elif len(right) == 1:
        said = f"**Only {_within(right[0])} places both sources** within 1°."
    else:
        said = f"**{text.listed(right)} place both sources** within 1°, and {_within(wrong[0])} does not."
    if kept is None:
        return said
    directions = text.count(kept, "direction") if kept else "no direction"
    return f"{said} Told nothing, M-FOCUSS and its final search kept {directions}."


def _within(name: str) -> str:
    """Return a name as it stands inside a sentence."""
    return name if name.isupper() else name.lower()


@sentence
def luck(*, snrs: Sequence[int], gaps: Mapping[str, Sequence[Estimate]]) -> str:
    """`gaps` has, for each rival and ratio, M-FOCUSS's successes less the rival's on the same recordings."""
    return " ".join(f"Against {_within(rival)}, M-FOCUSS {_record(snrs, gaps[rival])}." for rival in gaps)


def _record(snrs: Sequence[int], gaps: Sequence[Estimate]) -> str:
    outcomes = {"wins": [gap.low > 0 for gap in gaps], "loses": [gap.high < 0 for gap in gaps]}
    said = [f"**{verb}** at {_spans(snrs, where)} dB" for verb, where in outcomes.items() if any(where)]
    return ", and ".join(said) or "neither wins nor loses by more than chance"


def _spans(snrs: Sequence[int], chosen: Sequence[bool]) -> str:
    """Return "30 to 10 and −5" for such ratios."""
    runs = [
        [snr for snr, _ in run]
        for is_in, run in groupby(zip(snrs, chosen, strict=True), itemgetter(1))
        if is_in
    ]
    return text.listed([" to ".join(map(text.signed, dict.fromkeys([run[0], run[-1]]))) for run in runs])

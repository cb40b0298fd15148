"""What the page says of the brain and of the antenna array."""

from collections.abc import Mapping, Sequence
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
        return "**Nothing is left:** at this p, no dipole stands far enough above the noise to be kept."
    away = f"on average **{score.spread:.1f} mm** from the nearest true source"
    if score.dipoles > _FEW:
        said = f"**A blur:** it takes {score.dipoles:,} dipoles to hold 95% of the energy, which lies {away}."
    else:
        said = (
            f"**{_found(score.found, len(depths))}.** 95% of the energy is in {text.count(score.dipoles, 'dipole')}, "
            f"and it lies {away}, against {blur:.1f} mm for minimum norm."
        )
    if abs(score.depth - fmean(depths)) > _OFF:
        side = "deep" if score.depth > fmean(depths) else "shallow"
        said += f" It is too {side}: {score.depth:.0f} mm down, for a true {fmean(depths):.0f}."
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
    return f"{said} Not told how many there are, M-FOCUSS kept {text.count(kept, 'direction') if kept else 'none'}."


def _within(name: str) -> str:
    return name if name.isupper() else name.lower()


@sentence
def luck(*, snrs: Sequence[int], gaps: Sequence[Estimate]) -> str:
    """`gaps` has, at each ratio, M-FOCUSS's successes less MUSIC's on the same recordings."""
    ahead = {
        "M-FOCUSS": [text.signed(snr) for snr, gap in zip(snrs, gaps, strict=True) if gap.low > 0],
        "MUSIC": [text.signed(snr) for snr, gap in zip(snrs, gaps, strict=True) if gap.high < 0],
    }
    wins = [f"**{name} wins** at {text.listed(where)} dB" for name, where in ahead.items() if where]
    if not wins:
        return "**Neither M-FOCUSS nor MUSIC is ahead** of the other, at any ratio, by more than chance explains."
    rest = " Elsewhere the gap between the two is within chance." * (sum(map(len, ahead.values())) < len(snrs))
    return f"Between M-FOCUSS and MUSIC, {'; '.join(wins)}.{rest}"

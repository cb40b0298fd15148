"""What the page says of the brain and of the antenna array."""

from collections.abc import Sequence
from statistics import fmean

from focuss_core.applications.head import Focus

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

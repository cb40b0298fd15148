"""What the image page says of the plain coder and of restoration. A PSNR is infinite for an exact picture."""

import math
from collections.abc import Mapping

from ...kit import text
from ...kit.facts import sentence

DRAW = 0.05
"""PSNRs that differ by less than this many dB count as a draw."""


def decibels(psnr: float) -> str:
    return f"{psnr:.2f} dB" if math.isfinite(psnr) else "exact"


def is_draw(psnr: float, other: float) -> bool:
    return psnr == other or abs(psnr - other) < DRAW


def less_error(gain: float) -> str:
    """Return a gain in dB as "18% less squared error"."""
    return f"{text.percent(1 - 10 ** (-gain / 10))} less squared error"


@sentence
def contest(
    *, psnr: Mapping[str, float], won: float, lost: float, matched_at: float | None, is_preview: bool
) -> str:
    """`psnr` has the winner first. `won` and `lost` are its shares of the patches."""
    (winner, best), (loser, worst) = psnr.items()
    preview = "A greedy preview, until FOCUSS is done. " * is_preview
    if math.isinf(worst):
        return f"{preview}**A draw:** both sides are exact."
    if math.isinf(best):
        return f"{preview}**{winner} wins:** it is exact, and {loser} is not."
    if is_draw(best, worst):
        return f"{preview}**A draw:** the two are within {DRAW} dB, at {best:.1f}."
    verdict = f"{preview}**{winner} wins by {best - worst:.2f} dB**: {less_error(best - worst)}."
    if is_preview:
        return verdict
    rest = " and ties the rest" * (won + lost < 1 - 1e-9)
    match = "" if matched_at is None else f" {loser} matches it at {matched_at:.1f} atoms."
    return f"{verdict} It wins {text.percent(won)} of the patches, loses {text.percent(lost)}{rest}.{match}"


@sentence
def against_greedy(*, atoms: float, dictionary: str, p: float, ours: float, greedy: float) -> str:
    if is_draw(ours, greedy):
        place = "level with"
    else:
        margin = f"{abs(ours - greedy):.2f} dB " if math.isfinite(ours - greedy) else ""
        place = margin + ("ahead of" if ours > greedy else "behind")
    return (
        f"With {atoms:g} atom{'s' * (atoms != 1)} a patch from {dictionary}, FOCUSS at p = {p:g} is "
        f"**{place} the greedy coder**, which takes the best next atom each time."
    )


@sentence
def ladder(*, rungs: Mapping[str, tuple[float, str]], larger: str) -> str:
    """`rungs` maps each title to the larger side's lead, which is NaN if there is no fair one, and to the reason."""
    lines: list[str] = []
    for title, (lead, why) in rungs.items():
        if math.isnan(lead):
            outcome = "no fair verdict"
        elif is_draw(lead, 0):
            outcome = "a draw"
        else:
            outcome = f"{larger if lead > 0 else 'Complete'} leads by {abs(lead):.2f} dB"
        lines.append(f"{len(lines) + 1}. **{title}: {outcome}.** {why}")
    return "\n".join(lines)


@sentence
def moral(*, first: float, last: float) -> str:
    if math.isnan(last):
        return (
            "At this rate the codec has nothing more to spend bytes on, or no way to save them. Try another."
        )
    if first < DRAW:
        return (
            "On this image the extra atoms gain nothing even at equal atoms, so there is no gain to follow."
        )
    left = (
        "none of it"
        if last < DRAW
        else f"{text.percent(last / first)} of it"
        if last < first
        else "all of it"
    )
    return f"So the paper's gain is real on this image, and {left} is left in a finished file."


@sentence
def nothing_to_repair(*, is_all_missing: bool, can_draw: bool) -> str:
    if is_all_missing:
        return "No pixel is left to repair the others from."
    return "Nothing is missing yet." + " Draw on the photo." * can_draw


@sentence
def repairs(*, damage: str, psnr: Mapping[str, float], noisy: float | None, can_draw: bool) -> str:
    best, *others = sorted(psnr, key=lambda name: -psnr[name])
    if math.isinf(psnr[best]):
        exact = [name for name in psnr if math.isinf(psnr[name])]
        return f"With {damage}, the repair is **exact** under {text.listed(exact)}."
    level = [best, *(name for name in others if is_draw(psnr[best], psnr[name]))]
    ahead = " and ".join(
        f"{psnr[best] - psnr[name]:.2f} dB ahead of {name}" for name in others if name not in level
    )
    winners = (
        f"{text.listed(level)} {'does' if len(level) == 1 else 'do'} best" if ahead else "all three draw"
    )
    verdict = f"With {damage}, **{winners}, at {psnr[best]:.2f} dB**{ahead and ': '}{ahead}."
    if noisy is not None:
        harm = ", so **every repair makes it worse**" * (noisy > psnr[best])
        return f"{verdict} The noisy photo {'is exact' if math.isinf(noisy) else f'has {noisy:.2f}'}{harm}."
    return verdict + " Draw more yourself." * can_draw


@sentence
def figure_3(*, verdict: str, reason: str) -> str:
    return f"The paper's claim for p < 0.9: **{verdict}**. {text.markdown(reason)}"

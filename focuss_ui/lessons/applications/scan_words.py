"""What the page says of the scan."""

from ...kit import text
from ...kit.facts import sentence

EXACT = 120.0
"""From this PSNR, in dB, a picture counts as exact."""
# A lead of fewer dB than this cannot be seen.
_LEVEL = 0.5


def quality(psnr: float) -> str:
    return "exact" if psnr >= EXACT else f"{psnr:.1f} dB"


@sentence
def scanned(*, p: float, zero_filling: float, l1: float, ours: float) -> str:
    zero_filling, l1, ours = (round(min(psnr, EXACT), 1) for psnr in (zero_filling, l1, ours))
    rival, best = ("ℓ₁", l1) if l1 >= zero_filling else ("zero-filling", zero_filling)
    if ours == best == EXACT:
        return f"**p = {p:g} is exact, and so is {rival}:** with so many samples, a smaller p has nothing to add."
    if ours == EXACT:
        return (
            f"**p = {p:g} wins: it is exact.** ℓ₁ reaches {l1:.1f} dB, and zero-filling {zero_filling:.1f}."
        )
    if ours >= best + _LEVEL:
        return f"**p = {p:g} wins, by {ours - best:.1f} dB:** {ours:.1f} dB, against {best:.1f} for {rival}."
    if ours > best - _LEVEL:
        return f"**p = {p:g} does not win:** at {ours:.1f} dB it is about level with {rival}, at {best:.1f}."
    theirs = "is exact" if best == EXACT else f"reaches {best:.1f}"
    return f"**p = {p:g} does not win:** it reaches {ours:.1f} dB, and {rival} {theirs}."


@sentence
def sparsity_of_scan(
    *, nonzeros: int, size: int, equations: int, p: float, l1: float, ours: float, is_noisy: bool
) -> str:
    if not nonzeros:
        return "**The picture is black:** every wavelet coefficient is zero."
    many = "all" if nonzeros == size else f"{nonzeros:,}"
    held = f"{many} of its {size:,} wavelet coefficients {'is' if nonzeros == 1 else 'are'} nonzero"
    given = f"the samples give {text.count(equations, 'equation')}"
    lead = min(ours, EXACT) - min(l1, EXACT)
    if nonzeros > equations and 2 * nonzeros > size:
        said = f"**The picture is not sparse:** {held}, and {given}."
        said += " The many small ones cannot be found, and act as noise."
        if lead < 0:
            said += f" p = {p:g} bets harder than ℓ₁ that they are zero, and so blames more of that noise on a few."
        return said
    said = f"**The picture is sparse:** {held}, and {given}, {equations / nonzeros:.1f} for each."
    if is_noisy and lead >= _LEVEL:
        return (
            f"{said} To quell the noise ℓ₁ shrinks them all alike, whereas p = {p:g} spares the large ones."
        )
    if is_noisy:
        return f"{said} With this noise, that leaves p = {p:g} no clear lead over ℓ₁."
    if ours < EXACT:
        return f"{said} That is too few for p = {p:g} to find them all."
    return f"{said} That is enough for p = {p:g}{' and for' if l1 >= EXACT else ', but not for'} ℓ₁."

"""What the dictionary page says of a result."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from focuss_core.experiments.dictionary_recovery import METHOD_NAMES
from focuss_core.experiments.dictionary_sources import SEPARATOR_NAMES
from focuss_core.learning.scoring import ATOM_TOLERANCE

from ...kit import text
from ...kit.facts import sentence

# SNRs that differ by less than this many dB count as a draw.
_DRAW = 0.1
_FOUND_DEGREES = math.degrees(math.acos(1 - ATOM_TOLERANCE))
_ROUNDING_DB = 250


@sentence
def arms(*, m: int, arms: int, found: int, worst: float, pca_found: int, is_last: bool, method: str) -> str:
    pca = f"PCA finds {pca_found}."
    if found == arms:
        every = "both arms" if arms == 2 else f"all {arms} arms"
        more = f", though there are only {m} dimensions" if arms > m else ""
        return f"The atoms have **found {every}** to within {max(worst, 0.1):.1f}°{more}. {pca}"
    fault = "some share an atom" if worst < _FOUND_DEGREES else f"the worst is {worst:.0f}° from any atom"
    so_far = f"The atoms have **found {found} of the {arms} arms**; {fault}. {pca}"
    if not is_last:
        return so_far
    return f"{so_far} Learning has not got there{': try the online learner' * (method == 'cndl')}."


class Standing(NamedTuple):
    """One learner at one moment. `passes` is None until it has finished."""

    method: str
    atoms: int
    codes_percent: float
    shortest: float
    passes: float | None


@sentence
def standings(*, learners: Sequence[Standing], n: int, about_lengths: bool) -> str:
    sentences = []
    for learner in learners:
        found = f"{METHOD_NAMES[learner.method]}: **{learner.atoms} of {n} atoms**"
        if about_lengths:
            sentences.append(f"{found}, the shortest at **{learner.shortest:.2f}** of its length.")
        else:
            done = (
                ""
                if learner.passes is None
                else f", in {text.count(round(learner.passes), 'pass', 'passes')}"
            )
            sentences.append(f"{found} and **{text.percent(learner.codes_percent / 100)} of codes**{done}.")
    return " ".join(sentences)


@sentence
def against_ica(*, r: int, snr: Mapping[str, float]) -> str:
    ica, sides = max(snr["fastica"], snr["infomax"]), []
    for method in ("cndl", "online"):
        verb = (
            "draws with" if abs(snr[method] - ica) < _DRAW else "beats" if snr[method] > ica else "loses to"
        )
        score = (
            "no error but rounding's"
            if snr[method] > _ROUNDING_DB
            else f"{text.signed(snr[method], '.1f')} dB"
        )
        sides.append(f"{SEPARATOR_NAMES[method]} **{verb} it** with {score}")
    return f"On this problem, with r = {r}, the better ICA gets {text.signed(ica, '.1f')} dB. {'. '.join(sides)}."


@sentence
def survey(
    *,
    atoms: int,
    unused: int,
    r: int,
    m: int,
    signals: int,
    used: int,
    file: str | None,
    guesses: Sequence[str],
    start: str | None,
    error: float,
    pca_error: float,
) -> str:
    what = text.count(signals, "handwritten digit" if file is None else "signal")
    what += "" if file is None else f" of length {m:,} in {text.markdown(file)}"
    what = f"the {what}" if used == signals else f"{used:,} evenly spaced ones of the {what}"
    origin = "" if start is None else f" that went on from {text.markdown(start)}"
    advice = ": ask for fewer" * (start is None)
    return (
        f"From {text.count(atoms, 'atom')}{origin}, at most {r} in each, {what} are rebuilt with an **error of "
        f"{text.percent(error, 1)}**. PCA with {text.count(r, 'component')} leaves {text.percent(pca_error, 1)}."
        + (f" No signal uses {unused} of the atoms{advice}." if unused else "")
        + text.guessed(guesses)
    )

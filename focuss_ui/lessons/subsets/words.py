"""What the subset page says of a result."""

from collections.abc import Sequence

from focuss_core.experiments.estimates import Estimate
from focuss_core.experiments.subset_trials import Score

from ...kit import text
from ...kit.facts import sentence

# Names in a sentence; the table has them all.
_NAMED = 8
_AXES = {"norm": "linear", "squared": "squared", "log": "log"}


def columns_found(score: Score, r: int) -> str:
    """Return "6 right, 1 wrong, 1 missed"."""
    return f"{score.right} right, {score.size - score.right} wrong, {r - score.right} missed"


def outcome(score: Score, r: int) -> str:
    """Return "**7 columns**: 6 right, 1 wrong, 1 missed"."""
    return f"**{text.count(score.size, 'column')}**: {columns_found(score, r)}"


@sentence
def at_lam(*, score: Score, r: int, noise: float) -> str:
    error = score.noisy_error**0.5
    if score.size == 0:
        return f"**No column** survives this price: x = 0, and the error is all of b, {error:.2f}."
    if error < noise / 2:
        reading = f"far below the noise's {noise:.2g}: **it is fitting the noise**"
    elif error > 2 * noise:
        reading = f"far above the noise's {noise:.2g}: **it is losing signal**"
    else:
        reading = f"within a factor of two of the noise's {noise:.2g}"
    return f"{outcome(score, r)}. The error is {error:.2g}, {reading}."


@sentence
def nothing_chosen(*, message: str) -> str:
    return text.markdown(message)


@sentence
def selection(*, score: Score, r: int, last_size: int, iterations: int, status: str) -> str:
    trouble = {
        "no_corner": " The last curve had **no corner**.",
        "max_iter": " It had not settled.",
        "unreachable": " It misses the target for the error.",
    }
    change = "trim" if score.size < last_size else "top-up"
    changed = f" (The last iteration had {last_size}, before a {change}.)" * (last_size != score.size)
    return (
        f"After {text.count(iterations, 'iteration')} it keeps {outcome(score, r)}.{changed} The fit is "
        f"**{text.percent(score.clean_error**0.5)} off** the clean signal.{trouble.get(status, '')}"
    )


@sentence
def at_iteration(
    *,
    in_play: int,
    lam: float,
    has_target: bool,
    has_spare_error: bool,
    peak: float,
    has_corner: bool,
    axes: str,
) -> str:
    start, taken = f"{text.count(in_play, 'column')} in play.", f"λ = {lam:.2g}"
    curve = f"On {_AXES[axes]} axes the curve has **no corner**"
    if has_target and not has_spare_error:
        return f"{start} Even their best fit leaves the target's error or more, so **{taken}** is next to nothing."
    if has_target:
        return f"{start} **{taken}** meets the target for the error; this rule ignores the corner."
    if abs(lam - peak) <= 1e-5 * peak:
        if has_corner:
            return f"{start} It takes **the corner** of the curve on {_AXES[axes]} axes, at {taken}."
        return f"{start} {curve}: the search ran to its edge, at {taken}."
    if not has_corner:
        return f"{start} {curve}, so the edge of the band sets {taken}."
    side = "too much" if peak > lam else "too little"
    return f"{start} The corner, at {peak:.2g}, leaves {side} error, so **the band holds {taken}**."


@sentence
def prior(*, p: float, kurtosis: float, dead_zone: float) -> str:
    tails = "Heavy tails" if p < 2 else "Gaussian tails" if p == 2 else "Light tails"
    start = f"{tails}: the kurtosis is {kurtosis:.1f}, where a Gaussian's is 3."
    if dead_zone:
        return f"{start} Every measurement within ±{dead_zone:.2f} gives **exactly zero**: sparse."
    return (
        f"{start} The penalty is smooth at 0, so **no estimate is exactly zero** unless the measurement is."
    )


@sentence
def contest(*, ours: Score, theirs: Score, same_columns: bool) -> str:
    size = text.count(ours.size, "column")
    if same_columns:
        return f"**A tie:** both make the same choice of {size}, with {ours.right} right."
    rights = f"With {size} each, FOCUSS gets {ours.right} right and OMP {theirs.right}."
    off, rival_off = (text.percent(score.clean_error**0.5, 1) for score in (ours, theirs))
    if off == rival_off:
        return f"{rights} **A draw:** both are {off} off the clean b."
    winner = "FOCUSS" if ours.clean_error < theirs.clean_error else "OMP"
    return f"{rights} **{winner} is nearer** the clean b: FOCUSS is {off} off, and OMP {rival_off}."


@sentence
def trials(*, count: int, right: Estimate, clean: Estimate, means: tuple[float, float]) -> str:
    if round(right.value, 2):
        more = "more" if right.value > 0 else "fewer"
        found = f"{abs(right.value):.2f} ± {right.error:.2f} {more} true columns than OMP"
    else:
        found = "as many true columns as OMP"
    if not clean.value and not clean.error:
        reading = "The clean error is **the same in every trial**"
    elif abs(clean.value) <= 2 * clean.error:
        reading = "The difference in clean error **could be chance**"
    else:
        reading = f"**{'FOCUSS' if clean.value < 0 else 'OMP'} has the lower clean error**"
    ours, theirs = (f"{1000 * mean:.{1 if mean > 1e-3 else 3}f}" for mean in means)
    return (
        f"Over {count:,} trials FOCUSS finds {found}. {reading}: × 1000, its mean is {ours} for FOCUSS and "
        f"{theirs} for OMP."
    )


@sentence
def table(*, name: str, trials: int, rows: int, more_right: int, nearer: int) -> str:
    return (
        f"Our rerun of Table {name}, {trials:,} trials a row. Beyond chance, FOCUSS finds more true columns in "
        f"**{more_right} of {text.count(rows, 'row')}**, and has the lower clean error in **{nearer}**."
    )


@sentence
def prediction(
    *, chosen: Sequence[str], columns: int, response: str, ours: float, theirs: float, sign: int
) -> str:
    names = ", ".join(map(text.markdown, chosen[:_NAMED])) + " and more" * (len(chosen) > _NAMED)
    winner = {-1: "FOCUSS predicts better", 0: "No clear winner", 1: "OMP predicts better"}[sign]
    return (
        f"Chose **{len(chosen)} of {text.count(columns, 'column')}** to predict {text.markdown(response)}: {names}. "
        f"The held-out RMS error is {ours:.3g}, and OMP's {theirs:.3g}. **{winner}**."
    )

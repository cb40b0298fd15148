"""What the subset page says of a result."""

from collections.abc import Mapping, Sequence

from focuss_core.experiments.estimates import Estimate
from focuss_core.experiments.subset_trials import Score

from ...kit import text
from ...kit.facts import sentence

# Names in a sentence; the table has them all.
NAMED = 8
_AXES = {"norm": "linear", "squared": "squared", "log": "log"}


def columns_found(score: Score, r: int) -> str:
    """Return "6 right, 1 wrong, 1 missed"."""
    return f"{score.right} right, {score.wrong} wrong, {r - score.right} missed"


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
def briefest(*, score: Score, r: int, saved: float) -> str:
    return (
        f"The briefest description of b takes {outcome(score, r)}. It is {saved:.1f} nats shorter than calling b "
        f"noise. The fit is **{text.percent(score.clean_error**0.5)} off** the clean signal."
    )


@sentence
def cooling(*, lam: float, visible: int) -> str:
    stand = f"**{text.count(visible, 'entry', 'entries')}** {'is' if visible == 1 else 'are'}"
    return f"At λ = {lam:.2g}, {stand} above a tenth of the largest. None is zero until they are pruned."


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
    return f"With {size} each, FOCUSS gets {ours.right} right and OMP {theirs.right}. {_nearer(ours, theirs, 'OMP')}"


@sentence
def lasso_contest(*, ours: Score, theirs: Score) -> str:
    return (
        f"FOCUSS gets {ours.right} right and {ours.wrong} wrong; the lasso {theirs.right} right and {theirs.wrong} "
        f"wrong. {_nearer(ours, theirs, 'the lasso')}"
    )


def _capital(words: str) -> str:
    return words[0].upper() + words[1:]


def _nearer(ours: Score, theirs: Score, rival: str) -> str:
    off, rival_off = (text.percent(score.clean_error**0.5, 1) for score in (ours, theirs))
    if off == rival_off:
        return f"**A draw:** both are {off} off the clean b."
    winner = "FOCUSS" if ours.clean_error < theirs.clean_error else _capital(rival)
    return f"**{winner} is nearer** the clean b: FOCUSS is {off} off, and {rival} {rival_off}."


@sentence
def trials(
    *, count: int, rival: str, right: Estimate, wrong: Estimate, clean: Estimate, means: tuple[float, float]
) -> str:
    def gap(estimate: Estimate) -> str:
        more = "more" if estimate.value > 0 else "fewer"
        return (
            f"{abs(estimate.value):.2f} ± {estimate.error:.2f} {more}"
            if round(estimate.value, 2)
            else "as many"
        )

    found = f"{gap(right)} true columns {'than' if round(right.value, 2) else 'as'} {rival}"
    # OMP has as many columns, so there the one gap is the other.
    found += f", and {gap(wrong)} wrong ones" * (rival != "OMP")
    if not clean.value and not clean.error:
        reading = "The clean error is **the same in every trial**"
    elif abs(clean.value) <= 2 * clean.error:
        reading = "The difference in clean error **could be chance**"
    else:
        reading = f"**{'FOCUSS' if clean.value < 0 else _capital(rival)} has the lower clean error**"
    ours, theirs = (f"{1000 * mean:.{1 if mean > 1e-3 else 3}f}" for mean in means)
    return (
        f"Over {count:,} trials FOCUSS finds {found}. {reading}: its mean ×\u00a01000 is {ours} for FOCUSS and "
        f"{theirs} for {rival}."
    )


@sentence
def table(*, name: str, trials: int, rows: int, more_right: int, nearer: int) -> str:
    return (
        f"Our rerun of Table {name}, {trials:,} trials a row. Beyond chance, FOCUSS finds more true columns in "
        f"**{more_right} of {text.count(rows, 'row')}**, and has the lower clean error in **{nearer}**."
    )


@sentence
def prediction(
    *,
    chosen: Sequence[str],
    columns: int,
    responses: Sequence[str],
    ours: float,
    theirs: Mapping[str, float],
    signs: Mapping[str, int],
    lasso_size: int | None,
    guesses: Sequence[str] = (),
) -> str:
    separator = "; " if any("," in name and name[:2] != "A[" for name in chosen) else ", "
    names = separator.join(map(text.markdown, chosen[:NAMED]))
    names += f" and {len(chosen) - NAMED:,} more" * (len(chosen) > NAMED)
    predicted = (
        text.listed(list(map(text.markdown, responses)))
        if len(responses) <= 3
        else f"all {len(responses):,} columns of b"
    )
    errors = text.listed(
        [text.rounded(ours), *(f"{name}'s {text.rounded(error)}" for name, error in theirs.items())]
    )
    errors += "" if lasso_size is None else f". The lasso keeps about {text.count(lasso_size, 'column')}"
    ahead, level, behind = ([name for name in signs if signs[name] == sign] for sign in (1, 0, -1))
    winner = "No clear winner"
    if ahead:
        winner = f"{_capital(text.listed(ahead))} predict{'s' * (len(ahead) == 1)} better"
    elif behind:
        winner = f"FOCUSS predicts better than {text.listed(behind)}"
        winner += f"; its gap to {text.listed(level)} could be chance" if level else ""
    return (
        f"Chose **{len(chosen)} of {text.count(columns, 'column')}** to predict {predicted}{': ' * bool(chosen)}"
        f"{names}. The held-out RMS error is {errors}. **{winner}**.{text.guessed(guesses)}"
    )

"""What the solver playground says of a result."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from focuss_core.linear.system import FITS

from ...kit import text
from ...kit.facts import sentence
from .figures.runs import VISIBLE

_PROBLEMS = {
    "gaussian": "With fewer equations than unknowns, Ax = b has countless solutions.",
    "tones": "The signal b is a few spikes plus a few cosines. Neither kind alone describes it briefly, so A holds "
    "both.",
    "blur": "A few spikes x were blurred into b, in grey. Many signals blur to nearly the same b.",
    "array": "A line of sensors hears a few sources at once, and x says from where. The beamformer, in grey, merges "
    "close ones into one lobe.",
    "own": "Your Ax = b has more unknowns than independent equations.",
}
_ABOVE = f"above {VISIBLE:.0%} of the largest"


class Found(NamedTuple):
    """What one run of FOCUSS ended with."""

    m: int
    n: int
    p: float
    size: int
    steps: int
    settled: bool
    misfit: float
    """The residual, as a share of ‖b‖."""
    regularized: bool
    r: int | None = None
    """None without a known truth, which the rest are about."""
    right: int = 0
    exact: bool = False
    error: float = 0.0
    noisy: bool = False
    truth_is_cheaper: bool = False


class ChosenLambda(NamedTuple):
    """How a λ that was chosen for the criterion's columns did."""

    lam: float
    keeps_them: bool
    from_them: bool
    """Whether the run had to start on those columns."""


def outcome(run: Found) -> str:
    """Say, without a full stop, what a sparse solution found."""
    columns = text.count(run.size, "column")
    if run.size == 0:
        return "**Every entry is zero**" + (": λ costs more than any fit is worth" if run.regularized else "")
    true = {1: "the true column", 2: "both true columns"}.get(run.r or 0, f"all {run.r} true columns")
    if run.exact:
        return f"**Found {true}**, exactly"
    if run.size == run.right == run.r:
        return f"**Found {true}** and no others, with x {text.percent(run.error, 1)} off"
    if run.size >= run.m and run.n > run.m:
        verdict = "Found no sparse structure" if run.settled else "Not sparse yet"
        beside = "as many as there are equations" if run.size == run.m else f"for only {run.m:,} equations"
        return f"**{verdict}**: {columns}, {beside}"
    if run.r is None:
        fit = (
            "which fit b exactly"
            if run.misfit < FITS
            else f"with a residual of {text.percent(run.misfit, 1)} of b"
        )
        return f"**Kept {run.size:,} of {text.count(run.n, 'column')}**, {fit}"
    is_trapped = run.p < 1 and run.settled and run.truth_is_cheaper and _seeks_the_truth(run)
    verb = "Trapped with" if is_trapped else "Kept"
    if run.right == run.size:
        return f"**{verb} {run.size} of the {run.r} true columns** and no others"
    among = true if run.right == run.r else f"{run.right} of {text.count(run.r, 'true column')}"
    return f"**{verb} {columns}**, including {among}"


def _seeks_the_truth(run: Found) -> bool:
    """Whether the true x solves the problem that was set."""
    return run.r is not None and not (run.noisy or run.regularized)


def _ending(run: Found) -> str:
    steps = text.count(run.steps, "step")
    if not run.settled:
        return f"Still moving after {steps}{': p = 1 converges slowly here' if run.p == 1 else ''}."
    if run.p <= 1 and _seeks_the_truth(run) and not (run.exact or run.truth_is_cheaper):
        return f"It took {steps}, and the true x would cost no less."
    return f"It took {steps}."


@sentence
def lede(*, kind: str, is_unique: bool, regularized: bool, snapshots: int) -> str:
    problem = _PROBLEMS[kind]
    if is_unique:
        problem = "A few spikes x were blurred into b, in grey, but only slightly. " * (kind == "blur")
        problem += "With an independent equation for each unknown, only one x fits b best."
    if snapshots > 1:
        problem += (
            f" All {snapshots:,} snapshots use the same columns, and |xᵢ| is the size of a whole row of x."
        )
    if regularized:
        return f"{problem} With λ, FOCUSS gives up some fit for a smaller Σ|xᵢ|ᵖ. **Drag p** or press Play."
    if is_unique:
        return f"{problem} Without λ, FOCUSS has no choice to make here, whatever p is."
    return (
        f"{problem} FOCUSS looks for the x with the least Σ|xᵢ|ᵖ. **Drag p** or press Play, and watch the stems as p "
        "passes 1."
    )


@sentence
def criterion(*, size: int) -> str:
    keeps = f"keeps **{text.count(size, 'column')}**" if size else "finds **no column** that beats chance"
    return f"Told nothing of the noise, an information criterion {keeps}. λ now follows p, to match that."


def _chosen(choice: ChosenLambda, p: float) -> str:
    lam = f"λ = {choice.lam:g}".replace("-", "−")
    if not choice.keeps_them:
        return f"{'Above p = 1 no λ' if p > 1 else 'No λ tried'} gives the criterion's columns; here {lam}."
    if choice.from_them:
        return f"**No λ tried finds the criterion's columns**, so this run starts on them, with {lam}."
    return f"With {lam}, FOCUSS agrees with the criterion."


@sentence
def at_p(*, run: Found, visible: int, outside_range: bool, choice: ChosenLambda | None) -> str:
    ending = _ending(run) + outside_range * " No x fits b exactly, so this is a least-squares fit."
    if choice:
        ending = f"{'' if run.settled else ending} {_chosen(choice, run.p)}".lstrip()
    if run.p <= 1 and run.r is None and run.n > run.m and run.size >= run.m >= 2 * visible:
        stand = text.count(visible, "column stands", "columns stand")
        return f"**{stand} out**, {_ABOVE}. The fit takes {run.size:,} in all. {ending}"
    if run.p <= 1 or run.size == 0 or run.exact:
        return f"{outcome(run)}. {ending}"
    if run.p == 2 and not run.regularized:
        kind = "This is the minimum-norm solution:"
    elif run.size == run.n:
        kind = "No entry is zero, and"
    else:
        kind = f"{run.n - run.size:,} fell below the solver's threshold of 10⁻¹², and"
    return f"{kind} **{visible:,} of {text.count(run.n, 'entry', 'entries')}** are {_ABOVE}. {ending}"


@sentence
def matrix(
    *,
    m: int,
    n: int,
    rank: int,
    condition: float,
    coherence: float | None,
    certified_size: int,
    certified: bool,
) -> str:
    conditioning = f"condition number {condition:.3g}" if rank == min(m, n) else "no finite condition number"
    facts = f"**About A.** It is {m:,} × {n:,}, with rank {rank:,} and {conditioning}."
    if coherence is None:
        return f"{facts} It has too many columns to compare them all for their coherence."
    digits = 4 if coherence < 0.999 else 10
    facts += f" Its coherence, the greatest cosine between two columns, is μ = {coherence:.{digits}g}."
    bound = f"any exact solution with at most {text.count(certified_size, 'nonzero')} is the sparsest"
    if certified:
        return f"{facts} By the bound r < (1 + 1/μ)/2, {bound}: **this one is proved to be**."
    if not certified_size:
        return f"{facts} So the bound r < (1 + 1/μ)/2 proves no solution the sparsest."
    return f"{facts} By the bound r < (1 + 1/μ)/2, {bound}. It proves nothing about this one."


@sentence
def at_step(*, run: Found, step: int, visible: int, nonzeros: int, rose: bool, is_last_shown: bool) -> str:
    seen = f"**{visible:,} of {text.count(run.n, 'entry', 'entries')}** are {_ABOVE}"
    rise = rose * " This step **raised the cost**, which only rounding can do."
    if step == 0:
        return f"The start is the minimum-norm solution: {seen}."
    if step == run.steps and run.p <= 1:
        return f"{outcome(run)}. {'Nothing moves any more.' if run.settled else _ending(run)}{rise}"
    vanished = run.n - nonzeros
    gone = f", and {vanished:,} {'has' if vanished == 1 else 'have'} vanished" if vanished else ""
    more = " The run goes on past the end of this slider." if is_last_shown and step < run.steps else ""
    return f"Now {seen}{gone}.{rise}{more}"


@sentence
def order(*, p: float, measured: float | None) -> str:
    if p > 1:
        return "The order of convergence 2 − p is a claim about p ≤ 1, where entries vanish."
    if measured is None:
        return "This run has too few steps of steady shrinking to measure its order of convergence."
    rough = " That holds in the limit, and the steps measured here are far from it." * (
        abs(measured - 2 + p) > 0.25
    )
    return (
        f"At p = {text.signed(p)} the last steps raise the small entries to the power **{measured:.2f}**: the order "
        f"of convergence. Theory says 2 − p = {2 - p:g}.{rough}"
    )


@sentence
def at_start(*, runs: Sequence[Found], index: int, is_unique: bool) -> str:
    run, sizes = runs[index], [run.size for run in runs]
    found = outcome(run) + ("" if run.settled else f". {_ending(run)[:-1]}")
    if is_unique:
        return f"{found}. Only one x fits b best, so every start is the same."
    if index:
        return f"From a random solution. {found}."
    if run.p == 1 and (run.exact or not any(other.exact for other in runs)):
        summary = "That cost is convex, with no local minimum to escape, so restarts cannot help."
    elif min(sizes) < run.size:
        fewest = [str(start) for start, size in enumerate(sizes, 1) if size == min(sizes)]
        summary = (
            f"Start {fewest[0]} is the {'first of the ' * (len(fewest) > 1)}sparsest, with {min(sizes)}."
        )
    else:
        summary = "No restart is sparser." + run.noisy * " Noise calls for a λ, not for a restart."
    return f"From the minimum-norm solution{' at p = 1' * (run.p == 1)}. {found}. {summary}"


@sentence
def cooling(*, visible: int) -> str:
    return f"**{text.count(visible, 'entry', 'entries')}** {'is' if visible == 1 else 'are'} {_ABOVE}."


@sentence
def cooled(*, plain: Found, annealed: Found) -> str:
    convex = " At p = 1 there is no trap to escape: the two have different costs." * (plain.p == 1)
    return f"Plain: {outcome(plain)}. Annealed, towards p = 0: {outcome(annealed)}.{convex}"


@sentence
def shannon(*, size: int, top: int, share: float, focuss_size: int, status: str) -> str:
    if status == "runaway":
        return "**The Shannon algorithm ran away**: the entropy kept falling as x grew 10,000-fold."
    largest = "its largest holds" if top == 1 else f"its largest {top} hold"
    moving = " It was still moving when its steps ran out." * (status == "max_iter")
    return (
        f"Shannon's answer has **{text.count(size, 'nonzero')}**, and {largest} "
        f"**{text.percent(share, 1)} of the energy**.{moving} FOCUSS's has {focuss_size}."
    )


@sentence
def race_lede(*, solvers: int, with_lam: bool, snapshots: int) -> str:
    if snapshots > 1:
        return (
            f"Each of {solvers} solvers gets A and all {snapshots:,} snapshots, and must fit them as closely as it "
            "can, with no λ. **recover** tries a greedy pass, annealed FOCUSS and restarts. OMP and basis pursuit take "
            "one b: to race them, solve one snapshot alone."
        )
    terms = (
        f"{solvers - 1} solvers get only A and b, and must fit the noise too. One more, **FOCUSS with λ**, is told "
        "the noise's level."
        if with_lam
        else f"Each of {solvers} solvers gets only A and b, and must fit b as closely as it can, with no λ."
    )
    return (
        f"{terms} **OMP** picks columns one at a time, **basis pursuit** minimizes Σ|xᵢ|, and **recover** tries a "
        "greedy pass, annealed FOCUSS and restarts. Any rings are the truth."
    )


@sentence
def sparsest(*, sizes: Mapping[str, int], rank: int) -> str:
    fewest = min(sizes.values())
    if fewest > 0.9 * rank:
        return (
            f"**None finds sparse structure**: the sparsest has {text.count(fewest, 'column')}, and A's rank is "
            f"{rank:,}. If b is noisy, use a λ under *Slide p*, or the page on subset selection."
        )
    names = [name for name, size in sizes.items() if size == fewest]
    return f"**Sparsest**, with {text.count(fewest, 'column')}: {', '.join(names)}."


@sentence
def winners(*, errors: Mapping[str, float], exact: Sequence[str], quickest: str | None) -> str:
    if not exact:
        least = min(errors.values())
        names = [name for name, error in errors.items() if error <= least * (1 + 1e-6)]
        closest = f"{text.listed(names)} come{'s' * (len(names) == 1)} closest"
        return f"None is exact. **{closest}**, with x {text.percent(least, 1)} off."
    missed = [name for name in errors if name not in exact]
    speed = f" The quickest exact answer was {quickest}'s." if len(exact) > 1 else ""
    return f"**Exact: {', '.join(exact)}.**" + (f" Missed: {', '.join(missed)}." if missed else "") + speed

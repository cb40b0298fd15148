"""The 1999 paper's claims about single runs: FOCUSS's convergence, and the Shannon-entropy algorithm."""

from typing import NamedTuple

import numpy as np

from ... import problems
from ...experiments.estimates import Estimate, mean_of, median_of, percent_of
from ...experiments.trials import Run, run_trials
from ...measures import diversity_measure, lorentz_curve
from ...solvers import diagnose, minimize_entropy
from ..findings import (
    Data,
    Finding,
    Judgement,
    Outcome,
    about,
    all_of,
    drawn_in,
    each_lies,
    holds,
    judge,
    lies,
)
from ..iteration import descends, iterate, solves

ORDER_P_VALUES = (1.0, 0.8, 0.5, 0.0, -0.5)
TRIALS = 500
# Reflections are rare, and it takes this many runs to tell their rate from what the paper allows.
_SHANNON_TRIALS = 3000
# The paper's trials in which the entropy ends below the generating vector's.
_PUBLISHED_BELOW = percent_of(np.arange(100) < 96)


class _Convergence(NamedTuple):
    order: float
    descended: bool
    basic: bool
    q_distance: float


class _Entropy(NamedTuple):
    below_truth: bool
    descended: bool
    ran_away: bool
    reflected: bool
    dense: bool
    top_energy: float


def run_convergence(run: Run) -> Outcome:
    """Theorem 1, the order 2 − p and the limits of q. `data` has `p_values`, and their `orders` and `quartiles`."""
    count = 5 if run.quick else TRIALS
    outcomes = run_trials(_converge, count, seed=run.seed, executor=run.executor, on_progress=run.on_progress)
    orders, descended, basic, q_distances = np.transpose(outcomes)
    # If no run has an order that can be measured, the iteration has none.
    measured = [row[~np.isnan(row)] if np.isfinite(row).any() else np.zeros(1) for row in orders]
    medians = [float(np.median(row)) for row in measured]
    shares = [median_of(row / (2 - p)) for p, row in zip(ORDER_P_VALUES, measured, strict=True)]
    at_zero = ORDER_P_VALUES.index(0)
    q_distance = q_distances[at_zero].max()
    findings = [
        Finding(
            claim="Every step lowers the diversity measure, for any p ≤ 1.",
            published="Theorem 1.",
            ours=f"{descended.sum():.0f} of {descended.size} runs descend, at five p from 1 to −0.5.",
            verdict=holds(bool(descended.all())),
            reason="We ask that every run fall, keep Ax = b, and never rise but by rounding. For p ≤ 0 a vanishing "
            "entry counts as falling only to 1e-12.",
            subject=about("the steps of a run", p=0.5),
        ),
        Finding(
            claim="For p < 1 the limit is a basic solution, with at most m nonzeros.",
            published="Theorem 1.",
            ours=f"{basic[1:].sum():.0f} of {basic[1:].size} runs end on a solution with at most m nonzeros.",
            verdict=holds(bool(basic[1:].all())),
            reason="We ask it of every run, from the paper's iteration alone.",
        ),
        Finding(
            claim="The order of convergence is 2 − p.",
            published="Section III-C, after Gorodnitsky & Rao.",
            ours=f"The medians are {', '.join(f'{median:.2f}' for median in medians)} at p = "
            f"{', '.join(f'{p:g}' for p in ORDER_P_VALUES)}.".replace("-", "−"),
            verdict=all_of(each_lies(shares, above=0.95, below=1.05)),
            reason="We ask each median to be within 5% of 2 − p. It is measured on the last three errors.",
            subject=drawn_in("speed"),
        ),
        Finding(
            claim="At p = 0 each entry of q tends to 0 or 1.",
            published="Experiment 2.",
            ours=f"At the last step no |q| is further than {q_distance:.0e} from 0 or 1, in {count} runs.",
            verdict=holds(bool(q_distance < 1e-3 and basic[at_zero].all())),
            reason="We ask for 0.001, with at most m ones. It is of |q|, since a negative entry's q tends to −1.",
            subject=about("the steps of a run", p=0, step=50),
        ),
    ]
    data = {
        "p_values": list(ORDER_P_VALUES),
        "orders": np.round(medians, 3).tolist(),
        "quartiles": [np.percentile(row, [25, 75]).round(3).tolist() for row in measured],
    }
    return Outcome(findings=findings, data=data)


def run_shannon(run: Run) -> Outcome:
    """Experiment 3, at r = 7. `data["figure_4"]` has one problem's |x|, true and found, for r = 4 and 7."""
    count = 3 if run.quick else _SHANNON_TRIALS
    outcomes = run_trials(_descend, count, seed=run.seed, executor=run.executor, on_progress=run.on_progress)
    below_truth, descended, ran_away, reflected, dense, top_energy = np.transpose(outcomes)
    below, energy = percent_of(below_truth * (1 - ran_away)), mean_of(100 * top_energy)
    verdict, reason = _against_the_papers_rate(below)
    findings = [
        Finding(
            claim="The algorithm ends at a lower entropy than the generating vector's.",
            published="In 96 of 100 trials (experiment 3).",
            ours=f"In {below.text(1, '%')} of {count:,} trials. The {ran_away.sum():.0f} that ran away count against.",
            verdict=verdict,
            reason=reason,
        ),
        Finding(
            claim="Every step lowers the entropy.",
            published="Section V-C.",
            ours=f"{descended.sum():.0f} of {count} runs descend.",
            verdict=holds(bool(descended.all())),
            reason="We ask that every run fall, keep Ax = b, and never rise but by rounding.",
        ),
        Finding(
            claim="The result is concentrated, but not sparse.",
            published="Section V-C and figure 4.",
            ours=f"{dense.sum():.0f} of {count} runs keep more than m entries above 1e-8. The 7 largest "
            f"hold {energy.text(1, '%')} of the energy.",
            verdict=all_of([lies(percent_of(dense), above=90), lies(energy, above=90)]),
            reason="We ask for 90% of the runs, and 90% of the energy.",
            subject=drawn_in("shannon"),
        ),
        Finding(
            claim="In practice the reflection step is never needed.",
            published="Section V-B: the term that decides it was always found negative.",
            ours=f"{percent_of(reflected).text(1, '%')} of the runs reflect at least once.",
            verdict=all_of([lies(percent_of(reflected), below=3), holds(bool(descended.all()))]),
            reason="None in the paper's 100 trials would allow up to 3%, at 95% confidence. The paper calls this "
            "unproved, and provides the step all the same.",
        ),
    ]
    examples = [_example(r, np.random.default_rng([run.seed, r])) for r in (4, 7)]
    return Outcome(findings=findings, data={"figure_4": examples})


def _against_the_papers_rate(ours: Estimate) -> tuple[Judgement, str]:
    # So near 100%, the paper's own interval is lopsided.
    paper = _PUBLISHED_BELOW
    slack = paper.high - paper.value if ours.value > paper.value else paper.value - paper.low
    return judge(ours, paper.value, slack=slack, better="higher", within=5)


def _converge(rng: np.random.Generator) -> list[_Convergence]:
    problem, outcomes = problems.gaussian(seed=rng), []
    for p in ORDER_P_VALUES:
        solution = iterate(problem, p)
        seen, feasible = diagnose(problem.A, problem.b, solution, p), solves(problem, solution.x)
        q = np.abs(seen.q[-1])
        outcomes.append(
            _Convergence(
                order=np.nan if seen.order is None else seen.order,
                descended=feasible and descends(solution, seen.decreases),
                basic=feasible and len(solution.support) <= len(problem.b),
                q_distance=float(np.minimum(q, np.abs(q - 1)).max()),
            )
        )
    return outcomes


def _descend(rng: np.random.Generator) -> _Entropy:
    problem = problems.gaussian(seed=rng)
    solution = minimize_entropy(problem.A, problem.b)
    return _Entropy(
        below_truth=bool(solution.costs[-1] < diversity_measure("shannon", norm=2)(problem.x)),
        descended=solves(problem, solution.x) and descends(solution, -np.diff(solution.costs)),
        ran_away=solution.status == "runaway",
        reflected=solution.reflections > 0,
        dense=int(np.count_nonzero(np.abs(solution.x) > 1e-8)) > len(problem.b),
        top_energy=float(lorentz_curve(solution.x, squared=True)[len(problem.support)]),
    )


def _example(r: int, rng: np.random.Generator) -> Data:
    problem = problems.gaussian(r=r, seed=rng)
    x = minimize_entropy(problem.A, problem.b, history=False).x
    sizes = {"true": problem.x, "found": x}
    return {"r": r} | {name: [float(f"{size:.3g}") for size in np.abs(each)] for name, each in sizes.items()}

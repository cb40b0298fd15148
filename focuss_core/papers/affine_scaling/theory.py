"""The 1999 paper's claims about single runs: FOCUSS's convergence, and the Shannon-entropy algorithm."""

from typing import NamedTuple

import numpy as np

from ... import problems
from ...experiments.estimates import mean_of, percent_of
from ...experiments.trials import Run, run_trials
from ...measures import diversity_measure
from ...solvers import diagnose, focuss, minimize_entropy
from ..findings import Finding, Outcome, about, holds, judge

ORDER_P_VALUES = (1.0, 0.8, 0.5, 0.0, -0.5)
TRIALS = 500
# A rise in a cost below this share of it is rounding error.
_ROUNDING = 1e-8


class _Convergence(NamedTuple):
    order: float
    rose: bool
    basic: bool
    q_distance: float


class _Entropy(NamedTuple):
    below_truth: bool
    rose: bool
    ran_away: bool
    reflected: bool
    dense: bool
    top_energy: float


def run_convergence(run: Run) -> Outcome:
    """Theorem 1, the order 2 − p and the limits of q. `data` has `p_values` and their median `orders`."""
    count = 5 if run.quick else TRIALS
    outcomes = run_trials(_converge, count, seed=run.seed, executor=run.executor, on_progress=run.on_progress)
    orders, rose, basic, q_distances = np.transpose(outcomes)
    medians = np.nanmedian(orders, axis=1)
    quartiles = np.nanpercentile(orders, [25, 75], axis=1).T
    q_distance = q_distances[ORDER_P_VALUES.index(0)]
    findings = [
        Finding(
            claim="Every step lowers the diversity measure, for any p ≤ 1.",
            published="Theorem 1.",
            ours=f"The cost rose in {rose.sum():.0f} of {rose.size} runs, at five p from 1 to −0.5.",
            verdict=holds(not rose.any()),
            reason="We ask it of every run. For p ≤ 0 a vanishing entry counts as falling only to 1e-12.",
            subject=about("the steps of a run"),
        ),
        Finding(
            claim="For p < 1 the limit is a basic solution, with at most m nonzeros.",
            published="Theorem 1.",
            ours=f"{basic[1:].sum():.0f} of {basic[1:].size} runs end with at most m nonzeros.",
            verdict=holds(bool(basic[1:].all())),
            reason="We ask it of every run.",
            subject=about("a solution"),
        ),
        Finding(
            claim="The order of convergence is 2 − p.",
            published="Section III-C, after Gorodnitsky & Rao.",
            ours="Medians, with quartiles: "
            + ", ".join(
                f"{median:.2f} ({low:.2f} to {high:.2f}) at p = {p:g}"
                for p, median, (low, high) in zip(ORDER_P_VALUES, medians, quartiles, strict=True)
            )
            + ".",
            verdict=holds(bool(np.allclose(medians, 2 - np.array(ORDER_P_VALUES), rtol=0.05))),
            reason="We ask each median to be within 5% of 2 − p. It is measured on the last three errors.",
            subject=about("the steps of a run", p=0.5),
        ),
        Finding(
            claim="At p = 0 each entry of q tends to 0 or 1.",
            published="Experiment 2.",
            ours=f"At the last step no |q| is further than {q_distance.max():.0e} from 0 or 1, in {count} runs.",
            verdict=holds(bool(q_distance.max() < 1e-3)),
            reason="We ask for 0.001. It holds for |q|: a negative coefficient's q tends to −1.",
            subject=about("the steps of a run", p=0),
        ),
    ]
    return Outcome(
        findings=findings, data={"p_values": list(ORDER_P_VALUES), "orders": medians.round(3).tolist()}
    )


def run_shannon(run: Run) -> Outcome:
    """Experiment 3, at r = 7."""
    count = 3 if run.quick else TRIALS
    outcomes = run_trials(_descend, count, seed=run.seed, executor=run.executor, on_progress=run.on_progress)
    below_truth, rose, ran_away, reflected, dense, top_energy = np.transpose(outcomes)
    below, subject = percent_of(below_truth * (1 - ran_away)), about("the Shannon algorithm")
    # The paper's own 95% margin, for 96 in 100 trials.
    verdict, reason = judge(below, 96, slack=196 * (0.96 * 0.04 / 100) ** 0.5, better="higher")
    energy = mean_of(100 * top_energy)
    findings = [
        Finding(
            claim="The algorithm ends at a lower entropy than the generating vector's.",
            published="In 96 of 100 trials (experiment 3).",
            ours=f"In {below.text(1, '%')} of {count} trials. The {ran_away.sum():.0f} that ran away count against.",
            verdict=verdict,
            reason=reason,
            subject=subject,
        ),
        Finding(
            claim="Every step lowers the entropy.",
            published="Section V-C.",
            ours=f"It rose in {rose.sum():.0f} of {count} runs.",
            verdict=holds(not rose.any()),
            reason="We ask it of every run.",
            subject=subject,
        ),
        Finding(
            claim="The result is concentrated, but not sparse.",
            published="Section V-C and figure 4.",
            ours=f"{dense.sum():.0f} of {count} runs keep more than m entries above 1e-8, yet the 7 largest "
            f"hold {energy.text(1, '%')} of the energy.",
            verdict=holds(bool(dense.mean() >= 0.9 and energy.value >= 90)),
            reason="We ask for 90% of the runs, and 90% of the energy.",
            subject=subject,
        ),
        Finding(
            claim="In practice the reflection step is never needed.",
            published="Section V-B: the term that decides it was always found negative.",
            ours=f"{percent_of(reflected).text(1, '%')} of the runs reflect at least once.",
            verdict=holds(bool(reflected.mean() <= 0.03)),
            reason="The paper's none in 100 trials allows up to 3%, at 95% confidence.",
            subject=subject,
        ),
    ]
    return Outcome(findings=findings)


def _converge(rng: np.random.Generator) -> list[_Convergence]:
    problem, outcomes = problems.gaussian(seed=rng), []
    for p in ORDER_P_VALUES:
        solution = focuss(problem.A, problem.b, p)
        seen = diagnose(problem.A, problem.b, solution, p)
        q = np.abs(seen.q[-1])
        outcomes.append(
            _Convergence(
                order=np.nan if seen.order is None else seen.order,
                rose=bool((seen.decreases < -_ROUNDING * np.maximum(np.abs(solution.costs[1:]), 1)).any()),
                basic=len(solution.support) <= len(problem.b),
                q_distance=float(np.minimum(q, np.abs(q - 1)).max()),
            )
        )
    return outcomes


def _descend(rng: np.random.Generator) -> _Entropy:
    problem = problems.gaussian(seed=rng)
    solution = minimize_entropy(problem.A, problem.b)
    energies = np.sort(solution.x**2)
    return _Entropy(
        below_truth=bool(solution.costs[-1] < diversity_measure("shannon", norm=2)(problem.x)),
        rose=bool((np.diff(solution.costs) > _ROUNDING).any()),
        ran_away=solution.status == "runaway",
        reflected=solution.reflections > 0,
        dense=int(np.count_nonzero(np.abs(solution.x) > 1e-8)) > len(problem.b),
        top_energy=float(energies[-len(problem.support) :].sum() / energies.sum()),
    )

"""Rao, Engan, Cotter, Palmer & Kreutz-Delgado 2003, sections III and IV: its theorems and its prior."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ... import problems
from ...experiments.estimates import mean_of, percent_of
from ...experiments.subset_trials import M, Setting
from ...experiments.trials import Run, run_trials
from ...selection import Discrepancy, select_subset
from ...selection.priors import prior_density
from ...solvers import Solution
from ..findings import Finding, Outcome, about, all_of, drawn_in, each_lies, holds, lies
from ..iteration import iterate
from .l_curves import l_curves

__all__ = ["cost_rises", "l_curves", "theory"]

_P, _TRIALS = 0.5, 200
_DESCENT_P, _DESCENT_LAMS = (1.0, 0.8, 0.5, 0.0, -0.5), (1e-4, 1e-3, 1e-2, 1e-1)


def cost_rises(solution: Solution, p: float) -> int:
    """Count the steps that raised J. For p ≤ 0, a step in which an entry vanishes takes J to −∞: a fall."""
    costs = solution.costs
    rose = np.diff(costs) > 1e-10 * np.abs(costs[:-1]) + 1e-14
    if p <= 0:
        rose &= np.diff(np.count_nonzero(solution.iterates, axis=1)) == 0
    return int(np.count_nonzero(rose))


class _TheoryTrial(NamedTuple):
    steps: int
    rises: int
    stalls: int
    largest_size: int
    sizes: list[int]
    errors: list[float]
    distance_from_focuss: float
    tall_exact: bool
    iterations: int
    omp_steps: int


def _theory_trial(rng: np.random.Generator) -> _TheoryTrial:
    contest = Setting().contest(rng)
    runs = {p: [iterate(contest.problem, p, lam=lam) for lam in _DESCENT_LAMS] for p in _DESCENT_P}
    plain, barely = (iterate(contest.problem, _P, lam=lam, max_iter=5) for lam in (0, 1e-14))
    travelled = np.linalg.norm(plain.x - plain.iterates[0])
    tall = problems.gaussian(100, 20, 5, snr_db=20, signs=True, seed=rng)
    chosen = select_subset(tall.A, tall.b, Discrepancy(tall.noise_std)).support
    return _TheoryTrial(
        steps=sum(run.n_iter for row in runs.values() for run in row),
        rises=sum(cost_rises(run, p) for p, row in runs.items() for run in row),
        stalls=sum(math.isclose(*run.costs[:2]) for row in runs.values() for run in row),
        largest_size=max(len(run.support) for p, row in runs.items() if p < 1 for run in row),
        sizes=[len(run.support) for run in runs[_P]],
        errors=[run.residual_norm for run in runs[_P]],
        distance_from_focuss=float(np.linalg.norm(barely.x - plain.x) / travelled) if travelled else np.inf,
        tall_exact=np.array_equal(chosen, tall.support),
        iterations=contest.subset.n_iter,
        omp_steps=len(contest.subset.support),
    )


def theory(run: Run) -> Outcome:
    """Check the paper's theorems and remarks on random problems at 20 dB."""
    trials = run_trials(
        _theory_trial,
        3 if run.quick else _TRIALS,
        seed=run.seed,
        executor=run.executor,
        on_progress=run.on_progress,
    )
    data = {
        "p": _P,
        "lams": list(_DESCENT_LAMS),
        "sizes": np.mean([t.sizes for t in trials], axis=0).round(2).tolist(),
        "errors": np.mean([t.errors for t in trials], axis=0).round(4).tolist(),
    }
    return Outcome(findings=[*_theorems(trials), *_remarks(trials), _prior()], data=data)


def _theorems(trials: list[_TheoryTrial]) -> Iterator[Finding]:
    span = f"λ from {_DESCENT_LAMS[0]} to {_DESCENT_LAMS[-1]}"
    largest = max(t.largest_size for t in trials)
    rises, stalls = sum(t.rises for t in trials), sum(t.stalls for t in trials)
    yield Finding(
        claim="For p ≤ 1, the minima of the regularized cost are sparse.",
        published=f"Theorem 1: at most m = {M} nonzeros.",
        ours=f"At most {largest}, over {len(trials)} problems with p from −0.5 to 0.8 and {span}.",
        verdict=holds(largest <= M),
        reason="We ask it of every run. At p = 1 the iteration nears its minimum too slowly for a count.",
    )
    yield Finding(
        claim="With a fixed λ, every step lowers the cost J.",
        published="Theorem 2.",
        ours=f"Rises in {sum(t.steps for t in trials):,} steps: {rises}. Runs whose first step left J as it was: "
        f"{stalls}. That is with p from −0.5 to 1 and {span}.",
        verdict=holds(rises == stalls == 0),
        reason="We ask that every run fall, and that none rise beyond rounding error.",
    )
    sizes, errors = np.array([t.sizes for t in trials]), np.array([t.errors for t in trials])
    changes = [mean_of(change) for change in np.hstack([-np.diff(sizes), np.diff(errors)]).T]
    yield Finding(
        claim="A larger λ gives a sparser solution, and a smaller one a closer fit.",
        published="Section III-C.",
        ours=f"From λ = {_DESCENT_LAMS[0]} to {_DESCENT_LAMS[-1]} the columns go from {sizes[:, 0].mean():.1f} to "
        f"{sizes[:, -1].mean():.1f}, and the error from {errors[:, 0].mean():.3f} to {errors[:, -1].mean():.3f} "
        f"(means at p = {_P}).",
        verdict=all_of(each_lies(changes, above=0)),
        reason="We ask that each tenfold rise in λ lower the first and raise the second.",
        subject=drawn_in("trade"),
    )


def _remarks(trials: list[_TheoryTrial]) -> Iterator[Finding]:
    distance = max(t.distance_from_focuss for t in trials)
    yield Finding(
        claim="As λ tends to 0, the algorithm becomes the original FOCUSS.",
        published="Section III-C.",
        ours=f"After five steps at λ = 1e-14, they differ by at most {distance:.0e} of the way that FOCUSS went.",
        verdict=holds(distance < 1e-6),
        reason="We ask for one part in a million.",
    )
    exact = percent_of([t.tall_exact for t in trials])
    yield Finding(
        claim="The algorithm is also useful with more equations than unknowns.",
        published="Section III-C, with no experiment.",
        ours=f"With 100 × 20 and five entries of ±1 at 20 dB, it finds exactly those in {exact.text(0, '%')}.",
        verdict=lies(exact, above=50),
        reason="We ask it of most trials. Our discrepancy target is adapted to a tall A.",
    )
    ours, theirs = mean_of([t.iterations for t in trials]), mean_of([t.omp_steps for t in trials])
    yield Finding(
        claim="Regularized FOCUSS costs much more than OMP.",
        published="Section VII, with no numbers.",
        ours=f"{ours.text(0)} iterations, each with an SVD, against {theirs.text(1)} steps of OMP (p = 0.8).",
        verdict=lies(mean_of([t.iterations - t.omp_steps for t in trials]), above=0),
        reason="An iteration costs far more than a step of OMP, so we ask only that there be more of them.",
    )


def _prior() -> Finding:
    shapes = (0.5, 1, 2, 10, 1000)
    peaks = [float(prior_density(np.zeros(1), p)[0]) for p in shapes]
    uniform = 12**-0.5
    return Finding(
        claim="Figure 1: the prior grows peaked as p falls, and tends to a uniform density as p grows.",
        published="Curves for p = 0.5, 1, 2 and 10, at variance 1.",
        ours=f"Its peak is {', '.join(f'{peak:.3f}' for peak in peaks)} at p = {', '.join(map(str, shapes))}. "
        f"A uniform density's is {uniform:.3f}.",
        verdict=holds(bool((np.diff(peaks) < 0).all()) and abs(peaks[-1] - uniform) < 1e-3),
        reason="We ask that the peak fall as p grows, to the uniform height.",
        subject=about("the prior", shape=0.5),
    )

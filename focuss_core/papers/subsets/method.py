"""Rao, Engan, Cotter, Palmer & Kreutz-Delgado 2003, sections III to V: its theorems and its L-curves."""

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from ... import problems
from ...arrays import Vector
from ...experiments.estimates import mean_of, percent_of
from ...experiments.subset_trials import M, Score, Setting
from ...experiments.trials import Run, run_grid, run_trials
from ...selection import Discrepancy, select_subset
from ...selection.priors import prior_density
from ...selection.subset import Curve
from ...solvers import Solution, focuss
from ..findings import Finding, Outcome, about, holds

_PROSE = "Section V-C, with no numbers."
_P = 0.5
_CURVE_SETTINGS = (
    Setting(p=_P, rule="lcurve", axes="log"),
    Setting(p=_P, rule="lcurve"),
    Setting(p=_P, rule="modified"),
)
# A fit that misses a tenth of the signal's energy, ten times the noise at 20 dB, has failed.
_FAILED = 0.1
_DESCENT_P, _DESCENT_LAMS = (1.0, 0.8, 0.5, 0.0, -0.5), (1e-4, 1e-3, 1e-2, 1e-1)


class _CurveTrial(NamedTuple):
    score: Score
    omp: Score
    lacks_corner: bool
    concave_on_log_axes: bool
    several_log_corners: bool
    convex_on_squared_axes: bool


def _curve_trial(setting: Setting, rng: np.random.Generator) -> _CurveTrial:
    contest = setting.contest(rng)
    steps = contest.subset.steps
    on_log = [step.l_curve("log").curvature for step in steps]
    return _CurveTrial(
        *contest.scores,
        lacks_corner=not all(step.l_curve(setting.axes).has_corner for step in steps),
        concave_on_log_axes=any(curvature.min() < 0 for curvature in on_log),
        several_log_corners=any(_count_corners(curvature) > 1 for curvature in on_log),
        convex_on_squared_axes=all(_is_convex(step.l_curve("squared")) for step in steps),
    )


def _is_convex(curve: Curve) -> bool:
    """Whether, in (ρ, η), each chord falls less steeply than the one before, where rounding lets us tell."""
    rho, eta = curve.residual_norm**2, curve.solution_norm**2
    distinct = (np.diff(rho) > 1e-9 * rho[1:]) & (np.diff(eta) < -1e-9 * eta[1:])
    return bool((np.diff(np.diff(eta)[distinct] / np.diff(rho)[distinct]) > 0).all())


def _count_corners(curvature: Vector) -> int:
    inner = curvature[1:-1]
    return int(np.count_nonzero((inner > 0) & (inner > 1.001 * curvature[:-2]) & (inner > curvature[2:])))


def l_curves(run: Run) -> Outcome:
    """Run the plain L-curve on log and on linear axes, and the modified one, on the same problems."""
    log, plain, modified = run_grid(
        [partial(_curve_trial, setting) for setting in _CURVE_SETTINGS],
        4 if run.quick else 300,
        seed=run.seed,
        executor=run.executor,
        on_progress=run.on_progress,
    )
    return Outcome(findings=[*_on_log_axes(log), *_on_linear_axes(plain, modified)])


def _on_log_axes(trials: list[_CurveTrial]) -> Iterator[Finding]:
    subject = about("rules for λ", rule="lcurve", axes="log", p=_P)
    size, error = (
        mean_of([t.score.size for t in trials]),
        mean_of([1000 * t.score.noisy_error for t in trials]),
    )
    yield Finding(
        claim="On log axes the L-curve favours the fit at the expense of sparsity.",
        published=_PROSE,
        ours=f"It takes {size.text(1)} columns for 7 true ones, and leaves {error.text(1)} thousandths of error "
        f"where the noise has 10 (20 dB, p = {_P}).",
        verdict=holds(size.low > 7 and error.high < 10),
        reason="The claim holds if it takes more columns than are true, and fits closer than the noise.",
        subject=subject,
    )
    concave = percent_of([t.concave_on_log_axes for t in trials])
    several = percent_of([t.several_log_corners for t in trials])
    yield Finding(
        claim="On log axes the L-curve is not convex, and often has several corners.",
        published=_PROSE,
        ours=f"Some iteration's curve is not convex in {concave.text(0, '%')} of the trials, and has several "
        f"corners in {several.text(0, '%')}.",
        verdict=holds(min(concave.low, several.low) > 10),
        reason="We take “often” to mean in more than a tenth of the trials.",
        subject=subject,
    )


def _on_linear_axes(plain: list[_CurveTrial], modified: list[_CurveTrial]) -> Iterator[Finding]:
    subject = about("rules for λ", rule="lcurve", p=_P)
    convex = sum(t.convex_on_squared_axes for t in plain)
    yield Finding(
        claim="On linear axes, of the squared norms, the L-curve is convex.",
        published=_PROSE,
        ours=f"Every iteration's curve is convex in {convex} of {len(plain)} trials.",
        verdict=holds(convex == len(plain)),
        reason="The slopes of its chords were checked along the whole curve.",
        subject=subject | {"axes": "squared"},
    )
    before, after = (np.array([t.score.clean_error for t in trials]) for trials in (plain, modified))
    failed, still_failed = percent_of(before > _FAILED), percent_of(after > _FAILED)
    wins = percent_of([t.score.clean_error < t.omp.clean_error - 1e-9 for t in plain])
    yield Finding(
        claim="On linear axes the L-curve can beat OMP, but fails completely for some b.",
        published=_PROSE,
        ours=f"It is nearer the clean b than OMP in {wins.text(0, '%')} of the trials, and fails in "
        f"{failed.text(0, '%')} (20 dB, p = {_P}, axes of the norms).",
        verdict=holds(min(wins.low, failed.low) > 1),
        reason=f"A failure misses over {_FAILED:.0%} of the signal's energy. Both happen in over 1% of the trials.",
        subject=subject,
    )
    lacking = percent_of([t.lacks_corner for t in plain])
    in_failures = sum(t.lacks_corner for t in plain if t.score.clean_error > _FAILED)
    yield Finding(
        claim="The data do not give an L-shaped curve in every iteration.",
        published=_PROSE,
        ours=f"Some iteration has no corner in {lacking.text(0, '%')} of the trials, and in {in_failures} of the "
        f"{np.count_nonzero(before > _FAILED)} that failed.",
        verdict=holds(lacking.low > 1),
        reason="A curve has no corner if its curvature is greatest at the edge of ten decades of λ.",
        subject=subject,
    )
    yield Finding(
        claim="The modified L-curve is robust where the plain one is not.",
        published="Sections V-C and VI-B: the variance of the error is large before, and small after.",
        ours=f"Failures fall from {failed.text(0, '%')} to {still_failed.text(0, '%')}, and the standard deviation "
        f"of the clean error from {before.std():.3f} to {after.std():.3f}.",
        verdict=holds(still_failed.high < failed.low and after.std() < before.std()),
        reason="The claim holds if both fall, the failures beyond their 95% intervals.",
        subject=about("rules for λ", rule="modified", p=_P),
    )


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
    largest_size: int
    sizes: list[int]
    errors: list[float]
    distance_from_focuss: float
    tall_exact: bool
    iterations: int
    omp_steps: int


def _theory_trial(rng: np.random.Generator) -> _TheoryTrial:
    contest = Setting().contest(rng)
    A, b = contest.problem.A, contest.problem.b
    runs = {p: [focuss(A, b, p, lam=lam) for lam in _DESCENT_LAMS] for p in _DESCENT_P}
    plain, barely = (focuss(A, b, _P, lam=lam, max_iter=5).x for lam in (0, 1e-14))
    tall = problems.gaussian(100, 20, 5, snr_db=20, signs=True, seed=rng)
    chosen = select_subset(tall.A, tall.b, Discrepancy(tall.noise_std)).support
    return _TheoryTrial(
        steps=sum(run.n_iter for row in runs.values() for run in row),
        rises=sum(cost_rises(run, p) for p, row in runs.items() for run in row),
        largest_size=max(len(run.support) for row in runs.values() for run in row),
        sizes=[len(run.support) for run in runs[_P]],
        errors=[run.residual_norm for run in runs[_P]],
        distance_from_focuss=float(np.linalg.norm(barely - plain) / np.linalg.norm(plain)),
        tall_exact=np.array_equal(chosen, tall.support),
        iterations=contest.subset.n_iter,
        omp_steps=len(contest.subset.support),
    )


def theory(run: Run) -> Outcome:
    """Check the paper's theorems and remarks on random problems at 20 dB."""
    trials = run_trials(
        _theory_trial,
        3 if run.quick else 200,
        seed=run.seed,
        executor=run.executor,
        on_progress=run.on_progress,
    )
    return Outcome(findings=[*_theorems(trials), *_remarks(trials), _prior()])


def _theorems(trials: list[_TheoryTrial]) -> Iterator[Finding]:
    subject = about("a fixed λ")
    span = f"p from {min(_DESCENT_P)} to {max(_DESCENT_P):g} and λ from {_DESCENT_LAMS[0]} to {_DESCENT_LAMS[-1]}"
    span = span.replace("-", "−")
    largest, rises = max(t.largest_size for t in trials), sum(t.rises for t in trials)
    yield Finding(
        claim="For p ≤ 1, the minima of the regularized cost are sparse.",
        published=f"Theorem 1: at most m = {M} nonzeros.",
        ours=f"At most {largest}, over {len(trials)} problems with {span}.",
        verdict=holds(largest <= M),
        reason="One solution with more would refute it.",
        subject=subject,
    )
    yield Finding(
        claim="With a fixed λ, every step lowers the cost J.",
        published="Theorem 2.",
        ours=f"{rises} rises in {sum(t.steps for t in trials):,} steps, with {span}.",
        verdict=holds(rises == 0),
        reason="One rise beyond rounding error would refute it.",
        subject=subject,
    )
    sizes, errors = np.mean([t.sizes for t in trials], axis=0), np.mean([t.errors for t in trials], axis=0)
    yield Finding(
        claim="A larger λ gives a sparser solution, and a smaller one a closer fit.",
        published="Section III-C.",
        ours=f"At λ = {', '.join(map(str, _DESCENT_LAMS))}: {', '.join(f'{size:.1f}' for size in sizes)} columns, "
        f"and errors of {', '.join(f'{error:.3f}' for error in errors)} (means at p = {_P}).",
        verdict=holds(bool((np.diff(sizes) < 0).all() and (np.diff(errors) > 0).all())),
        reason="The claim holds if each step up in λ lowers the first and raises the second.",
        subject=subject | {"p": _P},
    )


def _remarks(trials: list[_TheoryTrial]) -> Iterator[Finding]:
    distance = max(t.distance_from_focuss for t in trials)
    yield Finding(
        claim="As λ tends to 0, the algorithm becomes the original FOCUSS.",
        published="Section III-C.",
        ours=f"After five steps at λ = 1e-14, the relative distance between them is at most {distance:.0e}.",
        verdict=holds(distance < 1e-6),
        reason="The claim holds if they agree to one part in a million.",
        subject=about("a fixed λ", lam=0),
    )
    exact = percent_of([t.tall_exact for t in trials])
    yield Finding(
        claim="The algorithm is also useful with more equations than unknowns.",
        published="Section III-C, with no experiment.",
        ours=f"With 100 × 20 and five entries of ±1 at 20 dB, it finds exactly those in {exact.text(0, '%')}.",
        verdict=holds(exact.low > 50),
        reason="The claim holds if it does so in most trials. Our discrepancy target is adapted to a tall A.",
        subject=about("real data"),
    )
    ours, theirs = mean_of([t.iterations for t in trials]), mean_of([t.omp_steps for t in trials])
    yield Finding(
        claim="Regularized FOCUSS costs much more than OMP.",
        published="Section VII, with no numbers.",
        ours=f"{ours.text(0)} iterations, each with an SVD, against {theirs.text(1)} steps of OMP (p = 0.8).",
        verdict=holds(ours.low > theirs.high),
        reason="An iteration costs more than a step of OMP, and there are more of them.",
        subject=about("rules for λ"),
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
        reason="The claim holds if the peak falls with p, to the uniform height.",
        subject=about("the prior", shape=0.5),
    )

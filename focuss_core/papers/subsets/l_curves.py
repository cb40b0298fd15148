"""Rao, Engan, Cotter, Palmer & Kreutz-Delgado 2003, section V-C: why the L-curve had to be modified."""

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from ...arrays import Vector
from ...experiments.estimates import mean_of, percent_of
from ...experiments.subset_trials import M, Score, Setting
from ...experiments.trials import Run, run_grid
from ...selection.subset import Curve
from ..findings import Finding, Outcome, all_of, drawn_in, ever, holds, lies

_PROSE = "Section V-C, with no numbers."
_P, _TRIALS = 0.5, 300
_CURVE_SETTINGS = {
    "log": Setting(p=_P, rule="lcurve", axes="log"),
    "plain": Setting(p=_P, rule="lcurve"),
    "modified": Setting(p=_P, rule="modified"),
}
FAILED = 0.1
"""A fit that misses a tenth of the signal's energy, ten times the noise at 20 dB, has failed."""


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
    log, plain, modified = outcomes = run_grid(
        [partial(_curve_trial, setting) for setting in _CURVE_SETTINGS.values()],
        4 if run.quick else _TRIALS,
        seed=run.seed,
        executor=run.executor,
        on_progress=run.on_progress,
    )
    data = {
        name: {
            "size": [t.score.size for t in trials],
            "clean_error": [float(f"{t.score.clean_error:.3g}") for t in trials],
        }
        for name, trials in zip(_CURVE_SETTINGS, outcomes, strict=True)
    }
    return Outcome(findings=[*_on_log_axes(log), *_on_linear_axes(plain, modified)], data=data)


def _on_log_axes(trials: list[_CurveTrial]) -> Iterator[Finding]:
    size, error = (
        mean_of([t.score.size for t in trials]),
        mean_of([1000 * t.score.noisy_error for t in trials]),
    )
    yield Finding(
        claim="On log axes the L-curve favours the fit at the expense of sparsity.",
        published=_PROSE,
        ours=f"It takes {size.text(1)} columns for 7 true ones, and leaves {error.text(1)} thousandths of error "
        f"where the noise has 10 (20 dB, p = {_P}).",
        verdict=all_of([lies(size, above=7, below=M), lies(error, below=10)]),
        reason="We ask for a closer fit than the noise allows, and more columns than are true. It must take "
        f"fewer than the {M} that any exact fit needs.",
        subject=drawn_in("l-curves"),
    )
    concave = percent_of([t.concave_on_log_axes for t in trials])
    several = percent_of([t.several_log_corners for t in trials])
    yield Finding(
        claim="On log axes the L-curve is not convex, and often has several corners.",
        published=_PROSE,
        ours=f"Some iteration's curve is not convex in {concave.text(0, '%')} of the trials, and has several "
        f"corners in {several.text(0, '%')}.",
        verdict=all_of([lies(concave, above=10), lies(several, above=10)]),
        reason="We take “often” to mean in more than a tenth of the trials.",
    )


def _on_linear_axes(plain: list[_CurveTrial], modified: list[_CurveTrial]) -> Iterator[Finding]:
    convex = sum(t.convex_on_squared_axes for t in plain)
    yield Finding(
        claim="On linear axes, of the squared norms, the L-curve is convex.",
        published=_PROSE,
        ours=f"Every iteration's curve is convex in {convex} of {len(plain)} trials.",
        verdict=holds(convex == len(plain)),
        reason="The slopes of its chords were checked along the whole curve.",
    )
    before, after = (np.array([t.score.clean_error for t in trials]) for trials in (plain, modified))
    failed, still_failed = percent_of(before > FAILED), percent_of(after > FAILED)
    wins = percent_of([t.score.clean_error < t.omp.clean_error - 1e-9 for t in plain])
    rescued = mean_of(100.0 * (before > FAILED) - 100.0 * (after > FAILED))
    steadier = mean_of((before - before.mean()) ** 2 - (after - after.mean()) ** 2)
    yield Finding(
        claim="On linear axes the L-curve can beat OMP, but fails completely for some b.",
        published=_PROSE,
        ours=f"It is nearer the clean b than OMP in {wins.text(0, '%')} of the trials, and fails in "
        f"{failed.text(0, '%')} (20 dB, p = {_P}, axes of the norms).",
        verdict=all_of([lies(wins, above=5), lies(failed, above=1, below=50)]),
        reason=f"A failure misses over {FAILED:.0%} of the signal's energy. We ask for wins in over 5% of the "
        "trials, and for failures in over 1%, but not in most.",
        subject=drawn_in("l-curves"),
    )
    lacking = percent_of([t.lacks_corner for t in plain])
    in_failures = sum(t.lacks_corner for t in plain if t.score.clean_error > FAILED)
    yield Finding(
        claim="The data do not give an L-shaped curve in every iteration.",
        published=_PROSE,
        ours=f"Some iteration has no corner in {lacking.text(0, '%')} of the trials, and in {in_failures} of the "
        f"{np.count_nonzero(before > FAILED)} that failed.",
        verdict=ever([t.lacks_corner for t in plain]),
        reason="A curve has no corner if its curvature is greatest at the edge of ten decades of λ.",
    )
    yield Finding(
        claim="The modified L-curve is robust where the plain one is not.",
        published="Sections V-C and VI-B: the variance of the error is large before, and small after.",
        ours=f"Failures go from {failed.text(0, '%')} to {still_failed.text(0, '%')}, and the standard deviation "
        f"of the clean error from {before.std():.3f} to {after.std():.3f}.",
        verdict=all_of([lies(rescued, above=0), lies(steadier, above=0)]),
        reason="We ask that both fall, on the same problems.",
        subject=drawn_in("l-curves"),
    )

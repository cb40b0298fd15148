"""The Monte Carlo studies of Rao & Kreutz-Delgado 1999, section VI, at any size.

Each returns JSON's types only, so that a page draws a stored study and a fresh one alike. Progress carries
the study so far. A rate is an `Estimate`'s fields, in per cent.
"""

from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import asdict
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ... import problems
from ...arrays import ArrayLike, Vector
from ...experiments.estimates import mean_of, percent_of
from ...experiments.recovery import summarized
from ...experiments.trials import run_trials
from ...progress import OnProgress
from ...solvers import restarts
from ...validation import as_count, as_number
from ..iteration import iterate

P_VALUES = (1.0, 0.9, 0.8, 0.7, 0.6, 0.5, 0.25, 0.0, -0.5, -1.0)
ITERATIONS, THRESHOLD = 50, 1e-8
"""The paper's protocol: after this many steps, the columns whose entries exceed this are chosen."""

DEFINITIONS = {
    "index": "The redundancy index is 1: as many columns are chosen as generated b",
    "included": "Every generating column is among those chosen",
}


class Choice(NamedTuple):
    """The columns that a run chose: how many, how many of them generated b, and in how many steps."""

    chosen: int
    matched: int
    steps: int


def success_study(
    m: int = 20,
    n: int = 30,
    r: int = 7,
    *,
    p_values: Sequence[float] = P_VALUES,
    trials: int = 100,
    seed: int = 0,
    executor: Executor | None = None,
    on_progress: OnProgress = None,
) -> dict[str, Any]:
    """Figures 1 and 2 and Tables I and II: FOCUSS at each p on the same problems.

    Beside the settings, and with one entry for each p, the result has `chosen` and `matched` (entry k
    counts the trials with k such columns; the redundancy index is k/r) and `mean_steps`. For each of
    `DEFINITIONS`, `success` has `each` (a rate for each p), `both` (for each pair) and `any`. `steps_saved`
    is the mean from each p to the next, and `fewest_matched` a histogram of each trial's worst p.

    >>> import focuss_core as fc
    >>> study = fc.papers.success_study(r=2, p_values=[0.5], trials=5)
    >>> study["matched"], study["success"]["included"]["any"]["value"]
    ([[0, 0, 5]], 100.0)
    """
    settings = _checked(m, n, r)
    powers = [as_number("p", p, at_most=2) for p in p_values]

    def study(outcomes: list[list[Choice]]) -> dict[str, Any]:
        chosen, matched, steps = np.transpose(outcomes)
        successes = {"index": chosen == r, "included": matched == r}
        return settings | {
            "trials": len(outcomes),
            "p_values": powers,
            "chosen": [_histogram(row, n) for row in chosen],
            "matched": [_histogram(row, r) for row in matched],
            "mean_steps": steps.mean(axis=1).round(2).tolist(),
            "steps_saved": [mean_of(saved).fields() for saved in -np.diff(steps, axis=0)],
            "fewest_matched": _histogram(matched.min(axis=0), r),
            "success": {
                name: {
                    "each": [_rate(row) for row in rows],
                    "both": [[_rate(first & second) for second in rows] for first in rows],
                    "any": _rate(rows.any(axis=0)),
                }
                for name, rows in successes.items()
            },
        }

    trial, progress = partial(_success_trial, m, n, r, powers), summarized(on_progress, study)
    return study(run_trials(trial, trials, seed=seed, executor=executor, on_progress=progress))


def restart_study(
    m: int = 20,
    n: int = 30,
    r: int = 7,
    *,
    p: float = 0.0,
    max_starts: int = 200,
    trials: int = 100,
    seed: int = 0,
    executor: Executor | None = None,
    on_progress: OnProgress = None,
) -> dict[str, Any]:
    """Figure 3: restart from random solutions until the redundancy index is at most 1.

    Beside the settings, the result has `chosen` (histograms as in `success_study`) and `success` (rates),
    each for the starts "minimum_norm", "random" and "repeated"; for each trial that succeeded in the end,
    its `starts` and `total_steps`; and `mean_steps` of a run that "succeeded" or "failed" (None if none did).
    At r ≥ m any basic solution is such a success, so `exact` is the rate of ending on just the true columns.
    `extra_steps` is the mean of a trial's failed runs less its successful one, over the trials with both.

    >>> import focuss_core as fc
    >>> fc.papers.restart_study(r=3, trials=5)["success"]["repeated"]["value"]
    100.0
    """
    settings = _checked(m, n, r) | {"p": as_number("p", p, at_most=2)}
    settings["max_starts"] = as_count("max_starts", max_starts)

    def study(outcomes: list[tuple[Choice, list[Choice]]]) -> dict[str, Any]:
        chosen = {
            "minimum_norm": np.array([runs[0].chosen for _, runs in outcomes]),
            "random": np.array([random.chosen for random, _ in outcomes]),
            "repeated": np.array([min(run.chosen for run in runs) for _, runs in outcomes]),
        }
        rescued = [runs for _, runs in outcomes if runs[-1].chosen <= r]
        steps = {
            "succeeded": [runs[-1].steps for runs in rescued],
            "failed": [run.steps for _, runs in outcomes for run in runs if run.chosen > r],
        }
        extra = [np.mean([run.steps for run in runs[:-1]]) - runs[-1].steps for runs in rescued if runs[1:]]
        return settings | {
            "trials": len(outcomes),
            "exact": _rate([runs[-1].chosen == runs[-1].matched == r for _, runs in outcomes]),
            "extra_steps": mean_of(extra).fields() if extra else None,
            "chosen": {name: _histogram(counts, n) for name, counts in chosen.items()},
            "success": {name: _rate(counts <= r) for name, counts in chosen.items()},
            "starts": [len(runs) for runs in rescued],
            "total_steps": [sum(run.steps for run in runs) for runs in rescued],
            "mean_steps": {
                name: round(float(np.mean(each)), 2) if each else None for name, each in steps.items()
            },
        }

    trial, progress = partial(_restart_trial, m, n, r, p, max_starts), summarized(on_progress, study)
    return study(run_trials(trial, trials, seed=seed, chunk=10, executor=executor, on_progress=progress))


def _success_trial(m: int, n: int, r: int, p_values: list[float], rng: np.random.Generator) -> list[Choice]:
    problem = problems.gaussian(m, n, r, seed=rng)
    runs = (iterate(problem, p, max_iter=ITERATIONS, history=False) for p in p_values)
    return [_choice(problem, run.x, run.n_iter) for run in runs]


def is_late(r: int, rng: np.random.Generator) -> bool:
    """Whether p = 1 chooses just the true columns after twenty times the paper's steps, but not after the paper's."""
    problem = problems.gaussian(r=r, seed=rng)
    runs = (iterate(problem, 1, max_iter=steps, history=False) for steps in (ITERATIONS, 20 * ITERATIONS))
    early, late = (_choice(problem, run.x, 0) for run in runs)
    return early.chosen > late.chosen == late.matched == r


def _restart_trial(
    m: int, n: int, r: int, p: float, max_starts: int, rng: np.random.Generator
) -> tuple[Choice, list[Choice]]:
    """Return the choice from one random start, and those of the repeated starts."""
    problem = problems.gaussian(m, n, r, seed=rng)
    run_from = partial(restarts, problem.A, problem.b, p, seed=rng, history=False)
    random = run_from(starts=2)[1]
    runs = run_from(starts=max_starts, until=lambda run: _choice(problem, run.x, 0).chosen <= r)
    return _choice(problem, random.x, random.n_iter), [_choice(problem, run.x, run.n_iter) for run in runs]


def _choice(problem: problems.Problem, x: Vector, steps: int) -> Choice:
    chosen = np.abs(x) > THRESHOLD
    return Choice(int(chosen.sum()), int(chosen[problem.support].sum()), steps)


def _checked(m: int, n: int, r: int) -> dict[str, Any]:
    return {"m": as_count("m", m), "n": as_count("n", n), "r": as_count("r", r, at_most=n)}


def _histogram(counts: ArrayLike, greatest: int) -> list[int]:
    return np.bincount(counts, minlength=greatest + 1).tolist()


def _rate(successes: ArrayLike) -> dict[str, float]:
    return {name: round(value, 2) for name, value in asdict(percent_of(successes)).items()}

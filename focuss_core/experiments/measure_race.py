"""Several measures, each minimized on the same problems."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np

from .. import problems
from ..measures import diversity_measure
from ..progress import stage
from ..solvers.affine_scaling import minimize_diversity
from .trials import Run, run_grid

Recipe = dict[str, Any]
"""The arguments of `diversity_measure`."""

# Each runner's short name and recipe. Between them they have Schur-concavity and concavity in every mix.
RUNNERS: dict[str, tuple[str, Recipe]] = {
    "half": ("d_0.5", {"name": "lp", "p": 0.5}),
    "l1": ("ℓ₁", {"name": "lp", "p": 1}),
    "gaussian": ("Gaussian entropy", {"name": "gaussian"}),
    "ratio": ("ℓ₁/ℓ₂", {"name": "lp", "norm": 2, "p": 0.5}),
    "shannon1": ("Shannon, 1-normalized", {"name": "shannon", "norm": 1}),
    "shannon2": ("Shannon, 2-normalized", {"name": "shannon", "norm": 2}),
    "energy": ("‖x‖²", {"name": "lp", "p": 2}),
    "elastic": ("ℓ₁ + 0.1‖x‖²", {"name": "signomial", "p": [1, 2], "weights": [1, 0.1]}),
}

TRIAL_FIELDS = ("exact", "basic", "dense", "runaway", "faulty")
"""A run is faulty if its measure ever rose, or an iterate missed Ax = b by more than 1e-9."""


def descent_trial(recipe: Recipe, options: dict[str, Any], r: int, rng: np.random.Generator) -> list[bool]:
    """Minimize one measure on one standard problem, and answer each of `TRIAL_FIELDS`."""
    problem, measure = problems.gaussian(r=r, seed=rng), diversity_measure(**recipe)
    solution = minimize_diversity(problem.A, problem.b, measure, **options)
    m, n = problem.A.shape
    values = measure.values(np.abs(solution.iterates))
    rose = np.any(values[1:] > values[:-1] + 1e-12 * abs(values[0]))
    return [
        problem.is_recovered_by(solution.x),
        len(solution.support) <= m,
        len(solution.support) == n,
        solution.status == "runaway",
        bool(rose or np.abs(solution.iterates @ problem.A.T - problem.b).max() > 1e-9),
    ]


def race(
    recipes: Sequence[Recipe], variants: Mapping[str, dict[str, Any]], r: int, trials: int, run: Run
) -> dict[str, dict[str, Any]]:
    """Return, for each variant and each of `TRIAL_FIELDS`, an array with a row a recipe and a column a trial.

    A variant is a set of `minimize_diversity`'s keywords.
    """
    results = {}
    for index, (name, options) in enumerate(variants.items()):
        outcomes = run_grid(
            [partial(descent_trial, recipe, options, r) for recipe in recipes],
            trials,
            seed=run.seed,
            chunk=10,
            executor=run.executor,
            on_progress=stage(run.on_progress, index, len(variants)),
        )
        results[name] = dict(zip(TRIAL_FIELDS, np.moveaxis(np.array(outcomes), 2, 0), strict=True))
    return results

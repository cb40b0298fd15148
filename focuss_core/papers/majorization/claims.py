"""Kreutz-Delgado & Rao 1997, rerun. The paper has theorems and formulas, and no simulations."""

from dataclasses import asdict

import numpy as np

from ... import problems
from ...arrays import ArrayLike
from ...experiments.estimates import mean_of, percent_of
from ...experiments.measure_race import RUNNERS, race
from ...experiments.trials import Run, run_trials
from ...measures import diversity_measure, lorentz_curve
from ...progress import report
from ...solvers.affine_scaling import minimize_diversity
from ...solvers.step_rules import RULES
from ..findings import Experiment, Finding, Outcome, all_of, drawn_in, holds, lies
from .formulas import run_formulas
from .table import run_table

NONZEROS, TRIALS = 7, 200
_CONCAVE, _ALMOST_CONCAVE = ("half", "gaussian"), ("ratio", "shannon1")


def run_descent(run: Run) -> Outcome:
    """Minimize every runner under every rule.

    `data["exact"][rule][runner]` is an `Estimate`'s fields, and `data["sparse"]` has the same form.
    """
    trials = 1 if run.quick else TRIALS
    variants = {rule: {"rule": rule} for rule in RULES}
    recipes = [recipe for _, recipe in RUNNERS.values()]
    results = race(recipes, variants, NONZEROS, trials, run)
    for fields in results.values():
        fields["sparse"] = fields["basic"] & ~fields["faulty"]

    def finding(claim: str, source: str, rule: str, runners: tuple[str, ...], *, always: bool) -> Finding:
        rows = [list(RUNNERS).index(key) for key in runners]
        hits, runaways = results[rule]["sparse"][rows], results[rule]["runaway"][rows]
        # The runners share their problems, so a problem is one trial.
        share = mean_of(100 * hits.mean(axis=0))
        names = " and ".join(RUNNERS[key][0] for key in runners)
        return Finding(
            claim=claim,
            published=f"{source}, with no numbers.",
            ours=f"{share.text(1, '%')} of {hits.size} runs ({names}) descend to at most m columns.",
            verdict=holds(hits.all()) if always else lies(share, above=90),
            reason=f"We ask it of {'every run' if always else '90% of the runs'}. {runaways.sum()} ran away.",
            subject=drawn_in("descent"),
        )

    findings = [
        finding("A strictly concave measure with Π > 0 descends to a sparse solution.",
                "Theorem 17", "alternating", _CONCAVE, always=True),
        finding("Rule (34), which stays in one orthant, takes a strictly concave measure to a sparse solution.",
                "Section 4.3", "orthant", _CONCAVE, always=True),
        finding("Under rule (39), almost concave measures generally converge as if they were concave.",
                "Sections 4.4 and 4.6", "alternating", _ALMOST_CONCAVE, always=False),
        _shy_of_the_boundary(trials, run),
    ]  # fmt: skip
    rates = {
        field: {rule: dict(zip(RUNNERS, map(_rate, results[rule][field]), strict=True)) for rule in RULES}
        for field in ("exact", "sparse")
    }
    return Outcome(findings=findings, data={"r": NONZEROS, "trials": trials, **rates})


def _rate(hits: ArrayLike) -> dict[str, float]:
    return {name: np.round(value, 2).item() for name, value in asdict(percent_of(hits)).items()}


def _shannon_trial(rng: np.random.Generator) -> tuple[bool, float]:
    problem, entropy = problems.gaussian(r=NONZEROS, seed=rng), diversity_measure("shannon", norm=2)
    x = minimize_diversity(problem.A, problem.b, entropy, rule="alternating", history=False).x
    return bool(x.all()), 100 * float(lorentz_curve(x, squared=True)[NONZEROS])


def _shy_of_the_boundary(trials: int, run: Run) -> Finding:
    # These trials follow the race, and report only so that they can be cancelled.
    outcomes = run_trials(
        _shannon_trial, trials, seed=run.seed, executor=run.executor,
        on_progress=lambda _: report(run.on_progress, 1.0),
    )  # fmt: skip
    nonzero, energies = np.transpose(outcomes)
    dense, energy = percent_of(nonzero), mean_of(energies)
    return Finding(
        claim="The 2-normalized Shannon entropy has its minima just shy of the boundary, so it is not sparse.",
        published="Figure 3 and section 3.2.2, with no numbers.",
        ours=f"{dense.text(1, '%')} of {trials} runs end with all n entries nonzero. The {NONZEROS} largest hold "
        f"{energy.text(1, '%')} of the energy.",
        verdict=all_of([lies(dense, above=90), lies(energy, above=90)]),
        reason="We ask for 90% of the runs and, for “just shy”, 90% of the energy.",
    )


EXPERIMENTS = (
    Experiment(key="1997-table", title="Which measures are Schur-concave, and which concave", run=run_table),
    Experiment(key="1997-formulas", title="The formulas as printed", run=run_formulas),
    Experiment(key="1997-descent", title="Descent to sparse solutions", run=run_descent),
)

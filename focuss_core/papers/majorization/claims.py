"""Kreutz-Delgado & Rao 1997, rerun. The paper has theorems and formulas, and no simulations."""

from dataclasses import asdict
from typing import Any

import numpy as np

from ...experiments.estimates import percent_of
from ...experiments.measure_race import RUNNERS, race
from ...experiments.trials import Run
from ...solvers.step_rules import RULES
from ..findings import Experiment, Finding, Outcome, about, holds
from .formulas import run_formulas
from .table import run_table

NONZEROS, TRIALS = 7, 200
_CONCAVE, _ALMOST_CONCAVE = ("half", "gaussian"), ("ratio", "shannon1")


def run_descent(run: Run) -> Outcome:
    """Minimize every runner under every rule. `data["exact"][rule][runner]` is an `Estimate`'s fields."""
    trials = 1 if run.quick else TRIALS
    variants = {rule: {"rule": rule} for rule in RULES}
    results = race([recipe for _, recipe in RUNNERS.values()], variants, NONZEROS, trials, run)

    def pooled(rule: str, field: str, runners: tuple[str, ...]) -> Any:
        return results[rule][field][[list(RUNNERS).index(key) for key in runners]].ravel()

    def finding(
        claim: str, source: str, rule: str, runners: tuple[str, ...], field: str, least: float
    ) -> Finding:
        hits, runaways = pooled(rule, field, runners), pooled(rule, "runaway", runners)
        ending = "on at most m columns" if field == "basic" else "with all n entries nonzero"
        names = " and ".join(RUNNERS[key][0] for key in runners)
        bar = "every run" if least == 1 else f"{least:.0%} of the runs"
        return Finding(
            claim=claim,
            published=f"{source}; no figure is given.",
            ours=f"{percent_of(hits).text(1, '%')} of {len(hits)} runs ({names}) end {ending}.",
            verdict=holds(hits.mean() >= least),
            reason=f"We ask it of {bar}. {runaways.sum()} ran away, and "
            f"{percent_of(pooled(rule, 'exact', runners)).text(0, '%')} found the generating vector.",
            subject=about("descent on measures", rule=rule, runners=",".join(runners)),
        )

    findings = [
        finding("A strictly concave measure with Π > 0 descends to a sparse solution.",
                "Theorem 17", "alternating", _CONCAVE, "basic", 1),
        finding("Rule (34), which stays in one orthant, takes a strictly concave measure to a sparse solution.",
                "Section 4.3", "orthant", _CONCAVE, "basic", 1),
        finding("Under rule (39), almost concave measures generally converge as if they were concave.",
                "Sections 4.4 and 4.6", "alternating", _ALMOST_CONCAVE, "basic", 0.9),
        finding("The 2-normalized Shannon entropy has its minima just shy of the boundary, so it is not sparse.",
                "Figure 3 and section 3.2.2", "alternating", ("shannon2",), "dense", 0.9),
    ]  # fmt: skip
    exact = {
        rule: {
            key: {name: np.round(value, 2).item() for name, value in asdict(percent_of(row)).items()}
            for key, row in zip(RUNNERS, results[rule]["exact"], strict=True)
        }
        for rule in RULES
    }
    return Outcome(findings=findings, data={"r": NONZEROS, "trials": trials, "exact": exact})


EXPERIMENTS = (
    Experiment(key="1997-table", title="Which measures are Schur-concave, and which concave", run=run_table),
    Experiment(key="1997-formulas", title="The formulas as printed", run=run_formulas),
    Experiment(key="1997-descent", title="Descent to sparse solutions", run=run_descent),
)

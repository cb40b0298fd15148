"""Rao & Kreutz-Delgado 1999, rerun. Our copy has lost its figures and tables, so only its prose is compared."""

from typing import Any

import numpy as np

from ...experiments.estimates import Estimate, mean_of, percent_of
from ...experiments.trials import Run
from ...progress import stage
from ..findings import Experiment, Finding, Outcome, about, holds
from .studies import P_VALUES, restart_study, success_study
from .theory import run_convergence, run_shannon

TRIALS = 1000
_LOST = "its numbers are lost from our copy"


def run_success(run: Run) -> Outcome:
    """Experiment 1. `data["studies"]` has a `success_study` for r = 4 and one for r = 7."""
    studies = [
        success_study(
            r=r,
            trials=5 if run.quick else TRIALS,
            seed=run.seed,
            executor=run.executor,
            on_progress=stage(run.on_progress, index, 2, f"r = {r}"),
        )
        for index, r in enumerate((4, 7))
    ]
    findings = [_larger_p_is_better(study) for study in studies] + _tables(studies[1])
    return Outcome(findings=findings, data={"studies": studies})


def run_restarts(run: Run) -> Outcome:
    """Experiment 2. `data["study"]` is a `restart_study`."""
    study = restart_study(
        trials=5 if run.quick else TRIALS, seed=run.seed, executor=run.executor, on_progress=run.on_progress
    )
    success = {name: Estimate(**rate) for name, rate in study["success"].items()}
    trials, rescued = study["trials"], len(study["starts"])
    failures = [False] * (trials - rescued)
    few_starts = percent_of([starts - 1 < 10 for starts in study["starts"]] + failures)
    few_steps = percent_of([steps < 100 for steps in study["total_steps"]] + failures)
    steps, subject = study["mean_steps"], about("success by restarts", r=7, p=0)
    findings = [
        Finding(
            claim="At p = 0 and r = 7, repeated restarts reach 100% success.",
            published="100% of 100 trials (experiment 2, figure 3b).",
            ours=f"{rescued} of {trials} trials, within {study['max_starts']} starts each.",
            verdict=holds(rescued >= 0.99 * trials),
            reason="We ask for 99%, which 100 trials cannot tell from 100%.",
            subject=subject,
        ),
        Finding(
            claim="One random start can be compared with the minimum-norm start.",
            published=f"Figure 3a; {_LOST}.",
            ours=f"A random start succeeds in {success['random'].text(1, '%')}, and the minimum-norm start "
            f"in {success['minimum_norm'].text(1, '%')}.",
            verdict="not comparable",
            reason="The prose gives no figure and no direction.",
            subject=subject,
        ),
        Finding(
            claim="Usually fewer than 10 restarts are needed.",
            published="Experiment 2, figure 3c.",
            ours=f"In {few_starts.text(1, '%')} of the trials. The mean is "
            f"{mean_of(study['starts']).text(1)} starts, the first included.",
            verdict=holds(few_starts.value >= 90),
            reason='We take "usually" as 90% of the trials.',
            subject=subject,
        ),
        Finding(
            claim="Usually fewer than 100 iterations are needed in all.",
            published="Experiment 2, figure 3d.",
            ours=f"In {few_steps.text(1, '%')} of the trials.",
            verdict=holds(few_steps.value >= 90),
            reason='We take "usually" as 90% of the trials. The paper stops a run by q, and we by the change in x.',
            subject=subject,
        ),
        Finding(
            claim="Starts that succeed take fewer iterations than starts that fail.",
            published="Experiment 2; no figure is given.",
            ours=f"{steps['succeeded']} steps on average, against {steps['failed']}.",
            verdict=holds(steps["succeeded"] < steps["failed"]) if all(steps.values()) else "not comparable",
            reason="We compare the means over all runs.",
            subject=about("restarts"),
        ),
    ]
    return Outcome(findings=findings, data={"study": study})


def _larger_p_is_better(study: dict[str, Any]) -> Finding:
    rates = dict(zip(P_VALUES, (Estimate(**rate) for rate in study["success"]["index"]["each"]), strict=True))
    best = max(rates, key=lambda p: rates[p].value)
    listed = ", ".join(f"{rates[p].text(1, '%')} at p = {p:g}" for p in (1, 0.9, 0.5, 0, -1))
    return Finding(
        claim=f"At r = {study['r']}, success is highest for p close to 1.",
        published=f"Experiment 1, figure {1 if study['r'] == 4 else 2}; {_LOST}.",
        ours=f"Trials that choose exactly r columns: {listed}.",
        verdict=holds(best >= 0.8 and rates[best].low > rates[0].high),
        reason=f"The best p is {best:g}. We ask for at least 0.8, and for an interval above that of p = 0.",
        subject=about("success by p", r=study["r"]),
    )


def _tables(study: dict[str, Any]) -> list[Finding]:
    r, trials, steps = study["r"], study["trials"], study["mean_steps"]
    subject, included = about("success tables", r=r), study["success"]["included"]
    by_index, by_inclusion = Estimate(**study["success"]["index"]["each"][0]), Estimate(**included["each"][0])
    matched = np.array(study["matched"])
    poor = int(matched[:, :4].sum())
    # In per cent of the trials: the smaller p (the column) succeeds, and the larger (the row) does not.
    both = np.array([[rate["value"] for rate in row] for row in included["both"]])
    only_smaller = np.triu(both.diagonal() - both, 1)
    larger, smaller = np.unravel_index(only_smaller.argmax(), both.shape)
    together = (both / np.maximum(np.minimum.outer(both.diagonal(), both.diagonal()), 1e-9)).min()
    return [
        Finding(
            claim="A smaller p converges in fewer steps.",
            published="Experiment 1; no figure is given.",
            ours=f"The mean falls from {steps[0]:.1f} steps at p = 1 (of 50 allowed) to {steps[-1]:.1f} at p = −1.",
            verdict=holds(bool((np.diff(steps) < 0).all())),
            reason="We ask the mean to fall from each of the ten p to the next.",
            subject=about("success by p", r=r),
        ),
        Finding(
            claim="At p = 1, 50 iterations may not shrink the unwanted entries enough.",
            published="Experiment 1; no figure is given.",
            ours=f"The true columns are all chosen in {by_inclusion.text(1, '%')} of the trials, but are the "
            f"only ones in {by_index.text(1, '%')}.",
            verdict=holds(by_index.high < by_inclusion.low),
            reason="We ask that the two intervals be apart.",
            subject=about("the steps of a run", r=r, p=1),
        ),
        Finding(
            claim="No p ever matches fewer than 4 of the 7 true columns.",
            published="In 100 trials at each of ten p (the text on table I).",
            ours=f"{poor} of {matched.sum()} runs match fewer than 4.",
            verdict=holds(poor <= 3 * trials / 100),
            reason="The paper's none in 1,000 runs allows up to 3 in 1,000, at 95% confidence.",
            subject=subject,
        ),
        Finding(
            claim="Successes at different p are strongly correlated, yet a smaller p sometimes succeeds alone.",
            published=f"The text on table II; {_LOST}.",
            ours=f"In every pair, at least {together:.0%} of the weaker p's successes are shared. p = "
            f"{P_VALUES[smaller]:g} succeeds where {P_VALUES[larger]:g} fails in {only_smaller.max():.1f}% "
            "of the trials.",
            verdict=holds(bool(together >= 0.9 and only_smaller.max() > 0)),
            reason="We ask that 90% be shared, and for at least one such trial.",
            subject=subject,
        ),
    ]


EXPERIMENTS = (
    Experiment(key="1999-success", title="Success against p", run=run_success),
    Experiment(key="1999-restarts", title="Random restarts", run=run_restarts),
    Experiment(
        key="1999-convergence", title="Descent, sparsity and the order of convergence", run=run_convergence
    ),
    Experiment(key="1999-shannon", title="The Shannon-entropy algorithm", run=run_shannon),
)

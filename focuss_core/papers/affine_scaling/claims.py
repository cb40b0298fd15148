"""Rao & Kreutz-Delgado 1999, rerun. Our copy has lost its figures and tables, so only its prose is compared."""

from functools import partial
from itertools import pairwise

import numpy as np

from ...experiments.estimates import Estimate, mean_of, percent_of
from ...experiments.trials import Run, run_trials
from ...progress import stage
from ..findings import Data, Experiment, Finding, Outcome, all_of, drawn_in, each_lies, ever, holds, lies
from .studies import P_VALUES, is_late, restart_study, success_study
from .theory import run_convergence, run_shannon

TRIALS = 1000
_LOST = "its numbers are lost from our copy"


def run_success(run: Run) -> Outcome:
    """Experiment 1. `data["studies"]` has a `success_study` for r = 4 and one for r = 7."""
    trials = 5 if run.quick else TRIALS
    studies = [
        success_study(
            r=r,
            trials=trials,
            seed=run.seed,
            executor=run.executor,
            on_progress=stage(run.on_progress, index, 3, f"r = {r}"),
        )
        for index, r in enumerate((4, 7))
    ]
    progress = stage(run.on_progress, 2, 3, "p = 1, run on")
    late = run_trials(partial(is_late, 7), trials, seed=run.seed, executor=run.executor, on_progress=progress)
    findings = [*map(_larger_p_is_better, studies), *_speed(studies[1], late), *_tables(studies[1])]
    return Outcome(findings=findings, data={"studies": studies})


def run_restarts(run: Run) -> Outcome:
    """Experiment 2. `data["study"]` is a `restart_study`."""
    study = restart_study(
        trials=5 if run.quick else TRIALS, seed=run.seed, executor=run.executor, on_progress=run.on_progress
    )
    success = {name: Estimate(**rate) for name, rate in study["success"].items()}
    trials, exact = study["trials"], Estimate(**study["exact"])
    failures = [False] * (trials - len(study["starts"]))
    few_starts = percent_of([starts - 1 < 10 for starts in study["starts"]] + failures)
    few_steps = percent_of([steps < 100 for steps in study["total_steps"]] + failures)
    extra = study["extra_steps"] and Estimate(**study["extra_steps"])
    drawn = partial(Finding, subject=drawn_in("restarts"))
    findings = [
        drawn(
            claim="At p = 0 and r = 7, repeated restarts reach 100% success.",
            published="100% of 100 trials (experiment 2, figure 3b).",
            ours=f"{exact.value:.1f}% of {trials:,} trials end on just the true columns, within "
            f"{study['max_starts']} starts each.",
            verdict=lies(exact, above=97),
            reason="The paper's 100 of 100 mean at least 97%, at 95% confidence. We ask for that.",
        ),
        drawn(
            claim="One random start can be compared with the minimum-norm start.",
            published=f"Figure 3a; {_LOST}.",
            ours=f"A random start succeeds in {success['random'].text(1, '%')}, and the minimum-norm start "
            f"in {success['minimum_norm'].text(1, '%')}.",
            verdict="not comparable",
            reason="The prose gives no figure and no direction.",
        ),
        drawn(
            claim="Usually fewer than 10 restarts are needed.",
            published="Experiment 2, figure 3c.",
            ours=f"In {few_starts.text(1, '%')} of the trials.",
            verdict=lies(few_starts, above=90),
            reason="We take “usually” as 90% of the trials.",
        ),
        drawn(
            claim="Usually fewer than 100 iterations are needed in all.",
            published="Experiment 2, figure 3d.",
            ours=f"In {few_steps.text(1, '%')} of the trials.",
            verdict=lies(few_steps, above=90),
            reason="We take “usually” as 90% of the trials. The paper stops a run by q, and we by the change in x.",
        ),
        Finding(
            claim="Starts that succeed take fewer iterations than starts that fail.",
            published="Experiment 2; no figure is given.",
            ours=f"A failure takes {extra.text(1)} steps more." if extra else "No trial has both.",
            verdict=lies(extra, above=0) if extra else "inconclusive",
            reason="We compare starts on the same problem, and ask for a difference above zero.",
        ),
    ]
    return Outcome(findings=findings, data={"study": study})


def _pairs(study: Data, definition: str) -> tuple[np.ndarray, np.ndarray]:
    """Count the trials in which two p both succeed, and those in which the row's does and the column's does not."""
    rates = [[rate["value"] for rate in row] for row in study["success"][definition]["both"]]
    both = np.rint(np.multiply(rates, study["trials"] / 100)).astype(int)
    return both, both.diagonal()[:, None] - both


def _larger_p_is_better(study: Data) -> Finding:
    rates = dict(zip(P_VALUES, (Estimate(**rate) for rate in study["success"]["index"]["each"]), strict=True))
    near, (_, alone) = P_VALUES.index(0.9), _pairs(study, "index")
    leads = []
    for far in range(P_VALUES.index(0.5), len(P_VALUES)):
        won, lost = alone[near, far], alone[far, near]
        leads.append(mean_of(np.repeat([1, -1, 0], [won, lost, study["trials"] - won - lost])))
    listed = ", ".join(f"{rates[p].text(1, '%')} at p = {p:g}" for p in (0.9, 0.5, -1))
    return Finding(
        claim=f"At r = {study['r']}, success is highest for p close to 1.",
        published=f"Experiment 1, figure {1 if study['r'] == 4 else 2}; {_LOST}.",
        ours=f"Exactly r columns are chosen in {listed}.".replace("-", "−"),
        verdict=all_of(each_lies(leads, above=0)),
        reason="We ask that p = 0.9 beat each p of 0.5 or less, on the same problems.",
        subject=drawn_in("success"),
    )


def _speed(study: Data, late: list[bool]) -> list[Finding]:
    steps = study["mean_steps"]
    return [
        Finding(
            claim="A smaller p converges in fewer steps.",
            published="Experiment 1; no figure is given.",
            ours=f"The mean is {steps[0]:.1f} steps at p = 1 (of 50 allowed), and {steps[-1]:.1f} at p = −1.",
            verdict=all_of(each_lies([Estimate(**saved) for saved in study["steps_saved"]], above=0)),
            reason="We ask the mean to fall from each of the ten p to the next.",
            subject=drawn_in("speed"),
        ),
        Finding(
            claim="At p = 1, 50 iterations may not shrink the unwanted entries enough.",
            published="Experiment 1; no figure is given.",
            ours=f"At r = 7, {percent_of(late).text(1, '%')} of the trials fail after 50 steps, and succeed "
            "after 1,000.",
            verdict=ever(late),
            reason="The text gives no rate, so one such trial would bear it out.",
        ),
    ]


def _tables(study: Data) -> list[Finding]:
    trials, (both, alone) = study["trials"], _pairs(study, "included")
    poor = percent_of(np.arange(trials) < sum(study["fewest_matched"][:4]))
    # A run that keeps every column matches them all.
    selective = np.array(study["chosen"])[1:, : study["m"] + 1].sum() > 0.9 * trials * (len(P_VALUES) - 1)
    shared, verdicts = [], []
    for larger, smaller in pairwise(range(len(P_VALUES))):
        if failures := trials - both[larger, larger]:
            shared.append(percent_of(np.arange(failures) >= alone[smaller, larger]))
            verdicts.append(lies(shared[-1], above=100 - 50 * both[smaller, smaller] / trials))
    rescues = int(np.tril(alone, -1).max())
    return [
        Finding(
            claim="No p ever matches fewer than 4 of the 7 true columns.",
            published="In 100 trials at each of ten p (the text on table I).",
            ours=f"Some p does in {poor.value:.1f}% of {trials:,} trials.",
            verdict=all_of([lies(poor, below=3), holds(selective)]),
            reason="The paper's none in 100 allows up to 3%, at 95% confidence. Keeping every column would pass, "
            "so below p = 1 we also ask that nine runs in ten keep at most m.",
            subject=drawn_in("tables"),
        ),
        Finding(
            claim="Successes at different p are strongly correlated, yet a smaller p sometimes succeeds alone.",
            published=f"The text on table II; {_LOST}.",
            ours=f"Where a p fails, the next smaller fails too in at least "
            f"{min((rate.value for rate in shared), default=0):.0f}%. A smaller p succeeds without a larger in up "
            f"to {rescues} of {trials:,} trials.",
            verdict=all_of([*verdicts, ever(np.arange(trials) < rescues)]),
            reason="We ask that each such share be nearer to 100% than to what independence would give, and for "
            "one such trial.",
            subject=drawn_in("tables"),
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

"""Table 1 and Figure 2 of Kreutz-Delgado et al. (2003): recovering overcomplete dictionaries."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from ...experiments.dictionary_recovery import LARGE, METHOD_NAMES, SMALL, Setup, train
from ...experiments.estimates import Z95, mean_of
from ...experiments.trials import Run, run_grid
from ...progress import OnProgress, Progress, report
from ..findings import Finding, Judgement, Outcome, Subject, about, holds

# The paper's rows are means of "four or more" trials.
_PAPER_TRIALS = 4
_TOKEN = Setup(6, 8, 100, (2, 2))


@dataclass(frozen=True)
class PublishedRow:
    """A method on a problem and, if Table 1 has it, the per cent that it matched and the SD of their number."""

    method: str
    setup: Setup
    atoms: tuple[float, float] | None = None
    codes: tuple[float, float] | None = None

    @property
    def subject(self) -> Subject:
        (least, most), size = self.setup.r, f"{self.setup.m}x{self.setup.n}"
        return about("recovering a dictionary", size=size, r=most, fewer=most - least, methods=self.method)


SMALL_FDL = PublishedRow("fdl", SMALL, (84.2, 3.4), (67.6, 141.0))
SMALL_CNDL = PublishedRow("cndl", SMALL, (96.2, 1.6), (84.7, 97.6))
LARGE_FDL = PublishedRow("fdl", LARGE, (80.3, 4.5), (40.1, 499.6))
LARGE_CNDL = PublishedRow("cndl", LARGE, (99.5, 1.3), (94.6, 330.3))
SMALL_ROWS = (SMALL_FDL, SMALL_CNDL)
LARGE_ROWS = (
    PublishedRow("cndl", replace(LARGE, r=(7, 7)), (97.9, 2.1), (94.1, 406.5)),
    PublishedRow("cndl", replace(LARGE, r=(5, 10)), (98.6, 1.3), (95.1, 263.8)),
    LARGE_FDL,
    LARGE_CNDL,
)
_AML = PublishedRow("aml-batch", SMALL)

# For each row, each measure's value in each trial.
Results = dict[PublishedRow, dict[str, list[float]]]


def run_small(run: Run) -> Outcome:
    """The two 20×30 rows, and what the text says of FDL's columns and of AML."""
    results = _run_rows((*SMALL_ROWS, _AML), 8, run)
    lost, complete = np.less(results[SMALL_FDL]["shortest"], 0.1), np.equal(results[_AML]["atoms"], 100)
    findings = [
        *(finding for row in SMALL_ROWS for finding in _row_findings(row, results)),
        Finding(
            claim="Under FDL's constraint, some columns can shrink towards zero.",
            published="Section 3.4, in words",
            ours=f"A column ends below a tenth of its first length in {lost.sum()} of {len(lost)} trials",
            verdict=holds(bool(lost.any())),
            reason="The text gives no rate, so one such trial bears it out.",
            subject=SMALL_FDL.subject,
        ),
        Finding(
            claim="Maximum-likelihood learning with FOCUSS can recover a 20×30 dictionary completely.",
            published="Section 3.1, citing Engan et al. (1999)",
            ours=f"All 30 atoms in {complete.sum()} of {len(complete)} trials, with the batch update",
            verdict=holds(bool(complete.any())),
            reason="The text gives no rate, so one complete recovery bears it out.",
            subject=_AML.subject,
        ),
    ]
    return Outcome(findings=findings, data=_data(SMALL_ROWS, results))


def run_large(run: Run) -> Outcome:
    """The four 64×128 rows, and the learning curves of Figure 2."""
    results = _run_rows(LARGE_ROWS, 2, run)
    cndl, fdl = results[LARGE_CNDL], results[LARGE_FDL]
    leads = {name: np.subtract(cndl[name], fdl[name]) for name in ("atoms", "codes")}
    early, diversity = mean_of(cndl["atoms at 100"]), mean_of(cndl["diversity"])
    gains = np.subtract(cndl["codes at end"], cndl["codes before restarts"])
    claim = partial(Finding, subject=LARGE_CNDL.subject)
    findings = [
        *(finding for row in LARGE_ROWS for finding in _row_findings(row, results)),
        claim(
            claim="CNDL is a clear improvement on FDL at 64×128.",
            published="19.2 points more atoms and 54.5 more codes (Table 1)",
            ours=" and ".join(f"{mean_of(lead).text(1)} more {name}" for name, lead in leads.items()),
            verdict=holds(all((lead > 0).all() for lead in leads.values())),
            reason="It holds if CNDL matches more atoms and more codes in every trial, on the same signals.",
        ),
        claim(
            claim="Most atoms are learned within the first 100 sweeps.",
            published="Figure 2a, in words",
            ours=f"{early.text(1, '%')} by sweep 100",
            verdict=holds(min(cndl["atoms at 100"]) > 50),
            reason="It holds if over half are matched by then in every trial.",
        ),
        claim(
            claim="Restarting the dense codes, at sweeps 175 and 350, helps to learn more of them.",
            published="Figure 2b, in words",
            ours=f"{mean_of(gains).text(1)} points more at the end than before the first restart",
            verdict=holds(bool(gains.min() > 0)),
            reason="It holds if there is a gain in every trial. The further sweeps have a part in it.",
        ),
        claim(
            claim="The codes' diversity drops to the desired level.",
            published="Figure 2c, in words; the true codes have 10 to 15 nonzeros",
            ours=f"{diversity.text(1)} entries above 10⁻⁴, from 128",
            verdict=holds(diversity.value < 1.1 * LARGE.r[1]),
            reason="We take it to hold within a tenth of the 15 that the learner is told to keep.",
        ),
    ]
    return Outcome(findings=findings, data=_data(LARGE_ROWS, results))


def _trial(setup: Setup, method: str, pulse: OnProgress, rng: np.random.Generator) -> dict[str, float]:
    """Train a method and the online learner on one problem. Matches are in per cent."""
    hidden = setup.draw(rng)
    training = train(
        hidden, setup.r[1], method, sweeps=3 if setup == _TOKEN else 500, seed=rng, on_progress=pulse
    )
    online, last = train(hidden, setup.r[1], "online", seed=rng).points[-1], training.points[-1]
    return {
        "atoms": last.atoms,
        "codes": last.codes,
        "online atoms": online.atoms,
        "online codes": online.codes,
        "shortest": float(last.lengths.min()),
        "diversity": last.diversity,
        "atoms at 100": training.at(100).atoms,
        "codes before restarts": training.at(175).codes,
        # The last point scores all the codes, and the others one sample of them.
        "codes at end": training.points[-2].codes,
    }


def _run_rows(rows: tuple[PublishedRow, ...], count: int, run: Run) -> Results:
    latest = Progress(fraction=0.0)

    def note(progress: Progress) -> None:
        nonlocal latest
        latest = progress
        report(run.on_progress, latest.fraction, latest.note)

    # A large trial takes half a minute, and its caller can cancel only at a report.
    pulse = None if run.executor else lambda _: note(latest)
    trials = [partial(_trial, _TOKEN if run.quick else row.setup, row.method, pulse) for row in rows]
    outcomes = run_grid(
        trials, 2 if run.quick else count, seed=run.seed, chunk=1, executor=run.executor,
        on_progress=note,
    )  # fmt: skip
    return {
        row: {name: [trial[name] for trial in found] for name in found[0]}
        for row, found in zip(rows, outcomes, strict=True)
    }


def _published(row: PublishedRow, what: str) -> tuple[float, float]:
    """Return Table 1's mean and SD for "atoms" or "codes", in per cent."""
    (mean, deviation), total = getattr(row, what), row.setup.n if what == "atoms" else row.setup.signals
    return mean, 100 * deviation / total


def _row_findings(row: PublishedRow, results: Results) -> list[Finding]:
    findings = []
    for what in ("atoms", "codes"):
        ours, (published, deviation) = mean_of(results[row][what]), _published(row, what)
        # So few trials give no usable interval of their own, but the paper gives the spread of one trial.
        margin = Z95 * deviation * np.sqrt(1 / ours.trials + 1 / _PAPER_TRIALS)
        gap = ours.value - published
        verdict: Judgement = "reproduced" if abs(gap) <= margin else "better" if gap > 0 else "not reproduced"
        finding = Finding(
            claim=f"{METHOD_NAMES[row.method]} recovers this share of the {what} at {row.setup}.",
            published=f"{published:.1f}%, SD {deviation:.1f} points (Table 1)",
            ours=f"{ours.text(1, '%')}, {ours.trials} trials",
            verdict=verdict,
            reason=f"Ours is {abs(gap):.1f} points {'higher' if gap > 0 else 'lower'}. With the paper's SD, "
            f"chance alone can part the two means by {margin:.1f}.",
            subject=row.subject,
        )
        findings.append(finding)
    return findings


def _data(rows: tuple[PublishedRow, ...], results: Results) -> dict[str, Any]:
    def entry(row: PublishedRow) -> dict[str, Any]:
        ours = {name: results[row][name] for name in ("atoms", "codes", "online atoms", "online codes")}
        published = {f"paper {what}": _published(row, what)[0] for what in ("atoms", "codes")}
        return {"method": METHOD_NAMES[row.method], "problem": str(row.setup), **published, **ours}

    return {"rows": [entry(row) for row in rows]}

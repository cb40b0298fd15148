"""Table 1 and Figure 2 of Kreutz-Delgado et al. (2003): recovering overcomplete dictionaries."""

from copy import deepcopy
from dataclasses import dataclass, replace
from functools import partial
from itertools import product
from typing import Any

import numpy as np

from ...experiments.dictionary_recovery import LARGE, METHOD_NAMES, SMALL, Setup, as_published, train
from ...experiments.estimates import Z95, Estimate, mean_of
from ...experiments.trials import Run, run_grid
from ...learning import HiddenDictionary, match_atoms
from ...learning.sweeps import SweepSettings, learn_by_sweeps
from ...learning.updates import PAPER_METHODS
from ...progress import OnProgress, Progress, report, stage
from ..findings import Data, Finding, Outcome, all_of, drawn_in, ever, judge, lies

# The paper's rows are means of "four or more" trials.
_PAPER_TRIALS = 4
# The last two large rows are compared with each other, which takes more trials.
_SMALL_TRIALS, _LARGE_TRIALS, _COMPARED_TRIALS, _SWEEPS = 20, 4, 8, 500
_TOKEN = Setup(6, 8, 100, (2, 2))
# Agreement counts only if we know our own mean to so many points.
_PRECISION = 10


@dataclass(frozen=True)
class PublishedRow:
    """A method on a problem and, if Table 1 has it, the per cent that it matched and the SD of their number."""

    method: str
    setup: Setup
    atoms: tuple[float, float] | None = None
    codes: tuple[float, float] | None = None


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
Results = dict[PublishedRow, dict[str, list[Any]]]


def run_small(run: Run) -> Outcome:
    """The two 20×30 rows, and what the text says of FDL's columns and of AML."""
    results = _run_rows((*SMALL_ROWS, _AML), _SMALL_TRIALS, run)
    data = {
        "rows": [_entry(row, results) for row in SMALL_ROWS],
        "fdl shortest": results[SMALL_FDL]["shortest"],
        "aml atoms": results[_AML]["atoms"],
    }
    return Outcome(findings=small_findings(data), data=data)


def small_findings(data: Data) -> list[Finding]:
    lost, complete = np.less(data["fdl shortest"], 0.1), np.equal(data["aml atoms"], 100)
    return [
        *_row_findings(data["rows"]),
        Finding(
            claim="Under FDL's constraint, some columns can shrink towards zero.",
            published="Section 3.4, in words",
            ours=f"A column ends below a tenth of its first length in {lost.sum()} of {len(lost)} trials",
            verdict=ever(lost),
            reason="The text gives no rate, so one such trial would bear it out.",
        ),
        Finding(
            claim="Maximum-likelihood learning with FOCUSS can recover a 20×30 dictionary completely.",
            published="Section 3.1, citing Engan et al. (1999)",
            ours=f"All 30 atoms in {complete.sum()} of {len(complete)} trials, with the batch update",
            verdict=ever(complete),
            reason="The text gives no rate, so one complete recovery would bear it out.",
        ),
    ]


def run_large(run: Run) -> Outcome:
    """The four 64×128 rows. `data["figure_2"]` has the last row's learning curves, trial by trial."""
    results: Results = {}
    for index, (rows, count) in enumerate(
        ((LARGE_ROWS[:2], _LARGE_TRIALS), (LARGE_ROWS[2:], _COMPARED_TRIALS))
    ):
        results |= _run_rows(rows, count, replace(run, on_progress=stage(run.on_progress, index, 2)))
    data = {
        "rows": [_entry(row, results) for row in LARGE_ROWS],
        "figure_2": results[LARGE_CNDL]["curves"],
        "codes without restarts": results[LARGE_CNDL]["codes without restarts"],
    }
    return Outcome(findings=large_findings(data), data=data)


def large_findings(data: Data) -> list[Finding]:
    cndl, fdl = (data["rows"][LARGE_ROWS.index(row)] for row in (LARGE_CNDL, LARGE_FDL))
    leads = {name: mean_of(np.subtract(cndl[name], fdl[name])) for name in ("atoms", "codes")}
    curves = data["figure_2"]
    early = mean_of([one["atoms"][np.searchsorted(one["passes"], 100, "right") - 1] for one in curves])
    diversity = mean_of([one["diversity"][-1] for one in curves])
    gain = mean_of(np.subtract(cndl["codes"], data["codes without restarts"]))
    in_figure_2 = partial(Finding, subject=drawn_in("learning"))
    return [
        *_row_findings(data["rows"]),
        Finding(
            claim="CNDL is a clear improvement on FDL at 64×128.",
            published="19.2 points more atoms and 54.5 more codes (Table 1)",
            ours=" and ".join(f"{lead.text(1)} points more {name}" for name, lead in leads.items()),
            verdict=all_of(lies(lead, above=0) for lead in leads.values()),
            reason="We ask that both leads, on the same signals, be above zero. We do not ask for their size.",
            subject=drawn_in("table-1"),
        ),
        in_figure_2(
            claim="Most atoms are learned within the first 100 sweeps.",
            published="Figure 2a, in words",
            ours=f"{early.text(1, '%')} by sweep 100",
            verdict=lies(early, above=50),
            reason="We ask for over half.",
        ),
        in_figure_2(
            claim="Restarting the dense codes, at sweeps 175 and 350, helps to learn more of them.",
            published="Figure 2b, in words",
            ours=f"{gain.text(1)} points more codes than the same runs learn with no restart",
            verdict=lies(gain, above=0),
            reason="We ask for a gain. Both runs have the same signals, start and number of sweeps.",
        ),
        in_figure_2(
            claim="The codes' diversity drops to the desired level.",
            published="Figure 2c, in words; the true codes have 10 to 15 nonzeros",
            ours=f"{diversity.text(1)} entries above 10⁻⁴ at the end, of 128",
            verdict=lies(diversity, above=LARGE.r[0], below=1.1 * LARGE.r[1]),
            reason="We ask for at least 10, and at most a tenth over the 15 that the learner is told to keep.",
        ),
    ]


def _trial(row: PublishedRow, quick: bool, pulse: OnProgress, rng: np.random.Generator) -> dict[str, Any]:
    """Train a method and the online learner on one problem. Matches are in per cent."""
    setup, sweeps = (_TOKEN, 3) if quick else (row.setup, _SWEEPS)
    hidden, r = setup.draw(rng), setup.r[1]
    same_start = deepcopy(rng)
    training = train(hidden, r, row.method, sweeps=sweeps, seed=rng, on_progress=pulse)
    online, last = train(hidden, r, "online", seed=rng).points[-1], training.points[-1]
    scores = {
        "atoms": last.atoms,
        "codes": last.codes,
        "online atoms": online.atoms,
        "online codes": online.codes,
        "shortest": float(last.lengths.min()),
    }
    if row != LARGE_CNDL:
        return scores
    names = ("passes", "atoms", "codes", "diversity")
    return scores | {
        "curves": {name: training.curve(name).round(2).tolist() for name in names},
        "codes without restarts": _without_restarts(hidden, r, sweeps, same_start, pulse),
    }


def _without_restarts(
    hidden: HiddenDictionary, r: int, sweeps: int, rng: np.random.Generator, pulse: OnProgress
) -> float:
    """Return the per cent of the codes that CNDL matches if it never restarts one."""
    method, settings = replace(PAPER_METHODS["cndl"], restart_every=0), as_published("cndl", sweeps)
    atoms, codes, _ = learn_by_sweeps(
        hidden.Y.T, None, len(hidden.codes), r, method, SweepSettings(**settings), rng, pulse
    )
    return 100 * match_atoms(hidden.atoms, atoms.T).codes_matched(hidden.codes, codes.T) / len(codes)


def _run_rows(rows: tuple[PublishedRow, ...], count: int, run: Run) -> Results:
    latest = Progress(fraction=0.0)

    def note(progress: Progress) -> None:
        nonlocal latest
        latest = progress
        report(run.on_progress, latest.fraction, latest.note)

    # A large trial takes half a minute, and its caller can cancel only at a report.
    pulse = None if run.executor else lambda _: note(latest)
    outcomes = run_grid(
        [partial(_trial, row, run.quick, pulse) for row in rows], 2 if run.quick else count, seed=run.seed,
        chunk=1, executor=run.executor, on_progress=note,
    )  # fmt: skip
    return {
        row: {name: [trial[name] for trial in found] for name in found[0]}
        for row, found in zip(rows, outcomes, strict=True)
    }


def _entry(row: PublishedRow, results: Results) -> Data:
    """Return a row of Table 1, in per cent: the paper's means and SDs, and our trials."""
    entry: Data = {"method": METHOD_NAMES[row.method], "problem": str(row.setup)}
    for what, total in (("atoms", row.setup.n), ("codes", row.setup.signals)):
        mean, deviation = getattr(row, what)
        entry |= {f"paper {what}": mean, f"paper {what} SD": 100 * deviation / total}
    return entry | {name: results[row][name] for name in ("atoms", "codes", "online atoms", "online codes")}


def papers_margin(entry: Data, what: str) -> float:
    """Return the 95% margin of a mean in Table 1, from its SD and its rounding."""
    return 0.05 + Z95 * entry[f"paper {what} SD"] / _PAPER_TRIALS**0.5


def our_mean(entry: Data, what: str) -> Estimate:
    """Return our mean for a cell of Table 1. A few trials can tie, so its margin is at least one atom, or code."""
    setup = next(row.setup for row in (*SMALL_ROWS, *LARGE_ROWS) if str(row.setup) == entry["problem"])
    mean = mean_of(entry[what])
    margin = max(mean.high - mean.value, 100 / (setup.n if what == "atoms" else setup.signals))
    return replace(mean, low=max(mean.value - margin, 0), high=min(mean.value + margin, 100))


def _row_findings(entries: list[Data]) -> list[Finding]:
    findings = []
    for entry, what in product(entries, ("atoms", "codes")):
        ours, published = our_mean(entry, what), entry[f"paper {what}"]
        slack = papers_margin(entry, what)
        verdict, reason = judge(ours, published, slack=slack, better="higher", within=_PRECISION)
        if entry["method"] == "FDL":
            reason += " FDL's figures depend on how equation 4.3 is read: see the comparison with ICA."
        finding = Finding(
            claim=f"{entry['method']} recovers this share of the {what} at {entry['problem']}.",
            published=f"{published:.1f}%, SD {entry[f'paper {what} SD']:.1f} points (Table 1)",
            ours=f"{ours.text(1, '%')}, {ours.trials} trials",
            verdict=verdict,
            reason=reason,
            subject=drawn_in("table-1"),
        )
        findings.append(finding)
    return findings

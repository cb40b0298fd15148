"""Rao, Engan, Cotter, Palmer & Kreutz-Delgado 2003, section VI: Tables I to IV and Figures 2 and 3.

Our copy has lost the tables' cells and most symbols, so only its prose can be compared. That names
p = 0; p = 0.5 is inferred, from the two SNRs that it quotes for Table IV. Claims are judged on those rows.
The rows at p = 0.8, our default, are for the page.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ... import problems
from ...experiments.estimates import Estimate, mean_of, percent_of
from ...experiments.subset_trials import Setting, Tally
from ...experiments.trials import Run, run_grid
from ...selection import ModifiedLCurve
from ...selection.regression import Regression
from ..findings import Experiment, Finding, Outcome, Subject, about, holds, judge
from .method import l_curves, theory

TABLES_KEY = "subsets-tables"
_TRIALS, _PAPERS_TRIALS = 1500, 100
_DRAWN = 500
_PAPERS_P = (0.0, 0.5)
_P = (*_PAPERS_P, 0.8)
_LOST = "The cells are lost from our copy, so only the prose is compared."

TABLES = {
    "I": [Setting(snr_db=snr, p=p, factor=C) for snr in (20, 10) for p in _P for C in (0.8, 1.0, 1.2)],
    "II": [Setting(snr_db=snr, p=p, rule="sparsity") for snr in (20, 10) for p in _P],
    "III": [Setting(snr_db=snr, p=p, rule="modified") for snr in (20, 10) for p in _P],
    "IV": [Setting(p=p, rule="modified", snr_range=(15, 25)) for p in _P],
}
_FIGURE_2 = [Setting(p=0.0, factor=C) for C in (0.8, 1.2)]

Results = dict[Setting, Tally]


def tables(run: Run) -> Outcome:
    """Run every row of the four tables on the same problems."""
    settings = [setting for rows in TABLES.values() for setting in rows]
    outcomes = run_grid(
        [setting.trial for setting in settings],
        4 if run.quick else _TRIALS,
        seed=run.seed,
        executor=run.executor,
        on_progress=run.on_progress,
    )
    results = dict(zip(settings, map(Tally, outcomes), strict=True))
    ranged = results[TABLES["IV"][0]]
    data = {
        "trials": len(ranged.trials),
        "tables": {
            name: [{"snr_db": s.snr_db, "p": s.p, "factor": s.factor, **results[s].summary()} for s in rows]
            for name, rows in TABLES.items()
        },
        "figure_2": {
            f"{s.factor:g}": results[s].gaps("noisy_error")[:_DRAWN].round(5).tolist() for s in _FIGURE_2
        },
        "figure_3": {
            "size": ranged.focuss("size")[:_PAPERS_TRIALS].tolist(),
            "snr_db": (-10 * np.log10(ranged.focuss("noisy_error")[:_PAPERS_TRIALS])).round(2).tolist(),
        },
    }
    parts = (_first_tables, _histograms, _third_table, _fourth_table, _third_figure)
    return Outcome(findings=[finding for part in parts for finding in part(results)], data=data)


def _subject(table: str) -> Subject:
    return about("tables against OMP", table=table)


def _rows(results: Results, table: str, snr_db: float | None = None) -> list[Tally]:
    return [results[s] for s in TABLES[table] if s.p in _PAPERS_P and snr_db in (None, s.snr_db)]


def _in_every_row(claim: str, table: str, leads: list[Estimate], unit: str, published: str = "") -> Finding:
    """Judge a claim that some lead is positive in every row. A lead within chance does not count."""
    values = [lead.value for lead in leads]
    agree = sum(value > 0 for value in values)
    surely, surely_not = sum(lead.low > 0 for lead in leads), sum(lead.high < 0 for lead in leads)
    least, most = leads[int(np.argmin(values))], leads[int(np.argmax(values))]
    return Finding(
        claim=f"Table {table}: {claim}",
        published=published or f"Section VI. {_LOST}",
        ours=f"The means agree in {agree} of {len(leads)} rows. The lead runs "
        f"from {least.text()} to {most.text()} {unit}.".replace("-", "−"),
        verdict=holds(surely == len(leads)),
        reason=f"Every row must bear it out beyond chance. Over {leads[0].trials} paired trials, 95% intervals "
        f"support it in {surely}, contradict it in {surely_not} and leave {len(leads) - surely - surely_not} open.",
        subject=_subject(table),
    )


def _lower_error(claim: str, table: str, rows: list[Tally], measure: str, sign: int = 1) -> Finding:
    """`sign` is 1 if FOCUSS should have the lower mean, and −1 if OMP should."""
    leads = [mean_of(-sign * 1000 * row.gaps(measure)) for row in rows]
    return _in_every_row(claim, table, leads, "thousandths of the clean b's energy")


def _more_trials(claim: str, table: str, rows: list[Tally], measure: str, sign: int = 1) -> Finding:
    leads = [mean_of(-sign * 100 * np.sign(row.gaps(measure))) for row in rows]
    return _in_every_row(claim, table, leads, "points of the share of trials won")


def _claims_on_means(results: Results, table: str) -> Iterator[Finding]:
    """What the paper says alike of Tables I, II and III."""
    rows = _rows(results, table)
    yield _lower_error("FOCUSS has the lower mean error against the clean b.", table, rows, "clean_error")
    leads = [row.gap("right") for row in rows]
    yield _in_every_row("FOCUSS finds more of the true columns.", table, leads, "columns")
    claim = "at 20 dB, FOCUSS has the lower mean error against the noisy b."
    yield _lower_error(claim, table, _rows(results, table, 20), "noisy_error")
    claim = "at 10 dB, OMP has the lower mean error against the noisy b."
    yield _lower_error(claim, table, _rows(results, table, 10), "noisy_error", -1)


def _first_tables(results: Results) -> Iterator[Finding]:
    for table in ("I", "II"):
        yield from _claims_on_means(results, table)
        claim = "FOCUSS is nearer the clean b in more trials than OMP is."
        yield _more_trials(claim, table, _rows(results, table), "clean_error")
        claim = "at 20 dB, OMP is nearer the noisy b in more trials than FOCUSS is."
        yield _more_trials(claim, table, _rows(results, table, 20), "noisy_error", -1)


def _histograms(results: Results) -> Iterator[Finding]:
    for setting in _FIGURE_2:
        gaps = 1000 * results[setting].gaps("noisy_error")
        ours, theirs = (
            mean_of(margins if len(margins) else [0]) for margins in (-gaps[gaps < 0], gaps[gaps > 0])
        )
        yield Finding(
            claim=f"Figure 2, C = {setting.factor}: OMP wins narrowly, and FOCUSS sometimes by far.",
            published="A skewed histogram of the difference in error against the noisy b, at 20 dB and p = 0.",
            ours=f"FOCUSS wins by {ours.text(1)} thousandths on average, and OMP by {theirs.text(1)}.",
            verdict=holds(ours.low > theirs.high),
            reason="The claim holds if FOCUSS's margin is the larger, with 95% intervals that do not overlap.",
            subject=about("trials against OMP", p=0, factor=setting.factor),
        )


def _third_table(results: Results) -> Iterator[Finding]:
    yield from _claims_on_means(results, "III")
    shares = [percent_of(results[setting].gaps("clean_error") < 0) for setting in TABLES["III"]]
    yield Finding(
        claim="Table III: in one setting FOCUSS is nearer the clean b in most trials.",
        published="Over 70% of the trials. Which setting is lost from our copy.",
        ours=f"At most {max(shares, key=lambda share: share.value).text(0, '%')}, over all our rows.",
        verdict="not comparable",
        reason="We cannot tell whether the paper's setting is among ours.",
        subject=_subject("III"),
    )
    high, low = (_chi_squared_limits(snr_db) for snr_db in (20, 10))
    yield Finding(
        claim="The χ² limits on the squared error are ten times as large at 10 dB as at 20 dB.",
        published="A factor of 10, with a tail of 0.1 (section VI-B). The limits themselves are lost from our copy.",
        ours=f"{high[0]:.4f} to {high[1]:.4f} at 20 dB, and {low[0]:.3f} to {low[1]:.3f} at 10 dB.",
        verdict=holds(np.allclose(low, 10 * high)),
        reason="They are the 10% and 90% points of the noise's energy, which is χ² with 20 degrees of freedom.",
        subject=about("rules for λ", rule="modified"),
    )


def _chi_squared_limits(snr_db: float) -> np.ndarray:
    problem = problems.gaussian(snr_db=snr_db)
    prepared = Regression.of(problem.A, problem.b, intercept=False)
    band = ModifiedLCurve.from_noise(problem.noise_std).band(prepared)
    return prepared.b_norm**2 * np.array([band.low, band.high])


def _in_decibels(error: Estimate) -> Estimate:
    value, low, high = -10 * np.log10(np.maximum([error.value, error.high, error.low], 1e-30))
    spread = 10 / np.log(10) * error.error / error.value
    return replace(error, value=float(value), error=float(spread), low=float(low), high=float(high))


def _against_published(claim: str, ours: Estimate, published: float, unit: str, subject: Subject) -> Finding:
    # The paper's mean is of 100 trials, and is rounded to one decimal.
    slack = 0.05 + 2 * ours.error * (ours.trials / _PAPERS_TRIALS) ** 0.5
    verdict, reason = judge(ours, published, slack=slack)
    return Finding(
        claim=claim,
        published=f"{published}{unit} (section VI-B). Its p is lost from our copy, and inferred.",
        ours=ours.text(2, unit),
        verdict=verdict,
        reason=reason,
        subject=subject,
    )


def _fourth_table(results: Results) -> Iterator[Finding]:
    rows = _rows(results, "IV")
    for p, row, published in zip(_PAPERS_P, rows, (16.8, 17.6), strict=True):
        subject = about("trials against OMP", rule="modified", limits="range", p=p)
        start = f"Table IV, a range of 15 to 25 dB, p = {p:g}:"
        achieved = _in_decibels(mean_of(row.focuss("noisy_error")))
        yield _against_published(f"{start} the SNR achieved.", achieved, published, " dB", subject)
        yield _against_published(
            f"{start} the columns chosen.", mean_of(row.focuss("size")), 5.5, "", subject
        )
    yield _lower_error("FOCUSS has the lower mean error against the clean b.", "IV", rows, "clean_error")
    yield _lower_error("FOCUSS has the lower mean error against the noisy b.", "IV", rows, "noisy_error")
    leads = [
        mean_of(1000 * (ranged.gaps("clean_error") - known.gaps("clean_error")))
        for ranged, known in zip(rows, _rows(results, "III", 20), strict=True)
    ]
    claim = "FOCUSS's lead in clean error is smaller than in Table III, where the noise is known."
    yield _in_every_row(claim, "IV", leads, "thousandths of the clean b's energy")


def _third_figure(results: Results) -> Iterator[Finding]:
    row = results[TABLES["IV"][0]]
    sizes, errors = row.focuss("size"), row.focuss("noisy_error")
    snrs = -10 * np.log10(errors)
    for claim, values, low, high, unit in (
        ("the number of columns varies from trial to trial.", sizes, 3, 11, "columns"),
        ("the SNR achieved stays within the range that was asked for.", snrs.round(), 15, 25, "whole dB"),
    ):
        inside = percent_of((low <= values) & (values <= high))
        yield Finding(
            claim=f"Figure 3: {claim}",
            published=f"From {low} to {high} {unit}, in 100 trials.",
            ours=f"From {values.min():.0f} to {values.max():.0f} {unit} in {len(values)} trials at p = 0; "
            f"{inside.text(1, '%')} are in the paper's range.",
            verdict=holds(inside.high >= 97),
            reason="With none of its 100 trials outside, the paper puts at least 97% inside (95% confidence).",
            subject=_subject("IV"),
        )
    explained = float(np.corrcoef(sizes, errors)[0, 1] ** 2) if sizes.std() else 0.0
    yield Finding(
        claim="Figure 3: the error is in general no smaller in the trials that choose many columns.",
        published="Read from the figure, with no number.",
        ours=f"The number of columns explains {explained:.1%} of the variance of the error, in {len(sizes)} trials.",
        verdict=holds(explained < 0.1),
        reason="We take less than 10% to mean that the two are unrelated in practice.",
        subject=_subject("IV"),
    )


EXPERIMENTS = (
    Experiment(key=TABLES_KEY, title="Tables I to IV, and Figures 2 and 3: FOCUSS against OMP", run=tables),
    Experiment(key="subsets-lcurves", title="Why the L-curve had to be modified", run=l_curves),
    Experiment(key="subsets-theory", title="Descent, sparsity and the prior", run=theory),
)

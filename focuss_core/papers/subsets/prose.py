"""What section VI of the subset paper says of its tables and figures, judged on the data of `claims.tables`."""

from collections.abc import Iterator
from dataclasses import replace
from statistics import NormalDist

import numpy as np

from ...experiments.estimates import Z95, Estimate, difference
from ..findings import Data, Finding, all_of, drawn_in, each_lies, holds, judge, lies

PAPERS_TRIALS = 100
PUBLISHED_DB, PUBLISHED_SIZE = {0.0: 16.8, 0.5: 17.6}, 5.5
"""Table IV's SNR achieved, by the p that we take it to be of, and its columns chosen."""
FIGURE_3 = {"size": (3, 11), "snr_db": (15, 25)}
_UNITS = {
    "right": "columns",
    "clean_error": "thousandths of the clean b's energy",
    "noisy_error": "thousandths of the clean b's energy",
    "clean_wins": "points of the share of trials won",
    "noisy_wins": "points of the share of trials won",
}


def findings_from(data: Data) -> list[Finding]:
    parts = (_first_tables, _histograms, _third_table, _fourth_table, _third_figure)
    return [finding for part in parts for finding in part(data["judged"])]


def row_name(table: str, row: Data) -> str:
    """Return what tells a row from the others of its table."""
    return f"{row['snr_db']:g} dB, p = {row['p']:g}" + (f", C = {row['factor']:g}" if table == "I" else "")


def _in_every_row(claim: str, table: str, leads: dict[str, Estimate], unit: str) -> Finding:
    """Judge a claim that some lead is positive in every row."""
    verdicts = dict(zip(leads, each_lies(list(leads.values()), above=0), strict=True))
    failed, undecided = (
        [name for name in leads if verdicts[name] == kind] for kind in ("not reproduced", "inconclusive")
    )
    ordered = sorted(leads.values(), key=lambda lead: lead.value)
    least, most, digits = ordered[0], ordered[-1], 3 if unit == "columns" else 2
    reason = f"We ask it of every row, over {least.trials:,} paired trials."
    is_inferred = bool(failed) and all("p = 0.5" in name for name in failed)
    if undecided:
        reason += f" Within chance: {'; '.join(undecided)}."
    if failed:
        worst = min((leads[name] for name in failed), key=lambda lead: lead.value)
        spread = worst.error * (worst.trials / PAPERS_TRIALS) ** 0.5
        luck = NormalDist().cdf(worst.value / spread) if spread else 0
        inferred = " We only inferred that p, so the paper may have no such row." * is_inferred
        reason += (
            f" It fails at {'; '.join(failed)}.{inferred} With only the paper's {PAPERS_TRIALS} trials, the "
            f"worst row would seem to bear it out {luck:.0%} of the time."
        )
    return Finding(
        claim=f"Table {table}: {claim}",
        published="Section VI, in words. Our copy has lost the cells, so our rows are partly inferred.",
        ours=f"Borne out in {len(leads) - len(failed) - len(undecided)} of our {len(leads)} rows. The lead runs "
        f"from {least.text(digits)} to {most.text(digits)} {unit}.",
        verdict="inconclusive" if is_inferred else all_of(verdicts.values()),
        reason=reason,
        subject=drawn_in(f"table-{table}"),
    )


def _leads(
    judged: Data, table: str, claim: str, measure: str, snr_db: float | None = None, *, omps: bool = False
) -> Finding:
    """Judge FOCUSS's lead, or with `omps` OMP's, in the rows at this SNR."""
    rows = [row for row in judged["rows"][table] if snr_db in (None, row["snr_db"])]
    leads = {row_name(table, row): Estimate(**row["leads"][measure]) for row in rows}
    if omps:
        leads = {name: replace(e, value=-e.value, low=-e.high, high=-e.low) for name, e in leads.items()}
    return _in_every_row(claim, table, leads, _UNITS[measure])


def _claims_on_means(judged: Data, table: str) -> Iterator[Finding]:
    """What the paper says alike of Tables I, II and III."""
    yield _leads(judged, table, "FOCUSS has the lower mean error against the clean b.", "clean_error")
    yield _leads(judged, table, "FOCUSS finds more of the true columns.", "right")
    claim = "at 20 dB, FOCUSS has the lower mean error against the noisy b."
    yield _leads(judged, table, claim, "noisy_error", 20)
    claim = "at 10 dB, OMP has the lower mean error against the noisy b."
    yield _leads(judged, table, claim, "noisy_error", 10, omps=True)


def _first_tables(judged: Data) -> Iterator[Finding]:
    for table in ("I", "II"):
        yield from _claims_on_means(judged, table)
        yield _leads(judged, table, "FOCUSS is nearer the clean b in more trials than OMP is.", "clean_wins")
        claim = "at 20 dB, OMP is nearer the noisy b in more trials than FOCUSS is."
        yield _leads(judged, table, claim, "noisy_wins", 20, omps=True)


def _histograms(judged: Data) -> Iterator[Finding]:
    for factor, margins in judged["margins"].items():
        ours, theirs = Estimate(**margins["focuss"]), Estimate(**margins["omp"])
        yield Finding(
            claim=f"Figure 2, C = {factor}: OMP wins narrowly, and FOCUSS sometimes by far.",
            published="A skewed histogram of the difference in error against the noisy b, at 20 dB and p = 0.",
            ours=f"FOCUSS wins by {ours.text()} thousandths on average, and OMP by {theirs.text()}.",
            verdict=lies(difference(ours, theirs), above=0),
            reason="We ask that FOCUSS's margin be the larger.",
            subject=drawn_in("histograms"),
        )


def _third_table(judged: Data) -> Iterator[Finding]:
    yield from _claims_on_means(judged, "III")
    most = max((Estimate(**row["nearer"]) for row in judged["rows"]["III"]), key=lambda share: share.value)
    yield Finding(
        claim="Table III: in one setting FOCUSS is nearer the clean b in most trials.",
        published="Over 70% of the trials. Which setting is lost from our copy.",
        ours=f"At most {most.text(1, '%')}, over the rows that we judge, at p = 0 and 0.5.",
        verdict="not comparable",
        reason="We cannot tell whether the paper's setting is among ours.",
    )
    high, low = np.array(judged["limits"])
    yield Finding(
        claim="The χ² limits on the squared error are ten times as large at 10 dB as at 20 dB.",
        published="A factor of 10, with a tail of 0.1 (section VI-B). The limits themselves are lost from our copy.",
        ours=f"{high[0]:.4f} to {high[1]:.4f} at 20 dB, and {low[0]:.3f} to {low[1]:.3f} at 10 dB.",
        verdict=holds(np.allclose(low, 10 * high)),
        reason="They are the 10% and 90% points of the noise's energy, which is χ² with 20 degrees of freedom.",
    )


def papers_margin(ours: Estimate) -> float:
    """Return the 95% margin of a mean of the paper's 100 trials, if they spread as ours do, and its rounding."""
    return 0.05 + Z95 * ours.error * (ours.trials / PAPERS_TRIALS) ** 0.5


def _against_published(claim: str, ours: Estimate, published: float, unit: str) -> Finding:
    verdict, reason = judge(ours, published, slack=papers_margin(ours), within=0.5)
    return Finding(
        claim=claim,
        published=f"{published}{unit} (section VI-B). Its p is lost from our copy, and inferred.",
        ours=ours.text(2, unit),
        verdict=verdict,
        reason=reason,
        subject=drawn_in("table-IV"),
    )


def _fourth_table(judged: Data) -> Iterator[Finding]:
    for row in judged["rows"]["IV"]:
        start, achieved = f"Table IV, a range of 15 to 25 dB, p = {row['p']:g}:", Estimate(**row["achieved"])
        finding = _against_published(f"{start} the SNR achieved.", achieved, PUBLISHED_DB[row["p"]], " dB")
        if row["p"]:
            reason = "We inferred this p from this very number, so its agreement would prove nothing."
            finding = replace(finding, verdict="not comparable", reason=reason)
        yield finding
        yield _against_published(f"{start} the columns chosen.", Estimate(**row["size"]), PUBLISHED_SIZE, "")
    yield _leads(judged, "IV", "FOCUSS has the lower mean error against the clean b.", "clean_error")
    yield _leads(judged, "IV", "FOCUSS has the lower mean error against the noisy b.", "noisy_error")
    leads = {
        f"p = {row['p']:g}, {row['error'].replace('_', ' ')}": Estimate(**row["lead"])
        for row in judged["III less IV"]
    }
    claim = "FOCUSS leads by less than in Table III at 20 dB, where the noise is known."
    finding = _in_every_row(claim, "IV", leads, _UNITS["clean_error"])
    ours = finding.ours.replace("The lead", "Table III's lead less Table IV's")
    yield replace(finding, ours=ours)


def _third_figure(judged: Data) -> Iterator[Finding]:
    for name, claim, unit in (
        ("size", "the number of columns varies from trial to trial.", "columns"),
        ("snr_db", "the SNR achieved varies within the range that was asked for.", "whole dB"),
    ):
        span, (low, high) = judged["spans"][name], FIGURE_3[name]
        inside = Estimate(**span["inside"])
        yield Finding(
            claim=f"Figure 3: {claim}",
            published=f"From {low} to {high} {unit}, in {PAPERS_TRIALS} trials.",
            ours=f"From {span['least']:.0f} to {span['most']:.0f} {unit} in {inside.trials:,} trials at p = 0; "
            f"{inside.text(1, '%')} are in the paper's range.",
            verdict=all_of([lies(inside, above=95), lies(Estimate(**span["at the median"]), below=90)]),
            reason="The range of 100 trials holds at least 95% of all, at 95% confidence. We ask for that, and "
            "that over a tenth of the trials differ from the median.",
            subject=drawn_in("by-trial"),
        )
    correlation = Estimate(**judged["size and error"])
    verdict = lies(correlation, above=-0.3)
    yield Finding(
        claim="Figure 3: the error is in general no smaller in the trials that choose many columns.",
        published="Read from the figure, with no number.",
        ours=f"The correlation of the error with the number of columns is {correlation.text()}.",
        verdict=all_of([verdict, holds(judged["spans"]["size"]["least"] < judged["spans"]["size"]["most"])]),
        reason="We ask that it be above −0.3, at which the number explains a tenth of the error's variance.",
        subject=drawn_in("by-trial"),
    )

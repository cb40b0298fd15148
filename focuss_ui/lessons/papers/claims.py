"""One paper's claims, each beside our measurement."""

from collections import Counter
from dataclasses import asdict

import pandas as pd
import streamlit as st

from focuss_core.papers.catalogue import Paper
from focuss_core.papers.findings import Finding, Judgement

from ...kit import controls, lesson, stored, text
from .links import linked

# The sign repeats the colour, for those who cannot tell the colours apart.
_BADGES: dict[Judgement, str] = {
    "reproduced": ":green-badge[✓ reproduced]",
    "better": ":blue-badge[▲ better]",
    "not reproduced": ":red-badge[✗ not reproduced]",
    "not comparable": ":gray-badge[– not comparable]",
}
_FILTERS = {"all": "All", **{verdict.replace(" ", "-"): verdict.capitalize() for verdict in _BADGES}}

_METHOD = """
Each verdict is computed. A published number is **reproduced** if it lies in our 95% confidence interval, widened
by the paper's own rounding and sampling error. Outside it, ours is **better** or the claim is **not
reproduced**. A claim is **not comparable** if its data, its settings or its number are not available to us.
A value after ± is a standard error. Some tables are missing from our copies of the papers; for those only the
papers' prose is compared, and the row says so.
"""


def show(paper: Paper) -> None:
    st.markdown(
        f"{paper.citation} Each row is a claim of that paper beside the same experiment, rerun on this engine. "
        "Follow a row's link to see it for yourself."
    )
    summary = st.container()
    with st.sidebar:
        wanted = controls.choice("verdict", "Show", _FILTERS, style="radio")
    findings: list[Finding] = []
    for experiment in paper.experiments():
        st.subheader(experiment.title, anchor=False)
        outcome = linked(stored.outcome(experiment.key))
        findings += outcome.findings
        shown = [row for row in outcome.findings if wanted in ("all", row.verdict.replace(" ", "-"))]
        if shown:
            _table(experiment.key, shown)
    with summary:
        lesson.verdict(_tally(findings))
    lesson.mathematics(_METHOD, paper.citation)
    lesson.take_away(
        f"paper-{paper.key}",
        lambda: pd.DataFrame(map(asdict, findings)).drop(columns="subject"),
        _snippet(paper),
    )


def _tally(findings: list[Finding]) -> str:
    counts = Counter(finding.verdict for finding in findings)
    parts = ", ".join(f"**{counts[verdict]} {verdict}**" for verdict in _BADGES if counts[verdict])
    return f"Of {text.count(len(findings), 'claim')}: {parts}."


def _table(key: str, findings: list[Finding]) -> None:
    rows = ["| Claim | Published | Ours | Verdict |", "|---|---|---|---|"]
    for finding in findings:
        claim, published, ours, reason = map(
            text.markdown, (finding.claim, finding.published, finding.ours, finding.reason)
        )
        verdict = f"{_BADGES[finding.verdict]} :small[{reason}]"
        see = f" [See\u00a0it]({finding.link})" if finding.link else ""
        rows.append(f"| {claim}{see} | {published} | {ours} | {verdict} |")
    st.container(key=f"claims-{key}").markdown("\n".join(rows))


def _snippet(paper: Paper) -> str:
    keys = [experiment.key for experiment in paper.experiments()]
    return f"""
import focuss_core as fc

# To compute them afresh, use fc.papers.run(key, seed=1), or the command `focuss-explorer reproduce`.
for key in {keys}:
    for finding in fc.papers.load(key).outcome.findings:
        print(finding.verdict, finding.claim, finding.published, finding.ours, sep=" | ")
"""

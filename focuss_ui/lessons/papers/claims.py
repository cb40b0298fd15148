"""One paper: its figures and tables drawn from our results, and each of its claims beside our measurement."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import asdict

import pandas as pd
import streamlit as st

from focuss_core.papers.catalogue import Paper
from focuss_core.papers.findings import Finding, Judgement

from ...kit import controls, layout, lesson, stored, text
from .exhibits.frame import Exhibit, Results
from .links import linked

# The sign repeats the colour, for those who cannot tell the colours apart.
_BADGES: dict[Judgement, str] = {
    "reproduced": ":green-badge[✓ reproduced]",
    "better": ":blue-badge[▲ better]",
    "inconclusive": ":violet-badge[? inconclusive]",
    "not reproduced": ":red-badge[✗ not reproduced]",
    "misprint": ":orange-badge[≠ misprint]",
    "not comparable": ":gray-badge[– not comparable]",
    "not claimed": ":gray-badge[+ not claimed]",
}
_FILTERS = {"all": "All", **{verdict.replace(" ", "-"): verdict.capitalize() for verdict in _BADGES}}

_METHOD = """
Each verdict is computed.

- A claim in words becomes a range for some quantity, which its row states. It is **reproduced** if our 95% interval
  lies in that range, **not reproduced** if it lies outside, and **inconclusive** if it covers both sides. To
  contradict a claim about every row of a table, a row's interval is widened for the number of rows. One that fails
  only at a setting that we had to infer is inconclusive too.
- A published number is **reproduced** if it lies in our interval, widened by the paper's own rounding and sampling
  error, and **inconclusive** if ours is too wide for that to mean much. Outside it, ours is **better** or the claim
  is **not reproduced**.
- A theorem must hold in every run. A **misprint** fails as printed, and holds in the form that the paper has
  elsewhere.
- A claim is **not comparable** if its data, its settings or its number are not available to us. A row that is
  **not claimed** answers a question of our own, and counts neither for the paper nor against it.
"""


def show(paper: Paper, exhibits: Mapping[str, Exhibit]) -> None:
    keys = [experiment.key for experiment in paper.experiments()]
    layout.lede(f"{paper.citation} We reran it on this engine.")
    with st.sidebar:
        wanted = controls.choice("verdict", "Show", _FILTERS, style="radio")
    top = st.container()
    stored.follow_others(keys)
    findings: list[Finding] = []
    results = {}
    for experiment in paper.experiments():
        st.subheader(experiment.title, anchor=False)
        outcome = linked(stored.outcome(experiment.key), experiment.key, stored.settings(keys))
        findings += outcome.findings
        results[experiment.key] = outcome.data
        shown = [row for row in outcome.findings if wanted in ("all", row.verdict.replace(" ", "-"))]
        _table(experiment.key, shown)
    with top:
        lesson.verdict(_tally(findings))
        # A visitor who has chosen a verdict wants its rows, which a figure would push off the screen.
        if wanted == "all":
            labels = {key: exhibit.label for key, exhibit in exhibits.items()}
            chosen = controls.choice(
                "figure", "Figure", labels, style="buttons", label_visibility="collapsed"
            )
            _exhibit(exhibits[chosen], results)
            st.header("Each claim beside our measurement", anchor=False)
        st.caption("In the rows, a value after ± is one standard error.")
    lesson.mathematics(_METHOD, paper.citation)
    lesson.take_away(
        f"paper-{paper.key}",
        lambda: pd.DataFrame(map(asdict, findings)).drop(columns="subject"),
        _snippet(keys),
    )


def _exhibit(exhibit: Exhibit, results: Results) -> None:
    try:
        st.caption(exhibit.draw(results))
    except KeyError:
        # Results that an earlier release stored have their rows, but fewer numbers to draw.
        st.info("The stored results lack the numbers for this figure. Run `focuss-explorer reproduce`.")


def _tally(findings: list[Finding]) -> str:
    counts: Counter[str] = Counter(
        finding.verdict for finding in findings if finding.verdict != "not claimed"
    )
    names = {"better": "better than published", "misprint": "misprint" + "s" * (counts["misprint"] > 1)}
    parts = [f"**{counts[verdict]} {names.get(verdict, verdict)}**" for verdict in _BADGES if counts[verdict]]
    return f"Of {text.count(counts.total(), 'claim')}: {', '.join(parts)}."


def _table(key: str, findings: list[Finding]) -> None:
    if not findings:
        st.caption("No row of this experiment has that verdict.")
        return
    rows = ["| Claim | Published | Ours | Verdict |", "|---|---|---|---|"]
    for finding in findings:
        claim, published, ours, reason = map(
            text.markdown, (finding.claim, finding.published, finding.ours, finding.reason)
        )
        verdict = f"{_BADGES[finding.verdict]} :small[{reason}]"
        see = f" [See\u00a0it]({finding.link})" if finding.link else ""
        rows.append(f"| {claim}{see} | {published} | {ours} | {verdict} |")
    st.container(key=f"claims-{key}").markdown("\n".join(rows))


def _snippet(keys: list[str]) -> str:
    return f"""
import focuss_core as fc

# To compute them afresh, use fc.papers.run(key, seed=1), or the command `focuss-explorer reproduce`.
for key in {keys}:
    for finding in fc.papers.load(key).outcome.findings:
        print(finding.verdict, finding.claim, finding.published, finding.ours, sep=" | ")
"""

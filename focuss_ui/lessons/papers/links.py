"""Where in the app each of the papers' findings can be seen."""

from collections.abc import Mapping
from dataclasses import replace
from urllib.parse import quote, urlencode

from focuss_core.papers.catalogue import PAPERS
from focuss_core.papers.findings import Finding, Outcome

from ...kit import url

# The section for each topic. A subject's parameters have the names of that section's settings.
SECTIONS = {
    "a figure": "papers?section={paper}",
    "the steps of a run": "solver?section=steps",
    "the prior": "subsets?section=prior",
}


def linked(outcome: Outcome, key: str, reruns: Mapping[str, int] | None = None) -> Outcome:
    """Return an experiment's outcome with a link for each finding whose topic has a section.

    A link to one of the page's own figures also gets the settings `reruns`, so that it draws the same results.
    """
    paper = next(paper.key for paper in PAPERS if any(each.key == key for each in paper.experiments()))
    findings = [replace(finding, link=_link(finding, paper, reruns or {})) for finding in outcome.findings]
    return replace(outcome, findings=findings)


def _link(finding: Finding, paper: str, reruns: Mapping[str, int]) -> str:
    parameters = dict(finding.subject)
    topic = parameters.pop("topic", None)
    if topic not in SECTIONS:
        return finding.link
    if topic == "a figure":
        parameters |= reruns
    query = urlencode({name: url.as_text(value) for name, value in parameters.items()}, quote_via=quote)
    return f"{SECTIONS[topic].format(paper=paper)}&{query}".rstrip("&")

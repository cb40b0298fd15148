"""Where in the app each of the papers' findings can be seen."""

from dataclasses import replace
from urllib.parse import quote, urlencode

from focuss_core.papers.findings import Finding, Outcome

from ...kit import url

# The section for each topic. A subject's parameters have the names of that section's settings.
SECTIONS = {
    "majorization": "measures?section=compare",
    "a measure's shape": "measures?section=shape",
    "a measure's properties": "measures?section=valid",
    "descent on a formula": "measures?section=invent&view=descent",
    "descent on measures": "measures?section=race",
    "a solution": "solver?section=slide",
    "the steps of a run": "solver?section=steps",
    "restarts": "solver?section=fails&remedy=restarts",
    "the Shannon algorithm": "solver?section=fails&remedy=shannon",
    "success by p": "solver?section=trials&study=p",
    "success tables": "solver?section=trials&study=tables",
    "success by restarts": "solver?section=trials&study=restarts",
    "a fixed λ": "subsets?section=lambda",
    "rules for λ": "subsets?section=rules",
    "trials against OMP": "subsets?section=omp&view=trials",
    "tables against OMP": "subsets?section=omp&view=paper",
    "the prior": "subsets?section=prior",
    "real data": "subsets?section=data",
    "recovering a dictionary": "dictionaries?section=recover",
    "separating sources": "dictionaries?section=ica",
    "coding images": "images?section=paper",
}


def linked(outcome: Outcome) -> Outcome:
    """Return the outcome with a link for each finding whose topic has a section."""
    return replace(outcome, findings=[replace(finding, link=_link(finding)) for finding in outcome.findings])


def _link(finding: Finding) -> str:
    parameters = dict(finding.subject)
    section = SECTIONS.get(parameters.pop("topic", None))
    if section is None:
        return finding.link
    query = urlencode(
        {name: url.as_text(value) for name, value in parameters.items()}, safe=",", quote_via=quote
    )
    return f"{section}&{query}" if query else section

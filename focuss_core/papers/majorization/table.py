"""Which measure has which property: theory, the 1997 paper's statements, and a search of every cell."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from ...experiments.measure_race import Recipe
from ...experiments.trials import Run, run_grid
from ...measures import diversity_measure
from ...measures.checks import CHECKS
from ...measures.measure import Property
from ..findings import Finding, Outcome, as_printed, drawn_in

# A condition on p; for a signomial, on its greatest p.
CONDITIONS: dict[str, Callable[[float], bool]] = {
    "yes": lambda p: True,
    "no": lambda p: False,
    "p ≤ ½": lambda p: p <= 0.5,
    "p ≤ 1": lambda p: p <= 1,
    "p ≤ 2": lambda p: p <= 2,
    "p ≥ 2": lambda p: p >= 2,
}
# Some violations need a long tail, so the search lengthens the vector until it finds one.
LENGTHS: dict[Property, tuple[int, ...]] = {
    "schur": (3, 10, 100),
    "schur_squared": (3, 10, 100, 1000),
    "concave": (5,),
    "almost_concave": (5,),
}


@dataclass(frozen=True)
class Row:
    """`theory` has a condition for each of `CHECKS`. `probes` are values of p on both sides of each."""

    label: str
    name: str
    norm: int | None
    theory: tuple[str, str, str, str]
    probes: tuple[Any, ...] = (None,)

    def recipe(self, p: Any) -> Recipe:
        return {"name": self.name, "norm": self.norm} | ({} if p is None else {"p": p})


_YES = ("yes", "yes", "yes", "yes")
_ONE_NORMALIZED = ("yes", "no", "no", "yes")
_RENYI = ("yes", "p ≥ 2", "no", "yes")
_UP_TO_HALF = ("p ≤ ½", "yes", "no", "p ≤ ½")
_MIXTURES = ((-0.5, 0.5), (0.25, 0.9))
_AROUND_HALF = ((0.25, 0.5), (0.6, 0.9))
ROWS = {
    "lp": Row("d_p", "lp", None, ("p ≤ 1", "p ≤ 2", "p ≤ 1", "p ≤ 1"), (0.5, -1, 1, 1.05, 2, 2.05)),
    "signomial": Row("Signomial, every p ≤ 1", "signomial", None, _YES, _MIXTURES),
    "gaussian": Row("Gaussian entropy", "gaussian", None, _YES),
    "shannon": Row("Shannon, unnormalized", "shannon", None, ("yes", "no", "yes", "yes")),
    "renyi": Row("Rényi, unnormalized", "renyi", None, _RENYI, (0.5, 1.8, 2)),
    "lp-1": Row("d_p, 1-normalized", "lp", 1, ("p ≤ 1", "no", "no", "p ≤ 1"), (0.5, -1, 0.95, 1.05)),
    "signomial-1": Row("Signomial, 1-normalized, every p ≤ 1", "signomial", 1, _ONE_NORMALIZED, _MIXTURES),
    "shannon-1": Row("Shannon, 1-normalized", "shannon", 1, _ONE_NORMALIZED),
    "renyi-1": Row("Rényi, 1-normalized", "renyi", 1, _RENYI, (0.5, 1.8, 2, 4)),
    "generalized-1": Row("Generalized Rényi, 1-normalized", "generalized-renyi", 1, _ONE_NORMALIZED, _AROUND_HALF),
    "daroczy": Row("Daróczy", "daroczy", 1, _RENYI, (0.5, 1.8, 2)),
    "quadratic": Row("Quadratic", "quadratic", 1, ("yes", "yes", "no", "yes")),
    "r-norm": Row("R-norm", "r-norm", 1, _RENYI, (0.5, 1.8, 2)),
    "lp-2": Row("d_p, 2-normalized", "lp", 2, ("p ≤ ½", "p ≤ 1", "no", "p ≤ ½"), (0.5, -1, 0.51, 0.95, 1.05)),
    "signomial-2": Row("Signomial, 2-normalized, every p ≤ 1", "signomial", 2, _UP_TO_HALF, _AROUND_HALF),
    "shannon-2": Row("Shannon, 2-normalized", "shannon", 2, ("no", "yes", "no", "no")),
    "renyi-2": Row("Rényi, 2-normalized", "renyi", 2, _UP_TO_HALF, (0.1, 0.5, 0.51, 2)),
    "generalized-2": Row("Generalized Rényi, 2-normalized", "generalized-renyi", 2, _UP_TO_HALF, _AROUND_HALF),
}  # fmt: skip
TABLE_1 = {
    "lp": "p ≤ 1", "lp-1": "p ≤ 1", "lp-2": "p ≤ ½", "signomial": "p ≤ 1", "signomial-1": "p ≤ 1",
    "signomial-2": "p ≤ 1", "gaussian": "yes", "shannon-1": "p ≤ 1", "shannon-2": "p ≤ ½", "renyi-1": "p ≤ 1",
    "renyi-2": "p ≤ ½",
}  # fmt: skip
"""The column “Concave” of the paper's Table 1, as printed."""


@dataclass(frozen=True)
class Claim:
    """The paper says, at `source`, that these rows have these properties exactly under `condition`.

    `elsewhere` is the condition that the paper's own text gives for the same thing, if that differs.
    """

    text: str
    source: str
    rows: tuple[str, ...]
    properties: tuple[Property, ...]
    condition: str
    note: str = ""
    elsewhere: str = ""


_SCHUR_AND_ALMOST: tuple[Property, ...] = ("schur", "almost_concave")
_ALMOST = "The paper's own text calls these measures at best almost concave, and not concave."
CLAIMS = (
    Claim("d_p and the signomials are concave and Schur-concave for p ≤ 1, and d_p is neither above 1.",
          "Theorems 11 and 12", ("lp", "signomial"), ("schur", "concave"), "p ≤ 1"),
    Claim("The Gaussian entropy and the unnormalized Shannon entropy are concave and Schur-concave.",
          "Sections 3.2.1 and 3.2.2", ("gaussian", "shannon"), ("schur", "concave"), "yes"),
    Claim("1-normalized signomials are Schur-concave and almost concave for p ≤ 1.",
          "Theorems 3, 13 and 14", ("lp-1", "signomial-1"), _SCHUR_AND_ALMOST, "p ≤ 1"),
    Claim("The 1-normalized Shannon and generalized Rényi entropies are Schur-concave and almost concave.",
          "Sections 3.2.2 and 3.2.3", ("shannon-1", "generalized-1"), _SCHUR_AND_ALMOST, "yes"),
    Claim("The 2-normalized d_p and Rényi entropy are Schur-concave and almost concave just when p ≤ ½.",
          "Theorems 15 and 16, section 3.2.3", ("lp-2", "renyi-2"), _SCHUR_AND_ALMOST, "p ≤ ½"),
    Claim("A 2-normalized signomial is Schur-concave if its powers are at most ½, and not if they are above.",
          "Theorem 15", ("signomial-2",), ("schur",), "p ≤ ½"),
    Claim("The 2-normalized Shannon entropy is neither Schur-concave nor concave.",
          "Section 3.2.2", ("shannon-2",), ("schur", "concave"), "no"),
    Claim("The 2-normalized Shannon entropy and d_p (p ≤ 1) do respect majorization of x².",
          "Section 1", ("shannon-2", "lp-2"), ("schur_squared",), "p ≤ 1"),
    Claim("Normalized signomials are not concave.",
          "The appendix", ("lp-1", "signomial-1", "lp-2", "signomial-2"), ("concave",), "no"),
    Claim("The 1-normalized measures, and the 2-normalized signomial, are concave for p ≤ 1.",
          "Table 1", ("lp-1", "signomial-1", "shannon-1", "renyi-1", "signomial-2"), ("concave",), "p ≤ 1",
          _ALMOST, elsewhere="no"),
    Claim("The other 2-normalized measures are concave for p ≤ ½.",
          "Table 1", ("lp-2", "shannon-2", "renyi-2"), ("concave",), "p ≤ ½", _ALMOST, elsewhere="no"),
    Claim("Table 1's bound for the 2-normalized signomial, read as one for being almost concave, is p ≤ 1.",
          "Table 1", ("signomial-2",), ("almost_concave",), "p ≤ 1",
          "Theorem 16 has the bound as ½.", elsewhere="p ≤ ½"),
    Claim("The 1-normalized Rényi entropy is Schur-concave for p ≤ 1, and not above.",
          "Section 4.4.3", ("renyi-1",), ("schur",), "p ≤ 1",
          "There is a proof too: above 1, Σuᵖ is Schur-convex and 1 − p is negative. The paper "
          "defines and uses it only up to 1."),
)  # fmt: skip


def meets(condition: str, p: Any) -> bool:
    """Whether a probe meets a condition. A measure without a p meets every upper bound."""
    return CONDITIONS[condition](-np.inf if p is None else float(np.max(p)))


def search(
    recipe: Recipe, prop: Property, lengths: tuple[int, ...], rng: np.random.Generator
) -> dict[str, Any]:
    """Look for a counterexample at each length, until one is found."""
    measure, tries = diversity_measure(**recipe), 0
    for n in lengths:
        verdict = CHECKS[prop](measure, n, seed=rng)
        tries += verdict.tries
        if verdict.violated:
            break
    return {"has": not verdict.violated, "n": n, "tries": tries, "message": verdict.message}


def run_table(run: Run) -> Outcome:
    """Search every cell at every probe. `data["rows"]` is the table that the page draws."""
    count, lengths = (1, dict.fromkeys(CHECKS, (2,))) if run.quick else (None, LENGTHS)
    probes = [(key, prop, p) for key, row in ROWS.items() for prop in CHECKS for p in row.probes[:count]]
    trials = [partial(search, ROWS[key].recipe(p), prop, lengths[prop]) for key, prop, p in probes]
    outcomes = run_grid(trials, 1, seed=run.seed, executor=run.executor, on_progress=run.on_progress)
    found = {probe: outcome for probe, (outcome,) in zip(probes, outcomes, strict=True)}

    findings = [_finding(claim, found) for claim in CLAIMS]
    table = [
        {
            "label": row.label,
            "cells": [
                _cell(key, prop, theory, found) for prop, theory in zip(CHECKS, row.theory, strict=True)
            ],
        }
        for key, row in ROWS.items()
    ]
    return Outcome(findings=findings, data={"rows": table, "searches": len(probes)})


Found = dict[tuple[str, Property, Any], dict[str, Any]]


def _cell(key: str, prop: Property, theory: str, found: Found) -> dict[str, Any]:
    def fits(condition: str) -> bool:
        probes = (probe for probe in found if probe[:2] == (key, prop))
        return all(found[probe]["has"] == meets(condition, probe[2]) for probe in probes)

    claims = [claim for claim in CLAIMS if key in claim.rows and prop in claim.properties]
    differing = [f"{claim.source}: {claim.condition}" for claim in claims if not fits(claim.condition)]
    return {
        "theory": theory,
        "search_agrees": fits(theory),
        "paper_agrees": len(differing) < len(claims),
        "paper_differs": "; ".join(differing),
    }


def _finding(claim: Claim, found: Found) -> Finding:
    probes = [probe for probe in found if probe[0] in claim.rows and probe[1] in claim.properties]

    def against(condition: str) -> list[tuple[str, Property, Any]]:
        return [probe for probe in probes if found[probe]["has"] != meets(condition, probe[2])]

    wrong = against(claim.condition)
    counterexamples = sum(not found[probe]["has"] for probe in probes)
    if wrong:
        key, prop, p = wrong[0]
        label = diversity_measure(**ROWS[key].recipe(p)).label
        reason = f"For the {label}, with n = {found[key, prop, p]['n']}: {found[key, prop, p]['message']}"
    elif counterexamples:
        reason = "There is a counterexample wherever the paper says no, and none where it says yes."
    else:
        reason = f"No counterexample in {sum(found[probe]['tries'] for probe in probes):,} tries."
    return Finding(
        claim=claim.text,
        published=f"{claim.source}.",
        ours=f"{len(probes) - len(wrong)} of {len(probes)} searches agree.",
        verdict=as_printed(not wrong, bool(claim.elsewhere) and not against(claim.elsewhere)),
        reason=f"{reason} {claim.note}".strip(),
        subject=drawn_in("table-1" if claim.source == "Table 1" else "properties"),
    )

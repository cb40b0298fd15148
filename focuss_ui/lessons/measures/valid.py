"""Whether a measure is Schur-concave, concave or almost concave."""

from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar, cast

import numpy as np
import pandas as pd
import streamlit as st

from focuss_core.experiments.measure_race import Recipe
from focuss_core.measures import Verdict, diversity_measure
from focuss_core.measures.checks import CHECKS
from focuss_core.measures.measure import Property
from focuss_core.papers.catalogue import MAJORIZATION
from focuss_core.progress import OnProgress, report

from ...kit import controls, jobs, layout, lesson, live, stored, text
from ...kit.figures.film import Film, film
from ...runtime.cache import cached
from . import picker, words
from .figures import curves as figures

T = TypeVar("T")

PROPERTIES: dict[Property, str] = {
    "schur": "Schur-concave in |x|",
    "schur_squared": "Schur-concave in x²",
    "concave": "Concave on an orthant",
    "almost_concave": "Almost concave",
}
_ADJECTIVES = {prop: label if "Schur" in label else label.lower() for prop, label in PROPERTIES.items()}
_CALLS: dict[Property, str] = {
    "schur": "check_schur_concavity(measure, {n}, seed={seed})",
    "schur_squared": "check_schur_concavity(measure, {n}, squared=True, seed={seed})",
    "concave": "check_concavity(measure, {n}, seed={seed})",
    "almost_concave": "check_almost_concavity(measure, {n}, seed={seed})",
}
# Up to this length a search is instant. The concavity checks never need a longer vector.
_SHORT = 10
_LENGTHS = (2, 3, 5, 10, 100, 1000)

_MATHEMATICS = r"""
- **Schur-concave in $|x|$:** $d(x) \le d(y)$ whenever $|x|$ majorizes $|y|$ at equal totals. **In $x^2$:** the
  same for the squares, which are ordered differently.
- **Concave on an orthant:** among vectors with the same signs, $d$ lies on or above each of its chords.
- **Almost concave:** Schur-concave in $|x|$, and near each point concave in all directions but one.

The **derivative test** (Theorem 2) says that $d$ is Schur-concave just when a larger entry never has a larger
slope: $(x_i - x_j)(\partial_i d - \partial_j d) \le 0$ everywhere. The search moves an amount from one entry to a
larger one, near the boundary and along long tails, and believes a rise only if it is a hundred times the rounding
noise that it measures there. No scale-invariant measure is concave unless it is constant.
"""


class Evidence(NamedTuple):
    """One check at each value of p: its sentences and its three charts."""

    captions: list[str]
    curves: Film
    paths: Film
    slopes: Film


def show() -> None:
    layout.lede(
        "Move some of a small entry to a larger one, and a **Schur-concave** measure does not rise. The search "
        "hunts for a move from y to x that makes it rise. For the 2-normalized sum of powers, slide **p** through "
        "½ and the verdict flips."
    )
    with st.sidebar:
        chosen = picker.sweep("norm", default_norm="2")
    foot = checks(chosen)
    st.header("Every measure at a glance", anchor=False)
    _verdict_table()
    if foot is not None:
        foot()


def checks(chosen: picker.Recipes) -> Callable[[], None] | None:
    """Draw one check's evidence and all four verdicts. Returns what draws the folds, unless still searching."""
    with st.sidebar:
        prop = cast(Property, controls.choice("check", "Check", cast(dict[str, str], PROPERTIES)))
        n = controls.steps("n", "Entries, n", _LENGTHS, 3)
        seed = controls.seed(button="New search")
    # A typed formula can be slow at any length.
    slow = n > _SHORT or chosen.recipes[0]["name"] == "formula"
    evidence = _run("Searching", slow or bool(chosen.powers), _evidence, chosen.recipes, prop, n, seed)
    if evidence is None:
        return None
    p = picker.position(chosen, evidence.captions, default=0.6)
    alts = ["The Lorentz curves of the pair", "The measure on the way from y to x", "The derivative test"]
    first, *others = st.columns(3)
    with first:
        # The pair says little of the measure, so a phone opens on the next chart.
        pair = layout.below("pair")
    for column, chart, alt in zip([pair, *others], evidence[1:], alts, strict=True):
        with column:
            p.chart(cast(Film, chart), alt)

    recipe = chosen.recipes[p.index]
    table = _run("Running all four checks", slow, _all_checks, recipe, n, seed)
    if table is None:
        return None
    box = live.at_rest("checks")
    box.caption(
        f"All four checks, at p = {text.signed(chosen.powers[p.index])}"
        if chosen.powers
        else "All four checks"
    )
    box.markdown(
        "\n".join(
            f"- **{text.markdown(label)}? {answer}.** {text.markdown(grounds)}"
            for label, answer, grounds in table.itertuples(index=False)
        )
    )

    def foot() -> None:
        with live.at_rest("mathematics"):
            lesson.mathematics(picker.definition(recipe) + _MATHEMATICS, MAJORIZATION.citation)
        lesson.take_away("checks", lambda: table, _snippet(recipe, n, seed))

    return foot


def _run(label: str, slow: bool, function: Callable[..., T], *args: Any) -> T | None:
    return jobs.run(label, function, *args, grace=live.GRACE) if slow else cached(function)(*args)


def _length(prop: Property, n: int) -> int:
    return n if prop.startswith("schur") else min(n, _SHORT)


@cached
def search(recipe: Recipe, prop: Property, n: int, seed: int) -> Verdict:
    """Run one check."""
    return CHECKS[prop](diversity_measure(**recipe), _length(prop, n), seed=seed)


def _evidence(
    recipes: list[Recipe], prop: Property, n: int, seed: int, on_progress: OnProgress = None
) -> Evidence:
    captions: list[str] = []
    charts, squared = [], prop == "schur_squared"
    for done, recipe in enumerate(recipes):
        report(on_progress, done / len(recipes))
        measure, verdict = diversity_measure(**recipe), search(recipe, prop, n, seed)
        subject = (
            "your formula" if recipe["name"] == "formula" else f"the {measure.label}".replace("the d_", "d_")
        )
        check = _facts(recipe, prop, n, seed)
        captions.append(words.validity(subject=subject, adjective=_ADJECTIVES[prop], check=check))
        # With nothing to refute the measure, an ordinary pair shows how it behaves.
        tail = np.full(_length(prop, n) - 2, 2.0)
        x, y = verdict.counterexample or (np.array([7.0, 1, *tail]), np.array([4.0, 4, *tail]))
        if squared and not verdict.violated:
            x, y = np.sqrt(x), np.sqrt(y)
        chord = prop == "concave" or (
            prop == "almost_concave" and not search(recipe, "schur", len(x), seed).violated
        )
        charts.append(
            (
                figures.enlarged_curves(
                    x, y, squared, "The counterexample" if verdict.violated else "An ordinary pair"
                ),
                figures.path(measure, x, y, squared, chord),
                figures.slopes(measure, x, y, squared),
            )
        )
    return Evidence(captions, *map(film, zip(*charts, strict=True)))


def _facts(recipe: Recipe, prop: Property, n: int, seed: int) -> words.Check:
    verdict = search(recipe, prop, n, seed)
    return words.Check(
        known=diversity_measure(**recipe).known.get(prop),
        counterexample=verdict.message if verdict.violated else None,
        tries=verdict.tries,
        entries=_length(prop, n),
        can_lengthen=_length(prop, n) < _length(prop, _LENGTHS[-1]),
    )


def _all_checks(recipe: Recipe, n: int, seed: int, on_progress: OnProgress = None) -> pd.DataFrame:
    rows = []
    for done, (prop, label) in enumerate(PROPERTIES.items()):
        report(on_progress, done / len(PROPERTIES))
        rows.append((label, *words.judgement(_facts(recipe, prop, n, seed))))
    return pd.DataFrame(rows, columns=["Property", "Answer", "Grounds"])


def _verdict_table() -> None:
    data = stored.outcome("1997-table").data
    cells = [cell for row in data["rows"] for cell in row["cells"]]
    st.markdown(
        f"What theory says for a large enough n. {data['searches']} searches, on both sides of each threshold, "
        f"agree with **{sum(cell['search_agrees'] for cell in cells)} of the {len(cells)} cells**. "
        f"The {sum(bool(cell['paper_differs']) for cell in cells)} marked ≠ are those where the paper differs. "
        "A normalized d_p is constant at p = 1. A signomial's bound is on every power, and a mixture may pass "
        "beyond it."
    )
    rows = [[text.markdown(row["label"]), *map(theory_cell, row["cells"])] for row in data["rows"]]
    st.table(
        pd.DataFrame(rows, columns=["Measure", *map(text.markdown, PROPERTIES.values())]), hide_index=True
    )


def theory_cell(cell: dict[str, Any], *, differs: bool = True, agrees: bool = False) -> str:
    """Return what theory says, with a badge where the paper `differs` from the search, or `agrees` with it."""
    paper = " :green-badge[✓]" * (agrees and cell["paper_agrees"])
    paper += f" :orange-badge[≠ {cell['paper_differs']}]" * (differs and bool(cell["paper_differs"]))
    return cell["theory"] + paper + " :red-badge[the search disagrees]" * (not cell["search_agrees"])


def _snippet(recipe: Recipe, n: int, seed: int) -> str:
    calls = (call.format(n=_length(prop, n), seed=seed) for prop, call in _CALLS.items())
    lines = "\n".join(f"print({call}.message)" for call in calls)
    return f"""
import focuss_core as fc
from focuss_core.measures import check_almost_concavity, check_concavity, check_schur_concavity

measure = {picker.code(recipe)}
{lines}
"""

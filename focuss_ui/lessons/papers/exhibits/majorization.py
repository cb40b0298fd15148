"""The 1997 paper's Table 1 and its theorems. It has no simulations, and its figures are those of /measures."""

from functools import partial

import pandas as pd
import streamlit as st

from focuss_core.experiments.estimates import Estimate
from focuss_core.experiments.measure_race import RUNNERS
from focuss_core.measures.checks import CHECKS
from focuss_core.papers.majorization.table import ROWS, TABLE_1

from ....kit import layout, text
from ....kit.figures import base
from ...measures.valid import theory_cell
from ..figures import Series, intervals
from .frame import Exhibit, Results, side_by_side

_KINDS = {
    "half": "strictly concave",
    "gaussian": "strictly concave",
    "ratio": "almost concave",
    "shannon1": "almost concave",
    "shannon2": "not Schur-concave",
}
_PROPERTIES = ("Schur-concave in |x|", "in x²", "Concave", "Almost concave")


def _descent(results: Results) -> str:
    data = results["1997-descent"]
    rules = (
        ("alternating", "Rule (39)", base.FOCUSS, "circle"),
        ("orthant", "Rule (34)", base.GREEN, "square"),
    )
    series = [
        Series(name, colour, [Estimate(**data["sparse"][rule][key]) for key in _KINDS], symbol)
        for rule, name, colour, symbol in rules
    ]
    rows = [f"{RUNNERS[key][0]}<br><i>{kind}</i>" for key, kind in _KINDS.items()]
    x = base.axis("Runs that end sparse, %", (-4, 104))
    with st.container(width=820):
        side_by_side(intervals(rows, series, x=x, title="Which measures lead to a sparse solution", digits=0))
    return (
        f"The paper's two rules for a step, on {data['trials']} problems of 20 × 30, with 95% intervals. Sparse "
        "means at most 20 nonzeros. The paper has theorems and no simulations, so there are no published values."
    )


def _table(columns: list[str], rows: list[list[str]]) -> None:
    with layout.picture():
        st.table(pd.DataFrame(rows, columns=["Measure", *map(text.markdown, columns)]), hide_index=True)


def _table_1(results: Results) -> str:
    cells = {
        key: dict(zip(CHECKS, row["cells"], strict=True))
        for key, row in zip(ROWS, results["1997-table"]["rows"], strict=True)
    }
    rows = [
        [
            text.markdown(ROWS[key].label),
            printed + " :orange-badge[≠]" * bool(cells[key]["concave"]["paper_differs"]),
            theory_cell(cells[key]["concave"], differs=False),
            theory_cell(cells[key]["almost_concave"], differs=False),
        ]
        for key, printed in TABLE_1.items()
    ]
    _table(["Published: concave", "Ours: concave", "Ours: almost concave"], rows)
    return (
        "Table 1's column “Concave”, as printed. Ours are from theory, each checked by a search for counterexamples. "
        "≠ marks where the search contradicts the table."
    )


def _properties(results: Results) -> str:
    marked = partial(theory_cell, agrees=True)
    rows = [
        [text.markdown(row["label"]), *map(marked, row["cells"])] for row in results["1997-table"]["rows"]
    ]
    _table(list(_PROPERTIES), rows)
    return (
        "What theory says, checked by a search for counterexamples. ✓ marks a statement of the paper that the search "
        "bears out, and ≠ one that it contradicts. We test no statement of the paper's in the other cells."
    )


EXHIBITS = {
    "descent": Exhibit("Descent", _descent),
    "table-1": Exhibit("Table 1", _table_1),
    "properties": Exhibit("Every property", _properties),
}

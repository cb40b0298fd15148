"""A measure that the visitor types."""

import streamlit as st

from focuss_core.experiments.measure_race import RUNNERS, Recipe
from focuss_core.measures import diversity_measure
from focuss_core.measures.formula import MAX_LENGTH
from focuss_core.measures.operations import FUNCTIONS

from ...kit import controls, layout, url
from . import picker, race, shape, valid

_EXAMPLES = (
    "sum(log(1 + abs(x)))",
    "sum(x / (x + 0.1))",
    "sum(min(x, 0.2))",
    "norm(x, 1) - norm(x, 2)",
    "sum(x) / max(x)",
    "sum(x^2 / (x^2 + 0.01))",
)
_VIEWS = {"checks": "Checks", "shape": "Shape", "descent": "Descent"}


def show() -> None:
    layout.lede(
        "Type a measure of the vector **x**, whose signs are dropped. It should be small when x is concentrated. "
        "A counterexample refutes it, but a search that finds none does not prove it."
    )
    row = st.container(horizontal=True, vertical_alignment="center")
    with row:
        typed = controls.text(
            "formula", "Formula", _EXAMPLES[0], max_chars=MAX_LENGTH, label_visibility="collapsed"
        )
        rendered = st.container(width="content")
        with st.popover("Examples"):
            for example in _EXAMPLES:
                st.button(f"`{example}`", type="tertiary", on_click=url.update, kwargs={"formula": example})
            st.caption(f"Use numbers, x, e, pi, the operators + − \\* / ^, and {', '.join(FUNCTIONS)}.")
        view = controls.choice("view", "Show", _VIEWS, style="buttons", label_visibility="collapsed")
    recipe: Recipe = {"name": "formula", "text": typed}
    rendered.markdown(f"$d(x) = {diversity_measure(**recipe).formula}$")
    if view == "descent":
        race.race({"half": RUNNERS["half"], "yours": ("Your formula", recipe)})
    elif view == "shape":
        shape.pictures(picker.Recipes([recipe]))
        shape.take_away(recipe)
    elif foot := valid.checks(picker.Recipes([recipe])):
        foot()

"""What an exhibit is, and how it lays out its charts."""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import streamlit as st

from focuss_core.papers.findings import Data

from ....kit import charts
from ....kit.figures.base import Figure

Results = Mapping[str, Data]
"""The data of each of a paper's experiments, by its key."""


class Exhibit(NamedTuple):
    """`draw` shows it, and returns its caption. A caption says what is drawn, and leaves the result to the rows."""

    label: str
    draw: Callable[[Results], str]


def side_by_side(*figures: Figure, widths: Sequence[int] = ()) -> None:
    """Show some charts in a row. Each one's title describes it."""
    for column, figure in zip(st.columns(widths or len(figures)), figures, strict=True):
        with column:
            charts.show(figure, figure["layout"]["title"]["text"])

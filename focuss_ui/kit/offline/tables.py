"""Streamlit's tables as HTML."""

import json
from html import escape
from typing import Any

import pandas as pd
from streamlit.dataframe_util import convert_arrow_bytes_to_pandas_df

from .. import text
from . import markup


def of_table(table: Any) -> str:
    """Return an `st.table`, whose cells are Markdown."""
    frame = convert_arrow_bytes_to_pandas_df(table.arrow_data.data)
    cells = frame.map(lambda value: markup.inline(_shown(value, None, "")))
    return _html(frame, cells, [markup.inline(str(name)) for name in frame.columns])


def of_dataframe(table: Any) -> str:
    """Return an `st.dataframe`, whose cells are text, in its columns' formats."""
    frame, settings = convert_arrow_bytes_to_pandas_df(table.arrow_data.data), json.loads(table.columns)
    frame = frame[list(table.column_order) or frame.columns]

    def shown(column: pd.Series) -> pd.Series:
        spec = settings.get(column.name, {}).get("type_config", {}).get("format")
        return column.astype(object).map(lambda value: escape(_shown(value, spec, table.placeholder)))

    return _html(frame, frame.apply(shown), [escape(str(name)) for name in frame.columns])


def _shown(value: Any, spec: str | None, missing: str) -> str:
    if pd.isna(value):
        return missing
    if isinstance(value, bool):
        return "yes" if value else "no"
    if spec is not None:
        return f"{value:,.10g}" if spec == "localized" else (spec % value).replace("-", "−")
    return text.rounded(value, 5) if isinstance(value, float) else str(value)


def _html(frame: pd.DataFrame, cells: pd.DataFrame, names: list[str]) -> str:
    classes = [' class="number"' if kind.kind in "iuf" else "" for kind in frame.dtypes]

    def row(tag: str, contents: Any) -> str:
        return (
            "<tr>"
            + "".join(f"<{tag}{c}>{x}</{tag}>" for c, x in zip(classes, contents, strict=True))
            + "</tr>"
        )

    body = "".join(row("td", contents) for contents in cells.itertuples(index=False))
    return f'<div class="table"><table><thead>{row("th", names)}</thead><tbody>{body}</tbody></table></div>'

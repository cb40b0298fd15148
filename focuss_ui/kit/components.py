"""Mounting the browser components in frontend/."""

import re
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
from typing import Any

import streamlit as st

_FRONTEND = Path(__file__).parent / "frontend"
_IMPORT = re.compile(r'^@?import .*"\./(\w+\.\w+)";$', re.MULTILINE)


def source(file: str) -> str | None:
    """Return a file's text. Streamlit serves a script or a style sheet alone, so what it imports is pasted in."""
    pasted: set[str] = set()

    def paste(name: str) -> str:
        if name in pasted:
            return ""
        pasted.add(name)
        return _IMPORT.sub(lambda line: paste(line[1]), (_FRONTEND / name).read_text(encoding="utf-8"))

    return paste(file) if (_FRONTEND / file).exists() else None


@cache
def _component(name: str) -> Callable[..., Any]:
    """Register a script once. What Streamlit returns registers it again on any runtime that lacks it."""
    return st.components.v2.component(name, js=source(f"{name}.js"), css=source(f"{name}.css"))


def mount(name: str, *, key: str, data: Any, **handlers: Callable[[Any], None]) -> None:
    """Show frontend/`name`.js, styled by `name`.css if there is one.

    When the script calls `setTriggerValue("moved", value)`, the handler named `moved` gets the value, as a
    callback. The value comes from the browser, so the handler checks it.
    """

    def deliver(event: str) -> None:
        value = st.session_state[key].get(event)
        if value is not None:
            handlers[event](value)

    callbacks: dict[str, Any] = {f"on_{event}_change": partial(deliver, event) for event in handlers}
    _component(name)(key=key, data=data, **callbacks)

"""Mounting the browser components in frontend/."""

import re
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
from typing import Any

import streamlit as st

_FRONTEND = Path(__file__).parent / "frontend"
_IMPORT = re.compile(r'^import .* from "\./(\w+\.js)";$', re.MULTILINE)


@cache
def _source(file: str) -> str | None:
    """Return a file's text. Streamlit serves a script alone, so what it imports is pasted in."""
    path = _FRONTEND / file
    if not path.exists():
        return None
    return _IMPORT.sub(lambda line: _source(line[1]) or "", path.read_text(encoding="utf-8"))


def mount(name: str, *, key: str, data: Any, **handlers: Callable[[Any], None]) -> None:
    """Show frontend/`name`.js, styled by `name`.css if there is one.

    When the script calls `setTriggerValue("moved", value)`, the handler named `moved` gets the value, as a
    callback. The value comes from the browser, so the handler checks it.
    """

    def deliver(event: str) -> None:
        value = st.session_state[key].get(event)
        if value is not None:
            handlers[event](value)

    # Registered at each use, because the registry belongs to the running server and not to this module.
    component = st.components.v2.component(name, js=_source(f"{name}.js"), css=_source(f"{name}.css"))
    callbacks: dict[str, Any] = {f"on_{event}_change": partial(deliver, event) for event in handlers}
    component(key=key, data=data, **callbacks)

"""Mounting the browser components in frontend/."""

from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
from typing import Any

import streamlit as st

_FRONTEND = Path(__file__).parent / "frontend"


@cache
def _source(file: str) -> str | None:
    path = _FRONTEND / file
    return path.read_text(encoding="utf-8") if path.exists() else None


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

"""What the server knows of the browser tab for which a page is running."""

import secrets
import time
from collections.abc import Callable
from functools import partial

from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from streamlit.runtime import Runtime
from streamlit.runtime.scriptrunner import get_script_run_ctx
from streamlit.runtime.scriptrunner_utils.script_run_context import ThreadState

REHEARSER = secrets.token_hex(16)
"""The session in which the server itself opens the defaults and presets."""

server: Runtime | None = None
"""Set while the app is served."""
_last_activity = 0.0


def connection() -> Callable[[], bool] | None:
    """Return a function that says, in any thread, whether this tab is still connected. With no server, None."""
    context = get_script_run_ctx()
    return (
        None if server is None or context is None else partial(server.is_active_session, context.session_id)
    )


def is_rehearsing() -> bool:
    return getattr(get_script_run_ctx(), "session_id", None) == REHEARSER


def note_activity() -> None:
    global _last_activity
    if not is_rehearsing():
        _last_activity = time.monotonic()


def quiet_seconds() -> float:
    """Return how long ago a page was last drawn for anyone."""
    return time.monotonic() - _last_activity


def poll_again_in(seconds: float) -> None:
    """Change the `run_every` of the fragment that is running, which Streamlit fixes when a page is drawn."""
    if context := get_script_run_ctx():
        message = ForwardMsg()
        message.auto_rerun.interval = round(seconds, 1)
        message.auto_rerun.fragment_id = ThreadState.get().fragment_id or ""
        context.enqueue(message)

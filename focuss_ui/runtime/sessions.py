"""Ending the sessions of closed tabs.

Streamlit keeps one for `server.disconnectedSessionTTL`, in case the tab comes back. But it looks at the time only
when another tab closes, and then leaves the session, with its uploads, to the next full collection.
"""

import asyncio
from collections.abc import Mapping
from typing import cast

from starlette.types import ASGIApp, Receive, Scope, Send
from streamlit import runtime
from streamlit.runtime.app_session import AppSession
from streamlit.runtime.websocket_session_manager import WebsocketSessionManager

_SECONDS_BETWEEN_SWEEPS = 5


def sweep(manager: WebsocketSessionManager, known: Mapping[str, AppSession]) -> dict[str, AppSession]:
    """Empty those of the `known` sessions that have expired, and return the ones that have not."""
    with manager._storage_lock:
        alive = {info.session.id: info.session for info in manager.list_sessions()}
    for name in known.keys() - alive.keys():
        known[name].shutdown()
        known[name].session_state.clear()
    return alive


class SweptSessions:
    """Middleware that sweeps for as long as the server runs."""

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "lifespan":
            await self._app(scope, receive, send)
            return
        sweeping = asyncio.create_task(_keep_sweeping())
        try:
            await self._app(scope, receive, send)
        finally:
            sweeping.cancel()


async def _keep_sweeping() -> None:
    known: dict[str, AppSession] = {}
    while True:
        await asyncio.sleep(_SECONDS_BETWEEN_SWEEPS)
        known = sweep(cast(WebsocketSessionManager, runtime.get_instance()._session_mgr), known)

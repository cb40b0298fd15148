"""Ending the sessions of closed tabs.

Streamlit keeps one for `server.disconnectedSessionTTL`, in case the tab comes back. But it looks at the time only
when another tab closes, and then leaves the session, with its uploads, to the next full collection.
"""

import asyncio
from collections.abc import Mapping
from typing import cast

from streamlit.runtime import Runtime
from streamlit.runtime.app_session import AppSession
from streamlit.runtime.websocket_session_manager import WebsocketSessionManager

_SECONDS_BETWEEN_SWEEPS = 5


def manager_of(server: Runtime) -> WebsocketSessionManager:
    return cast(WebsocketSessionManager, server._session_mgr)


def held_by(manager: WebsocketSessionManager) -> dict[str, AppSession]:
    """Return the sessions that Streamlit holds, with those that may yet reconnect."""
    with manager._storage_lock:
        return {info.session.id: info.session for info in manager.list_sessions()}


def sweep(manager: WebsocketSessionManager, known: Mapping[str, AppSession]) -> dict[str, AppSession]:
    """Empty those of the `known` sessions that have expired, and return the ones that have not."""
    alive = held_by(manager)
    for name in known.keys() - alive.keys():
        known[name].shutdown()
        known[name].session_state.clear()
    return alive


async def keep_sweeping(manager: WebsocketSessionManager) -> None:
    known: dict[str, AppSession] = {}
    while True:
        await asyncio.sleep(_SECONDS_BETWEEN_SWEEPS)
        known = sweep(manager, known)

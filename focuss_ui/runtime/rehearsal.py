"""The server's own visit to every section and preset, so that their results are ready before anyone asks.

It opens real links, so there is no second list of what a page computes. It stands back while anyone else is about.
"""

import asyncio
import os

from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from streamlit.runtime import Runtime
from streamlit.runtime.session_manager import SessionClient

from . import visitors
from .course import PAGES, lesson_of

Link = tuple[str, str]
"""A page's name and a query."""

_QUIET_SECONDS, _POLL_SECONDS = 3.0, 0.5


def links() -> list[Link]:
    """Return the pages as they open, then their other sections, then their presets."""
    lessons = {page.name: lesson_of(page.name) for page in PAGES}
    sections = [
        (page, f"section={each.key}") for page, lesson in lessons.items() for each in lesson.SECTIONS[1:]
    ]
    presets = [(page, each.query) for page, lesson in lessons.items() for each in lesson.PRESETS]
    return [*((page, "") for page in lessons), *sections, *presets]


class _Listener(SessionClient):
    """Hears a run of a page to its end, and whether the page then waits for a job."""

    def __init__(self) -> None:
        self.has_ended, self.is_waiting = asyncio.Event(), False

    def write_forward_msg(self, msg: ForwardMsg) -> None:
        if msg.HasField("new_session"):
            self.is_waiting = False
        elif msg.HasField("auto_rerun"):
            self.is_waiting = True
        elif msg.HasField("script_finished") and msg.script_finished != msg.FINISHED_EARLY_FOR_RERUN:
            self.has_ended.set()


async def _visit(server: Runtime, page: str, query: str) -> None:
    listener, request = _Listener(), BackMsg()
    request.rerun_script.page_name = "" if page == PAGES[0].name else page
    request.rerun_script.query_string = query
    session = server.connect_session(listener, {}, session_id_override=visitors.REHEARSER)
    try:
        while listener.is_waiting or not listener.has_ended.is_set():
            while visitors.quiet_seconds() < _QUIET_SECONDS:
                await asyncio.sleep(_POLL_SECONDS)
            listener.has_ended.clear()
            server.handle_backmsg(session, request)
            await listener.has_ended.wait()
            await asyncio.sleep(_POLL_SECONDS * listener.is_waiting)
    finally:
        server.close_session(session)


async def rehearse(server: Runtime) -> None:
    if os.environ.get("FOCUSS_REHEARSE") != "0":
        for page, query in links():
            await _visit(server, page, query)

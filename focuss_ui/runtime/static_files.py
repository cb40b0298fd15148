"""Streamlit's scripts and style sheets, compressed once. It sends them whole, to spare itself doing so each time."""

import asyncio
import gzip
import re
from pathlib import Path

from starlette.datastructures import Headers, MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send
from streamlit.file_util import get_static_dir

# The server sends no more until the last piece has left, so a slow visitor holds no copy of the whole.
_PIECE = 64 * 1024


class CompressedStaticFiles:
    """Middleware that puts a gzipped body under Streamlit's own answer. Over plain http, browsers take no other."""

    def __init__(self, app: ASGIApp) -> None:
        self._app = app
        files = Path(get_static_dir(), "static").glob("*/*")
        self._files = {
            f"{file.parent.name}/{file.name}": file for file in files if file.suffix in (".js", ".css")
        }
        self._bodies: dict[Path, asyncio.Future[bytes]] = {}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        is_read = scope["type"] == "http" and scope["method"] in ("GET", "HEAD")
        file = self._files.get(scope["path"].rpartition("/static/")[2]) if is_read else None
        if file is None:
            await self._app(scope, receive, send)
            return
        asked = Headers(scope=scope)
        compress = _takes_gzip(asked.get("accept-encoding", "")) and "range" not in asked
        start = await self._head(scope, receive) if compress else None
        if start is None:
            await self._app(scope, receive, lambda message: send(_varying(message)))
            return
        body = await self._body(file)
        headers = MutableHeaders(scope=start)
        headers.update({"content-encoding": "gzip", "content-length": str(len(body))})
        headers["etag"] = f"W/{headers['etag']}"
        del headers["accept-ranges"]
        await send(_varying(start))
        for at in range(0, len(body) if scope["method"] == "GET" else 0, _PIECE):
            await send({"type": "http.response.body", "body": body[at : at + _PIECE], "more_body": True})
        await send({"type": "http.response.body"})

    async def _head(self, scope: Scope, receive: Receive) -> Message | None:
        """Return the start of Streamlit's answer, if that is the file, and not an error or the app's page."""
        messages: list[Message] = []

        async def note(message: Message) -> None:
            messages.append(message)

        await self._app({**scope, "method": "HEAD"}, receive, note)
        is_file = messages[0]["status"] == 200 and "html" not in Headers(scope=messages[0])["content-type"]
        return messages[0] if is_file else None

    async def _body(self, file: Path) -> bytes:
        if file not in self._bodies:
            self._bodies[file] = asyncio.ensure_future(asyncio.to_thread(_compressed, file))
        # Others may be waiting for it when this visitor leaves.
        return await asyncio.shield(self._bodies[file])


def _compressed(file: Path) -> bytes:
    return gzip.compress(file.read_bytes(), 6, mtime=0)


def _takes_gzip(accepted: str) -> bool:
    return any(
        re.fullmatch(r"gzip(;q=(1|0\.0*[1-9]).*)?", coding)
        for coding in accepted.lower().replace(" ", "").split(",")
    )


def _varying(message: Message) -> Message:
    if message["type"] == "http.response.start":
        MutableHeaders(scope=message).add_vary_header("Accept-Encoding")
    return message

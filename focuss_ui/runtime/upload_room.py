"""The memory for all visitors' uploads together: those that arrive, and those that are held."""

import asyncio
import threading
import weakref
from collections.abc import Iterator
from dataclasses import dataclass

from starlette.datastructures import Headers, MutableHeaders
from starlette.exceptions import HTTPException
from starlette.formparsers import MultiPartParser
from starlette.types import ASGIApp, Message, Receive, Scope, Send
from streamlit import config, runtime
from streamlit.runtime.stats import CacheStat

TOTAL_BYTES = 600 * 10**6
# A claim above the first may not take the last of the room, so a few large files cannot shut out a class's photos.
SMALL_BYTES, KEPT_FOR_SMALL = 15 * 10**6, 200 * 10**6
REFUSED = "application/x-no-room"
"""The type of the empty file that a page gets in place of one for which there was no room."""

_STALLED_SECONDS = 60
_STAND_IN = (
    '--x\r\nContent-Disposition: form-data; name="file"; filename="file"\r\n'
    f"Content-Type: {REFUSED}\r\n\r\n\r\n--x--\r\n"
).encode()

_claims: "weakref.WeakSet[RoomClaim]" = weakref.WeakSet()
_lock = threading.Lock()


@dataclass(eq=False)
class RoomClaim:
    """A share of the room. It is given back when nothing refers to it."""

    size: int = 0

    def resize(self, size: int) -> bool:
        """Take `size` bytes in all, if there is room, and return whether there was."""
        with _lock:
            _claims.add(self)
            limit = TOTAL_BYTES - (KEPT_FOR_SMALL if size > SMALL_BYTES else 0)
            fits = size <= self.size or sum(_sizes()) - self.size + size <= limit
            if fits:
                self.size = size
            return fits


def _sizes() -> Iterator[int]:
    yield from (claim.size for claim in _claims)
    if runtime.exists():
        # The files that have arrived, and that no page has taken yet.
        for stats in runtime.get_instance().uploaded_file_mgr.get_stats().values():
            yield from (stat.byte_length for stat in stats if isinstance(stat, CacheStat))


class BoundedUploads:
    """Middleware that receives an upload into memory, never to disk, and only if there is room for it."""

    def __init__(self, app: ASGIApp) -> None:
        self._app = app
        # Starlette moves a file of over this size to a temporary one, and takes 0 for never.
        MultiPartParser.spool_max_size = 0

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope.get("method") != "PUT" or "/_stcore/upload_file/" not in scope["path"]:
            await self._app(scope, receive, send)
            return

        async def impatiently() -> Message:
            try:
                return await asyncio.wait_for(receive(), _STALLED_SECONDS)
            except TimeoutError:
                raise HTTPException(408, "The upload has stalled.") from None

        # Streamlit refuses one that is longer, whether or not it says so.
        most = config.get_option("server.maxUploadSize") * 2**20
        claim = RoomClaim()
        try:
            if claim.resize(min(int(Headers(scope=scope).get("content-length", most)), most)):
                await self._app(scope, impatiently, send)
            else:
                await self._refuse(scope, impatiently, send)
        finally:
            claim.resize(0)

    async def _refuse(self, scope: Scope, receive: Receive, send: Send) -> None:
        """Of an error, the uploader would show only the number. So the page gets a stand-in, and explains."""

        async def stand_in() -> Message:
            while (message := await receive()).get("more_body"):
                pass
            return {**message, "body": _STAND_IN}

        MutableHeaders(scope=scope)["content-type"] = "multipart/form-data; boundary=x"
        await self._app(scope, stand_in, send)

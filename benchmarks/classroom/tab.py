"""A browser tab without the drawing: it sends what Streamlit's front end sends, and keeps what the page shows."""

import asyncio
import contextlib
import re
import secrets
from collections.abc import AsyncIterator, Callable, Coroutine
from dataclasses import dataclass
from typing import Any

import requests
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.Common_pb2 import DoubleArray, FileUploaderState, UploadedFileInfo
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from streamlit.proto.WidgetStates_pb2 import WidgetState
from websockets.asyncio.client import ClientConnection, connect
from websockets.exceptions import ConnectionClosed

_MEDIA = re.compile(r"/media/[\w.]+")


class PageError(Exception):
    """The page shows an error or a traceback, or the server has hung up."""


class TurnedAwayError(Exception):
    """The page has started nothing, and asks the visitor to try again."""


@dataclass(frozen=True)
class _Node:
    """An element, or a block that holds some. `body` is its protocol buffer."""

    kind: str
    body: Any
    run: str
    fragment: str


class Tab:
    def __init__(self, url: str, socket: ClientConnection, http: requests.Session) -> None:
        self._url, self._socket, self._http = url, socket, http
        self._session = self._page = self._page_hash = self._query = self._run = ""
        self._page_hashes: dict[str, str] = {}
        self._nodes: dict[tuple[int, ...], _Node] = {}
        self._widgets: dict[str, WidgetState] = {}
        # For each hash, the message and the number of runs that had finished when it was last used.
        self._cache: dict[str, tuple[ForwardMsg, int]] = {}
        self._runs = self._cache_age = 0
        self._timers: dict[str, tuple[float, asyncio.Task[None]]] = {}
        self._tasks: set[asyncio.Task[None]] = set()
        self._replies: dict[str, asyncio.Future[Any]] = {}
        self._media: dict[str, asyncio.Task[None]] = {}
        self._asked = self._running = self._in_flight = False
        self._fault = ""
        self._changed = asyncio.Event()

    def shown(self, kind: str) -> list[Any]:
        """Return the page's elements of one kind. During a run, those of the last one are still among them."""
        return [node.body for node in self._nodes.values() if node.kind == kind]

    def data(self, *names: str) -> str:
        """Return the JSON of the components that have these names."""
        return "".join(it.json for it in self.shown("bidi_component") if it.component_name in names)

    def button(self, key: str) -> Any:
        """Return the button whose key starts so, or None."""
        return next((it for it in self.shown("button") if it.id.split("-", 2)[2].startswith(key)), None)

    def is_drawn(self) -> bool:
        """Whether the last action has had its run, and the page has been drawn to its end."""
        return not (self._asked or self._running)

    def is_finished(self) -> bool:
        """Whether the page is drawn, with no work left in the background."""
        return self.is_drawn() and not self.shown("progress")

    async def until(self, holds: Callable[[], object]) -> None:
        """Return once the page shows something, and its pictures have been fetched."""
        while True:
            self._changed.clear()
            self._check()
            if holds():
                await asyncio.gather(*map(asyncio.shield, self._media.values()))
                return
            await self._changed.wait()

    async def go(self, link: str) -> None:
        """Open a link such as "solver?p=0.5", or follow it from the page that is open."""
        page, _, self._query = link.partition("?")
        if page != self._page:
            self._widgets.clear()
        self._page, self._page_hash = page, self._page_hashes.get(page, "")
        self._stop_timers(*self._timers)
        await self._act()

    async def press(self, button: Any) -> None:
        fragment = next(node.fragment for node in self._nodes.values() if node.body is button)
        await self._act(WidgetState(id=button.id, trigger_value=True), fragment=fragment)

    async def enter(self, key: str, value: int) -> None:
        """Type a number into a box, or release a slider at it."""
        for box in self.shown("number_input"):
            if box.id.endswith(key):
                self._widgets[box.id] = WidgetState(id=box.id, int_value=value)
        for slider in self.shown("slider"):
            if slider.id.endswith(key):
                self._widgets[slider.id] = WidgetState(
                    id=slider.id, double_array_value=DoubleArray(data=[value])
                )
        await self._act()

    async def upload(self, key: str, name: str, content: bytes) -> None:
        """Drop a file on the uploader whose key holds `key`."""
        uploader = next(it for it in self.shown("file_uploader") if key in it.id)
        reply = await self._request("file_urls_request", file_names=[name])
        (urls,) = reply.file_urls
        await self._call("PUT", urls.upload_url, files={name: (name, content)})
        file = UploadedFileInfo(name=name, size=len(content), file_id=urls.file_id, file_urls=urls)
        state = FileUploaderState(uploaded_file_info=[file])
        self._widgets[uploader.id] = WidgetState(id=uploader.id, file_uploader_state_value=state)
        await self._act()

    async def download(self, button: Any) -> bytes:
        """Click a download button, whose file may be made only now."""
        url = button.url
        if button.deferred_file_id:
            wanted = {"file_id": button.deferred_file_id}
            reply = await self._request("backend_operation_request", deferred_file=wanted)
            if reply.error_msg:
                raise PageError(reply.error_msg)
            url = reply.deferred_file.url
        return await self._call("GET", url)

    def _check(self) -> None:
        if self._fault:
            raise PageError(self._fault)
        if not self.is_drawn():
            return
        errors = [it.body for it in self.shown("alert") if it.format == it.ERROR]
        if any("has no room" in error for error in errors):
            raise TurnedAwayError
        if errors := errors + [f"{it.type}: {it.message}" for it in self.shown("exception")]:
            raise PageError(f"{self._page}?{self._query}: {errors[0]}")
        if self.button("retry "):
            raise TurnedAwayError

    async def _act(self, *triggers: WidgetState, fragment: str = "") -> None:
        self._asked = True
        await self._rerun(*triggers, fragment_id=fragment)

    async def _rerun(self, *triggers: WidgetState, **more: Any) -> None:
        state = {
            "query_string": self._query,
            "page_script_hash": self._page_hash,
            "page_name": "" if self._page_hash else self._page,
            "widget_states": {"widgets": [*self._widgets.values(), *triggers]},
            "cached_message_hashes": list(self._cache),
            "context_info": {"url": f"{self._url}/{self._page}", "locale": "en-US", "color_scheme": "light"},
        }
        self._in_flight = True
        await self._send(rerun_script=state | more)

    async def _send(self, **fields: Any) -> None:
        # The listener reports a closed connection.
        with contextlib.suppress(ConnectionClosed):
            await self._socket.send(BackMsg(**fields).SerializeToString())

    async def _request(self, kind: str, **fields: Any) -> Any:
        name = secrets.token_hex(8)
        reply = self._replies[name] = asyncio.get_running_loop().create_future()
        await self._send(**{kind: {"request_id": name, "session_id": self._session, **fields}})
        return await reply

    async def _call(self, method: str, path: str, **more: Any) -> bytes:
        try:
            response = await asyncio.to_thread(self._http.request, method, self._url + path, **more)
            response.raise_for_status()
        except requests.RequestException as error:
            raise PageError(str(error)) from None
        return response.content

    async def _fetch(self, path: str) -> None:
        # A picture is gone from the server once a later run has replaced it.
        with contextlib.suppress(PageError):
            await self._call("GET", path)

    def _start(self, work: Coroutine[Any, Any, None]) -> asyncio.Task[None]:
        self._tasks.add(task := asyncio.create_task(work))
        task.add_done_callback(self._tasks.discard)
        return task

    async def _poll(self, fragment: str, seconds: float) -> None:
        """The browser's timer fires whether or not the last poll has been answered."""
        while True:
            await asyncio.sleep(seconds)
            await self._rerun(fragment_id=fragment, is_auto_rerun=True)

    def _stop_timers(self, *fragments: str) -> None:
        for fragment in self._timers.keys() & fragments:
            self._timers.pop(fragment)[1].cancel()

    async def _listen(self) -> None:
        try:
            while True:
                self._hear(ForwardMsg.FromString(await self._socket.recv(decode=False)))
        except Exception as error:
            self._fault = f"The connection ended: {error!r}"
            self._changed.set()

    def _hear(self, message: ForwardMsg) -> None:
        metadata = message.metadata
        if message.ref_hash:
            message = self._cache[message.ref_hash][0]
        if message.metadata.cacheable:
            self._cache[message.hash] = message, self._runs
        kind = message.WhichOneof("type") or ""
        body = getattr(message, kind)
        match kind:
            case "new_session":
                self._begin_run(body, metadata.run)
            case "delta":
                self._place(body, tuple(metadata.delta_path))
            case "script_finished" if body != ForwardMsg.FINISHED_EARLY_FOR_RERUN:
                self._end_run(metadata.run)
            case "navigation":
                self._page_hash = body.page_script_hash
                self._page_hashes = {page.url_pathname: page.page_script_hash for page in body.app_pages}
            case "page_info_changed":
                self._query = body.query_string
            case "page_not_found":
                self._fault = f"There is no page {self._page!r}."
                self._changed.set()
            case "auto_rerun" if self._timers.get(body.fragment_id, (None,))[0] != body.interval:
                self._stop_timers(body.fragment_id)
                timer = self._start(self._poll(body.fragment_id, body.interval))
                self._timers[body.fragment_id] = body.interval, timer
            case "stop_auto_rerun":
                self._stop_timers(*body.fragment_ids)
            case "file_urls_response" | "backend_operation_response":
                reply = self._replies.pop(body.response_id if kind.startswith("file") else body.request_id)
                if not reply.cancelled():
                    reply.set_result(body)

    def _begin_run(self, session: Any, run: Any) -> None:
        self._session = session.initialize.session_id
        self._cache_age = session.config.max_cached_message_age
        self._run, self._running, self._in_flight = run.script_run_id, True, False
        if not run.fragment_ids:
            self._asked = False
            self._stop_timers(*self._timers)

    def _place(self, delta: Any, path: tuple[int, ...]) -> None:
        if delta.HasField("add_block"):
            self._nodes[path] = _Node("block", None, self._run, delta.fragment_id)
        if not (kind := delta.new_element.WhichOneof("type")):
            return
        body = getattr(delta.new_element, kind)
        self._nodes[path] = _Node(kind, body, self._run, delta.fragment_id)
        if getattr(body, "set_value", False) and (value := _value(kind, body)):
            self._widgets[body.id] = WidgetState(id=body.id, **value)
        if kind in ("imgs", "bidi_component"):
            text = body.json if kind == "bidi_component" else " ".join(image.url for image in body.imgs)
            for url in set(_MEDIA.findall(text)) - self._media.keys():
                self._media[url] = self._start(self._fetch(url))
            self._changed.set()

    def _end_run(self, run: Any) -> None:
        """Drop the elements that the run did not draw again, their widgets, and messages that are long unused."""

        def is_covered(fragment: str) -> bool:
            return not run.fragment_ids or fragment in run.fragment_ids

        if run.script_run_id != self._run:
            return
        self._nodes = {
            path: node
            for path, node in self._nodes.items()
            if node.run == self._run or not is_covered(node.fragment)
        }
        active = {getattr(node.body, "id", "") for node in self._nodes.values()}
        self._widgets = {name: state for name, state in self._widgets.items() if name in active}
        # A request that is on its way has told the server what the cache holds.
        if not self._in_flight:
            self._runs += 1
            self._cache = {
                name: (message, used)
                for name, (message, used) in self._cache.items()
                if self._runs - used <= self._cache_age or not is_covered(message.delta.fragment_id)
            }
        self._running = False
        self._changed.set()


def _value(kind: str, widget: Any) -> dict[str, Any]:
    """Return the value that the server gave a widget, in the form in which the browser sends it back."""
    match kind:
        case "slider" if widget.type == widget.SELECT_SLIDER:
            return {"string_array_value": {"data": widget.raw_value}}
        case "slider":
            return {"double_array_value": {"data": widget.value}}
        case "number_input" if widget.data_type == widget.INT:
            return {"int_value": int(widget.value)}
        case "number_input":
            return {"double_value": widget.value}
        case "button_group" | "multiselect":
            return {"string_array_value": {"data": widget.raw_values}}
        case "selectbox" | "radio":
            return {"string_value": widget.raw_value}
        case "text_input" | "text_area":
            return {"string_value": widget.value}
        case "checkbox":
            return {"bool_value": widget.value}
    return {}


@contextlib.asynccontextmanager
async def open_tab(url: str) -> AsyncIterator[Tab]:
    """Connect a blank tab to the server at `url`."""
    with requests.Session() as http:
        # A browser tries again when the server has just closed an idle connection. This client would not.
        http.headers["Connection"] = "close"
        http.trust_env = False
        await asyncio.to_thread(http.get, f"{url}/_stcore/health")
        token = http.headers["X-Xsrftoken"] = str(http.cookies["_streamlit_xsrf"])
        options: dict[str, Any] = {
            "origin": url,
            "subprotocols": ["streamlit", token],
            "additional_headers": {"Cookie": f"_streamlit_xsrf={token}"},
        }
        options |= dict.fromkeys(["max_size", "proxy", "ping_interval", "open_timeout"])
        async with connect(f"{url.replace('http', 'ws', 1)}/_stcore/stream", **options) as socket:
            tab = Tab(url, socket, http)
            tab._start(tab._listen())
            try:
                yield tab
            finally:
                await socket.close()
                for task in tab._tasks:
                    task.cancel()

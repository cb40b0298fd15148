import asyncio
import gzip
import tempfile
import threading
import time
import weakref
from pathlib import Path
from types import SimpleNamespace
from unittest import mock

import pytest
from starlette.applications import Starlette
from starlette.datastructures import Headers
from starlette.formparsers import MultiPartParser
from streamlit import config, net_util
from streamlit.file_util import get_static_dir
from streamlit.runtime.memory_uploaded_file_manager import MemoryUploadedFileManager
from streamlit.web.server.starlette import starlette_routes
from streamlit.web.server.starlette.starlette_static_routes import create_streamlit_static_assets_routes
from streamlit.web.server.starlette.starlette_websocket import _is_origin_allowed
from support.loops import run_async

from focuss_ui.runtime import server, sessions, static_files, upload_room
from focuss_ui.runtime.line import WaitingLine

SHEET = next(Path(get_static_dir(), "static", "css").glob("index.*.css"))
PATH = f"/class/static/css/{SHEET.name}"


async def ask(app, path, method="GET", pieces=(b"",), **headers):
    """Return the status, the headers and the body. A piece that is an event holds the request up."""
    sent, pieces = [], list(pieces)

    async def receive():
        if not pieces or isinstance(pieces[0], asyncio.Event):
            await (pieces.pop(0) if pieces else asyncio.Event()).wait()
        return {"type": "http.request", "body": pieces.pop(0), "more_body": bool(pieces)}

    async def send(message):
        sent.append(message)

    raw = [(name.replace("_", "-").encode(), str(value).encode()) for name, value in headers.items()]
    await app({"type": "http", "method": method, "path": path, "headers": raw}, receive, send)
    return sent[0]["status"], Headers(scope=sent[0]), b"".join(part.get("body", b"") for part in sent[1:])


@pytest.fixture
def files():
    return Starlette(routes=create_streamlit_static_assets_routes("class"), middleware=server.MIDDLEWARE[-1:])


def test_a_class_shares_one_compression_of_a_file(files):
    async def thirty():
        return await asyncio.gather(*(ask(files, PATH, accept_encoding="gzip, deflate") for _ in range(30)))

    with mock.patch.object(static_files, "_compressed", wraps=static_files._compressed) as compress:
        answers = run_async(thirty())
    assert compress.call_count == 1
    for status, headers, body in answers:
        assert (status, headers["content-encoding"], headers["vary"]) == (200, "gzip", "Accept-Encoding")
        assert gzip.decompress(body) == SHEET.read_bytes()
        assert int(headers["content-length"]) == len(body)
        assert "immutable" in headers["cache-control"]
    assert run_async(ask(files, PATH, "HEAD", accept_encoding="gzip")) == (200, headers, b"")
    assert run_async(ask(files, PATH, accept_encoding="gzip", if_none_match=headers["etag"]))[0] == 304


@pytest.mark.parametrize(
    ("headers", "status", "end"),
    [
        ({}, 200, None),
        ({"accept_encoding": "br, gzip; q=0.0"}, 200, None),
        ({"accept_encoding": "gzip", "range": "bytes=0-9"}, 206, 10),
    ],
)
def test_a_file_goes_whole_to_whoever_needs_it_so(files, headers, status, end):
    answer = run_async(ask(files, PATH, **headers))
    assert (answer[0], answer[1]["vary"], answer[2]) == (status, "Accept-Encoding", SHEET.read_bytes()[:end])


def test_a_file_is_served_only_where_streamlit_serves_it(files):
    assert run_async(ask(files, PATH.removeprefix("/class"), accept_encoding="gzip"))[0] == 404
    assert b"<html" in run_async(ask(files, f"/class/a{PATH}", accept_encoding="gzip"))[2]


@pytest.fixture
def uploads(monkeypatch):
    """Streamlit's upload route behind ours, with room for 5 MB, and the files that it has received."""
    manager = MemoryUploadedFileManager("")
    running = SimpleNamespace(is_active_session=lambda _: True, uploaded_file_mgr=manager)
    monkeypatch.setattr(
        upload_room, "runtime", SimpleNamespace(exists=lambda: True, get_instance=lambda: running)
    )
    monkeypatch.setattr(upload_room, "_claims", weakref.WeakSet())
    monkeypatch.setattr(upload_room, "TOTAL_BYTES", 5 * 10**6)
    monkeypatch.setattr(starlette_routes, "is_xsrf_enabled", lambda: False)
    monkeypatch.setattr(MultiPartParser, "spool_max_size", MultiPartParser.spool_max_size)
    monkeypatch.setattr(tempfile, "TemporaryFile", mock.Mock(side_effect=AssertionError("written to disk")))
    app = upload_room.BoundedUploads(
        Starlette(routes=starlette_routes.create_upload_routes(running, manager, ""))
    )

    def put(name, *holds):
        start = b'--b\r\nContent-Disposition: form-data; name="f"; filename="f"\r\n\r\n'
        pieces = [start, *holds, bytes(2 * 10**6), b"\r\n--b--\r\n"]
        headers = {"content_type": "multipart/form-data; boundary=b", "content_length": 2_000_100}
        return ask(app, f"/_stcore/upload_file/tab/{name}", "PUT", pieces, **headers)

    return put, manager.file_storage["tab"]


def test_uploads_stay_off_the_disk_and_those_without_room_are_marked(uploads):
    put, received = uploads

    async def four():
        go = asyncio.Event()
        arriving = [asyncio.create_task(put(name, go)) for name in "ab"]
        await asyncio.sleep(0)
        await put("while they arrive")
        go.set()
        await asyncio.gather(*arriving)
        await put("before they are taken")

    run_async(four())
    refused = {name for name, file in received.items() if file.type == upload_room.REFUSED}
    assert refused == {"while they arrive", "before they are taken"}
    assert sorted(len(file.data) for file in received.values()) == [0, 0, 2 * 10**6, 2 * 10**6]


def test_a_stalled_upload_gives_its_room_back(uploads, monkeypatch):
    put, received = uploads
    monkeypatch.setattr(upload_room, "_STALLED_SECONDS", 0.01)
    assert run_async(put("stalled", asyncio.Event()))[0] == 408
    assert not received
    assert upload_room.RoomClaim().resize(upload_room.TOTAL_BYTES)


def test_large_uploads_leave_room_for_small_ones(monkeypatch):
    monkeypatch.setattr(upload_room, "_claims", weakref.WeakSet())
    claims = [upload_room.RoomClaim() for _ in range(200)]
    assert sum(claim.resize(50 * 10**6) for claim in claims[:100]) == 8
    assert sum(claim.resize(5 * 10**6) for claim in claims[100:]) == 40
    del claims
    assert upload_room.RoomClaim().resize(50 * 10**6)


def test_a_line_serves_in_order_of_arrival():
    line, served = WaitingLine(1), []

    def visit(number):
        with line.turn():
            served.append(number)

    with line.turn():
        for number in range(8):
            threading.Thread(target=visit, args=[number]).start()
            while len(line) < number + 2:
                time.sleep(0.001)
    visit(8)
    assert served == list(range(9))


def test_a_sweep_empties_only_the_sessions_that_have_expired():
    here, gone = (mock.Mock(id=name, session_state={"uploads": 1}) for name in ("here", "gone"))
    manager = mock.MagicMock(list_sessions=lambda: [SimpleNamespace(session=here)])
    assert sessions.sweep(manager, {"here": here, "gone": gone}) == {"here": here}
    assert (here.session_state, here.shutdown.called) == ({"uploads": 1}, False)
    assert (gone.session_state, gone.shutdown.called) == ({}, True)


def test_a_foreign_origin_is_refused_without_asking_any_host(monkeypatch):
    lookup = mock.Mock(return_value=None)
    monkeypatch.setattr(net_util, "get_internal_ip", lookup)
    monkeypatch.setattr(net_util, "get_external_ip", lookup)
    assert config.get_option("server.enableCORS")
    assert not _is_origin_allowed("http://elsewhere.test", "class.test:8501")
    assert lookup.call_count == 2
    Starlette(middleware=server.MIDDLEWARE[:1]).build_middleware_stack()
    assert not _is_origin_allowed("http://elsewhere.test", "class.test:8501")
    assert _is_origin_allowed("http://class.test:8501", "class.test:8501")
    assert lookup.call_count == 2

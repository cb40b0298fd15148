"""What runs inside a worker process. `workers` is the server's side of the same conversation.

The server sends ("call", pickled call), ("pause", bool) and ("answer", to a question about its cache).
The worker sends "ready" once, with its id and size. In a call it sends "progress", "get" and "put", and last
"result" or "error".
"""

import contextlib
import importlib
import os
import pickle
import queue
import signal
import threading
import time
import traceback
from multiprocessing.connection import Connection
from typing import Any

import psutil

from focuss_core.errors import InputError
from focuss_core.progress import Progress

from . import cache, upkeep

WARM_MODULE = f"{__package__}.warmed"
_SECONDS_BETWEEN_REPORTS = 0.2


def pack(value: object) -> bytes:
    # The protocol of `cache.digest`, which keeps an array read-only, so that both sides find one key for it.
    return pickle.dumps(value, protocol=5)


def unpack(data: bytes) -> Any:
    """Only the server and its own workers hold the ends of a connection. A user's file travels as plain bytes."""
    return pickle.loads(data)


class _Server:
    """The server, as a worker sees it. It stands in for the shelf of `cached`."""

    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self._sending, self._asking = threading.RLock(), threading.Lock()
        self._inbox: dict[str, queue.SimpleQueue[Any]] = {
            "call": queue.SimpleQueue(),
            "answer": queue.SimpleQueue(),
        }
        self._may_go_on = threading.Event()
        self._may_go_on.set()
        self._news: Progress | None = None
        for chore in (self._listen, self._pass_on_news):
            threading.Thread(target=chore, daemon=True).start()

    def send(self, kind: str, value: object) -> None:
        with self._sending:
            self._connection.send_bytes(pack((kind, value)))

    def answer_one_call(self) -> None:
        try:
            function, args, kwargs = unpack(self._inbox["call"].get())
            last_word = pack(("result", function(*args, **kwargs, on_progress=self._report)))
        except InputError as error:
            last_word = pack(("error", InputError(str(error))))
        except Exception:
            last_word = pack(("error", RuntimeError(f"In a worker:\n{traceback.format_exc()}")))
        with self._sending:
            self._news = None
            self._connection.send_bytes(last_word)

    def look_up(self, key: str) -> list[Any]:
        with self._asking:
            self.send("get", key)
            return self._inbox["answer"].get()

    def put(self, key: str, value: Any) -> None:
        self.send("put", (key, value))

    def _report(self, progress: Progress) -> None:
        self._news = progress
        self._may_go_on.wait()

    def _pass_on_news(self) -> None:
        told = None
        with contextlib.suppress(OSError):
            while True:
                time.sleep(_SECONDS_BETWEEN_REPORTS)
                with self._sending:
                    news = self._news
                    if news is not None and news is not told:
                        self.send("progress", news)
                    told = news

    def _listen(self) -> None:
        try:
            while True:
                self._take(*unpack(self._connection.recv_bytes()))
        finally:
            # The server has gone, however it ended.
            os._exit(0)

    def _take(self, kind: str, value: Any) -> None:
        if kind != "pause":
            self._inbox[kind].put(value)
        elif value:
            self._may_go_on.clear()
        else:
            self._may_go_on.set()


def serve(connection: Connection, warm: bool) -> None:
    """Answer calls until the server hangs up."""
    # Ctrl+C reaches every process of a terminal, and is the server's to handle.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if hasattr(os, "nice"):
        os.nice(5)  # Pages get the cores first.
    server = _Server(connection)
    if warm:
        importlib.import_module(WARM_MODULE)
    cache.shelf = server
    server.send("ready", (os.getpid(), psutil.Process().memory_info().rss))
    while True:
        server.answer_one_call()
        upkeep.release_memory()

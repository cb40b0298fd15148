"""One tree's server, and the processor time and memory of all its processes."""

import asyncio
import contextlib
import json
import math
import os
import subprocess
import sys
import threading
import time
from collections import deque
from collections.abc import Iterator
from pathlib import Path
from unittest import mock

import psutil

from tools.browser import Server, serve

# Streamlit keeps a closed tab's session for two minutes, which would carry one scenario's memory into the next.
SESSION_SECONDS = 5
_IDLE_SHARE = 0.05
_TICK, _TICKS_A_SEARCH, _TICKS_A_PSS = 0.1, 5, 20
_LIST_SECTIONS = """
import importlib, json, pkgutil
from focuss_ui import lessons
pages = [module.name for module in pkgutil.iter_modules(lessons.__path__) if module.ispkg]
sections = {page: importlib.import_module(f"focuss_ui.lessons.{page}").SECTIONS for page in pages}
print(json.dumps([(page, section.key) for page in pages for section in sections[page]]))
"""


class Host:
    def __init__(self, server: Server, sections: list[tuple[str, str]]) -> None:
        self.url, self.log, self.sections = server.url, server.log, sections
        self.megabytes = self.peak = 0.0
        self._root = psutil.Process(server.pid)

    def processes(self) -> list[psutil.Process]:
        try:
            return [self._root, *self._root.children(recursive=True)]
        except psutil.NoSuchProcess:
            return []

    def cpu(self) -> float:
        """Return the seconds that the processes have used, those that have ended included."""
        seconds = 0.0
        for process in self.processes():
            with contextlib.suppress(psutil.NoSuchProcess):
                seconds += sum(process.cpu_times()[:4])
        return seconds

    async def idle(self, limit: float, hold: float = 1.0) -> float:
        """Return the seconds until the server fell idle and stayed so for `hold`, or infinity after `limit`."""
        began, window = time.monotonic(), deque[tuple[float, float]]()
        while (now := time.monotonic() - began) < limit + hold:
            window.append((now, self.cpu()))
            while now - window[0][0] >= hold:
                since, used = window.popleft()
                if window[-1][1] - used <= _IDLE_SHARE * hold:
                    return since
            await asyncio.sleep(_TICK)
        return math.inf

    def watch_memory(self, stop: threading.Event) -> None:
        """Follow the sum of the processes' PSS. That is slow to read, so between readings it moves with the RSS."""
        processes: list[psutil.Process] = []
        shared: dict[int, int] = {}
        tick = 0
        while not stop.wait(_TICK):
            processes = processes if tick % _TICKS_A_SEARCH else self.processes()
            shared = shared if tick % _TICKS_A_PSS else {}
            total, tick = 0, tick + 1
            for process in processes:
                with contextlib.suppress(psutil.Error):
                    if sys.platform == "linux" and process.pid not in shared:
                        memory = process.memory_full_info()
                        shared[process.pid] = memory.rss - memory.pss
                    total += max(process.memory_info().rss - shared.get(process.pid, 0), 0)
            self.megabytes = total / 1e6
            self.peak = max(self.peak, self.megabytes)


@contextlib.contextmanager
def hosting(tree: Path, *, rehearse: bool) -> Iterator[Host]:
    """Serve the app that is in `tree`."""
    variables = {"PYTHONPATH": str(tree), "FOCUSS_REHEARSE": str(int(rehearse))}
    app = [sys.executable, "-m", "focuss_ui"]
    with mock.patch.dict(os.environ, variables):
        # A server that had to compile would hold the compiler's leavings too.
        subprocess.run([*app, "compile"], cwd=tree, check=True, stdout=subprocess.DEVNULL)
        listing = subprocess.check_output(
            [sys.executable, "-c", _LIST_SECTIONS], cwd=tree, stderr=subprocess.DEVNULL
        )
        with serve([*app, f"--server.disconnectedSessionTTL={SESSION_SECONDS}"], tree) as server:
            host, stop = Host(server, [(page, key) for page, key in json.loads(listing)]), threading.Event()
            threading.Thread(target=host.watch_memory, args=(stop,), daemon=True).start()
            try:
                yield host
            finally:
                stop.set()
                for process in host.processes():
                    with contextlib.suppress(psutil.NoSuchProcess):
                        process.kill()

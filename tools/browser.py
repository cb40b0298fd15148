"""A server on loopback and a visitor in Chromium, for the tests, the benchmarks and the README's pictures."""

import contextlib
import os
import re
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from playwright.sync_api import Browser, Error, Locator, Route, sync_playwright

ROOT = Path(__file__).resolve().parent.parent
LAPTOP, PHONE = (1366, 768), (390, 844)

IS_BUSY = """() => {
  const app = document.querySelector('[data-testid=stApp]');
  const charts = [...document.querySelectorAll('[data-testid=stPlotlyChart]')].filter((c) => c.offsetParent);
  return app?.dataset.testScriptState !== 'notRunning'
    || !document.querySelector('h1, [data-testid=stException]')
    || document.querySelector('[data-testid=stSkeleton], [data-testid=stProgress], [data-stale=true]') !== null
    || charts.some((chart) => !chart.querySelector('.main-svg'));
}"""

# For a saved lesson or an exported page.
IS_DRAWN = """() => document.readyState === 'complete'
  && [...document.querySelectorAll('[data-chart]')].every((c) => !c.clientWidth || c.querySelector('.main-svg'))
  && [...document.querySelectorAll('[data-component]')].every((host) => host.shadowRoot)"""


class NoBrowserError(Exception):
    """Neither a Chromium on PATH nor Playwright's own could be started."""


@dataclass(frozen=True)
class Server:
    url: str
    pid: int
    log: Path


@contextlib.contextmanager
def serve(command: Sequence[str] = (sys.executable, "-m", "focuss_ui"), cwd: Path = ROOT) -> Iterator[Server]:
    """Run the app on a free port of 127.0.0.1, with tracebacks shown."""
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    flags = [f"--server.port={port}", "--server.headless=true", "--client.showErrorDetails=full"]
    with tempfile.TemporaryDirectory() as folder, (log := Path(folder, "server.log")).open("w") as output:
        process = subprocess.Popen(
            [*command, *flags], cwd=cwd, stdin=subprocess.DEVNULL, stdout=output, stderr=output
        )
        try:
            deadline = time.monotonic() + 120
            while True:
                with contextlib.suppress(OSError), socket.create_connection(("127.0.0.1", port), timeout=1):
                    break
                if process.poll() is not None or time.monotonic() > deadline:
                    raise RuntimeError(f"The app did not start:\n{log.read_text()}")
                time.sleep(0.05)
            yield Server(f"http://127.0.0.1:{port}", process.pid, log)
        finally:
            process.kill()
            process.wait()


@contextlib.contextmanager
def chromium() -> Iterator[Browser]:
    """Start the Chromium on PATH or, failing that, Playwright's own."""
    path = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    quiet = [
        "--disable-background-networking",
        "--disable-component-update",
        "--disable-gpu",
        "--disable-quic",
        "--disable-sync",
    ]
    with sync_playwright() as playwright:
        try:
            browser = playwright.chromium.launch(executable_path=path, args=quiet)
        except Error as error:
            raise NoBrowserError(
                f"No Chromium: put one on PATH, or run `playwright install chromium`. ({str(error)[:80]})"
            ) from None
        with browser:
            yield browser


class Visitor:
    """One person's browser. Requests to any host but the server are stopped, and count as problems.

    At the size `PHONE` it is a phone's browser, with a touch screen.
    """

    def __init__(
        self, browser: Browser, server: Server, *, size: tuple[int, int] = LAPTOP, dark: bool = False
    ) -> None:
        self._url, self._problems = server.url, list[str]()
        self.page = browser.new_page(
            viewport={"width": size[0], "height": size[1]},
            color_scheme="dark" if dark else "light",
            is_mobile=size == PHONE,
            has_touch=size == PHONE,
        )
        self.page.set_default_timeout(120_000)
        self.page.route(re.compile(r"^https?://(?!127\.0\.0\.1[:/])"), self._stop)
        self.page.on("pageerror", lambda error: self._problems.append(f"Script error: {error}"))

    def _stop(self, route: Route) -> None:
        self._problems.append(f"Outside request: {route.request.url}")
        route.abort()

    def open(self, link: str = "") -> "Visitor":
        """Go to a link such as "solver?p=0.5"."""
        self.page.goto(f"{self._url}/{link}")
        return self.settle()

    def settle(self, timeout: float = 240, *, looks: int = 8) -> "Visitor":
        """Wait until nothing is running, loading or working in the background, at so many looks in a row."""
        deadline, quiet = time.monotonic() + timeout, 0
        # The browser's own timer counts, so that a stalled page fires its delayed reports before it seems idle.
        while quiet < looks:
            self.page.evaluate("new Promise((resolve) => setTimeout(resolve, 70))")
            quiet = 0 if self.page.evaluate(IS_BUSY) else quiet + 1
            if time.monotonic() > deadline:
                raise TimeoutError(f"The page is still busy:\n{self.text()}")
        return self

    def click(self, label: str) -> "Visitor":
        """Click the button, tab or link with this text."""
        self.page.get_by_text(label, exact=True).locator("visible=true").first.click()
        return self.settle()

    def click_chart(self, across: float, down: float) -> "Visitor":
        """Click the first chart at these shares of its width and height."""
        box = self.page.locator(".nsewdrag").first.bounding_box()
        assert box is not None
        spot = box["x"] + across * box["width"], box["y"] + down * box["height"]
        # Plotly reports the point that was last hovered, and looks for it only now and then.
        self.page.mouse.move(*spot)
        self.settle()
        self.page.mouse.click(*spot)
        return self.settle()

    def upload(self, file: os.PathLike[str] | str, nth: int = 0) -> "Visitor":
        self.page.locator("input[type=file]").nth(nth).set_input_files(os.fspath(file))
        return self.settle()

    def slider(self, name: str) -> Locator:
        return self.page.get_by_role("slider", name=name, exact=True)

    def text(self) -> str:
        """The page's text, with the sentences of its live sliders."""
        captions = self.page.locator(".caption [role=status]").all_inner_texts()
        return "\n".join([self.page.get_by_test_id("stMain").inner_text(), *captions])

    def traces(self, nth: int = 0) -> list[dict[str, Any]]:
        """The name, x and y of each trace that a chart is showing."""
        read = "c => c._fullData.map((t) => ({name: t.name, x: [...(t.x ?? [])], y: [...(t.y ?? [])]}))"
        return self.page.locator(".js-plotly-plot").nth(nth).evaluate(read)

    def problems(self) -> list[str]:
        """Tracebacks, bad formulas, script errors and outside requests."""
        return (
            self._problems + self.page.locator("[data-testid=stException], .katex-error").all_text_contents()
        )

    def screenshot(self, path: os.PathLike[str] | str, *, whole: bool = False) -> None:
        """Save the first screen, or the whole page, which scrolls inside an element."""
        size = self.page.viewport_size
        assert size is not None
        if whole:
            height = self.page.get_by_test_id("stMain").evaluate("main => main.scrollHeight")
            self.page.set_viewport_size({"width": size["width"], "height": height})
            self.settle()
        self.page.screenshot(path=os.fspath(path))
        self.page.set_viewport_size(size)

"""How quickly the app starts, and how closely the charts follow a drag, and an upload, in Chromium."""

import os
import statistics
import tempfile
import time
from unittest import mock

import psutil
from playwright.sync_api import Browser, FilePayload, Page

from focuss_ui.runtime.course import PAGES
from tools.browser import Server, Visitor, chromium, serve

from . import harness
from .photos import phone_photo

# From each input event to the first paint after the stems have changed.
_STOPWATCH = """() => {
  window.delays = [];
  let since = null;
  // Captured, so that it is heard before the slider's own handler has moved the chart.
  window.addEventListener('input', (event) => { since ??= event.timeStamp; }, true);
  new MutationObserver(() => {
    const began = since;
    since = null;
    if (began !== null) requestAnimationFrame(() => setTimeout(() => delays.push(performance.now() - began)));
  }).observe(document.querySelector('.js-plotly-plot .scatterlayer'), {subtree: true, attributes: true});
}"""


# The photos are drawn inside the slider's own handler, so the next paint has them.
_PICTURE_STOPWATCH = """() => {
  window.delays = [];
  const note = (began) => requestAnimationFrame(() => setTimeout(() => delays.push(performance.now() - began)));
  window.addEventListener('input', (event) => note(event.timeStamp), true);
}"""
# From the choice of a file to the paint after each change of the picture's label.
_LABEL_STOPWATCH = """(tag) => {
  window.painted = [];
  let began, last = tag.textContent;
  window.addEventListener('change', (event) => { began = event.timeStamp; }, true);
  new MutationObserver(() => {
    const label = tag.textContent;
    const note = () => painted.push([label, (performance.now() - began) / 1000]);
    if (label !== last) requestAnimationFrame(() => setTimeout(note));
    last = label;
  }).observe(tag, {subtree: true, childList: true});
}"""


def drag(page: Page, name: str = "p", stopwatch: str = _STOPWATCH) -> list[float]:
    """Drag a live slider from end to end and back, and return the delays in milliseconds."""
    slider, mouse = page.get_by_role("slider", name=name, exact=True), page.mouse
    box = slider.bounding_box()
    assert box is not None
    mouse.move(box["x"] + 5, y := box["y"] + box["height"] / 2)
    mouse.down()
    page.evaluate(stopwatch)
    for step in [*range(1, 41), *range(39, -1, -1)]:
        mouse.move(box["x"] + box["width"] * step / 40, y)
        page.wait_for_timeout(100)
    mouse.up()
    return page.evaluate("delays")


def upload_times(visitor: Visitor) -> tuple[float, float]:
    """Return the seconds from choosing a 12-megapixel photo to its first pair of pictures, and to FOCUSS's."""
    page = visitor.open("images").page
    page.locator(".tag.right").evaluate(_LABEL_STOPWATCH)
    upload: FilePayload = {"name": "photo.jpg", "mimeType": "image/jpeg", "buffer": phone_photo()}
    page.locator("input[type=file]").set_input_files(upload)
    page.wait_for_function("painted.some(([label]) => label.includes('p = '))", polling=500)
    painted = page.evaluate("painted")
    return painted[0][1], next(seconds for label, seconds in painted if "p = " in label)


def first_visit(browser: Browser, server: Server, link: str) -> tuple[int, int]:
    """Return the bytes that a browser with an empty cache receives for a page: over HTTP, and on the websocket."""
    visitor, files, frames = Visitor(browser, server), list[int](), list[int]()
    network = visitor.page.context.new_cdp_session(visitor.page)
    network.send("Network.enable")
    network.on("Network.loadingFinished", lambda event: files.append(event["encodedDataLength"]))
    visitor.page.on(
        "websocket", lambda socket: socket.on("framereceived", lambda frame: frames.append(len(frame)))
    )
    visitor.open(link).page.close()
    return sum(files), sum(frames)


def first_visits(browser: Browser) -> list[list[str]]:
    with serve() as server:
        ours = {link: first_visit(browser, server, link) for link in ["", *(page.name for page in PAGES[1:])]}
    return [[f"`/{name}`", *(f"{n / 1e6:.2f}" for n in (*sizes, sum(sizes)))] for name, sizes in ours.items()]


def first_chart(browser: Browser, link: str, *, compiled: bool) -> float:
    """Return the seconds from the command to the first chart of a page."""
    with (
        tempfile.TemporaryDirectory() as empty,
        mock.patch.dict(os.environ, {} if compiled else {"NUMBA_CACHE_DIR": empty}),
    ):
        began = time.perf_counter()
        with serve() as server, browser.new_page() as page:
            page.goto(f"{server.url}/{link}")
            page.locator(".js-plotly-plot .main-svg").first.wait_for(timeout=300_000)
            return time.perf_counter() - began


def main() -> None:
    options = harness.parser(__doc__).parse_args()
    with chromium() as browser:
        with serve() as server:
            visitor = Visitor(browser, server)
            # Nothing else is to run during the drag, so the server first finishes warming up.
            while psutil.Process(server.pid).cpu_percent(0.5) > 5:
                pass
            delays = drag(visitor.open(f"solver?seed={options.seed}").page)
            preview, finished = upload_times(visitor)
            photo_delays = drag(visitor.settle().page, "Mean atoms a patch", _PICTURE_STOPWATCH)
            visitor.page.close()
        rows = [
            ("Dragging p: median delay", f"{statistics.median(delays):.0f} ms"),
            (f"Dragging p: worst of {len(delays)}", f"{max(delays):.0f} ms"),
            ("A 12-megapixel upload to the first pair on `/images`, a greedy preview", f"{preview:.1f} s"),
            ("The same to FOCUSS's pair", f"{finished:.1f} s"),
            ("Dragging its atoms a patch: median delay", f"{statistics.median(photo_delays):.0f} ms"),
            (f"Dragging its atoms a patch: worst of {len(photo_delays)}", f"{max(photo_delays):.0f} ms"),
        ]
        for link, compiled in [("", False), ("", True), ("solver", True), ("solver", False)]:
            seconds = first_chart(browser, link, compiled=compiled)
            when = "later starts" if compiled else "first start, nothing compiled"
            rows.append((f"Command to the first chart of `/{link}`: {when}", f"{seconds:.1f} s"))
        visits = first_visits(browser)
    harness.publish(options, "browser", ("", "Measured"), rows)
    harness.publish(options, "first-visit", ("Page", "Files, MB", "Websocket, MB", "In all, MB"), visits)


if __name__ == "__main__":
    main()

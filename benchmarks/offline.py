"""The exported site and saved lessons: their sizes, how soon they open from disk, and how they follow a drag."""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from PIL import Image
from playwright.sync_api import Browser, Page

from focuss_ui.export.views import CourseView
from focuss_ui.runtime.course import PAGES, lesson_of
from tools.browser import LAPTOP, Server, Visitor, chromium, serve

from . import harness
from .browser import drag
from .photos import phone_photo

# The milliseconds from the start of navigation to the paint after the first chart or picture is there.
_OPENING = """const parts = () => [...document.querySelectorAll('[data-component]')].map((host) => host.shadowRoot);
const look = () => document.querySelector('.main-svg')
    || parts().some((root) => root?.querySelector('.stage output:not(:empty), .panels canvas'))
  ? setTimeout(() => (window.opened = performance.now())) : requestAnimationFrame(look);
requestAnimationFrame(look);"""
# The slider moves one place at every frame, to and fro. Returns the milliseconds between frames.
_DRAG = """async (input) => {
  const [frame, times] = [() => new Promise(requestAnimationFrame), []];
  for (let way = 1; times.length <= 120; times.push(await frame())) {
    if (input.value === input.max || input.value === input.min) way = input.value === input.max ? -1 : 1;
    input.stepUp(way);
    input.dispatchEvent(new Event('input'));
  }
  return times.slice(1).map((time, i) => time - times[i]);
}"""


def export(folder: Path, **environment: str) -> float:
    """Return the seconds that the command takes."""
    began, command = time.perf_counter(), [sys.executable, "-m", "focuss_ui", "export", str(folder)]
    subprocess.run(command, check=True, env=os.environ | environment)
    return time.perf_counter() - began


def opened(browser: Browser, file: Path, outside: list[str]) -> tuple[Page, float]:
    """Open a file in a fresh browser context, and return the page and the seconds to its first picture."""
    page = browser.new_page(viewport={"width": LAPTOP[0], "height": LAPTOP[1]}, offline=True)
    inside = (file.parent.as_uri(), "data:", "blob:")
    page.on("request", lambda ask: None if ask.url.startswith(inside) else outside.append(ask.url))
    page.add_init_script(_OPENING)
    page.goto(file.as_uri())
    return page, page.wait_for_function("window.opened", polling=250).json_value() / 1000


def drags(browser: Browser, site: Path, outside: list[str]) -> list[list[str]]:
    rows = []
    for view in (CourseView(page.name, each.key) for page in PAGES for each in lesson_of(page.name).SECTIONS):
        if "-live-" not in (site / view.file).read_text(encoding="utf-8").partition("<main")[2]:
            continue
        page, seconds = opened(browser, site / view.file, outside)
        page.wait_for_timeout(2000)
        gaps = page.locator("input[type=range]").evaluate(_DRAG)
        figures = statistics.median(gaps), np.percentile(gaps, 90)
        rows.append([f"`{view.link}`", f"{seconds:.1f}", *(f"{ms:.1f}" for ms in figures)])
        page.close()
    return rows


def uploads(folder: Path, seed: int) -> list[tuple[str, str, Path | None]]:
    """Return what to save: a name, a link and an upload. Noise is the hardest photo to compress."""
    rng = np.random.default_rng(seed)
    (photo := folder / "photo.jpg").write_bytes(phone_photo())
    Image.fromarray(rng.integers(0, 256, (768, 768, 3), dtype=np.uint8)).save(noise := folder / "noise.png")
    A = rng.standard_normal((50, 50_000))
    np.savez(system := folder / "system.npz", A=A, b=A[:, :10].sum(axis=1))
    return [
        ("Slide p", "solver", None),
        ("Slide p, on an upload of 50 × 50,000", "solver?problem=own", system),
        ("Step through it, on the same", "solver?problem=own&section=steps", system),
        ("A measure's shape, with its 3-D chart", "measures?section=shape", None),
        ("Twice the atoms, on a 12-megapixel photo", "images", photo),
        (
            "The same, 4× overcomplete, on 768 × 768 of noise",
            "images?section=plain&larger=overcomplete-4x",
            noise,
        ),
        (
            "Compare, on that noise, beside the original",
            "images?section=compare&left=original&bpp=9&more=1",
            noise,
        ),
    ]


def save(browser: Browser, server: Server, link: str, upload: Path | None, file: Path) -> float:
    """Return the seconds from the click to the saved file."""
    visitor = Visitor(browser, server).open(link)
    if upload:
        visitor.upload(upload)
    began = time.perf_counter()
    with visitor.page.expect_download() as download:
        visitor.page.get_by_role("button", name="Save this lesson").click()
    download.value.save_as(file)
    seconds = time.perf_counter() - began
    visitor.page.close()
    return seconds


def saved_lessons(browser: Browser, folder: Path, seed: int, outside: list[str]) -> list[list[str]]:
    cases = {folder / f"{number}.html": case for number, case in enumerate(uploads(folder, seed))}
    with serve() as server:
        clicks = {
            file: save(browser, server, link, upload, file) for file, (_, link, upload) in cases.items()
        }
    rows = []
    for file, (name, *_) in cases.items():
        page, seconds = opened(browser, file, outside)
        rows.append([name, *(f"{each:.1f}" for each in (file.stat().st_size / 1e6, clicks[file], seconds))])
        page.close()
    return rows


def main() -> None:
    options, outside = harness.parser(__doc__).parse_args(), list[str]()
    os.environ["FOCUSS_REHEARSE"] = "0"
    with tempfile.TemporaryDirectory() as name, chromium() as browser:
        folder, site = Path(name), Path(name, "site")
        cold, warm = export(site, NUMBA_CACHE_DIR=str(folder / "empty")), export(site)
        live = drags(browser, site, outside)
        with opened(browser, site / "solver-slide.html", outside)[0] as page:
            page.wait_for_timeout(2000)
            delay = statistics.median(drag(page))
        saved = saved_lessons(browser, folder, options.seed, outside)
        whole = [
            ("Pages", len(list(site.glob("*.html")))),
            ("Sections with a live slider", len(live)),
            ("Size", f"{sum(file.stat().st_size for file in site.iterdir()) / 1e6:.1f} MB"),
            ("The export", f"{warm:.0f} s"),
            ("The export, with nothing compiled", f"{cold:.0f} s"),
            ("Dragging p: median delay, as above", f"{delay:.0f} ms"),
            ("Outside requests, by all the pages below", len(outside)),
        ]
    harness.publish(options, "site", ("The site", "Measured"), whole)
    harness.publish(options, "saved", ("Saved lesson", "MB", "Click to file, s", "First picture, s"), saved)
    harness.publish(
        options, "site-drag", ("Section", "First picture, s", "Median frame, ms", "90th centile"), live
    )


if __name__ == "__main__":
    main()

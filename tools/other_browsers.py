"""Try the live slider, the wipe and an upload in Firefox or WebKit, and save a picture of each.

Given `--site`, it opens that exported site from disk instead, and starts no server.

It needs Selenium, which `make bench` installs, and the browser's driver on PATH: `geckodriver`, or WebKitGTK's
`WebKitWebDriver`. WebKitGTK also needs a display: `xvfb-run python -m tools.other_browsers shots webkit`.
"""

import argparse
import contextlib
import shutil
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image
from selenium import webdriver
from selenium.webdriver.remote.webdriver import WebDriver
from selenium.webdriver.remote.webelement import WebElement
from selenium.webdriver.support.wait import WebDriverWait

from focuss_core.imaging.photos import sample_photos

from .browser import IS_BUSY, IS_DRAWN, LAPTOP, serve

# With no lookups, Firefox's own services reach no host.
_QUIET = {
    "network.dns.disabled": True,
    "network.captive-portal-service.enabled": False,
    "network.trr.mode": 5,
}
_FIND = """const within = (root) =>
  [...root.querySelectorAll('*')].flatMap((e) => e.shadowRoot ? within(e.shadowRoot) : e);
return within(document).find((e) => e.matches(arguments[0]));"""
_NOTE_ERRORS = """window.errors = [];
addEventListener('error', (event) => errors.push(event.message));
addEventListener('unhandledrejection', (event) => errors.push(String(event.reason)));"""


def _driver(name: str) -> str:
    """Given no path, Selenium would download one."""
    if path := shutil.which(name):
        return path
    raise SystemExit(f"{name} is not on PATH.")


def firefox() -> WebDriver:
    options = webdriver.FirefoxOptions()
    options.add_argument("--headless")
    for name, value in _QUIET.items():
        options.set_preference(name, value)
    return webdriver.Firefox(options, webdriver.FirefoxService(_driver("geckodriver")))


def webkit() -> WebDriver:
    return webdriver.WebKitGTK(
        webdriver.WebKitGTKOptions(), webdriver.WebKitGTKService(_driver("WebKitWebDriver"))
    )


class Tab:
    def __init__(self, driver: WebDriver, url: str, folder: Path) -> None:
        self.driver, self._url, self.folder = driver, url, folder

    def open(self, link: str) -> None:
        self.driver.get(f"{self._url}/{link}")
        self.driver.execute_script(_NOTE_ERRORS)
        self.settle()

    def settle(self) -> None:
        ready = f"({IS_DRAWN})()" if self._url.startswith("file:") else f"!({IS_BUSY})()"
        for _ in range(8):
            time.sleep(0.1)
            self.wait(lambda: self.driver.execute_script(f"return {ready}"))

    def wait(self, condition: Callable[[], Any]) -> Any:
        return WebDriverWait(self.driver, 180).until(lambda _: condition())

    def find(self, selector: str) -> WebElement:
        """Look inside the components too."""
        return self.wait(lambda: self.driver.execute_script(_FIND, selector))

    def picture(self) -> str:
        return self.driver.execute_script("return arguments[0].toDataURL()", self.find(".stage canvas"))

    def drag(self, element: WebElement, across: int, changing: Callable[[], object]) -> None:
        """Drag from an element's middle, and wait with the button still down until something has changed."""
        webdriver.ActionChains(self.driver).click_and_hold(element).perform()
        self.settle()
        before = changing()
        webdriver.ActionChains(self.driver).move_by_offset(across, 0).perform()
        self.wait(lambda: changing() != before)
        webdriver.ActionChains(self.driver).release().perform()
        self.settle()


def _slide_p(tab: Tab) -> None:
    stems = "return document.querySelector('.js-plotly-plot .scatterlayer').innerHTML"
    tab.drag(tab.find("input[type=range][aria-label=p]"), -250, lambda: tab.driver.execute_script(stems))


def slider(tab: Tab) -> None:
    tab.open("solver?p=1")
    _slide_p(tab)
    tab.wait(lambda: not tab.driver.current_url.endswith("p=1"))


def wipe(tab: Tab) -> None:
    tab.open("images?section=compare&bpp=0.2")
    tab.drag(tab.find(".divider"), -200, tab.picture)


def exported_slider(tab: Tab) -> None:
    tab.open("solver-slide.html")
    _slide_p(tab)


def exported_wipe(tab: Tab) -> None:
    tab.open("images-plain.html")
    tab.drag(tab.find(".divider"), -100, tab.picture)
    tab.drag(tab.find("input[type=range]"), 200, tab.picture)


def upload(tab: Tab) -> None:
    Image.fromarray(np.rot90(sample_photos()["chelsea"])).save(photo := tab.folder / "photo.jpg")
    tab.open("images")
    sample = tab.picture()
    tab.find("input[type=file]").send_keys(str(photo))
    tab.wait(lambda: "upload=1" in tab.driver.current_url and tab.picture() != sample)
    tab.settle()
    tab.drag(tab.find("input[type=range][aria-label^=Mean]"), 200, tab.picture)


def reload(tab: Tab) -> None:
    tab.open(tab.driver.current_url.rpartition("/")[2])
    assert "is not here" in tab.find("[data-testid=stMain]").text


def main() -> None:
    browsers = {"firefox": firefox, "webkit": webkit}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("browser", choices=browsers)
    parser.add_argument("--site", type=Path)
    options = parser.parse_args()
    options.folder.mkdir(parents=True, exist_ok=True)
    steps = (exported_slider, exported_wipe) if options.site else (slider, wipe, upload, reload)
    with contextlib.ExitStack() as stack:
        url = options.site.resolve().as_uri() if options.site else stack.enter_context(serve()).url
        driver = stack.enter_context(browsers[options.browser]())
        driver.set_window_size(LAPTOP[0], LAPTOP[1] + 100)
        tab = Tab(driver, url, options.folder.resolve())
        for step in steps:
            try:
                step(tab)
            finally:
                driver.save_screenshot(tab.folder / f"{options.browser}-{step.__name__}.png")
            errors = driver.execute_script("return errors")
            assert not errors, errors
            print(
                f"{step.__name__} works in {options.browser} {driver.capabilities['browserVersion']}",
                flush=True,
            )


if __name__ == "__main__":
    main()

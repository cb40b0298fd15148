"""What one or two visitors can do to the server: work that they leave behind, and the costliest uploads."""

import argparse
import asyncio
import math
import time
from collections.abc import Awaitable, Callable
from functools import partial
from typing import NamedTuple

from . import uploads
from .host import Host
from .rounds import memory_at_rest, tabs_on
from .scenarios import TURNED_AWAY
from .tab import PageError, Tab, TurnedAwayError

_RACING_SECONDS = 3


class Figure(NamedTuple):
    value: float
    note: str = ""


async def _ending(work: Awaitable[object], limit: float) -> str:
    """Return how some work went wrong, if it did."""
    try:
        await asyncio.wait_for(work, limit)
    except TimeoutError:
        return f"no result in {limit:g} s"
    except TurnedAwayError:
        return TURNED_AWAY
    except PageError as error:
        print(f"  error: {error}", flush=True)
        return "refused" if " MB of memory" in str(error) else "failed"
    return ""


async def _race(host: Host, options: argparse.Namespace, *, cancel: bool) -> Figure:
    """Return the seconds from two racers' leaving or cancelling until the server is idle."""

    async def start(tab: Tab, file: bytes) -> None:
        await tab.upload("system/A", "wide.npz", file)
        await tab.until(
            lambda: tab.button("cancel Racing") or (tab.is_finished() and tab.shown("plotly_chart"))
        )

    async def until_idle() -> Figure:
        seconds = await host.idle(options.limit)
        return Figure(seconds, f"still busy after {options.limit:g} s" if math.isinf(seconds) else "")

    files = [uploads.wide_system(4 * options.seed + 2 * cancel + seat) for seat in range(2)]
    async with tabs_on(host, 2, "solver?problem=own&section=race", options.limit) as tabs:
        if fault := await _ending(asyncio.gather(*map(start, tabs, files)), options.limit):
            return Figure(math.nan, fault)
        await asyncio.sleep(_RACING_SECONDS)
        buttons = {tab: button for tab in tabs if (button := tab.button("cancel Racing"))}
        if not buttons:
            return Figure(math.nan, "the race was over")
        if cancel:
            await asyncio.gather(*(tab.press(button) for tab, button in buttons.items()))
            return await until_idle()
    return await until_idle()


async def _step_through(tab: Tab, file: bytes) -> None:
    await tab.upload("system/A", "wide.npz", file)
    await tab.until(lambda: tab.is_finished() and tab.shown("plotly_chart"))


async def _decode(tab: Tab, file: bytes) -> None:
    def download() -> object:
        return next((it for it in tab.shown("download_button") if "decoded" in it.label), None)

    await tab.upload("compressed", "long.fcs", file)
    await tab.until(lambda: tab.is_finished() and download())
    if not (await tab.download(download())).startswith(b"\x89PNG"):
        raise PageError("The download is not a PNG.")


async def _extra_memory(
    host: Host, link: str, act: Callable[[Tab, bytes], Awaitable[None]], file: bytes, limit: float
) -> Figure:
    """Return the megabytes by which one upload raises the server's memory, at their most."""
    await memory_at_rest(host, limit)
    async with tabs_on(host, 1, link, limit) as (tab,):
        before = host.peak = host.megabytes
        began = time.monotonic()
        fault = await _ending(act(tab, file), limit)
        return Figure(host.peak - before, fault or f"done in {time.monotonic() - began:.0f} s")


async def _wide_matrix(host: Host, options: argparse.Namespace) -> Figure:
    file = uploads.wide_system(4 * options.seed + 4)
    return await _extra_memory(host, "solver?problem=own&section=steps", _step_through, file, options.limit)


async def _long_image(host: Host, options: argparse.Namespace) -> Figure:
    return await _extra_memory(host, "images?section=files", _decode, uploads.long_image(), options.limit)


class Extreme(NamedTuple):
    table: str
    label: str
    measure: Callable[[Host, argparse.Namespace], Awaitable[Figure]]


EXTREMES = {
    "stop-leave": Extreme("stop", "Both close their tabs: seconds until idle", partial(_race, cancel=False)),
    "stop-cancel": Extreme("stop", "Both press Cancel: seconds until idle", partial(_race, cancel=True)),
    "worst-matrix": Extreme("worst", "The 10 × 450,000 matrix, stepped through: MB more", _wide_matrix),
    "worst-fcs": Extreme("worst", "The 627-byte .fcs, decoded and downloaded: MB more", _long_image),
}

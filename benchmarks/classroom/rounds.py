"""Putting a class through a scenario, and noting what that cost."""

import argparse
import asyncio
import contextlib
import itertools
import math
import random
import time
from collections.abc import AsyncIterator
from dataclasses import dataclass

from . import uploads
from .host import SESSION_SECONDS, Host
from .scenarios import SCENARIOS, Log, Visit, train_large
from .tab import Tab, open_tab

# The app sweeps up expired sessions, and gives memory back, each on a timer of five seconds.
_TIDYING_SECONDS = 10


@dataclass(kw_only=True)
class Outcome(Log):
    """One scenario at one size of class. A lone visitor's has several rounds."""

    seconds: float = 0
    cpu: float = 0
    own_cpu: float = 0
    peak: float = 0
    afterwards: float = math.nan


@contextlib.asynccontextmanager
async def tabs_on(host: Host, count: int, link: str | None, limit: float) -> AsyncIterator[list[Tab]]:
    """Open tabs, each with the finished page of `link` if there is one, and wait until the server is idle."""

    async def load(tab: Tab, link: str) -> None:
        await tab.go(link)
        await tab.until(tab.is_finished)

    async with contextlib.AsyncExitStack() as stack:
        tabs = [await stack.enter_async_context(open_tab(host.url)) for _ in range(count)]
        if link is not None:
            await asyncio.wait_for(asyncio.gather(*(load(tab, link) for tab in tabs)), max(limit, 120))
        if math.isinf(await host.idle(limit, hold=0.5)):
            print("The server is still busy with earlier work.", flush=True)
        yield tabs


async def memory_at_rest(host: Host, limit: float) -> float:
    """Return the megabytes that are left once Streamlit has dropped the closed tabs' sessions."""
    await asyncio.gather(host.idle(limit), asyncio.sleep(SESSION_SECONDS + 1))
    # It drops expired sessions only when it stores another.
    async with tabs_on(host, 1, "", limit):
        pass
    await asyncio.sleep(_TIDYING_SECONDS)
    return host.megabytes


async def run(host: Host, name: str, sizes: list[int], options: argparse.Namespace) -> dict[int, Outcome]:
    """Return a scenario's outcome for each size of class."""
    scenario, outcomes = SCENARIOS[name], dict[int, Outcome]()
    rounds, numbers = itertools.count(), itertools.count(list(SCENARIOS).index(name) * 10_000)
    for size in sorted(sizes, key=lambda size: (scenario.is_fixed and size == 1, size)):
        outcome = outcomes[size] = Outcome()
        limit, logged = options.limit * max(size / 40, 1), len(host.log.read_text())
        acts = [scenario.act] * size + [train_large] * (options.trainers * scenario.has_trainers * (size > 1))
        for round in itertools.islice(rounds, options.repeats if size == 1 else 1):
            async with tabs_on(host, len(acts), scenario.start, limit) as tabs:
                visits = [
                    Visit(
                        tab=tab,
                        log=outcome,
                        rng=random.Random(f"{options.seed} {number}"),
                        limit=limit,
                        round=round,
                        number=number,
                        is_alone=size == 1,
                        seconds=options.seconds or scenario.seconds,
                        sections=host.sections,
                    )
                    for tab, number in zip(tabs, numbers, strict=False)
                ]
                if scenario.table == "upload":
                    # Encodes them, off the clock.
                    for visit in visits:
                        uploads.photo(visit.number)
                host.peak = host.megabytes
                began, cpu, own_cpu = time.monotonic(), host.cpu(), time.process_time()
                await asyncio.gather(*(act(visit) for act, visit in zip(acts, visits, strict=True)))
                outcome.seconds += time.monotonic() - began
                outcome.cpu += host.cpu() - cpu
                outcome.own_cpu += time.process_time() - own_cpu
                outcome.peak = max(outcome.peak, host.peak)
        if size > 1 and scenario.table in ("upload", "lesson"):
            outcome.afterwards = await memory_at_rest(host, limit)
        if "Traceback" in (log := host.log.read_text()[logged:]):
            outcome.errors.append(f"In the server's log:\n{log[-2000:]}")
        _tell(name, size, outcome)
    return outcomes


def _tell(name: str, size: int, outcome: Outcome) -> None:
    print(
        f"{name}, {size}: {outcome.seconds:.0f} s, {outcome.cpu:.1f} s of CPU, peak {outcome.peak:.0f} MB",
        *(f"  {result}: {tally}" for result, tally in outcome.tallies.items()),
        *(f"  slow: {seconds:.1f} s, {action}" for seconds, action in sorted(outcome.waits)[:-6:-1]),
        *(f"  error: {error}" for error in outcome.errors[-5:]),
        sep="\n",
        flush=True,
    )

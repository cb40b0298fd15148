"""What each visitor does, and what the page has to show before the clock stops."""

import asyncio
import contextlib
import itertools
import math
import random
import re
import statistics
import time
from collections import Counter, defaultdict
from collections.abc import AsyncIterator, Awaitable, Callable, Iterator
from dataclasses import dataclass, field
from urllib.parse import urlencode

from . import uploads
from .tab import PageError, Tab, TurnedAwayError

PAUSE = 3.0
LATE, TURNED_AWAY, FAILED = "late", "turned away", "failed"
COMPARE = "images?section=compare"
_PAIR, _PAGE, _TABLE = "the first pair", "the whole page", "the table of every coder"
_FOCUSS, _RESULT, _TRAINING = "FOCUSS's pair", "the result", "a large training"
_LARGE_TRAINING = "dictionaries?section=recover&size=64x128&methods=cndl"
_IMAGE_SLIDERS = {"plain": ("atoms", 8), "restore": ("noise", 60)}
_VIEW = re.compile(r'"view": ?"([^"]*)"')


@dataclass
class Tally:
    """The waits for one kind of result. One that never came is infinite, and has a reason."""

    seconds: list[float] = field(default_factory=list)
    reasons: list[str] = field(default_factory=list)
    previews: int = 0

    @property
    def median(self) -> float:
        return statistics.median(self.seconds)

    @property
    def lacking(self) -> str:
        """How many got no result, and why."""
        reasons = ", ".join(f"{count} {reason}" for reason, count in Counter(self.reasons).items())
        return f"{reasons or 0} of {len(self.seconds)}"

    def __str__(self) -> str:
        times = f"first {min(self.seconds):.2f}, median {self.median:.2f}, last {max(self.seconds):.2f} s"
        return f"{times}; no result: {self.lacking}"


@dataclass(kw_only=True)
class Log:
    tallies: dict[str, Tally] = field(default_factory=lambda: defaultdict(Tally))
    errors: list[str] = field(default_factory=list)
    finished: int = 0
    """The actions that got all of their results."""
    waits: list[tuple[float, str]] = field(default_factory=list)
    """Each action's time, and what it was."""


@dataclass(frozen=True, kw_only=True)
class Visit:
    """One visitor's part in a round, in which a class or a lone visitor goes through a scenario."""

    tab: Tab
    log: Log
    rng: random.Random
    limit: float
    round: int
    number: int
    """No other visitor to this server has it."""
    is_alone: bool
    seconds: float
    """How long a class keeps on, in the scenarios that repeat."""
    sections: list[tuple[str, str]]

    @contextlib.asynccontextmanager
    async def timing(self, *results: str, action: str = "") -> AsyncIterator[Callable[[], None]]:
        """Time an action. The body calls what it is given as each of the results appears, in their order."""
        began, awaited, reason = time.perf_counter(), list(results), ""

        def appeared() -> None:
            self.log.tallies[awaited.pop(0)].seconds.append(time.perf_counter() - began)

        try:
            async with asyncio.timeout(self.limit):
                yield appeared
            self.log.finished += 1
        except TimeoutError:
            reason = LATE
        except TurnedAwayError:
            reason = TURNED_AWAY
        except PageError as error:
            reason = FAILED
            self.log.errors.append(str(error))
        for result in awaited:
            self.log.tallies[result].seconds.append(math.inf)
            self.log.tallies[result].reasons.append(reason)
        if action:
            self.log.waits.append((time.perf_counter() - began, action))

    async def turns(self, alone: int, spread: float) -> AsyncIterator[int]:
        """Count actions. In a class each starts about `PAUSE` after the last, or on its result if that is later."""
        end = time.monotonic() + self.seconds
        due = time.monotonic() + self.rng.uniform(0, PAUSE)
        for turn in range(alone) if self.is_alone else itertools.count():
            pause = PAUSE * self.rng.uniform(1 - spread, 1 + spread)
            if not self.is_alone:
                if max(due, time.monotonic()) > end:
                    return
                await asyncio.sleep(due - time.monotonic())
                due = time.monotonic() + pause
            yield turn

    def seed(self) -> int:
        return self.rng.randrange(10**4, 10**9)


def _view(tab: Tab) -> list[str]:
    """Return what identifies the photo under the wipe, if there is one."""
    return _VIEW.findall(tab.data("wipe", "contest"))


def _shows_solution(tab: Tab, *settings: str) -> bool:
    """Whether the page is finished, with its charts, and its snippet names these settings."""
    code = " ".join(block.code_text for block in tab.shown("code"))
    is_current = all(re.search(rf"\b{setting}\b", code) for setting in settings)
    return tab.is_finished() and is_current and bool(tab.shown("plotly_chart"))


def _opens(link: Callable[[int], str]) -> Callable[[Visit], Awaitable[None]]:
    async def act(visit: Visit) -> None:
        tab = visit.tab
        async with visit.timing(_PAIR, _PAGE) as appeared:
            await tab.go(link(visit.round))
            await tab.until(lambda: _view(tab))
            appeared()
            await tab.until(tab.is_finished)
            appeared()

    return act


def _unopened_link(round: int) -> str:
    """No preset has these settings. Each rate is new to every coder, and the later ones serve long runs."""
    rates = (0.4, 0.25, 0.5, 0.2, 0.6, 0.15, 0.75, 0.1, 1, 1.25, 1.5, 2, 3)
    return f"{COMPARE}&p=0.75&bpp={rates[round]}"


async def _set_values(visit: Visit) -> None:
    """Type a new seed and move r, by turns."""
    tab, values = visit.tab, {"seed": 0, "r": 7}
    async for turn in visit.turns(alone=4, spread=0):
        name = "r" if turn % 2 else "seed"
        others = [r for r in range(3, 11) if r != values["r"]]
        values[name] = visit.rng.choice(others) if name == "r" else visit.seed()
        async with visit.timing(_RESULT) as appeared:
            await tab.enter(f"solver.{name}", values[name])
            await tab.until(lambda: _shows_solution(tab, *(f"{k}={v}" for k, v in values.items())))
            appeared()


async def _upload_on_opening(visit: Visit) -> None:
    tab, sample = visit.tab, _view(visit.tab)

    def is_preview() -> bool:
        return "greedy preview" in tab.data("slider")

    async with visit.timing(_PAIR, _FOCUSS) as appeared:
        await tab.upload("photo", "photo.jpg", uploads.photo(visit.number))
        await tab.until(lambda: _view(tab) not in ([], sample))
        appeared()
        visit.log.tallies[_PAIR].previews += is_preview()
        await tab.until(lambda: _view(tab) and not is_preview())
        appeared()
        await tab.until(tab.is_finished)


async def _upload_on_compare(visit: Visit) -> None:
    tab, sample = visit.tab, _view(visit.tab)
    async with visit.timing(_PAIR, _TABLE) as appeared:
        await tab.upload("photo", "photo.jpg", uploads.photo(visit.number))
        await tab.until(lambda: _view(tab) not in ([], sample))
        appeared()
        await tab.until(tab.is_finished)
        if more := tab.button("images.more"):
            await tab.press(more)
        await tab.until(lambda: tab.is_finished() and tab.shown("dataframe"))
        appeared()


async def _train(visit: Visit, link: str = "dictionaries?section=recover", result: str = _RESULT) -> None:
    tab, seed = visit.tab, f"seed={visit.seed()}"
    async with visit.timing(result) as appeared:
        await tab.go(f"{link}&{seed}")
        await tab.until(tab.is_drawn)
        if start := tab.button("start Learning"):
            await tab.press(start)
        await tab.until(lambda: _shows_solution(tab, seed))
        appeared()


async def train_large(visit: Visit) -> None:
    await _train(visit, _LARGE_TRAINING, _TRAINING)


def _wanderings(visit: Visit) -> Iterator[tuple[str, dict[str, object]]]:
    """A third of the actions go to another section, a sixth draw a new problem, and half move a slider."""
    rng, seed, action = visit.rng, visit.seed(), 0.0
    while True:
        if action < 1 / 3:
            page, section = rng.choice(visit.sections)
            settings: dict[str, object] = {"section": section, "seed": seed}
        elif action < 1 / 2:
            settings["seed"] = seed = visit.seed()
        else:
            name, most = _IMAGE_SLIDERS.get(section, ("bpp", 1)) if page == "images" else ("p", 1)
            settings[name] = most * rng.randrange(2, 21) / 20
        yield page, settings
        action = rng.random()


async def _wander(visit: Visit) -> None:
    tab, wanderings = visit.tab, _wanderings(visit)
    async for _ in visit.turns(alone=10, spread=0.5):
        page, settings = next(wanderings)
        async with visit.timing(_RESULT, action=f"{page}, {settings['section']}") as appeared:
            await tab.go(f"{'' if page == 'start' else page}?{urlencode(settings)}")
            await tab.until(lambda: tab.is_finished() and tab.shown("heading"))
            appeared()


@dataclass(frozen=True, kw_only=True)
class Scenario:
    table: str
    label: str
    act: Callable[[Visit], Awaitable[None]]
    start: str | None = None
    """The link that is open, and finished, before the clock starts."""
    seconds: float = 0
    has_trainers: bool = False
    is_fixed: bool = False
    """Whether every round asks for the same thing. The first then fills the cache, so a class goes first."""
    otherwise: str | None = None
    """The scenario that this one amounts to in a tree whose /images opens on Compare."""


SCENARIOS = {
    "link-default": Scenario(
        table="link", label="Compare's defaults", act=_opens(lambda _: COMPARE), is_fixed=True
    ),
    "link-bare": Scenario(
        table="link",
        label="`/images`",
        act=_opens(lambda _: "images"),
        is_fixed=True,
        otherwise="link-default",
    ),
    "link-new": Scenario(table="link", label="New settings", act=_opens(_unopened_link)),
    "solver": Scenario(table="solver", label="Own values", act=_set_values, start="solver", seconds=15),
    "upload-opening": Scenario(
        table="upload", label="`/images`", act=_upload_on_opening, start="images", otherwise="upload-compare"
    ),
    "upload-compare": Scenario(table="upload", label="Compare", act=_upload_on_compare, start=COMPARE),
    "training": Scenario(table="training", label="Own seed", act=_train),
    "lesson": Scenario(table="lesson", label="Wandering", act=_wander, seconds=30, has_trainers=True),
}

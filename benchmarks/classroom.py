"""A class of thirty on one server, against a lone visitor. It starts its own server, on 127.0.0.1."""

import asyncio
import contextlib
import importlib
import random
import statistics
import time
from collections import defaultdict
from collections.abc import AsyncIterator
from dataclasses import dataclass, field
from urllib.parse import urlencode

import psutil
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from websockets.asyncio.client import ClientConnection, connect

from focuss_ui.kit.jobs import POLL_SECONDS
from focuss_ui.runtime.course import PAGES
from tools.browser import Server, serve

from . import harness

VISITORS, TRAINERS, PAUSE = 30, 2, 3.0
TRAINING = ("dictionaries", {"section": "recover", "size": "64x128", "methods": "cndl"})
IMAGE_SLIDERS = {"plain": ("atoms", 8), "restore": ("noise", 60)}
SECTIONS = [
    (page.name, section.key)
    for page in PAGES
    for section in importlib.import_module(f"focuss_ui.lessons.{page.name}").SECTIONS
]


@dataclass
class Log:
    responses: list[tuple[str, float]] = field(default_factory=list)
    errors: list[str] = field(default_factory=list)
    trainings: int = 0
    # For each action that started a job, whether its result came before the next action.
    in_time: list[bool] = field(default_factory=list)

    def percentile(self, percent: int) -> float:
        return statistics.quantiles([seconds for _, seconds in self.responses], n=100)[percent - 1]


class Tab:
    """What a browser sends and hears, without the drawing."""

    def __init__(self, socket: ClientConnection, log: Log) -> None:
        self.socket, self.log = socket, log
        self.page, self.settings = "", dict[str, object]()
        self.start_button = self.polled_fragment = ""

    async def rerun(self, *, press: str = "", fragment: str = "") -> float:
        """Run the page and return the seconds until its last element has arrived."""
        request = BackMsg()
        state = request.rerun_script
        state.page_name = "" if self.page == PAGES[0].name else self.page
        state.query_string, state.fragment_id = urlencode(self.settings), fragment
        if press:
            state.widget_states.widgets.add(id=press, trigger_value=True)
        self.start_button = self.polled_fragment = ""
        began = time.perf_counter()
        await self.socket.send(request.SerializeToString())
        async with asyncio.timeout(300):
            while not self._hear(ForwardMsg.FromString(await self.socket.recv(decode=False))):
                pass
        return time.perf_counter() - began

    def _hear(self, message: ForwardMsg) -> bool:
        """Note a message, and return whether it ends the run."""
        element = message.delta.new_element
        if element.HasField("progress"):
            self.polled_fragment = message.delta.fragment_id
        elif element.HasField("button") and "-start " in element.button.id:
            self.start_button = element.button.id
        elif element.HasField("exception") or element.alert.format == element.alert.ERROR:
            self.log.errors.append(
                f"{self.page} {self.settings}: {element.exception.message or element.alert.body}"
            )
        return (
            message.HasField("script_finished")
            and message.script_finished != message.FINISHED_EARLY_FOR_RERUN
        )

    async def idle(self, seconds: float) -> None:
        """Wait as a browser does: while a job runs, it polls."""
        end = time.monotonic() + seconds
        while self.polled_fragment and time.monotonic() + POLL_SECONDS < end:
            await asyncio.sleep(POLL_SECONDS)
            await self.rerun(fragment=self.polled_fragment)
        await asyncio.sleep(max(end - time.monotonic(), 0))


@contextlib.asynccontextmanager
async def open_tab(server: Server, log: Log) -> AsyncIterator[Tab]:
    address = server.url.replace("http", "ws") + "/_stcore/stream"
    async with connect(address, max_size=None, proxy=None, ping_interval=None, compression=None) as socket:
        yield Tab(socket, log)


async def student(server: Server, log: Log, rng: random.Random, end: float, pause: float) -> None:
    """A third of the actions go to another section, a sixth draw a new problem, and half move a slider."""
    async with open_tab(server, log) as tab:
        seed = rng.randrange(10**6)
        await asyncio.sleep(rng.uniform(0, pause))
        while time.monotonic() < end:
            action = rng.random() if tab.page else 0
            if action < 1 / 3:
                tab.page, section = rng.choice(SECTIONS)
                tab.settings = {"section": section, "seed": seed}
            elif action < 1 / 2:
                tab.settings["seed"] = seed = rng.randrange(10**6)
            else:
                share, section = rng.randrange(2, 21) / 20, str(tab.settings["section"])
                name, most = IMAGE_SLIDERS.get(section, ("bpp", 1)) if tab.page == "images" else ("p", 1)
                tab.settings[name] = most * share
            seconds = await tab.rerun()
            log.responses.append((f"{tab.page}, {tab.settings['section']}", seconds))
            waiting = bool(tab.polled_fragment)
            await tab.idle(pause * rng.uniform(0.5, 1.5) - seconds)
            if waiting:
                log.in_time.append(not tab.polled_fragment)


async def trainer(server: Server, log: Log, rng: random.Random, end: float) -> None:
    """Train one dictionary after another."""
    async with open_tab(server, log) as tab:
        while time.monotonic() < end:
            tab.page, tab.settings = TRAINING[0], {**TRAINING[1], "seed": rng.randrange(10**6)}
            await tab.rerun()
            if tab.start_button:
                await tab.rerun(press=tab.start_button)
            while tab.polled_fragment and time.monotonic() < end:
                await tab.idle(1.5)
            log.trainings += not tab.polled_fragment


async def watch_memory(server: Server, end: float) -> list[float]:
    process, megabytes = psutil.Process(server.pid), []
    while time.monotonic() < end:
        megabytes.append(process.memory_info().rss / 2**20)
        await asyncio.sleep(1)
    return megabytes


async def measure(server: Server, seed: int, minutes: float) -> tuple[Log, Log, list[float]]:
    lone, crowd = Log(), Log()
    async with open_tab(server, lone) as tab:
        for tab.page, section in SECTIONS:
            tab.settings = {"section": section}
            await tab.rerun()
    # The lone visitor does the same things with shorter pauses, to gather enough of them.
    await student(server, lone, random.Random(seed), time.monotonic() + min(60, 20 * minutes), PAUSE / 10)
    end, rngs = (
        time.monotonic() + 60 * minutes,
        [random.Random(f"{seed} {i}") for i in range(VISITORS + TRAINERS)],
    )
    async with asyncio.TaskGroup() as group:
        for rng in rngs[:VISITORS]:
            group.create_task(student(server, crowd, rng, end, PAUSE))
        for rng in rngs[VISITORS:]:
            group.create_task(trainer(server, crowd, rng, end))
        memory = await watch_memory(server, end)
    return lone, crowd, memory


def main() -> None:
    parser = harness.parser(__doc__)
    parser.add_argument("--minutes", type=float, default=10, help="at most 30; default: 10")
    options = parser.parse_args()
    minutes = min(options.minutes, 30)
    with serve() as server:
        lone, crowd, memory = asyncio.run(measure(server, options.seed, minutes))
        errors = lone.errors + crowd.errors + ["server log"] * server.log.read_text().count("Traceback")
        print(*errors[:10], server.log.read_text()[-3000:], sep="\n")
    for name, log in (("Alone", lone), ("In class", crowd)):
        by_section = defaultdict(list)
        for section, seconds in log.responses:
            by_section[section].append(seconds)
        slowest = sorted(by_section.items(), key=lambda item: -statistics.mean(item[1]))[:12]
        print(
            name, *(f"  {1000 * statistics.mean(times):6.0f} ms  {key}" for key, times in slowest), sep="\n"
        )
    fifth = len(memory) // 5
    peaks = ", ".join(f"{max(memory[i * fifth : (i + 1) * fifth]):.0f}" for i in range(5))
    rows = [
        ("Responses timed", len(lone.responses), len(crowd.responses)),
        ("Errors", len(lone.errors), len(errors) - len(lone.errors)),
        ("Median response, ms", f"{1000 * lone.percentile(50):.0f}", f"{1000 * crowd.percentile(50):.0f}"),
        ("Median over the lone visitor's", "", f"{crowd.percentile(50) / lone.percentile(50):.1f}×"),
        ("95th percentile, s", f"{lone.percentile(95):.2f}", f"{crowd.percentile(95):.2f}"),
        (f"Peak memory in each fifth of {minutes:g} minutes, MB", "", peaks),
        ("Responses that were a progress bar", len(lone.in_time), len(crowd.in_time)),
        ("Of those, finished before the next action", "", sum(crowd.in_time)),
        ("Dictionaries trained meanwhile", "", crowd.trainings),
    ]
    harness.publish(options, "classroom", ("", "Alone", "In the class"), rows)


if __name__ == "__main__":
    main()

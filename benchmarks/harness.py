"""What the benchmarks share: their options, the clock, and the tables that they print."""

import argparse
import re
import secrets
import statistics
import time
import tracemalloc
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path

from threadpoolctl import threadpool_limits

DOCS = Path(__file__).resolve().parent.parent / "docs" / "benchmarks"
GROWTH = ["Ten times the pixels", "Time", "Memory", "Bytes a pixel"]


def parser(description: str | None) -> argparse.ArgumentParser:
    """Return a parser with the options that every benchmark takes."""
    options = argparse.ArgumentParser(description=description)
    options.add_argument("--seed", type=int, default=secrets.randbelow(10**6), help="default: a fresh one")
    options.add_argument("--write", action="store_true", help="put the tables into docs/benchmarks/")
    return options


def seconds(
    calls: Mapping[str, Callable[[], object]],
    *,
    repeats: int = 5,
    warm: bool = True,
    clock: Callable[[], float] = time.process_time,
) -> dict[str, float]:
    """Return each call's median time, with BLAS on one thread. The calls take turns, so drift hits all.

    The default clock is CPU time, which other processes disturb least. Time threads with `perf_counter`.
    """
    if warm:
        # Also loads each call's BLAS, since only a loaded one can be limited.
        for call in calls.values():
            call()
    times: dict[str, list[float]] = {name: [] for name in calls}
    with threadpool_limits(1):
        for _ in range(repeats):
            for name, call in calls.items():
                start = clock()
                call()
                times[name].append(clock() - start)
    return {name: statistics.median(values) for name, values in times.items()}


def peak_bytes(call: Callable[[], object]) -> int:
    """Return the most memory that Python, NumPy and Numba held at once for the call, its result included."""
    tracemalloc.start()
    try:
        call()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def growth_row(name: str, small: Callable[[], object], large: Callable[[], object], pixels: int) -> list[str]:
    """Return a row under `GROWTH`, for one call on an image and one on ten copies, which have these pixels."""
    small()
    times = seconds({"small": small, "large": large}, repeats=3, warm=False)
    few, many = peak_bytes(small), peak_bytes(large)
    ratios = times["large"] / times["small"], many / few
    return [name, *(f"{ratio:.1f}×" for ratio in ratios), f"{many / pixels:.1f}"]


def publish(
    options: argparse.Namespace, name: str, header: Sequence[str], rows: Iterable[Sequence[object]]
) -> None:
    """Print a table. With --write, also put it between `<!-- name -->` and `<!-- /name -->` in the docs."""
    lines = ["| " + " | ".join(map(str, row)) + " |" for row in [header, ["---"] * len(header), *rows]]
    table = "\n".join([*lines, "", f"Seed {options.seed}."])
    print(f"\n{name}\n\n{table}", flush=True)
    if not options.write:
        return
    block = re.compile(f"(?<=<!-- {re.escape(name)} -->\n).*?(?=<!-- /{re.escape(name)} -->)", re.DOTALL)
    for path in DOCS.glob("*.md"):
        text, found = block.subn(lambda _: table + "\n", path.read_text(encoding="utf-8"))
        if found:
            path.write_text(text, encoding="utf-8")
            return
    raise SystemExit(f"No page in docs/benchmarks/ has the markers for {name!r}.")

"""This checkout beside a release, taking turns in one run: every benchmark's own work, and the first compile."""

import argparse
import json
import os
import resource
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from . import harness

ROOT = Path(__file__).resolve().parent.parent
_FIRST_CALLS = {
    "The first `focuss`": ["-c", "import focuss_core as fc; fc.focuss([[1, 2]], [1])"],
    "`focuss-explorer compile`": ["-m", "focuss_ui", "compile"],
}


def _within(tree: Path, **variables: str) -> dict[str, Any]:
    """Return the arguments under which a process imports from this tree, with BLAS on one thread."""
    return {
        "cwd": tree,
        "env": {**os.environ, "PYTHONPATH": str(tree), "OPENBLAS_NUM_THREADS": "1", **variables},
    }


def _row(name: str, times: list[list[float]], notes: list[str]) -> list[str]:
    ratio = statistics.median(new / old for old, new in zip(*times, strict=True))
    return [name, *(f"{statistics.median(each):.3g}" for each in times), f"{ratio:.2f}", *notes]


def speed(trees: list[Path], options: argparse.Namespace) -> Iterator[list[str]]:
    command = [sys.executable, "-P", str(ROOT / "benchmarks" / "workloads.py"), str(options.seed)]
    with ExitStack() as stack:
        pipes: dict[str, Any] = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
        workers: list[Any] = [
            stack.enter_context(subprocess.Popen(command, **pipes, **_within(t))) for t in trees
        ]
        names, _ = (json.loads(worker.stdout.readline()) for worker in workers)
        for name in (name for name in names if options.match in name):
            times: list[list[float]] = [[], []]
            scores = ["", ""]
            # The first turn compiles and warms.
            for _ in range(1 + options.repeats):
                for side, worker in enumerate(workers):
                    print(json.dumps(name), file=worker.stdin, flush=True)
                    seconds, scores[side] = json.loads(worker.stdout.readline())
                    times[side].append(seconds)
            yield _row(name, [each[1:] for each in times], scores)


def compiling(trees: list[Path]) -> Iterator[list[str]]:
    for name, arguments in _FIRST_CALLS.items():
        times: list[list[float]] = [[], []]
        for side in [0, 1] * 3:
            with tempfile.TemporaryDirectory() as cache:
                before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
                place = _within(trees[side], NUMBA_CACHE_DIR=cache)
                subprocess.run([sys.executable, *arguments], check=True, capture_output=True, **place)
                times[side].append(sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before)
        yield _row(name, times, [])


def add_options(parser: argparse.ArgumentParser) -> argparse.ArgumentParser:
    parser.add_argument("--against", default="04f81f3", metavar="COMMIT", help="default: the first release")
    parser.add_argument("--tree", type=Path, help="a folder that holds that commit already")
    return parser


def released_tree(options: argparse.Namespace, spare: Path) -> Path:
    """Return the folder that holds the release: the one that was given, or else `spare`, filled from Git."""
    if options.tree is None:
        archive = subprocess.check_output(["git", "archive", options.against], cwd=ROOT)
        subprocess.run(["tar", "-x", "-C", spare], input=archive, check=True)
    return options.tree or spare


def main() -> None:
    parser = add_options(harness.parser(__doc__))
    parser.add_argument("--only", choices=["speed", "compile"])
    parser.add_argument("--match", default="", help="only the work whose name holds this")
    parser.add_argument("--repeats", type=int, default=9)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        trees, times = [released_tree(options, Path(folder)), ROOT], [f"{options.against}, s", "This code, s"]
        if options.only != "compile":
            header = ["Work", *times, "Ratio", "The release's result", "This code's"]
            harness.publish(options, "release-speed", header, speed(trees, options))
        if options.only != "speed":
            header = ["With an empty cache", *times, "Ratio"]
            harness.publish(options, "release-compile", header, compiling(trees))


if __name__ == "__main__":
    main()

import argparse
import asyncio
import itertools
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from .. import harness
from ..release import ROOT, add_options, released_tree
from . import __doc__ as description
from . import rounds, tables
from .extremes import EXTREMES
from .host import Host, hosting
from .scenarios import SCENARIOS
from .tables import Results

TABLES = {name: it.table for name, it in SCENARIOS.items()} | {
    name: it.table for name, it in EXTREMES.items()
}
_WARM_UP_LIMIT = 900


def _options() -> argparse.Namespace:
    parser = add_options(harness.parser(description))
    add = parser.add_argument
    names = sorted({*TABLES, *TABLES.values()})
    add("--only", nargs="+", choices=names, default=names, metavar="NAME", help=f"of: {', '.join(names)}")
    add("--sizes", nargs="+", type=int, default=[1, 30, 100], help="of the class; default: 1 30 100")
    add("--release-up-to", type=int, default=30, metavar="SIZE", help="its largest class; default: 30")
    add("--no-release", action="store_true", help="measure this code alone")
    add("--code", type=Path, default=ROOT, metavar="FOLDER", help="measure this tree, not the checkout")
    add("--no-rehearsal", action="store_true", help="do not let the warm-up compute defaults and presets")
    add(
        "--limit",
        type=float,
        default=120,
        help="seconds for a result, more for a class over 40; default: 120",
    )
    add("--repeats", type=int, default=3, choices=range(1, 10), metavar="N", help="rounds alone; default: 3")
    add("--seconds", type=float, help="how long a class keeps on; default: 15 on /solver, 30 in the lesson")
    add("--trainers", type=int, default=2, help="large trainings during the lesson; default: 2")
    return parser.parse_args()


async def _measure(
    host: Host, sizes: list[int], options: argparse.Namespace, on_table: Callable[[str, Results], None]
) -> Results:
    # Each tab's uploads and pictures pass through a thread, and none is to wait for another's.
    asyncio.get_running_loop().set_default_executor(ThreadPoolExecutor(4 * max(options.sizes)))
    seconds = await host.idle(_WARM_UP_LIMIT, hold=3)
    print(f"Idle after {seconds:.0f} s, with {host.megabytes:.0f} MB", flush=True)
    names = [name for name, table in TABLES.items() if {name, table} & {*options.only}]
    if ("images", "plain") not in host.sections:
        names = [*dict.fromkeys((name in SCENARIOS and SCENARIOS[name].otherwise) or name for name in names)]
    results = Results()
    for table, group in itertools.groupby(names, TABLES.__getitem__):
        for name in group:
            if name in SCENARIOS:
                results.outcomes[name] = await rounds.run(host, name, sizes, options)
            else:
                value, note = results.figures[name] = await EXTREMES[name].measure(host, options)
                print(f"{name}: {value:.1f} {note}", flush=True)
        on_table(table, results)
    return results


def main() -> None:
    options, began, old = _options(), time.monotonic(), Results()

    def measure(tree: Path, sizes: list[int], on_table: Callable[[str, Results], None]) -> Results:
        with hosting(tree.resolve(), rehearse=not options.no_rehearsal) as host:
            return asyncio.run(_measure(host, sizes, options, on_table))

    if not options.no_release:
        print(options.against, flush=True)
        with tempfile.TemporaryDirectory() as folder:
            sizes = [size for size in options.sizes if size <= options.release_up_to]
            old = measure(released_tree(options, Path(folder)), sizes, lambda table, results: None)
    print("\nThis code", flush=True)
    measure(options.code, options.sizes, lambda table, new: tables.publish(options, table, old, new))
    print(f"\n{(time.monotonic() - began) / 60:.1f} minutes in all")


if __name__ == "__main__":
    main()

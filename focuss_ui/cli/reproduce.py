"""The `focuss-explorer reproduce` command."""

import argparse
import contextlib
from collections.abc import Iterator
from concurrent.futures import Executor
from dataclasses import replace
from pathlib import Path

from threadpoolctl import threadpool_limits

from focuss_core.errors import InputError
from focuss_core.papers import store
from focuss_core.papers.catalogue import experiments, find

from .bars import progress_bar


def add_to(parser: argparse.ArgumentParser) -> None:
    """Give the command its options."""
    parser.description = (
        "Run the papers' experiments at full size, and store the results that the pages show."
    )
    parser.add_argument("--only", nargs="+", metavar="KEY", help="these experiments, not all of them")
    parser.add_argument("--list", action="store_true", help="print the experiments' keys")
    parser.add_argument("--seed", type=int, default=0, help="default: 0")
    parser.add_argument("--scheduler", metavar="ADDRESS", help="run the trials on this Dask scheduler")
    parser.add_argument("--resume", action="store_true", help="skip what is stored already with this seed")
    parser.add_argument(
        "--rejudge", action="store_true", help="run nothing: judge the slow experiments' stored numbers again"
    )
    parser.add_argument("--output", type=Path, default=store.RESULTS, help="default: the app's own folder")
    parser.add_argument(
        "--quick", action="store_true", help="a token size, to check a set-up; needs --output"
    )
    parser.set_defaults(run=main)


def main(options: argparse.Namespace) -> None:
    """Run the experiments one by one. Each is stored as it ends, so an interruption loses only one."""
    if options.list:
        for experiment in experiments():
            print(f"{experiment.key:<28} {experiment.title}")
        return
    if options.quick and options.output == store.RESULTS:
        raise SystemExit("--quick would replace the app's results with token ones. Give --output too.")
    try:
        keys = [find(key).key for key in options.only] if options.only else [e.key for e in experiments()]
        store.check_writable(options.output)
        with _executor(options.scheduler) as executor, threadpool_limits(1):
            for key in keys:
                if options.rejudge:
                    _rejudge(key, options.output)
                elif options.resume and store.is_stored(key, options.seed, options.quick, options.output):
                    print(f"{key}: stored already")
                else:
                    _run(key, options, executor)
    except InputError as error:
        raise SystemExit(str(error)) from None
    except KeyboardInterrupt:
        raise SystemExit("Interrupted. The finished experiments are kept: go on with --resume.") from None


def _run(key: str, options: argparse.Namespace, executor: Executor | None) -> None:
    with progress_bar(key) as (bar, advance):
        record = store.run(
            key,
            seed=options.seed,
            quick=options.quick,
            executor=executor,
            on_progress=advance,
        )
        _save(record, options.output)
        bar.n = 1.0
        bar.set_postfix_str(record.outcome.tally)


def _rejudge(key: str, folder: Path) -> None:
    if find(key).findings_from is None:
        print(f"{key}: left as it is, since only a run can judge it")
        return
    record = store.rejudged(store.load(key, folder))
    _save(record, folder)
    print(f"{key}: {record.outcome.tally}")


def _save(record: store.Record, folder: Path) -> None:
    from ..lessons.papers.links import linked  # It loads Streamlit, which --help and --list do without.

    store.save(replace(record, outcome=linked(record.outcome, record.key)), folder)


@contextlib.contextmanager
def _executor(scheduler: str | None) -> Iterator[Executor | None]:
    if scheduler is None:
        yield None
        return
    try:
        from distributed import Client
    except ImportError:
        raise InputError('--scheduler needs Dask. In the checkout, run: pip install ".[cluster]"') from None
    try:
        client = Client(scheduler, timeout=10)
    except (OSError, ValueError) as error:
        raise InputError(f"No Dask scheduler answers at {scheduler}: {error}") from None
    with client:
        yield client.get_executor(pure=False)

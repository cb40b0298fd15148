"""Spreading kernels that release the GIL over threads."""

import os
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

from .validation import as_count

T = TypeVar("T")


def worker_count(workers: int | None) -> int:
    """Return `workers`, checked, or for None the number of cores that this process may use."""
    if workers is not None:
        return as_count("workers", workers)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def map_chunks(work: Callable[[slice], T], total: int, size: int, workers: int | None) -> Iterator[T]:
    """Yield `work(chunk)`, in order, for slices of `size` that cover `range(total)`.

    The chunks do not depend on the number of workers, so neither does the result. Leaving the loop
    early drops the chunks that have not begun.
    """
    chunks = [slice(start, min(start + size, total)) for start in range(0, total, size)]
    threads = min(worker_count(workers), len(chunks))
    if threads <= 1:
        yield from map(work, chunks)
        return
    with ThreadPoolExecutor(threads) as pool:
        yield from pool.map(work, chunks)

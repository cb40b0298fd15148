"""A command's progress bar."""

import contextlib
from collections.abc import Callable, Iterator
from typing import Any

from tqdm import tqdm

from focuss_core.progress import Progress

_FORMAT = "{desc:<28} {percentage:3.0f}% |{bar}| {elapsed} {postfix}"


@contextlib.contextmanager
def progress_bar(label: str, **settings: Any) -> Iterator[tuple[tqdm, Callable[[Progress], None]]]:
    """Yield a bar with these settings of tqdm's, and the `on_progress` that moves it."""
    with tqdm(total=1.0, desc=label, bar_format=_FORMAT, **settings) as bar:

        def advance(progress: Progress) -> None:
            bar.update(min(progress.fraction, 1.0) - bar.n)

        yield bar, advance

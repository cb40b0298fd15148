"""A line of threads. A semaphore would let a newcomer pass those that wait."""

import contextlib
import threading
from collections.abc import Iterator


class WaitingLine:
    """Serves `places` threads at a time, in the order in which they came."""

    def __init__(self, places: int) -> None:
        self._places = places
        self._tickets: list[object] = []
        self._moved = threading.Condition()

    def __len__(self) -> int:
        return len(self._tickets)

    @contextlib.contextmanager
    def turn(self) -> Iterator[None]:
        ticket = object()
        try:
            with self._moved:
                self._tickets.append(ticket)
                self._moved.wait_for(lambda: ticket in self._tickets[: self._places])
            yield
        finally:
            with self._moved:
                self._tickets.remove(ticket)
                self._moved.notify_all()

"""Jobs for the tests of the workers, which import them by name."""

import os
import time

from focuss_core.progress import report
from focuss_ui.runtime.cache import cached


@cached
def first_process_to_see(name):
    return os.getpid()


def ask_the_cache(name, on_progress):
    return os.getpid(), first_process_to_see(name)


def hold_the_interpreter(on_progress):
    report(on_progress, 0.25, "busy", os.getpid())
    time.sleep(0.3)
    return sum(range(10**15))


def count(on_progress):
    for step in range(10**6):
        report(on_progress, 0.5, partial=step)
        time.sleep(0.01)


def fail(error, on_progress):
    raise error


def crash(on_progress):
    os._exit(1)


def hoard(size, on_progress):
    held = b"x" * size
    time.sleep(60)
    return held

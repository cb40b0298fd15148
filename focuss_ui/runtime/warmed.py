"""Importing this makes a process ready to be a worker, or to be forked into one."""

import gc
import signal

# Before the imports, which take seconds: Ctrl+C is the server's to handle.
signal.signal(signal.SIGINT, signal.SIG_IGN)


def _warm() -> None:
    from . import startup, upkeep

    upkeep.limit_arenas()
    for stage in startup.STAGES:
        startup.warm(stage)
    upkeep.release_memory()
    # A collection in a fork would otherwise write to every object, and so copy all the memory that is shared.
    gc.freeze()


_warm()

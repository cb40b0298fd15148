"""One cache for every visitor, bounded in bytes and keyed on the whole content of the arguments."""

import hashlib
import pickle
import sys
import threading
from collections.abc import Callable
from dataclasses import is_dataclass
from functools import partial
from types import SimpleNamespace
from typing import Any, TypeVar, cast

import cachetools
import numpy as np

F = TypeVar("F", bound=Callable[..., Any])

CACHE_BYTES = 200 * 2**20


def digest(*values: object) -> str:
    """Return a name for these values. Streamlit's own hashes only a sample of a large array."""
    hasher = hashlib.sha256()
    pickler = pickle.Pickler(SimpleNamespace(write=lambda data: hasher.update(_bytes(data))), protocol=5)
    # With no memo, equal values give equal bytes whether or not they are one object.
    pickler.fast = True
    pickler.dump(values)
    return hasher.hexdigest()


def call_key(function: Callable[..., Any], /, *args: Any, **kwargs: Any) -> str:
    """Return a name for one call of a module-level function."""
    return digest(function.__module__, function.__qualname__, args, kwargs)


def _bytes(data: Any) -> Any:
    return data.raw() if isinstance(data, pickle.PickleBuffer) else data


def size_of(value: Any) -> int:
    """Estimate the bytes that a result keeps alive."""
    total, seen, waiting = 0, set(), [value]
    while waiting:
        item = waiting.pop()
        if id(item) in seen:
            continue
        seen.add(id(item))
        total += sys.getsizeof(item)
        if isinstance(item, np.ndarray):
            if isinstance(item.base, np.ndarray):
                waiting.append(item.base)
            elif not item.flags.owndata:
                total += item.nbytes
        elif isinstance(item, dict):
            waiting.extend(item.values())
        elif isinstance(item, list | tuple):
            waiting.extend(item)
        elif is_dataclass(item):
            waiting.extend(getattr(item, "__dict__", {}).values())
    return total


_results: cachetools.LRUCache[Any, Any] = cachetools.LRUCache(CACHE_BYTES, getsizeof=size_of)
_in_use = threading.Condition()


def cached(function: F) -> F:
    """Remember a module-level function's results. They are shared, so callers must not change them.

    Visitors who ask at the same moment wait for one computation. It works in background jobs too.
    """
    return cast(F, cachetools.cached(_results, key=partial(call_key, function), condition=_in_use)(function))

"""One cache for every visitor, bounded in bytes and keyed on the whole content of the arguments."""

import contextlib
import hashlib
import pickle
import sys
import threading
from collections.abc import Callable
from contextvars import ContextVar
from dataclasses import is_dataclass
from functools import wraps
from types import SimpleNamespace
from typing import Any, Protocol, TypeVar, cast
from weakref import WeakValueDictionary

import cachetools
import numpy as np

F = TypeVar("F", bound=Callable[..., Any])

CACHE_BYTES = 80 * 2**20


class _Naming(pickle.Pickler):
    """An object with a `fingerprint` is named by that, which spares a large upload being hashed at each rerun."""

    def reducer_override(self, value: Any) -> Any:
        fingerprint = getattr(value, "fingerprint", None)
        return (str, (fingerprint,)) if isinstance(fingerprint, str) and fingerprint else NotImplemented


def digest(*values: object) -> str:
    """Return a name for these values. Streamlit's own hashes only a sample of a large array."""
    hasher = hashlib.sha256()
    pickler = _Naming(SimpleNamespace(write=lambda data: hasher.update(_bytes(data))), protocol=5)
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


class Store(cachetools.LRUCache[str, Any]):
    """Values within a budget of bytes, the least recently used out first. As many bytes again can be kept for good."""

    def __init__(self, budget: int, sizer: Callable[[Any], int]) -> None:
        super().__init__(budget, sizer)
        self._kept: dict[str, Any] = {}
        self.kept_bytes = 0.0

    def get(self, key: str, default: Any = None) -> Any:
        return self._kept[key] if key in self._kept else super().get(key, default)

    def keep(self, key: str) -> None:
        """Never drop this key's value, if there is room for it."""
        if key in self and self.kept_bytes + (size := self.getsizeof(self[key])) <= self.maxsize:
            self._kept[key] = self.pop(key)
            self.kept_bytes += size


class Shelf(Protocol):
    """Where `cached` has its results."""

    def look_up(self, key: str) -> list[Any]:
        """Return the value in a list, which is empty if there is none."""

    def put(self, key: str, value: Any) -> None: ...


class _OwnShelf:
    def __init__(self) -> None:
        self.store, self._lock = Store(CACHE_BYTES, size_of), threading.Lock()

    def look_up(self, key: str) -> list[Any]:
        with self._lock:
            if keeping.get():
                self.store.keep(key)
            value = self.store.get(key, self)
        return [] if value is self else [value]

    def put(self, key: str, value: Any) -> None:
        # A ValueError says that it is larger than the whole cache.
        with self._lock, contextlib.suppress(ValueError):
            self.store[key] = value
            if keeping.get():
                self.store.keep(key)


keeping = ContextVar("keeping", default=False)
"""Whether the results that this thread asks for are to be kept for good."""
shelf: Shelf = _OwnShelf()
"""A worker process puts the server's here."""
_computing: WeakValueDictionary[str, threading.Semaphore] = WeakValueDictionary()
_claiming = threading.Lock()


def cached(function: F) -> F:
    """Remember a module-level function's results. They are shared, so callers must not change them.

    Pages that ask at the same moment wait for one computation. It works in background jobs too.
    """

    @wraps(function)
    def remembering(*args: Any, **kwargs: Any) -> Any:
        key = call_key(function, *args, **kwargs)
        with _claiming:
            turn = _computing.setdefault(key, threading.Semaphore())
        with turn:
            for value in shelf.look_up(key):
                return value
            value = function(*args, **kwargs)
            shelf.put(key, value)
            return value

    return cast(F, remembering)

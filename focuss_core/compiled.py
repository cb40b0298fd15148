"""The one way in which the engine compiles a function."""

import contextlib
import hashlib
import pickle
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast, overload

import numba
import numpy as np
from numba.core.caching import FunctionCache, IndexDataCacheFile

from .errors import InputError

F = TypeVar("F", bound=Callable[..., Any])

# Lets sums vectorize, and unlike full fast-math keeps NaN and infinity meaningful.
_REORDER = {"reassoc", "contract", "nsz", "arcp"}


def _source_files(function: Callable[..., Any], seen: set[Callable[..., Any]]) -> set[str]:
    """Return the files that define `function` and the kernels that it calls by name."""
    seen.add(function)
    files = {function.__code__.co_filename}
    for name in function.__code__.co_names:
        callee = getattr(function.__globals__.get(name), "py_func", None)
        if callee is not None and callee not in seen:
            files |= _source_files(callee, seen)
    return files


class _Files(IndexDataCacheFile):
    """A kernel's files. One that is damaged counts as missing, so the kernel is compiled and saved again.

    Compiled code is saved with a checksum, since garbled code can crash, and with its key: the index is written
    first, so after a failed write, or two at once, it may name a file that holds other code.
    """

    def save(self, key: Any, data: Any) -> None:
        packed = self._dump((self._version, key, data))
        super().save(key, (hashlib.sha256(packed).digest(), packed))

    def load(self, key: Any) -> Any:
        # Unpickling garbage can raise nearly anything.
        with contextlib.suppress(Exception):
            checksum, packed = super().load(key)
            if hashlib.sha256(packed).digest() == checksum:
                version, own_key, data = pickle.loads(packed)
                if (version, own_key) == (self._version, key):
                    return data
        return None

    def _load_index(self) -> Any:
        with contextlib.suppress(Exception):
            return dict(super()._load_index())
        return {}


class _Cache(FunctionCache):
    """Numba's disk cache, which here also watches the files of the kernels that one calls, and never fails a call."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        self._cache_file = _Files(self._cache_path, self._impl.filename_base, self._cache_file._source_stamp)

    def save_overload(self, sig: Any, data: Any) -> None:
        # On a full disk, the next start compiles again.
        with contextlib.suppress(OSError):
            super().save_overload(sig, data)

    def _index_key(self, sig: Any, codegen: Any) -> tuple[Any, ...]:
        sources = b"".join(Path(file).read_bytes() for file in sorted(_source_files(self._py_func, set())))
        return (*super()._index_key(sig, codegen), hashlib.sha256(sources).hexdigest())


@overload
def kernel(function: F, /) -> F: ...
@overload
def kernel(
    *, reorder: bool = ..., inline: bool = ..., allocates: bool = ..., integer: bool = ...
) -> Callable[[F], F]: ...
def kernel(
    function: Any = None,
    /,
    *,
    reorder: bool = False,
    inline: bool = False,
    allocates: bool = True,
    integer: bool = False,
) -> Any:
    """Compile a function on first use, keep it on disk, and release the GIL while it runs.

    Threads come from `parallel.map_chunks`: Numba's own `parallel=True` can abort under two callers.

    Args:
        reorder: Let the compiler regroup floating-point arithmetic.
        inline: Paste the body into its callers.
        allocates: If it makes no array, False spares it from counting references to the ones that it is given.
        integer: It needs the compiler to widen small integers, as NumPy does not, so it cannot run uncompiled.
    """

    def compile_lazily(function: F) -> F:
        if vars(numba.config)["DISABLE_JIT"]:
            return cast(F, _refuse if integer else np.errstate(all="ignore")(function))
        njit: Any = numba.njit
        dispatcher = njit(
            nogil=True,
            error_model="numpy",
            fastmath=_REORDER if reorder else False,
            forceinline=inline,
            no_cfunc_wrapper=True,
            _nrt=allocates,
        )(function)
        # With no writable folder anywhere, compile in each process.
        with contextlib.suppress(RuntimeError):
            dispatcher._cache = _Cache(function)
        return cast(F, dispatcher)

    return compile_lazily if function is None else compile_lazily(function)


def _refuse(*_arguments: Any) -> None:
    raise InputError(
        "The image codec cannot run while NUMBA_DISABLE_JIT is set: uncompiled, its 16-bit arithmetic "
        "overflows and gives wrong pixels. Unset that variable."
    )

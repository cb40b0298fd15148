"""The one way in which the engine compiles a function."""

import contextlib
import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast, overload

import numba
import numpy as np
from numba.core.caching import FunctionCache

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


class _Cache(FunctionCache):
    """Numba's disk cache watches a kernel's own file. This one also watches those of the kernels it calls."""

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

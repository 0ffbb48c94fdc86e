"""The ways a function is compiled.

A `kernel` is called from Python, once per batch; it may allocate, and it is cached on disk. A `routine`
or an `inline` function is called from compiled code. Those two may neither allocate nor return an array:
in exchange they skip reference counting, which would otherwise cost more than their work.

A kernel may also be called from another. `compiler/` says what is compiled when, and what LLVM then makes of calls.

None uses `fastmath`, under which a result can depend on whether a kernel was compiled or loaded. See `lanes.py`.
"""

from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, NoReturn, TypeAlias, TypeVar, cast

import numba
import numpy as np
import numpy.typing as npt
from numba.extending import overload, register_jitable

from chunkparse.native import compile_time
from chunkparse.native.cache_folder import cache_folder
from chunkparse.support.errors import ChunkparseError

Array: TypeAlias = npt.NDArray[Any]
Record: TypeAlias = Any  # one element of a structured array; compiled code reads its fields as attributes
# In compiled code int(x) keeps the type of x, and unsigned with signed arithmetic ends in floats.
wide: Callable[[Any], int] = cast(Any, np.int64)
F = TypeVar("F", bound=Callable[..., Any])
_NUMBA_CHANGED = (ImportError, AttributeError, TypeError)  # what a new version may do to our use of its private names
_OPTIONS = {"error_model": "numpy", "no_cfunc_wrapper": True}
try:
    from chunkparse.native.compiler.dispatchers import compile_kernel, compile_routine
except _NUMBA_CHANGED:

    def compile_kernel(function: Callable[..., Any], options: dict[str, Any]) -> Any:
        return numba.njit(nogil=True, **options)(function)

    def compile_routine(function: Callable[..., Any], options: dict[str, Any]) -> None:
        register_jitable(**options)(function)


def _cache(dispatcher: Any) -> None:
    try:
        from chunkparse.native.cache import attach_cache

        attach_cache(dispatcher)
    except _NUMBA_CHANGED:
        with suppress(RuntimeError):  # numba has no folder to write to
            dispatcher.enable_caching()


def _refuse(*_: Any) -> NoReturn:
    raise ChunkparseError(
        "chunkparse cannot run with NUMBA_DISABLE_JIT, as its kernels use vector instructions that Python lacks; "
        "unset it, and debug with NUMBA_BOUNDSCHECK=1"
    )


def kernel(function: F) -> F:
    if numba.config.DISABLE_JIT:
        return cast(F, _refuse)
    dispatcher = compile_kernel(function, _OPTIONS)
    compile_time.watch(dispatcher)
    if cache_folder() is not None and Path(function.__code__.co_filename).is_file():
        _cache(dispatcher)
    return cast(F, dispatcher)


def routine(function: F) -> F:
    compile_routine(function, _OPTIONS | {"_nrt": False, "forceinline": False})
    return function


def inline(function: F) -> F:
    compile_routine(function, _OPTIONS | {"_nrt": False, "forceinline": True})
    return function


def by_class(kernels: Mapping[type, Any]) -> Callable[..., Any]:
    """One of some kernels, by the class of its first argument, a named tuple. The others are not compiled."""

    def chosen(*arguments: Any) -> Any:
        return kernels[type(arguments[0])](*arguments)

    @overload(chosen, jit_options=_OPTIONS | {"forceinline": True}, strict=False)
    def _compiled(*arguments: Any) -> Any:
        one = kernels[arguments[0].instance_class]
        return lambda *arguments: one(*arguments)

    return chosen

"""The thread pool in which kernels that release the GIL run, and how they are compiled."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from typing import Any, TypeVar, cast

from .compilation import watch_compiler

Item = TypeVar("Item")
Result = TypeVar("Result")
Function = TypeVar("Function", bound=Callable[..., Any])

# Every fast-math freedom except those that assume away NaN and infinity, which mark missing data.
_FAST_MATH = {"nsz", "arcp", "contract", "afn", "reassoc"}


def kernel(function: Function, **options: bool) -> Function:
    """Compile a function with numba: without the GIL, and cached on disk."""
    import numba

    watch_compiler()
    common = {"nogil": True, "cache": True, "fastmath": _FAST_MATH, "error_model": "numpy"}
    # Every entry point that numba need not build shortens the first run.
    return cast(Function, numba.njit(no_cfunc_wrapper=True, **common | options)(function))


def leaf_kernel(function: Function) -> Function:
    """A kernel that allocates nothing, for inner loops: calls to it count no references."""
    return kernel(function, _nrt=False, forceinline=True)


def inner_kernel(function: Function) -> Function:
    """A `leaf_kernel` that only kernels may call, never Python. It compiles faster."""
    return kernel(function, _nrt=False, forceinline=True, no_cpython_wrapper=True, cache=False)


def thread_count() -> int:
    """The cores that this process may use, or ROOFLUX_THREADS where that is set."""
    asked = os.environ.get("ROOFLUX_THREADS", "")
    if asked.isdigit() and int(asked) > 0:
        return int(asked)
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


@cache
def _pool(threads: int) -> ThreadPoolExecutor:
    return ThreadPoolExecutor(threads, thread_name_prefix="rooflux-kernel")


def map_on_cores(function: Callable[[Item], Result], items: Iterable[Item]) -> list[Result]:
    """Apply `function` to every item on all cores. `function` must not call this in turn."""
    return list(_pool(thread_count()).map(function, items))


def slices(count: int, size: int) -> list[slice]:
    """Cut ``range(count)`` into pieces of at most `size`."""
    return [slice(start, min(start + size, count)) for start in range(0, count, size)]

"""Tell the user why a first run takes longer."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

from .feedback import Feedback
from .text import tr

_waiting: list[Feedback] = []


@contextmanager
def announcing_compilation(feedback: Feedback) -> Iterator[None]:
    """Send one message if a kernel has to be compiled inside this block."""
    _waiting.append(feedback)
    try:
        yield
    finally:
        _waiting[:] = [other for other in _waiting if other is not feedback]


@cache
def watch_compiler() -> None:
    """Called where kernels are defined, so that jobs without any never import numba."""
    from numba.core import event

    class Announcer(event.Listener):
        def on_start(self, started: Any) -> None:
            # numba compiles helpers of its own even when every kernel comes from the cache.
            is_ours = started.data["dispatcher"].py_func.__module__.startswith(__package__)
            while is_ours and _waiting:
                # Not `info`: this says nothing about the result, so it stays out of reports.
                _waiting.pop().on_info(
                    tr("Compiling for this computer, once only. This takes up to half a minute.")
                )

        def on_end(self, _: Any) -> None:
            return None

    event.register("numba:compile", Announcer())

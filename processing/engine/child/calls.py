"""Answer a call from QGIS, in the child process or in the thread that stands in for it.

A call names an engine function that takes a JSON value and a `Feedback` and returns a JSON value.
While it runs it sends ``progress``, ``info`` and ``warning`` messages and asks ``question``s; it
ends with a ``result`` or an ``error``.
"""

from __future__ import annotations

import base64
import traceback
from collections.abc import Callable
from contextvars import ContextVar
from importlib import import_module
from typing import Any

from .. import network
from ..errors import RoofluxError
from ..feedback import Feedback
from ..jobs.job import Job, Results
from ..jobs.run import out_of_memory, run_job
from ..text import tr
from .libraries import require_libraries

Message = dict[str, Any]

_ask_parent: ContextVar[Callable[[str, Any], Any]] = ContextVar("ask_parent")


def answer_call(
    call: Message,
    send: Callable[[Message], None],
    receive: Callable[[], Message],
    is_cancelled: Callable[[], bool] = lambda: False,
) -> None:
    def ask(question: str, argument: Any) -> Any:
        send({"type": "question", "name": question, "argument": argument})
        return receive()["answer"]

    feedback = Feedback(
        on_progress=lambda done, stage: send({"type": "progress", "done": done, "stage": stage}),
        on_info=lambda text: send({"type": "info", "text": text}),
        on_warning=lambda text: send({"type": "warning", "text": text}),
        is_cancelled=is_cancelled,
    )
    _ask_parent.set(ask)
    if "fetch" in call["questions"]:
        network.transport.set(_fetch_through_parent)
    try:
        if call["needs_libraries"]:
            require_libraries()
        module, _, name = call["function"].rpartition(".")
        function = getattr(import_module(f"..{module}", __package__), name)
        send({"type": "result", "value": function(call["argument"], feedback)})
    except BaseException as error:  # Rust libraries panic with one that is no Exception
        is_expected = isinstance(error, RoofluxError)
        details = "" if is_expected else traceback.format_exc()
        kind = type(error).__name__
        send({"type": "error", "kind": kind, "text": describe(error), "details": details})


def describe(error: BaseException) -> str:
    """What to tell the user about any failure."""
    if isinstance(error, RoofluxError):
        return str(error)
    if isinstance(error, MemoryError):
        return str(out_of_memory())
    if isinstance(error, ImportError):
        return tr("A Python library is missing or broken ({cause}). Install it again.").format(
            cause=error
        )
    return tr(
        "Rooflux failed unexpectedly ({cause}). Please report this, with the log of a run with "
        "ROOFLUX_DEBUG=1."
    ).format(cause=f"{type(error).__name__}: {error}")


def run_serialised_job(text: str, feedback: Feedback) -> Results:
    ask = _ask_parent.get()
    return run_job(Job.from_json(text), feedback, lambda paths: ask("publish", paths))


def _fetch_through_parent(url: str, timeout_s: float) -> network.Response:
    answer = _ask_parent.get()("fetch", {"url": url, "timeout_s": timeout_s})
    if "failure" in answer:
        raise (TimeoutError if answer["timed_out"] else OSError)(answer["failure"])
    return network.Response(answer["status"], base64.b64decode(answer["body"]), answer["headers"])


def fetch_for_child(transport: network.Transport, request: Message) -> Message:
    """The parent's half of a relayed request."""
    try:
        response = transport(request["url"], request["timeout_s"])
    except OSError as error:
        return {"failure": str(error), "timed_out": isinstance(error, TimeoutError)}
    body = base64.b64encode(response.body).decode()
    return {"status": response.status, "body": body, "headers": response.headers}

"""Call the engine from QGIS without loading it there."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from pathlib import Path
from queue import Empty
from typing import Any

from .. import errors
from ..feedback import Feedback
from ..jobs.job import Job, Results
from ..network import Transport
from ..text import tr
from .calls import Message, fetch_for_child
from .channels import ProcessChannel, ThreadChannel
from .interpreter import find_interpreter

_CANCEL_CHECK_S = 0.05
_ERRORS = {kind.__name__: kind for kind in errors.RoofluxError.__subclasses__()}

Questions = Mapping[str, Callable[[Any], Any]]


class Engine:
    """A child process that starts at the first call and lives, warm, until it is closed.

    Make one call at a time. A cancelled or crashed child is replaced at the next call.

    Parameters
    ----------
    library_folders
        Folders of Python libraries that the child prefers to QGIS's own.
    interpreter
        The child's Python; by default the one that QGIS embeds.
    """

    def __init__(
        self, library_folders: Sequence[Path] = (), interpreter: Path | None = None
    ) -> None:
        self._library_folders, self._interpreter = library_folders, interpreter
        self._channel: ProcessChannel | ThreadChannel | None = None

    def __enter__(self) -> Engine:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """End the child at once. Safe from any thread; a call under way is cancelled."""
        channel, self._channel = self._channel, None
        if channel:
            channel.close()

    def run(
        self,
        job: Job,
        feedback: Feedback,
        *,
        transport: Transport | None = None,
        before_publishing: Callable[[dict[str, str]], None] = lambda paths: None,
    ) -> Results:
        """As `jobs.run.run_job`, with `transport` making the job's web requests."""
        questions: dict[str, Callable[[Any], Any]] = {"publish": before_publishing}
        if transport:
            questions["fetch"] = partial(fetch_for_child, transport)
        return dict(self.call("child.calls.run_serialised_job", job.to_json(), feedback, questions))

    def missing_libraries(self, feedback: Feedback) -> list[str]:
        """The requirements that the child cannot meet, such as ``shapely>=2.0``."""
        return list(self.call("child.libraries.report_missing", None, feedback))

    def call(
        self, function: str, argument: Any, feedback: Feedback, questions: Questions | None = None
    ) -> Any:
        """Return ``function(argument, feedback)``, blocking until it is done.

        `function` is a dotted name inside the engine, such as ``"jobs.probe.describe_roof"``;
        its argument and result are JSON values.
        """
        questions = questions or {}
        try:
            channel = self._channel or self._connect(feedback)
            call = {"function": function, "argument": argument, "questions": list(questions)}
            channel.send({**call, "needs_libraries": not function.startswith("child.libraries.")})
            last = self._follow(channel, feedback, questions)
        except BaseException:
            self.close()
            raise
        if last["type"] == "result":
            return last["value"]
        if os.environ.get("ROOFLUX_DEBUG"):
            feedback.on_info(f"{channel.output()}\n{last['details']}")
        raise _ERRORS.get(last["kind"], errors.RoofluxError)(last["text"])

    def _connect(self, feedback: Feedback) -> ProcessChannel | ThreadChannel:
        if interpreter := self._interpreter or find_interpreter():
            try:
                self._channel = process = ProcessChannel(interpreter, self._library_folders)
            except OSError:
                pass
            else:
                if self._next_message(process, feedback)["type"] == "started":
                    return process
                self.close()
        feedback.on_info(tr("No separate Python can be started, so this runs inside QGIS."))
        self._channel = thread = ThreadChannel(self._library_folders)
        return thread

    def _follow(
        self, channel: ProcessChannel | ThreadChannel, feedback: Feedback, questions: Questions
    ) -> Message:
        """Pass on what the child says, up to its result or error."""
        listening = feedback
        while True:
            message = self._next_message(channel, listening)
            match message["type"]:
                case "progress":
                    feedback.on_progress(message["done"], message["stage"])
                case "info":
                    feedback.info(message["text"])
                case "warning":
                    feedback.warn(message["text"])
                case "question":
                    answer = questions[message["name"]](message["argument"])
                    feedback.stop_if_cancelled()
                    channel.send({"answer": answer})
                    if message["name"] == "publish":
                        listening = Feedback()  # cancelling now would leave half of the outputs
                case "ended":
                    self.close()
                    raise channel.failure()
                case _:
                    return message

    def _next_message(self, channel: ProcessChannel | ThreadChannel, feedback: Feedback) -> Message:
        while True:
            feedback.stop_if_cancelled()
            try:
                message = channel.messages.get(timeout=_CANCEL_CHECK_S)
            except Empty:
                continue
            if self._channel is not channel:
                raise errors.CancelledError(tr("Cancelled."))
            return message

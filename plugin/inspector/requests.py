"""Calls to the engine's probe, one at a time, in a child process that stays warm."""

from __future__ import annotations

from collections import deque
from functools import partial
from typing import Any, NamedTuple

from qgis.PyQt.QtCore import QObject, pyqtSignal

from ...processing.algorithms.adapter.engine import new_engine
from ...processing.engine.errors import CancelledError
from ...processing.engine.text import tr
from ..background import Done, Task


class _Request(NamedTuple):
    function: str
    argument: dict[str, Any]
    done: Done


class ProbeRequests(QObject):
    started = pyqtSignal(object)  # the Task
    stopped = pyqtSignal()

    def __init__(self) -> None:
        super().__init__()
        self._engine = new_engine()
        self._waiting: deque[_Request] = deque()
        self._task: Task | None = None

    def ask(self, function: str, argument: dict[str, Any], done: Done) -> None:
        """Queue a function of ``jobs.probe``. Of those that wait, only exports keep their turn."""
        self._waiting = deque(entry for entry in self._waiting if entry.function == "export")
        self._waiting.append(_Request(function, argument, done))
        self._start_next()

    def close(self) -> None:
        """Drop every request and end the child. The next request starts another."""
        self._waiting.clear()
        task, self._task = self._task, None
        if task:
            task.abandon()
            self.stopped.emit()
        self._engine.close()

    def _start_next(self) -> None:
        if self._task or not self._waiting:
            return
        function, argument, done = self._waiting.popleft()
        call = partial(self._engine.call, f"jobs.probe.{function}", argument)
        self._task = Task(tr("Reading the surroundings"), call, partial(self._finish, done))
        self.started.emit(self._task)
        self._task.start()

    def _finish(self, done: Done, answer: Any, error: Exception | None) -> None:
        self._task = None
        self.stopped.emit()
        done(answer, error)
        while isinstance(error, CancelledError) and self._waiting:
            self._waiting.popleft().done(None, error)
        self._start_next()

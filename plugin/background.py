"""Work that must not hold up the desktop."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from qgis.core import Qgis, QgsApplication, QgsMessageLog, QgsTask
from qgis.PyQt import sip
from qgis.PyQt.QtCore import pyqtSignal

from ..processing.engine.errors import CancelledError
from ..processing.engine.feedback import Feedback

TITLE = "Rooflux"
_WAIT_AT_UNLOAD_MS = 3000

Done = Callable[[Any, Exception | None], None]


class Task(QgsTask):
    """Calls ``work(feedback)`` in the background, then ``done(result, error)`` in front."""

    stage_reached = pyqtSignal(str)

    def __init__(self, name: str, work: Callable[[Feedback], Any], done: Done) -> None:
        super().__init__(name, QgsTask.Flag.CanCancel | QgsTask.Flag.CancelWithoutPrompt)
        self._work = work
        self._done: Done | None = done
        self._result: Any = None
        self._error: Exception | None = CancelledError()

    def start(self) -> None:
        QgsApplication.taskManager().addTask(self)

    def abandon(self) -> None:
        """Cancel, and never call `done`."""
        self._done = None
        if not sip.isdeleted(self):
            self.cancel()
        if not sip.isdeleted(self) and self.status() == QgsTask.TaskStatus.Running:
            self.waitForFinished(_WAIT_AT_UNLOAD_MS)

    def run(self) -> bool:
        feedback = Feedback(
            on_progress=self._show_progress,
            on_info=lambda text: _log(text, Qgis.MessageLevel.Info),
            on_warning=lambda text: _log(text, Qgis.MessageLevel.Warning),
            is_cancelled=self.isCanceled,
        )
        try:
            self._result, self._error = self._work(feedback), None
        except Exception as error:
            self._error = error
        return self._error is None

    def finished(self, _: bool) -> None:
        done, self._done = self._done, None
        if done:
            done(self._result, self._error)

    def _show_progress(self, fraction: float, stage: str) -> None:
        self.setProgress(100 * fraction)
        if stage:
            self.stage_reached.emit(stage)


def _log(text: str, level: Any) -> None:
    QgsMessageLog.logMessage(text, TITLE, level, notifyUser=False)

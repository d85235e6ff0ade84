"""Offer to install the missing libraries, with one click in the message bar."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from qgis.core import Qgis, QgsApplication, QgsMessageLog, QgsTask
from qgis.gui import QgsMessageBarItem
from qgis.PyQt import sip
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QMessageBox, QProgressBar, QPushButton, QWidget

from ..processing.algorithms.adapter.engine import install_into_profile, new_engine
from ..processing.engine.child.calls import describe
from ..processing.engine.errors import CancelledError
from ..processing.engine.feedback import Feedback
from ..processing.engine.text import tr

_TITLE = "Rooflux"
_WAIT_AT_UNLOAD_MS = 3000


class _Task(QgsTask):
    """Calls ``work(feedback)`` in the background, then ``done(result, error)`` in front."""

    def __init__(
        self,
        name: str,
        work: Callable[[Feedback], Any],
        done: Callable[[Any, Exception | None], None],
    ) -> None:
        super().__init__(name, QgsTask.Flag.CanCancel | QgsTask.Flag.CancelWithoutPrompt)
        self._work, self.done = work, done
        self._result: Any = None
        self._error: Exception | None = CancelledError()

    def run(self) -> bool:
        feedback = Feedback(
            on_progress=lambda fraction, _: self.setProgress(100 * fraction),
            on_info=lambda text: QgsMessageLog.logMessage(text, _TITLE, Qgis.MessageLevel.Info),
            is_cancelled=self.isCanceled,
        )
        try:
            self._result, self._error = self._work(feedback), None
        except Exception as error:
            self._error = error
        return self._error is None

    def finished(self, _: bool) -> None:
        self.done(self._result, self._error)


def _missing_libraries(feedback: Feedback) -> list[str]:
    with new_engine() as engine:
        return engine.missing_libraries(feedback)


class LibrarySetup:
    """Checks and installs in the background. `is_ready` says whether the engine can run."""

    def __init__(self, iface: Any) -> None:
        self._iface = iface
        self._task: _Task | None = None
        self._notice: QgsMessageBarItem | None = None
        self._when_ready: Callable[[], None] | None = None
        self.is_ready = False

    def check(self, when_ready: Callable[[], None] | None = None) -> None:
        """Offer what is missing. `when_ready` is called once nothing is, which may be never."""
        self._when_ready = when_ready
        if self._task is None:
            self._start(tr("Checking the libraries of Rooflux"), _missing_libraries, self._checked)

    def install(self) -> None:
        if self._task is not None:
            return
        task = self._start(tr("Installing libraries"), install_into_profile, self._installed)
        bar = QProgressBar()
        bar.setValue(0)
        task.progressChanged.connect(lambda done: sip.isdeleted(bar) or bar.setValue(int(done)))
        self._show(tr("Installing libraries"), Qgis.MessageLevel.Info, bar)

    def close(self) -> None:
        task, self._task = self._task, None
        if task and not sip.isdeleted(task):
            task.done = lambda *_: None
            task.cancel()
            if not sip.isdeleted(task) and task.status() == QgsTask.TaskStatus.Running:
                task.waitForFinished(_WAIT_AT_UNLOAD_MS)
        self._hide()

    def _start(
        self,
        name: str,
        work: Callable[[Feedback], Any],
        done: Callable[[Any, Exception | None], None],
    ) -> _Task:
        self._task = _Task(name, work, done)
        QgsApplication.taskManager().addTask(self._task)
        return self._task

    def _checked(self, missing: list[str] | None, error: Exception | None) -> None:
        self._task = None
        if missing:
            names = ", ".join(requirement.partition(">")[0] for requirement in missing)
            button = QPushButton(tr("Install libraries"))
            button.clicked.connect(self.install)
            text = tr("These Python libraries are missing: {libraries}.").format(libraries=names)
            self._show(text, Qgis.MessageLevel.Warning, button)
        elif error:
            self._report(error)
        else:
            self._become_ready()

    def _installed(self, _: object, error: Exception | None) -> None:
        self._task = None
        self._hide()
        if error:
            self._report(error)
            self.check()
        else:
            self._iface.messageBar().pushSuccess(_TITLE, tr("The libraries are installed."))
            self._become_ready()

    def _become_ready(self) -> None:
        self.is_ready = True
        self._hide()
        when_ready, self._when_ready = self._when_ready, None
        if when_ready:
            when_ready()

    def _report(self, error: Exception) -> None:
        if isinstance(error, CancelledError):
            return
        box = QMessageBox(QMessageBox.Icon.Warning, _TITLE, "", parent=self._iface.mainWindow())
        box.setTextFormat(Qt.TextFormat.PlainText)
        box.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        box.setText(describe(error))
        box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        box.open()

    def _show(self, text: str, level: Any, widget: QWidget) -> None:
        self._hide()
        self._notice = self._iface.messageBar().createMessage(_TITLE, text)
        self._notice.layout().addWidget(widget)
        self._iface.messageBar().pushWidget(self._notice, level, 0)

    def _hide(self) -> None:
        notice, self._notice = self._notice, None
        if notice and not sip.isdeleted(notice):
            self._iface.messageBar().popWidget(notice)

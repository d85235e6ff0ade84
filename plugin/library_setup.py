"""Offer to install the missing libraries, with one click in the message bar."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from qgis.core import Qgis
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QMessageBox, QPushButton

from ..processing.algorithms.adapter.engine import install_into_profile, new_engine
from ..processing.engine.child.calls import describe
from ..processing.engine.errors import CancelledError
from ..processing.engine.feedback import Feedback
from ..processing.engine.text import tr
from .background import TITLE, Task
from .notice import Notice
from .progress import TaskProgress


def _missing_libraries(feedback: Feedback) -> list[str]:
    with new_engine() as engine:
        return engine.missing_libraries(feedback)


class LibrarySetup:
    """Checks and installs in the background. `is_ready` says whether the engine can run."""

    def __init__(self, iface: Any) -> None:
        self._iface, self._notice = iface, Notice(iface)
        self._task: Task | None = None
        self._when_ready: Callable[[], None] | None = None
        self.is_ready = False

    def check(self, when_ready: Callable[[], None] | None = None) -> None:
        """Offer what is missing. `when_ready` is called once nothing is, which may be never."""
        self._when_ready = when_ready or self._when_ready
        if self._task is None:
            name = tr("Checking the libraries of Rooflux")
            self._task = Task(name, _missing_libraries, self._checked)
            self._task.start()

    def install(self) -> None:
        if self._task is None:
            self._task = Task(tr("Installing libraries"), install_into_profile, self._installed)
            progress = TaskProgress(self._task)
            self._notice.show(tr("Installing libraries"), Qgis.MessageLevel.Info, progress)
            self._task.start()

    def close(self) -> None:
        task, self._task = self._task, None
        if task:
            task.abandon()
        self._notice.dismiss()

    def _checked(self, missing: list[str] | None, error: Exception | None) -> None:
        self._task = None
        if missing:
            self.is_ready = False
            names = ", ".join(requirement.partition(">")[0] for requirement in missing)
            button = QPushButton(tr("Install libraries"))
            button.clicked.connect(self.install)
            text = tr("These Python libraries are missing: {libraries}.").format(libraries=names)
            self._notice.show(text, Qgis.MessageLevel.Warning, button)
        elif error:
            self._report(error)
        else:
            self._become_ready()

    def _installed(self, _: object, error: Exception | None) -> None:
        self._task = None
        self._notice.dismiss()
        if error:
            self._report(error)
            self.check()
        else:
            self._iface.messageBar().pushSuccess(TITLE, tr("The libraries are installed."))
            self._become_ready()

    def _become_ready(self) -> None:
        self.is_ready = True
        self._notice.dismiss()
        when_ready, self._when_ready = self._when_ready, None
        if when_ready:
            when_ready()

    def _report(self, error: Exception) -> None:
        """In a window, since the remedy is a command to copy."""
        if isinstance(error, CancelledError):
            return
        box = QMessageBox(QMessageBox.Icon.Warning, TITLE, "", parent=self._iface.mainWindow())
        box.setTextFormat(Qt.TextFormat.PlainText)
        box.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        box.setText(describe(error))
        box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        box.open()

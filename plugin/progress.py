"""A task's stage and progress, with a button that cancels it."""

from __future__ import annotations

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QHBoxLayout, QProgressBar, QPushButton, QWidget

from ..processing.engine.text import tr
from .background import Task


class TaskProgress(QWidget):
    def __init__(self, task: Task) -> None:
        super().__init__()
        self.bar, self.cancel_button = QProgressBar(), QPushButton(tr("Cancel"))
        self.bar.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.bar.setFormat(task.description())
        self.bar.setValue(0)
        row = QHBoxLayout(self)
        row.setContentsMargins(0, 0, 0, 0)
        row.addWidget(self.bar, 1)
        row.addWidget(self.cancel_button)
        task.stage_reached.connect(self.bar.setFormat)
        task.progressChanged.connect(self._show_percent)
        self.cancel_button.clicked.connect(task.cancel)

    def _show_percent(self, percent: float) -> None:
        self.bar.setValue(int(percent))

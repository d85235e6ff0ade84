"""The dock: it shows what it is given, and computes nothing."""

from __future__ import annotations

import base64
from collections.abc import Mapping
from typing import Any

from qgis.gui import QgsDockWidget
from qgis.PyQt.QtCore import QLocale, Qt, QTimer, pyqtSignal
from qgis.PyQt.QtWidgets import (
    QFrame,
    QGridLayout,
    QLabel,
    QMenu,
    QPushButton,
    QScrollArea,
    QSizePolicy,
    QVBoxLayout,
    QWidget,
)

from ...processing.algorithms.adapter.styles.fields import aliases
from ...processing.engine.text import tr
from ..background import Task
from ..progress import TaskProgress
from .charts import MonthBars, SkyPicture
from .results import Roof

#: The rows of the table, with their decimals.
_DECIMALS = {
    "tilt": 0,
    "azimuth": 0,
    "area_m2": 0,
    "kwh_m2": 0,
    "shade_pct": 1,
    "loss_terr": 1,
    "loss_build": 1,
    "loss_trees": 1,
    "panels": 0,
    "kwp": 1,
    "pv_kwh": 0,
}
_MONTH_FIELDS = [f"kwh_m2_{month:02}" for month in range(1, 13)]
#: A progress bar that flashed up at every click would only distract.
_PROGRESS_AFTER_MS = 1000
_WIDTH_IN_DIGITS = 52


def _plain_label(*, bold: bool = False, wrapped: bool = False) -> QLabel:
    label = QLabel()
    label.setTextFormat(Qt.TextFormat.PlainText)
    label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
    label.setStyleSheet("font-weight: bold" if bold else "")
    if wrapped:  # and a long path must not widen the dock
        label.setWordWrap(True)
        policy = label.sizePolicy()
        policy.setHorizontalPolicy(QSizePolicy.Policy.Ignored)
        label.setSizePolicy(policy)
    return label


class FigureTable(QWidget):
    """The figures of the clicked point, its plane and its building, side by side."""

    def __init__(self) -> None:
        super().__init__()
        headings = {"point": tr("Point"), "plane": tr("Plane"), "building": tr("Building")}
        names = {
            **aliases(),
            "loss_terr": "    " + tr("Terrain"),
            "loss_build": "    " + tr("Buildings"),
            "loss_trees": "    " + tr("Trees"),
        }
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setVerticalSpacing(1)
        grid.setColumnStretch(0, 1)
        self.cells: dict[tuple[str, str], QLabel] = {}
        for row, name in enumerate(_DECIMALS, start=1):
            grid.addWidget(QLabel(names[name]), row, 0)
        for column, (subject, heading) in enumerate(headings.items(), start=1):
            grid.setColumnMinimumWidth(column, self.fontMetrics().horizontalAdvance("000,000"))
            for row, name in enumerate(("heading", *_DECIMALS)):
                self.cells[subject, name] = cell = _plain_label(bold=not row)
                grid.addWidget(cell, row, column, Qt.AlignmentFlag.AlignRight)
            self.cells[subject, "heading"].setText(heading)

    def fill(self, subject: str, values: Mapping[str, Any]) -> None:
        for name, decimals in _DECIMALS.items():
            text = ""
            if isinstance(value := values.get(name), int | float):
                rounded = round(value, decimals) + 0.0  # which also turns -0.0 into 0.0
                text = QLocale().toString(rounded, "f", decimals)
            self.cells[subject, name].setText(text)


class RoofDock(QgsDockWidget):
    export_asked = pyqtSignal(str)  # "horizon", "series" or "picture"

    def __init__(self, parent: QWidget) -> None:
        super().__init__(tr("Inspect a roof"), parent)
        self.setObjectName("RoofluxRoofDock")
        self.message, self.heading = (
            _plain_label(wrapped=True),
            _plain_label(bold=True, wrapped=True),
        )
        self.source = _plain_label(wrapped=True)
        self.table, self.sky, self.months = FigureTable(), SkyPicture(), MonthBars()
        self.export_button = QPushButton(tr("Export"))
        self.export_button.setMenu(self._export_menu())
        self.progress: TaskProgress | None = None
        self._lay_out()
        self.clear()

    def _export_menu(self) -> QMenu:
        menu = QMenu(self)
        labels = {"horizon": tr("Horizon"), "series": tr("Hourly series"), "picture": tr("Picture")}
        for kind, label in labels.items():
            action = menu.addAction(f"{label}…")
            action.triggered.connect(lambda _, kind=kind: self.export_asked.emit(kind))
        return menu

    def _lay_out(self) -> None:
        page = QWidget()
        column = QVBoxLayout(page)
        column.setContentsMargins(0, 0, 4, 0)
        column.setSpacing(3)
        for widget in (self.message, self.heading, self.source, self.table, self.sky, self.months):
            column.addWidget(widget, 100 if widget is self.sky else 0)
        column.addStretch(1)
        scroller = QScrollArea()
        scroller.setFrameShape(QFrame.Shape.NoFrame)
        scroller.setWidgetResizable(True)
        scroller.setWidget(page)
        scroller.setMinimumWidth(_WIDTH_IN_DIGITS * self.fontMetrics().horizontalAdvance("0"))
        self.setWidget(QWidget())
        frame = QVBoxLayout(self.widget())
        frame.addWidget(scroller, 1)
        frame.addWidget(self.export_button)

    def clear(self, message: str = "") -> None:
        self.tell(message)
        for widget in (self.heading, self.source, self.table, self.sky, self.months):
            widget.hide()
        self.export_button.setEnabled(False)

    def tell(self, message: str) -> None:
        self.message.setText(message)
        self.message.setVisible(bool(message))

    def show_roof(self, roof: Roof) -> None:
        """What the layers hold, which is known at once."""
        self.clear()
        self.heading.setText(_heading(roof))
        self.source.setText(roof.result_name)
        figures = {"point": {}, "plane": roof.plane, "building": roof.building}
        for subject, values in figures.items():
            self.table.fill(subject, values)
        for widget in (self.heading, self.source, self.table):
            widget.show()

    def show_view(self, view: Mapping[str, Any]) -> None:
        """The engine's answer for the clicked point."""
        if view["clear_sky"]:
            self.tell(tr("Clear sky: an upper bound, not an expected value."))
        self.table.fill("point", view)
        self.sky.show_png(base64.b64decode(view["png"]))
        self.months.show_months(view["monthly"], view["monthly_unshaded"])
        self.sky.show()
        self.months.show()
        self.export_button.setEnabled(True)

    def show_without_view(self, roof: Roof, reason: str) -> None:
        """The plane's own months, where the engine has no answer."""
        self.tell(reason)
        months = [roof.plane.get(name) for name in _MONTH_FIELDS]
        if known := [value for value in months if isinstance(value, int | float)]:
            self.months.show_months(known)
            self.months.setVisible(len(known) == len(months))

    def show_progress(self, task: Task) -> None:
        self.progress = TaskProgress(task)
        self.progress.hide()
        self.widget().layout().insertWidget(0, self.progress)
        delay = QTimer(self.progress)
        delay.setSingleShot(True)
        delay.timeout.connect(self.progress.show)
        delay.start(_PROGRESS_AFTER_MS)

    def hide_progress(self) -> None:
        progress, self.progress = self.progress, None
        if progress:
            progress.deleteLater()


def _heading(roof: Roof) -> str:
    if "building" in roof.plane and "plane" in roof.plane:
        return tr("Building {building}, plane {plane}").format(
            building=roof.plane["building"], plane=roof.plane["plane"]
        )
    if "building" in roof.building:
        return tr("Building {building}").format(building=roof.building["building"])
    return tr("Roof")

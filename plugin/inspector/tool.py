"""The map tool, which takes a click to the layers, the engine and the dock."""

from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import Any

from qgis.core import QgsGeometry, QgsPointXY, QgsProject, QgsWkbTypes
from qgis.gui import QgsMapToolEmitPoint, QgsRubberBand
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QObject, Qt
from qgis.PyQt.QtGui import QColor
from qgis.PyQt.QtWidgets import QFileDialog

from ...processing.algorithms.adapter.inputs import crs_text
from ...processing.engine.child.calls import describe
from ...processing.engine.errors import CancelledError, InputError
from ...processing.engine.text import tr
from .dock import RoofDock
from .requests import ProbeRequests
from .results import ResultFinder, Roof

_MARK_COLOUR = "#00d0ff"  # unlike any in the results
_EXPORT_NAMES = {"horizon": "horizon.txt", "series": "hourly.csv", "picture": "sky.png"}


class RoofInspector(QObject):
    """`action` is checked while the tool is in use. Closing the dock ends the child process."""

    def __init__(self, iface: Any, action: Any) -> None:
        super().__init__()
        self._iface, self._canvas = iface, iface.mapCanvas()
        self._finder = ResultFinder(QgsProject.instance())
        self._roof: Roof | None = None
        self._marks: list[QgsRubberBand] = []
        self._export_folder: Path | None = None

        self.tool = QgsMapToolEmitPoint(self._canvas)
        self.tool.setAction(action)
        self.tool.canvasClicked.connect(self._clicked)
        self.dock = RoofDock(iface.mainWindow())
        self.dock.closed.connect(self._put_away)
        self.dock.export_asked.connect(self._choose_export)
        iface.addDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, self.dock)
        self.requests = ProbeRequests()
        self.requests.started.connect(self.dock.show_progress)
        self.requests.stopped.connect(self.dock.hide_progress)
        self._canvas.destinationCrsChanged.connect(self._mark)
        QgsProject.instance().cleared.connect(self._forget)

    def activate(self) -> None:
        """Take over the map, and have the engine get ready while the user picks a roof."""
        self._canvas.setMapTool(self.tool)
        self.dock.setUserVisible(True)
        if self._roof:
            return
        try:
            result = self._finder.results()[0]
        except InputError as error:
            self.dock.clear(str(error))
            return
        self.dock.clear(tr("Click a roof on the map."))
        self.requests.ask("open_result", {"job": result.job, "path": result.name}, self._opened)

    def export(self, kind: str, path: Path) -> None:
        """Write the shown point's "horizon", hourly "series" or "picture"."""
        if self._roof:
            argument = {**_place(self._roof), kind: str(path)}
            self.requests.ask("export", argument, partial(self._exported, path))

    def close(self) -> None:
        self._put_away()
        self._iface.removeDockWidget(self.dock)
        for part in (self.tool, self.dock, self.requests, self):
            sip.delete(part)

    def _put_away(self) -> None:
        self._canvas.unsetMapTool(self.tool)
        self._forget()

    def _forget(self) -> None:
        self.requests.close()
        self._select(None)
        self.dock.clear(tr("Click a roof on the map."))

    def _clicked(self, point: QgsPointXY, button: Qt.MouseButton) -> None:
        if button != Qt.MouseButton.LeftButton:
            return
        self.dock.setUserVisible(True)
        try:
            roof = self._finder.roof_at(point, self._canvas.mapSettings().destinationCrs())
        except InputError as error:
            self._select(None)
            self.dock.clear(str(error))
            return
        self._select(roof)
        self.dock.show_roof(roof)
        self.requests.ask("look", _place(roof), partial(self._looked, roof))

    def _opened(self, _: object, error: Exception | None) -> None:
        if error and not self._roof:
            self.dock.tell(_explanation(error))

    def _looked(self, roof: Roof, view: dict[str, Any] | None, error: Exception | None) -> None:
        if roof is not self._roof:
            return
        if view:
            self.dock.show_view(view)
        else:
            reason = _explanation(error) if error else tr("There are no data at this place.")
            self.dock.show_without_view(roof, reason)

    def _choose_export(self, kind: str) -> None:
        folder = self._export_folder or Path(QgsProject.instance().homePath() or Path.home())
        suggestion = folder / _EXPORT_NAMES[kind]
        dialog = QFileDialog(self.dock, tr("Export"), str(suggestion), f"*{suggestion.suffix}")
        dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
        dialog.setDefaultSuffix(suggestion.suffix)
        dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        dialog.fileSelected.connect(lambda name: self.export(kind, Path(name)))
        dialog.open()

    def _exported(self, path: Path, _: object, error: Exception | None) -> None:
        self._export_folder = path.parent
        self.dock.tell(_explanation(error) if error else tr("Saved {path}").format(path=path))

    def _select(self, roof: Roof | None) -> None:
        self._roof = roof
        self._mark()

    def _mark(self) -> None:
        while self._marks:
            self._canvas.scene().removeItem(self._marks.pop())
        if not self._roof:
            return
        outline = QgsRubberBand(self._canvas, QgsWkbTypes.GeometryType.PolygonGeometry)
        dot = QgsRubberBand(self._canvas, QgsWkbTypes.GeometryType.PointGeometry)
        self._marks = [outline, dot]
        shapes = self._roof.outline, QgsGeometry.fromPointXY(self._roof.place)
        for mark, shape in zip(self._marks, shapes, strict=True):
            mark.setStrokeColor(QColor(_MARK_COLOUR))
            mark.setFillColor(QColor("white" if mark is dot else "transparent"))
            mark.setWidth(3)
            mark.setIconSize(11)
            mark.setToGeometry(shape, self._roof.crs)


def _place(roof: Roof) -> dict[str, Any]:
    result = {"job": roof.job, "path": roof.result_name}
    return {**result, "x": roof.place.x(), "y": roof.place.y(), "crs": crs_text(roof.crs)}


def _explanation(error: Exception) -> str:
    return tr("Cancelled.") if isinstance(error, CancelledError) else describe(error)

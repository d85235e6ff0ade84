"""Try the sample: make the sample town, run the main job on it and show the map."""

from __future__ import annotations

import html
import shutil
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from qgis.core import (
    Qgis,
    QgsApplication,
    QgsCoordinateTransform,
    QgsCsException,
    QgsMapLayer,
    QgsProject,
    QgsRasterLayer,
    QgsVectorLayer,
)
from qgis.gui import QgsMessageBarItem
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QUrl
from qgis.PyQt.QtGui import QDesktopServices
from qgis.PyQt.QtWidgets import QPushButton, QWidget

from ..processing.algorithms.adapter.engine import new_engine
from ..processing.algorithms.adapter.loading import new_group, present
from ..processing.algorithms.definition.catalogue import declaration
from ..processing.algorithms.definition.model import OutputKind
from ..processing.algorithms.definition.options import make_job
from ..processing.engine.child.calls import describe
from ..processing.engine.errors import CancelledError
from ..processing.engine.feedback import Feedback
from ..processing.engine.text import tr
from .backdrop import backdrop_layers
from .background import TITLE, Task
from .progress import TaskProgress

_INPUTS = {"POINTS": "town.laz", "DEM": "terrain.tif", "WEATHER": "greensboro_tmy3.csv"}
_RESULTS = {
    "IRRADIATION": "irradiation.tif",
    "ROOFS": "roofs.gpkg",
    "BUILDINGS": "buildings.gpkg",
    "PANELS": "panels.gpkg",
    "REPORT": "report.html",
}
_BACKDROP = {"CANOPY": "canopy.tif", "DSM": "dsm.tif"}


def sample_folder() -> Path:
    """In the profile, so that a saved project finds its layers again."""
    return Path(QgsApplication.qgisSettingsDirPath()).absolute() / "rooflux" / "sample"


class Sample:
    """Runs in the background. `inspect_roofs` is offered when the map is there."""

    def __init__(self, iface: Any, inspect_roofs: Callable[[], None]) -> None:
        self._iface, self._inspect_roofs = iface, inspect_roofs
        self._task: Task | None = None
        self._notice: QgsMessageBarItem | None = None

    def start(self) -> None:
        if self._task:
            return
        _remove_earlier_sample(QgsProject.instance(), sample_folder())
        work = partial(_compute, sample_folder())
        self._task = Task(tr("Making the sample town"), work, self._finish)
        self._tell(tr("Sample town"), Qgis.MessageLevel.Info, TaskProgress(self._task))
        self._task.start()

    def close(self) -> None:
        task, self._task = self._task, None
        if task:
            task.abandon()
        self._dismiss()

    def _finish(self, _: object, error: Exception | None) -> None:
        self._task = None
        self._dismiss()
        if error is None:
            self._show_map(sample_folder())
        elif not isinstance(error, CancelledError):
            self._tell(describe(error), Qgis.MessageLevel.Critical)

    def _show_map(self, folder: Path) -> None:
        _zoom_to(self._iface.mapCanvas(), _load(QgsProject.instance(), folder))
        inspect, report = QPushButton(tr("Inspect a roof")), QPushButton(tr("Open the report"))
        inspect.clicked.connect(lambda: self._inspect_roofs())
        url = QUrl.fromLocalFile(str(folder / _RESULTS["REPORT"]))
        report.clicked.connect(lambda: QDesktopServices.openUrl(url))
        self._tell(tr("The sample town is ready."), Qgis.MessageLevel.Success, inspect, report)

    def _tell(self, text: str, level: Any, *widgets: QWidget) -> None:
        self._dismiss()
        self._notice = self._iface.messageBar().createMessage(TITLE, html.escape(text))
        for widget in widgets:
            self._notice.layout().addWidget(widget)
        self._iface.messageBar().pushWidget(self._notice, level, 0)

    def _dismiss(self) -> None:
        notice, self._notice = self._notice, None
        if notice and not sip.isdeleted(notice):
            self._iface.messageBar().popWidget(notice)


def _compute(folder: Path, feedback: Feedback) -> None:
    """The work folder is kept, so that the map tool need not read the points again."""
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True, exist_ok=True)
    steps = (
        ("sampledata", {"OUTPUT": ""}, 0.0, 0.1),
        ("roofsolar", {**_INPUTS, **_RESULTS, "WORK_FOLDER": "work"}, 0.1, 0.95),
        ("gridlidar", {"POINTS": _INPUTS["POINTS"], **_BACKDROP}, 0.95, 1.0),
    )
    with new_engine() as engine:
        for algorithm_id, names, start, end in steps:
            options = {key: str(folder / name) for key, name in names.items()}
            part = Feedback(
                partial(_report_part, feedback, start, end),
                feedback.info,
                feedback.warn,
                feedback.is_cancelled,
            )
            engine.run(make_job(declaration(algorithm_id), options), part)


def _report_part(whole: Feedback, start: float, end: float, fraction: float, stage: str) -> None:
    whole.on_progress(start + (end - start) * fraction, stage)


def _remove_earlier_sample(project: QgsProject, folder: Path) -> None:
    """Its files are about to be replaced."""
    root = project.layerTreeRoot()
    earlier = [
        layer.id()
        for layer in project.mapLayers().values()
        if Path(layer.source()).is_relative_to(folder)
    ]
    groups = {node.parent() for node in map(root.findLayer, earlier) if node}
    project.removeMapLayers(earlier)
    for group in groups - {root}:
        if not group.children():
            group.parent().removeChildNode(group)


def _load(project: QgsProject, folder: Path) -> QgsMapLayer:
    """Add the sample's group, and return the layer that covers the whole town."""
    algorithm, is_first = declaration("roofsolar"), not project.mapLayers()
    group = new_group(project, tr("Sample town"))
    for output in algorithm.outputs:
        if output.style and output.key in _RESULTS:
            kind = QgsRasterLayer if output.kind is OutputKind.RASTER else QgsVectorLayer
            layer = kind(str(folder / _RESULTS[output.key]), output.label)
            present(project.addMapLayer(layer, False), algorithm, output, group, False)
    backdrop = backdrop_layers(*(folder / name for name in _BACKDROP.values()))
    for layer in backdrop:
        group.addLayer(project.addMapLayer(layer, False)).setExpanded(False)
    if is_first or not project.crs().isValid():
        project.setCrs(backdrop[-1].crs())
    return backdrop[-1]


def _zoom_to(canvas: Any, layer: QgsMapLayer) -> None:
    project = QgsProject.instance()
    try:
        to_map = QgsCoordinateTransform(layer.crs(), project.crs(), project)
        extent = to_map.transformBoundingBox(layer.extent())
    except QgsCsException:  # the project's CRS is for another part of the world
        project.setCrs(layer.crs())
        extent = layer.extent()
    canvas.setExtent(extent)
    canvas.refresh()

"""Try the sample: make the sample town, run the main job on it and show the map."""

from __future__ import annotations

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
)
from qgis.PyQt.QtCore import QUrl
from qgis.PyQt.QtGui import QDesktopServices
from qgis.PyQt.QtWidgets import QPushButton

from ..processing.algorithms.adapter.engine import new_engine
from ..processing.algorithms.definition.catalogue import declaration
from ..processing.algorithms.definition.options import make_job
from ..processing.engine.child.calls import describe
from ..processing.engine.errors import CancelledError
from ..processing.engine.feedback import Feedback
from ..processing.engine.text import tr
from .background import Task
from .notice import Notice
from .progress import TaskProgress
from .town_map import BACKDROP, RESULTS, add_town_map

_INPUTS = {"POINTS": "town.laz", "DEM": "terrain.tif", "WEATHER": "greensboro_tmy3.csv"}


def sample_folder() -> Path:
    """In the profile, so that a saved project finds its layers again."""
    return Path(QgsApplication.qgisSettingsDirPath()).absolute() / "rooflux" / "sample"


class Sample:
    """Runs in the background. `inspect_roofs` is offered when the map is there."""

    def __init__(self, iface: Any, inspect_roofs: Callable[[], None]) -> None:
        self._iface, self._inspect_roofs = iface, inspect_roofs
        self._task: Task | None = None
        self._notice = Notice(iface)

    def start(self) -> None:
        if self._task:
            return
        _remove_earlier_sample(QgsProject.instance(), sample_folder())
        work = partial(_compute, sample_folder())
        self._task = Task(tr("Making the sample town"), work, self._finish)
        self._notice.show(tr("Sample town"), Qgis.MessageLevel.Info, TaskProgress(self._task))
        self._task.start()

    def close(self) -> None:
        task, self._task = self._task, None
        if task:
            task.abandon()
        self._notice.dismiss()

    def _finish(self, _: object, error: Exception | None) -> None:
        self._task = None
        self._notice.dismiss()
        if error is None:
            self._show_map(sample_folder())
        elif not isinstance(error, CancelledError):
            self._notice.show(describe(error), Qgis.MessageLevel.Critical)

    def _show_map(self, folder: Path) -> None:
        project = QgsProject.instance()
        is_first = not project.mapLayers()
        town = add_town_map(project, folder, tr("Sample town"))["DSM"]
        if is_first or not project.crs().isValid():
            project.setCrs(town.crs())
        _zoom_to(self._iface.mapCanvas(), town)
        inspect, report = QPushButton(tr("Inspect a roof")), QPushButton(tr("Open the report"))
        inspect.clicked.connect(lambda: self._inspect_roofs())
        url = QUrl.fromLocalFile(str(folder / RESULTS["REPORT"]))
        report.clicked.connect(lambda: QDesktopServices.openUrl(url))
        self._notice.show(
            tr("The sample town is ready."), Qgis.MessageLevel.Success, inspect, report
        )


def _compute(folder: Path, feedback: Feedback) -> None:
    """The work folder is kept, so that the map tool need not read the points again."""
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True, exist_ok=True)
    steps = (
        ("sampledata", {"OUTPUT": ""}, 0.0, 0.1),
        ("roofsolar", {**_INPUTS, **RESULTS, "WORK_FOLDER": "work"}, 0.1, 0.95),
        ("gridlidar", {"POINTS": _INPUTS["POINTS"], **BACKDROP}, 0.95, 1.0),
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

"""The field for POINTS in dialogs.

QGIS's own offers either files or layers, and forgets any file that it cannot load as a layer: a
run from the history, or a saved batch, would lose its tiles.
"""

from __future__ import annotations

import re
from functools import partial
from pathlib import Path
from typing import Any

from qgis.core import QgsMapLayer, QgsPointCloudLayer, QgsProject, QgsSettings
from qgis.gui import QgsAbstractProcessingParameterWidgetWrapper, QgsGui, QgsProcessingGui
from qgis.PyQt.QtCore import QUrl
from qgis.PyQt.QtWidgets import QFileDialog, QHBoxLayout, QLineEdit, QMenu, QToolButton, QWidget

from ...engine.text import tr

_LAST_FOLDER = "Processing/LastInputPath"
_ENDINGS = "*.laz *.las *.vpc *.LAZ *.LAS"


class PointsField(QWidget):
    """Paths separated by semicolons, with a menu of files, a folder and the project's layers."""

    def __init__(self) -> None:
        super().__init__()
        self._chosen: list[str] = []
        self.line = QLineEdit()
        self.line.setPlaceholderText(tr("LAS, LAZ or COPC files, or a folder"))
        self.menu = QMenu(self)
        self.menu.aboutToShow.connect(self.fill_menu)
        button = QToolButton()
        button.setText("…")
        button.setMenu(self.menu)
        button.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        layout = QHBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self.line)
        layout.addWidget(button)

    def paths(self) -> list[str]:
        if self.line.text() == "; ".join(self._chosen):
            return list(self._chosen)  # which may have semicolons in their names
        # Dropped files arrive as URLs, and Windows copies a path with its quotes.
        parts = (part.strip().strip('"') for part in re.split(r";|(?=file:/)", self.line.text()))
        return [QUrl(p).toLocalFile() if p.startswith("file:/") else p for p in parts if p]

    def set_paths(self, paths: list[str]) -> None:
        self._chosen = paths
        text = "; ".join(paths)
        self.line.setMaxLength(len(text) + 2**20)  # a city has thousands of tiles
        self.line.setText(text)

    def fill_menu(self) -> None:
        self.menu.clear()
        self.menu.addAction(tr("Choose files…"), self._choose_files)
        self.menu.addAction(tr("Choose a folder…"), self._choose_folder)
        self.menu.addSeparator()
        for layer in QgsProject.instance().mapLayers().values():
            if isinstance(layer, QgsPointCloudLayer):
                action = self.menu.addAction(layer.name(), partial(self._toggle, layer.source()))
                action.setCheckable(True)
                action.setChecked(layer.source() in self.paths())

    def _toggle(self, source: str) -> None:
        others = [path for path in self.paths() if path != source]
        self.set_paths(others if source in self.paths() else [*others, source])

    def _choose_files(self) -> None:
        kinds = f"{tr('Point clouds')} ({_ENDINGS});;{tr('All files')} (*)"
        start = QgsSettings().value(_LAST_FOLDER, "", type=str)
        self._take(QFileDialog.getOpenFileNames(self, tr("Point clouds"), start, kinds)[0])

    def _choose_folder(self) -> None:
        start = QgsSettings().value(_LAST_FOLDER, "", type=str)
        folder = QFileDialog.getExistingDirectory(self, tr("Point clouds"), start)
        self._take([folder] if folder else [])

    def _take(self, paths: list[str]) -> None:
        if paths:
            QgsSettings().setValue(_LAST_FOLDER, str(Path(paths[0]).parent))
            self.set_paths(paths)


class PointsWrapper(QgsAbstractProcessingParameterWidgetWrapper):
    """Processing makes this from the parameter's metadata."""

    def __new__(cls, parameter: Any, dialog: Any, *_: int) -> Any:
        if type(dialog).__name__ != "ModelerParametersDialog":
            return super().__new__(cls)
        # In the model designer, values come from the model's inputs.
        widget = QgsGui.processingGuiRegistry().createModelerParameterWidget(
            dialog.model, dialog.childId, parameter, dialog.context
        )
        widget.setDialog(dialog)
        return widget

    def __init__(self, parameter: Any, dialog: Any, *_: int) -> None:
        kinds = QgsProcessingGui.WidgetType
        is_batch = type(dialog).__name__ == "BatchAlgorithmDialog"
        super().__init__(parameter, kinds.Batch if is_batch else kinds.Standard)

    def createWidget(self) -> QWidget:
        self._field = PointsField()
        self._field.setToolTip(self.parameterDefinition().toolTip())
        self._field.line.textChanged.connect(lambda: self.widgetValueHasChanged.emit(self))
        return self._field

    def setWidgetValue(self, value: Any, context: Any) -> None:
        items = filter(None, value if isinstance(value, list) else [value])
        self._field.set_paths([i.source() if isinstance(i, QgsMapLayer) else str(i) for i in items])

    def widgetValue(self) -> list[str] | None:
        return self._field.paths() or None

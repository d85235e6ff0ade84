"""The Processing provider."""

from __future__ import annotations

import traceback

from qgis.core import QgsMessageLog, QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from .. import __version__
from .algorithms.adapter.algorithm import DeclaredAlgorithm
from .algorithms.adapter.base import ICON
from .algorithms.adapter.install import InstallLibraries
from .algorithms.adapter.models import StagesModel
from .algorithms.definition.catalogue import algorithm_ids, declaration
from .algorithms.definition.options import RASTER_EXTENSIONS, TABLE_EXTENSIONS, VECTOR_EXTENSIONS


class RoofluxProvider(QgsProcessingProvider):
    def id(self) -> str:
        return "rooflux"

    def name(self) -> str:
        return "Rooflux"

    def versionInfo(self) -> str:
        return __version__

    def icon(self) -> QIcon:
        return QIcon(str(ICON))

    def svgIconPath(self) -> str:
        return str(ICON)

    def loadAlgorithms(self) -> None:
        for algorithm_id in algorithm_ids():
            try:
                self.addAlgorithm(DeclaredAlgorithm(declaration(algorithm_id)))
            except Exception:  # one that left this method would abort QGIS
                QgsMessageLog.logMessage(traceback.format_exc(), "Rooflux")
        self.addAlgorithm(InstallLibraries())
        self.addAlgorithm(StagesModel())

    def supportedOutputRasterLayerExtensions(self) -> list[str]:
        return list(RASTER_EXTENSIONS)

    def supportedOutputVectorLayerExtensions(self) -> list[str]:
        return list(VECTOR_EXTENSIONS)

    def supportedOutputTableExtensions(self) -> list[str]:
        return list(TABLE_EXTENSIONS)

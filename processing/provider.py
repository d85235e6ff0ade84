"""The Processing provider."""

from __future__ import annotations

from qgis.core import QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from .. import __version__
from .algorithms.adapter.algorithm import DeclaredAlgorithm
from .algorithms.adapter.base import ICON
from .algorithms.adapter.install import InstallLibraries
from .algorithms.adapter.models import shipped_models
from .algorithms.definition.catalogue import declarations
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
        for declaration in declarations():
            self.addAlgorithm(DeclaredAlgorithm(declaration))
        self.addAlgorithm(InstallLibraries())
        for model in shipped_models():
            self.addAlgorithm(model)

    def supportedOutputRasterLayerExtensions(self) -> list[str]:
        return list(RASTER_EXTENSIONS)

    def supportedOutputVectorLayerExtensions(self) -> list[str]:
        return list(VECTOR_EXTENSIONS)

    def supportedOutputTableExtensions(self) -> list[str]:
        return list(TABLE_EXTENSIONS)

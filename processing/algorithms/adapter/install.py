"""The algorithm that installs the libraries. It is QGIS's alone: pip does this for the command."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProcessingOutputFolder, QgsProcessingOutputString

from ...engine.text import tr
from .base import RoofluxAlgorithm, reporting_to
from .engine import install_into_profile, library_folder


class InstallLibraries(RoofluxAlgorithm):
    def createInstance(self) -> InstallLibraries:
        return InstallLibraries()

    def name(self) -> str:
        return "installlibraries"

    def displayName(self) -> str:
        return tr("Install libraries")

    def groupId(self) -> str:
        return "setup"

    def group(self) -> str:
        return tr("Set-up")

    def shortHelpString(self) -> str:
        return tr(
            "Downloads the Python libraries that Rooflux needs and QGIS lacks, about 150 MB, into "
            "your QGIS profile. It needs no administrator's rights and no restart, and changes "
            "nothing that QGIS or other plugins use."
        )

    def initAlgorithm(self, config: Any = None) -> None:
        self.addOutput(QgsProcessingOutputString("INSTALLED", tr("Installed libraries")))
        self.addOutput(QgsProcessingOutputFolder("FOLDER", tr("Library folder")))

    def processAlgorithm(self, parameters: Any, context: Any, feedback: Any) -> dict[str, Any]:
        with reporting_to(feedback) as reporter:
            installed = install_into_profile(reporter)
        return {"INSTALLED": " ".join(installed), "FOLDER": str(library_folder())}

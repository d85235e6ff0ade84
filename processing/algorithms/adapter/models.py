"""The model that comes with the plugin."""

from __future__ import annotations

from qgis.core import QgsProcessingModelAlgorithm

from ...engine.folders import RESOURCES
from ...engine.text import tr
from ..definition import groups
from ..definition.catalogue import declaration
from ..definition.model import Input, Output
from .parameters import POINTS_METADATA

_PATH = RESOURCES / "models" / "stages.model3"


class StagesModel(QgsProcessingModelAlgorithm):
    """A model's own name is both its id and its label; in the toolbox it needs one of each."""

    def __init__(self) -> None:
        super().__init__()
        self.fromFile(str(_PATH))
        self.parameterDefinition("POINTS").setMetadata(POINTS_METADATA)
        self._translate()

    def _translate(self) -> None:
        """The file's texts are English; those of the steps' declarations are the user's."""
        for step in self.childAlgorithms().values():
            declared = declaration(step.algorithmId().removeprefix("rooflux:"))
            named: dict[str, Input | Output] = {entry.key: entry for entry in declared.inputs}
            named |= {f"{step.childId()}:{output.key}": output for output in declared.outputs}
            for key, entry in named.items():
                if parameter := self.parameterDefinition(key):
                    parameter.setDescription(entry.label)
                    parameter.setHelp(entry.help)
        required_weather = tr("A weather file, such as an EPW or a PVGIS typical year.")
        self.parameterDefinition("WEATHER").setHelp(required_weather)

    def createInstance(self) -> StagesModel:
        model = StagesModel()
        model.setProvider(self.provider())
        return model

    def name(self) -> str:
        return "stages"

    def displayName(self) -> str:
        return tr("Roof irradiation in stages (model)")

    def groupId(self) -> str:
        return groups.ROOFS

    def group(self) -> str:
        return groups.NAMES[groups.ROOFS]

    def shortHelpString(self) -> str:
        return tr(
            "Chains five algorithms: it grids the points, finds the normals, builds the sky, "
            "computes the irradiation and sums it up on the roof planes. To make a model of your "
            "own from it, open this file in the model designer: {path}"
        ).format(path=_PATH)

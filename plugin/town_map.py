"""A finished map from a folder of results, as the sample and `scripts/demo` leave one."""

from __future__ import annotations

from pathlib import Path

from qgis.core import (
    QgsBilinearRasterResampler,
    QgsHillshadeRenderer,
    QgsMapLayer,
    QgsProject,
    QgsRasterLayer,
    QgsVectorLayer,
)
from qgis.PyQt.QtGui import QColor

from ..processing.algorithms.adapter.loading import new_group, present
from ..processing.algorithms.adapter.metadata import layer_tags
from ..processing.algorithms.definition.catalogue import declaration
from ..processing.algorithms.definition.model import OutputKind
from ..processing.engine.text import tr

#: The file of each output of `roofsolar`.
RESULTS = {
    "IRRADIATION": "irradiation.tif",
    "MONTHLY": "monthly.tif",
    "ROOFS": "roofs.gpkg",
    "BUILDINGS": "buildings.gpkg",
    "PANELS": "panels.gpkg",
    "REPORT": "report.html",
}
#: The same for `gridlidar`.
BACKDROP = {"CANOPY": "canopy.tif", "DSM": "dsm.tif"}
_LIGHT_AZIMUTH_DEG, _LIGHT_ALTITUDE_DEG = 315, 45


def add_town_map(project: QgsProject, folder: Path, name: str) -> dict[str, QgsMapLayer]:
    """Add a group of that name, and return its layers by key. "DSM" covers the whole town."""
    algorithm, group, layers = declaration("roofsolar"), new_group(project, name), {}
    for output in algorithm.outputs:
        if output.style and output.key in RESULTS:
            kind = QgsRasterLayer if output.kind is OutputKind.RASTER else QgsVectorLayer
            layer = kind(str(folder / RESULTS[output.key]), output.label)
            layers[output.key] = project.addMapLayer(layer, False)
            present(layer, algorithm, output, group, "CLEAR_SKY" in layer_tags(layer))
    # Pale, so that the roofs carry all the colour.
    canopy, dsm = (folder / name for name in BACKDROP.values())
    layers["CANOPY"] = _relief(canopy, tr("Trees"), tint="#86ab84", opacity=0.5, brightness=-55)
    # Level ground is almost white, or the walls that face the light would be a white fringe.
    layers["DSM"] = _relief(dsm, tr("Relief"), tint="#d9cfb8", opacity=0.45, brightness=50)
    for key in BACKDROP:
        group.addLayer(project.addMapLayer(layers[key], False)).setExpanded(False)
    return layers


def _relief(path: Path, name: str, *, tint: str, opacity: float, brightness: int) -> QgsRasterLayer:
    layer = QgsRasterLayer(str(path), name)
    relief = QgsHillshadeRenderer(layer.dataProvider(), 1, _LIGHT_AZIMUTH_DEG, _LIGHT_ALTITUDE_DEG)
    relief.setZFactor(0.4)
    relief.setOpacity(opacity)
    layer.setRenderer(relief)
    layer.hueSaturationFilter().setColorizeOn(True)
    layer.hueSaturationFilter().setColorizeColor(QColor(tint))
    layer.brightnessFilter().setBrightness(brightness)
    layer.resampleFilter().setZoomedInResampler(QgsBilinearRasterResampler())
    return layer

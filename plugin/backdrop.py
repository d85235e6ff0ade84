"""Pale relief and trees to lie under a result, so that the roofs carry all the colour."""

from __future__ import annotations

from pathlib import Path

from qgis.core import QgsBilinearRasterResampler, QgsHillshadeRenderer, QgsRasterLayer
from qgis.PyQt.QtGui import QColor

from ..processing.engine.text import tr

_LIGHT_AZIMUTH_DEG, _LIGHT_ALTITUDE_DEG = 315, 55


def backdrop_layers(canopy: Path, dsm: Path) -> list[QgsRasterLayer]:
    """From the top down."""
    return [
        _relief(canopy, tr("Trees"), tint="#86ab84", opacity=0.5, brightness=-40),
        _relief(dsm, tr("Relief"), tint="#e9e5dc", opacity=0.3, brightness=10),
    ]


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

"""Raster styles."""

from __future__ import annotations

from array import array
from collections.abc import Callable, Mapping, Sequence
from functools import partial

from qgis.core import (
    Qgis,
    QgsColorRampLegendNodeSettings,
    QgsColorRampShader,
    QgsContrastEnhancement,
    QgsMultiBandColorRenderer,
    QgsPalettedRasterRenderer,
    QgsRasterLayer,
    QgsRasterShader,
    QgsSingleBandPseudoColorRenderer,
)
from qgis.PyQt.QtGui import QColor

from ....engine.palette import SUN
from ....engine.text import tr
from . import colours

_SAMPLE_CELLS = 250_000
#: A few cells at the edges of walls must not stretch the scale.
_SHOWN_QUANTILES = (0.01, 0.999)
_ROUNDING_STEPS = 20


def _value_range(layer: QgsRasterLayer, band: int) -> tuple[float, float]:
    """From a sample. QGIS's own statistics would leave an .aux.xml beside the file."""
    provider, shrink = layer.dataProvider(), (_SAMPLE_CELLS / layer.width() / layer.height()) ** 0.5
    size = (max(round(cells * min(shrink, 1.0)), 1) for cells in (layer.width(), layer.height()))
    block = provider.block(band, provider.extent(), *size)
    block.convert(Qgis.DataType.Float64)
    nodata = block.noDataValue()
    values = sorted(v for v in array("d", bytes(block.data())) if v == v and v != nodata)
    low, high = (values[int(part * len(values))] if values else part for part in _SHOWN_QUANTILES)
    return low, high


def _scale(
    layer: QgsRasterLayer,
    scale: Sequence[str],
    unit: str,
    limits: tuple[float, float] | None = None,
    band: int = 1,
) -> None:
    steps = limits or colours.round_steps(*_value_range(layer, band), _ROUNDING_STEPS)
    low, high = steps[0], steps[-1]
    function = QgsColorRampShader(low, high, colours.ramp(scale))
    values = [low + (high - low) * index / (len(scale) - 1) for index in range(len(scale))]
    function.setColorRampItemList(
        [
            QgsColorRampShader.ColorRampItem(value, QColor(colour), f"{value:g}{unit}")
            for value, colour in zip(values, scale, strict=True)
        ]
    )
    legend = QgsColorRampLegendNodeSettings()
    legend.setSuffix(unit)
    function.setLegendSettings(legend)
    shader = QgsRasterShader(low, high)
    shader.setRasterShaderFunction(function)
    renderer = QgsSingleBandPseudoColorRenderer(layer.dataProvider(), band, shader)
    renderer.setClassificationMin(low)
    renderer.setClassificationMax(high)
    layer.setRenderer(renderer)


def _monthly(layer: QgsRasterLayer) -> None:
    """The brightest month, on a scale from zero that suits the other months too."""
    highest = {band: _value_range(layer, band)[1] for band in range(1, layer.bandCount() + 1)}
    band = max(highest, key=highest.__getitem__)
    top = colours.round_steps(0.0, highest[band], _ROUNDING_STEPS)[-1]
    _scale(layer, SUN, " kWh/m²", (0.0, top), band)


def _palette(layer: QgsRasterLayer, band: int, classes: Mapping[int, tuple[str, str]]) -> None:
    entries = [
        QgsPalettedRasterRenderer.Class(value, QColor(colour), label)
        for value, (colour, label) in classes.items()
    ]
    layer.setRenderer(QgsPalettedRasterRenderer(layer.dataProvider(), band, entries))


def _classes(layer: QgsRasterLayer) -> None:
    classes = {
        1: ("#b9bcc2", tr("Other")),
        2: ("#efe9da", tr("Ground")),
        5: ("#2a7f62", tr("Trees")),
        6: ("#e69f00", tr("Buildings")),
    }
    _palette(layer, 1, classes)


def _shadow(layer: QgsRasterLayer) -> None:
    causes = {
        0: ("#fdf3c4", tr("Sunlit")),
        1: ("#3d4478", tr("Near shade")),
        2: ("#a9714b", tr("Terrain shade")),
        3: ("#6db6a4", tr("Tree shade")),
        4: ("#14152b", tr("Night")),
    }
    _palette(layer, 2, causes)


def _normals(layer: QgsRasterLayer) -> None:
    """East, north and up as red, green and blue."""
    provider = layer.dataProvider()
    renderer = QgsMultiBandColorRenderer(provider, 1, 2, 3)
    for colour in ("Red", "Green", "Blue"):
        stretch = QgsContrastEnhancement(provider.dataType(1))
        stretch.setMinimumValue(-1.0)
        stretch.setMaximumValue(1.0)
        stretch.setContrastEnhancementAlgorithm(
            QgsContrastEnhancement.ContrastEnhancementAlgorithm.StretchToMinimumMaximum
        )
        getattr(renderer, f"set{colour}ContrastEnhancement")(stretch)
    layer.setRenderer(renderer)


RASTER_STYLES: dict[str, Callable[[QgsRasterLayer], None]] = {
    "irradiation": partial(_scale, scale=SUN, unit=" kWh/m²"),
    "fisheye": partial(_scale, scale=SUN, unit=" kWh/m²"),
    "monthly": _monthly,
    "sun_hours": partial(_scale, scale=SUN, unit=" h"),
    "sky_view": partial(_scale, scale=colours.AMOUNT[::-1], unit="", limits=(0.0, 1.0)),
    "percent": partial(_scale, scale=colours.AMOUNT, unit=" %"),
    "height": partial(_scale, scale=colours.HEIGHT, unit=" m"),
    "slope": partial(_scale, scale=colours.AMOUNT, unit="°", limits=(0.0, 90.0)),
    "aspect": partial(_scale, scale=colours.COMPASS, unit="°", limits=(0.0, 360.0)),
    "classes": _classes,
    "shadow": _shadow,
    "normals": _normals,
}

"""How results look in the desktop, by the ``style`` of their declaration."""

from __future__ import annotations

from qgis.core import QgsMapLayer, QgsRasterLayer, QgsVectorLayer

from .fields import describe_fields
from .rasters import RASTER_STYLES
from .vectors import VECTOR_STYLES


def apply_style(layer: QgsMapLayer, style: str) -> None:
    if isinstance(layer, QgsRasterLayer) and style in RASTER_STYLES:
        RASTER_STYLES[style](layer)
    elif isinstance(layer, QgsVectorLayer):
        describe_fields(layer)
        if style in VECTOR_STYLES and layer.isSpatial():
            VECTOR_STYLES[style](layer)
    layer.triggerRepaint()
    layer.emitStyleChanged()

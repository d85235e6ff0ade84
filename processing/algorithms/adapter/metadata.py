"""The tags in which a result records its settings, between files and layers."""

from __future__ import annotations

import json
from collections.abc import Mapping
from pathlib import Path

from qgis.core import QgsMapLayer, QgsProviderRegistry, QgsRasterLayer

from .compat import gdal_without_exceptions

_PROPERTY = "rooflux/tags"
_TAGS_OF_GDAL = ("AREA_OR_POINT", "GPKG_METADATA_ITEM", "OLMD_", "OVR_")


def layer_tags(layer: QgsMapLayer) -> dict[str, str]:
    """The tags that were put on the layer, or else those of its file."""
    from osgeo import gdal

    if stored := layer.customProperty(_PROPERTY):
        return dict(json.loads(stored))
    parts = QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source())
    path = Path(parts.get("path") or "")
    if path.suffix.lower() not in (".gpkg", ".tif", ".tiff") or not path.is_file():
        return {}
    with gdal_without_exceptions():
        if isinstance(layer, QgsRasterLayer):
            dataset = tagged = gdal.OpenEx(str(path), gdal.OF_RASTER)
        else:
            dataset = gdal.OpenEx(str(path), gdal.OF_VECTOR)
            tagged = dataset and dataset.GetLayer(parts.get("layerName") or 0)
        tags = tagged.GetMetadata() if tagged is not None else {}
    return {name: text for name, text in tags.items() if not name.startswith(_TAGS_OF_GDAL)}


def tag_layer(layer: QgsMapLayer, tags: Mapping[str, str]) -> None:
    """Keep the tags with the layer, and show them in its properties."""
    if not tags:
        return
    layer.setCustomProperty(_PROPERTY, json.dumps(dict(tags)))
    metadata = layer.metadata()
    lines = (f"{name}: {text}" for name, text in tags.items() if not text.startswith("{"))
    metadata.setAbstract("\n".join(lines))  # without the JSON, which repeats the rest
    layer.setMetadata(metadata)


def copy_tags_to_file(layer: QgsMapLayer, geopackage: Path) -> None:
    from osgeo import gdal

    if tags := layer_tags(layer):
        with gdal_without_exceptions():
            dataset = gdal.OpenEx(str(geopackage), gdal.OF_VECTOR | gdal.OF_UPDATE)
            dataset.GetLayer(0).SetMetadata(tags)

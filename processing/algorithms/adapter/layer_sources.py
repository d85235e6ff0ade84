"""Files that the engine can read, for any layer that QGIS can."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeatureRequest,
    QgsFields,
    QgsMapLayer,
    QgsPointCloudLayer,
    QgsProcessingContext,
    QgsProcessingFeatureSource,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingUtils,
    QgsProviderRegistry,
    QgsRasterFileWriter,
    QgsRasterLayer,
    QgsRasterNuller,
    QgsRasterPipe,
    QgsVectorFileWriter,
    QgsVectorLayer,
)

from ...engine.errors import InputError, OutputError
from ...engine.feedback import Feedback
from ...engine.text import tr
from .compat import integer_field, point_cloud_filter
from .metadata import copy_tags_to_file

_FEATURE_ID = "rooflux_fid"


def _loaded_layer(value: Any, context: QgsProcessingContext) -> QgsMapLayer | None:
    if isinstance(value, QgsProcessingFeatureSourceDefinition):
        value = value.source.value(context.expressionContext())[0]
    if isinstance(value, str):
        return QgsProcessingUtils.mapLayerFromString(value, context, False)
    return value if isinstance(value, QgsMapLayer) else None


def _has_assigned_crs(layer: QgsMapLayer) -> bool:
    return bool(layer.crs().isValid() and layer.crs() != layer.dataProvider().crs())


def _file_of(layer: QgsMapLayer) -> str:
    parts = QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source())
    return str(parts.get("path") or layer.source())


def point_cloud_files(
    value: Any, context: QgsProcessingContext, feedback: Feedback
) -> tuple[list[Any], QgsCoordinateReferenceSystem | None]:
    """The paths for a list of files, folders and layers, and any CRS given to a layer by hand."""
    paths, assigned_crs = [], None
    for item in value if isinstance(value, list) else [value]:
        layer = _loaded_layer(item, context)
        if isinstance(item, list):  # one input of a model, among several
            nested, crs = point_cloud_files(item, context, feedback)
            paths += nested
            assigned_crs = crs or assigned_crs
        elif isinstance(layer, QgsPointCloudLayer):
            paths.append(_point_cloud_file(layer, feedback))
            assigned_crs = layer.crs() if _has_assigned_crs(layer) else assigned_crs
        else:
            paths.append(item.source() if isinstance(item, QgsMapLayer) else item)
    return paths, assigned_crs


def _point_cloud_file(layer: QgsPointCloudLayer, feedback: Feedback) -> str:
    path = _file_of(layer)
    if layer.providerType() == "ept" or not Path(path).exists():
        raise InputError(
            tr("The layer {name} is no local LAS, LAZ or COPC file. Export it to one.").format(
                name=layer.name()
            )
        )
    if point_cloud_filter(layer):
        feedback.warn(
            tr("The filter of the layer {name} is ignored: all its points are used.").format(
                name=layer.name()
            )
        )
    return path


def raster_file(value: Any, context: QgsProcessingContext) -> Any:
    """A raster's own file, or a copy where QGIS shows something other than what the file says."""
    layer = _loaded_layer(value, context)
    if not isinstance(layer, QgsRasterLayer) or not layer.isValid():
        return value.source() if isinstance(value, QgsMapLayer) else value
    provider = layer.dataProvider()
    has_own_nodata = bool(provider.userNoDataValues(1))
    if layer.providerType() == "gdal" and not _has_assigned_crs(layer) and not has_own_nodata:
        return layer.source()
    if not provider.xSize() or layer.providerType() in ("wms", "arcgismapserver"):
        raise InputError(
            tr("The layer {name} is no grid of numbers. Export it to a GeoTIFF.").format(
                name=layer.name()
            )
        )
    path = _copy_path(layer.name(), ".tif")
    pipe = QgsRasterPipe()
    pipe.set(provider.clone())
    nuller = QgsRasterNuller()
    for band in range(1, layer.bandCount() + 1):
        nuller.setNoData(band, provider.userNoDataValues(band))
    pipe.insert(1, nuller)
    size = provider.xSize(), provider.ySize()
    writer = QgsRasterFileWriter(str(path))
    error = writer.writeRaster(
        pipe, *size, provider.extent(), layer.crs(), context.transformContext()
    )
    if error != QgsRasterFileWriter.WriterError.NoError:
        raise _no_copy(layer.name(), error)
    return str(path)


def plain_vector_file(value: Any, context: QgsProcessingContext) -> str | None:
    """The source, if it is a file that holds just what QGIS shows; else None."""
    layer = _loaded_layer(value, context)
    if isinstance(value, QgsProcessingFeatureSourceDefinition):
        return None  # a selection, a limit or a filter
    if layer is None:
        is_for_qgis = not isinstance(value, str) or re.search(r"^\w{3,}://|\|(?!layername=)", value)
        return None if is_for_qgis else value
    if not isinstance(layer, QgsVectorLayer) or layer.providerType() != "ogr":
        return None
    has_added_fields = layer.fields().count() != layer.dataProvider().fields().count()
    is_changed = layer.subsetString() or layer.isModified() or _has_assigned_crs(layer)
    is_whole_file = re.fullmatch(
        r"[^|]+\.(gpkg|fgb|geojson|shp)(\|layername=[^|]+)?", layer.source()
    )
    # Other formats are copied, since QGIS may read them with options of its own.
    return layer.source() if is_whole_file and not (is_changed or has_added_fields) else None


def export_features(
    source: QgsProcessingFeatureSource | None,
    value: Any,
    context: QgsProcessingContext,
    feedback: Feedback,
) -> str:
    """Write the chosen features to a GeoPackage, with their ids and their faults."""
    if source is None:
        raise InputError(tr("{name} cannot be read as a vector layer.").format(name=value))
    path = _copy_path(source.sourceName(), ".gpkg")
    fields = QgsFields(source.fields())
    fields.append(integer_field(_FEATURE_ID))
    options = QgsVectorFileWriter.SaveVectorOptions()
    options.driverName, options.fileEncoding, options.layerName = "GPKG", "UTF-8", "features"
    options.layerOptions = [f"FID={_FEATURE_ID}", "SPATIAL_INDEX=NO"]
    writer = QgsVectorFileWriter.create(
        str(path), fields, source.wkbType(), source.sourceCrs(), context.transformContext(), options
    )
    unchecked = QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks
    try:
        for feature in source.getFeatures(QgsFeatureRequest(), unchecked):
            feedback.stop_if_cancelled()
            # Unsaved features have negative ids, of which GeoPackage takes all but -1.
            feature.setAttributes([*feature.attributes(), feature.id()])
            if not writer.addFeature(feature):
                raise _no_copy(source.sourceName(), writer.errorMessage())
    finally:
        del writer  # which closes the file
    if layer := _loaded_layer(value, context):
        copy_tags_to_file(layer, path)
    return str(path)


def _copy_path(layer_name: str, suffix: str) -> Path:
    """Named after the layer, for messages. It lasts until QGIS ends: results refer to it."""
    stem = re.sub(r"[^\w -]+", "_", layer_name)[:60].strip() or "layer"
    return Path(QgsProcessingUtils.generateTempFilename(f"{stem}{suffix}"))


def _no_copy(name: str, cause: object) -> OutputError:
    return OutputError(
        tr("No working copy of the layer {name} can be made ({cause}). Save it to a file.").format(
            name=name, cause=cause
        )
    )
